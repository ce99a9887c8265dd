//! What lint reports.

use rulebench_semantics::{Diagnostic, Doubt};
use serde::Serialize;

/// The kinds of mistake in a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum LintKind {
    /// It shows without running anything.
    Definition,
    /// Two rules apply, with different results.
    Overlap,
    /// A rule is never the one that is taken.
    Shadowed,
    /// No rule applies.
    Gap,
    /// No rule applies, though the program is well typed.
    Soundness,
    /// A printed program does not parse back.
    RoundTrip,
    /// The compiler and the rules disagree.
    Compiler,
    /// An open point's example does not depend on it.
    Example,
    /// No program was found that uses a rule.
    Unreached,
}

/// A mistake in a definition.
#[derive(Clone, Debug, Serialize)]
pub struct LintFinding {
    /// Its kind.
    pub kind: LintKind,
    /// Whether it fails the lint. If not, it is a warning.
    pub error: bool,
    /// What is wrong, and where.
    #[serde(flatten)]
    pub diagnostic: Diagnostic,
    /// The rules involved.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<String>,
    /// A small program that shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<String>,
}

impl From<Diagnostic> for LintFinding {
    fn from(diagnostic: Diagnostic) -> Self {
        LintFinding {
            kind: LintKind::Definition,
            error: true,
            diagnostic,
            rules: Vec::new(),
            witness: None,
        }
    }
}

impl From<Doubt> for LintFinding {
    fn from(doubt: Doubt) -> Self {
        LintFinding { error: !doubt.is_warning, ..doubt.diagnostic.into() }
    }
}
