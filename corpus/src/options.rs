//! What a teacher asks of a corpus.

use rulebench_generators::Scope;
use rulebench_semantics::Case;

/// What to build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The same seed gives the same corpus.
    pub seed: u64,
    /// The rules to grade, and the open points that are settled.
    pub scope: Scope,
    /// The most cases, `added` among them.
    pub most_cases: usize,
    /// The user's own cases.
    pub added: Vec<Case>,
    /// How many cases in a hundred are hidden.
    pub hidden_percent: usize,
    /// Weights of rules, groups or `syntax`.
    pub weights: Vec<(String, f64)>,
    /// Multiplies the search for programs that kill mutants.
    pub effort: usize,
}

impl Default for BuildOptions {
    fn default() -> Self {
        BuildOptions {
            seed: 1,
            scope: Scope::default(),
            most_cases: 300,
            added: Vec::new(),
            hidden_percent: 0,
            weights: Vec::new(),
            effort: 1,
        }
    }
}
