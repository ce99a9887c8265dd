//! What a teacher asks of a corpus.

use rulebench_semantics::Case;

use crate::format::manifest::Extent;

/// What to build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The same seed gives the same corpus.
    pub seed: u64,
    /// The rules to grade, and the open points that are settled.
    pub extent: Extent,
    /// The most cases, `added` among them.
    pub most_cases: usize,
    /// The user's own cases.
    pub added: Vec<Case>,
    /// How many cases in a hundred are hidden.
    pub hidden_percent: usize,
    /// Multiplies the search for programs that kill mutants.
    pub effort: usize,
}

impl Default for BuildOptions {
    fn default() -> Self {
        BuildOptions {
            seed: 1,
            extent: Extent::default(),
            most_cases: 300,
            added: Vec::new(),
            hidden_percent: 0,
            effort: 1,
        }
    }
}

impl BuildOptions {
    /// How many programs are generated to try mutants on.
    pub const POOL: usize = 4_000;
    /// How many more are bred for each mutant that those do not kill.
    pub const BRED: usize = 800;
}
