//! Whether a program tells a mutant from the reference.

use rulebench_semantics::{Language, Outcome, Runner, Status};

use super::mutant::Mutant;
use crate::produce::sample::Sample;

/// How a mutant differs from the reference on a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kill {
    /// In any way.
    Any,
    /// Both end normally, with different results. A fault that is like the mutant but never
    /// causes an error shows only on such a program.
    Quiet,
}

impl Kill {
    pub(crate) fn between(
        language: &Language,
        expected: &Outcome,
        actual: &Outcome,
    ) -> Option<Kill> {
        let is_error = |outcome: &Outcome| {
            matches!(outcome.status, Status::Error | Status::ParseError)
                && outcome.output.is_empty()
        };
        let is_alike = expected.looks_like(actual)
            || (language.errors_are_alike() && is_error(expected) && is_error(actual));
        let is_quiet = (expected.status, actual.status) == (Status::Ok, Status::Ok);
        (!is_alike).then_some(if is_quiet { Kill::Quiet } else { Kill::Any })
    }

    /// How a fair test would fail the mutant on this sample, if it would.
    pub fn of(runner: &mut Runner<'_>, mutant: &Mutant, sample: &Sample) -> Option<Kill> {
        if !sample.is_closed() {
            return None;
        }
        let outcome = mutant.outcome_on(runner, sample)?;
        Kill::between(runner.language(), &sample.run.outcome, &outcome)
    }
}

/// Whether a fair test would fail the mutant on this sample.
pub fn kills(runner: &mut Runner<'_>, mutant: &Mutant, sample: &Sample) -> bool {
    Kill::of(runner, mutant, sample).is_some()
}
