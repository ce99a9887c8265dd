//! What came of one run.

use crate::core::{Outcome, RuleSet, Status, Tree};
use crate::syntax::SyntaxError;

/// A run's outcome, and how it came about.
#[derive(Clone, Debug)]
pub struct Run {
    /// What was observed.
    pub outcome: Outcome,
    /// How many steps it took. Each judgment that is asked for counts as one.
    pub steps: u64,
    /// The rules in its derivations. `Runner::run` leaves this empty.
    pub rules: RuleSet,
    /// Rules of judgments that began to apply, or were looked through in vain, and gave no result.
    pub tried: RuleSet,
    /// The program, if the text is one.
    pub program: Option<Tree>,
    /// Why the text is not a program.
    pub syntax_error: Option<SyntaxError>,
    /// Which limit was passed, or where the run is stuck.
    pub reason: Option<String>,
}

impl Run {
    pub(crate) fn new(outcome: Outcome, steps: u64, program: Option<Tree>) -> Run {
        let (rules, tried) = (RuleSet::default(), RuleSet::default());
        Run { outcome, steps, rules, tried, program, syntax_error: None, reason: None }
    }

    pub(crate) fn rejected(error: SyntaxError) -> Run {
        let status = if error.is_over_limit { Status::Limit } else { Status::ParseError };
        Run { syntax_error: Some(error), ..Run::new(Outcome::new(status), 0, None) }
    }

    /// Whether a change to one of these rules could change the run.
    pub fn reaches(&self, rules: &RuleSet) -> bool {
        rules.meets(&self.rules) || rules.meets(&self.tried)
    }

    /// Whether the language defines this run's result: it ended, or the text was rejected.
    pub fn is_defined(&self) -> bool {
        matches!(self.outcome.status, Status::Ok | Status::Error | Status::ParseError)
    }
}
