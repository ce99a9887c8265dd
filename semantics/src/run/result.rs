//! What came of one run.

use crate::core::{Outcome, RuleSet, Status, Tree};
use crate::syntax::SyntaxError;

/// A run's outcome, and how it came about.
#[derive(Clone, Debug)]
pub struct Run {
    /// What was observed.
    pub outcome: Outcome,
    /// How many steps it took.
    pub steps: u64,
    /// The rules in its derivations. `Runner::run` leaves this empty.
    pub rules: RuleSet,
    /// The program, if the text is one.
    pub program: Option<Tree>,
    /// Why the text is not a program.
    pub syntax_error: Option<SyntaxError>,
    /// Which limit was passed, or where the run is stuck.
    pub reason: Option<String>,
}

impl Run {
    pub(crate) fn rejected(error: SyntaxError) -> Run {
        let outcome =
            Outcome::new(if error.is_over_limit { Status::Limit } else { Status::ParseError });
        Run {
            outcome,
            steps: 0,
            rules: RuleSet::default(),
            program: None,
            syntax_error: Some(error),
            reason: None,
        }
    }

    /// Whether the language defines this run's result: it ended, or the text was rejected.
    pub fn is_defined(&self) -> bool {
        matches!(self.outcome.status, Status::Ok | Status::Error | Status::ParseError)
    }
}
