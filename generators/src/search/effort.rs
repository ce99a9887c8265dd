//! How hard a search looks, and for what.

use rulebench_semantics::{Runner, Status};

use crate::mutants::{Kill, Mutant, kills};
use crate::produce::sample::Sample;

/// How hard to look for each mutant, and for what.
#[derive(Clone, Copy, Debug)]
pub struct Effort<'a> {
    /// How many of the given programs to try it on, of those that reach its rules.
    pub scanned: usize,
    /// How many new programs to breed for it after that; more once it is seen to go astray.
    pub bred: usize,
    /// Whether to shrink the program that kills it.
    pub shrinks: bool,
    /// What counts as killing it.
    pub kill: Kill,
    /// Faults that the program must not show.
    pub avoiding: Option<&'a Mutant>,
}

/// With more, breeding is cut short. For the 3,500 of `wasm` it took a third of a check's time.
const MANY_MUTANTS: usize = 2_000;

impl Effort<'_> {
    /// Any kill, by a shrunk program.
    pub const fn new(scanned: usize, bred: usize) -> Self {
        Effort { scanned, bred, shrinks: true, kill: Kill::Any, avoiding: None }
    }

    /// The effort for each, in a language that has so many mutants.
    pub fn among(self, mutants: usize) -> Self {
        Effort { bred: if mutants > MANY_MUTANTS { self.bred / 10 } else { self.bred }, ..self }
    }

    pub(crate) fn is_met(&self, runner: &mut Runner<'_>, mutant: &Mutant, sample: &Sample) -> bool {
        (self.kill == Kill::Any || sample.run.outcome.status == Status::Ok)
            && Kill::of(runner, mutant, sample) >= Some(self.kill)
            && self.avoiding.is_none_or(|avoided| !kills(runner, avoided, sample))
    }
}
