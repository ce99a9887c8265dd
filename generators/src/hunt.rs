//! Searches for a program that tells each mutant from the reference.

use std::ops::ControlFlow;

use rayon::prelude::*;
use rulebench_semantics::{Language, Mutant, Outcome, Runner, Status};

use crate::breed::Breeder;
use crate::edit::Editor;
use crate::random::Random;
use crate::sample::{Sample, Sampler};
use crate::shrink::shrink;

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

impl Effort<'_> {
    /// Any kill, by a shrunk program.
    pub const fn new(scanned: usize, bred: usize) -> Self {
        Effort { scanned, bred, shrinks: true, kill: Kill::Any, avoiding: None }
    }

    pub(crate) fn is_met(&self, runner: &mut Runner<'_>, mutant: &Mutant, sample: &Sample) -> bool {
        (self.kill == Kill::Any || sample.run.outcome.status == Status::Ok)
            && Kill::of(runner, mutant, sample) >= Some(self.kill)
            && self.avoiding.is_none_or(|avoided| !kills(runner, avoided, sample))
    }
}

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
        let outcome = sample.on_mutant(runner, mutant)?;
        Kill::between(runner.language(), &sample.run.outcome, &outcome)
    }
}

/// Whether a fair test would fail the mutant on this sample.
pub fn kills(runner: &mut Runner<'_>, mutant: &Mutant, sample: &Sample) -> bool {
    Kill::of(runner, mutant, sample).is_some()
}

/// For each mutant, a program that kills it, if one is found in `pool` or can be bred from it.
pub fn hunt(
    editor: &Editor<'_>,
    mutants: &[&Mutant],
    pool: &[Sample],
    seed: u64,
    effort: Effort<'_>,
) -> Vec<Option<Sample>> {
    let Effort { scanned, shrinks, .. } = effort;
    let mut pool: Vec<&Sample> = pool.iter().filter(|sample| sample.is_closed()).collect();
    pool.sort_by_key(|sample| sample.text.len());
    let hunt_one = |sampler: &mut Sampler<'_>, mutant: &&Mutant| {
        let relevant: Vec<&Sample> =
            pool.iter().copied().filter(|sample| mutant.may_differ(&sample.run.rules)).collect();
        // The shortest first, and then an even spread of the rest.
        let (short, rest) = relevant.split_at(relevant.len().min(scanned / 2));
        let spread = rest.iter().step_by(rest.len().div_ceil(scanned / 2 + 1).max(1));
        let mut tried = short.iter().chain(spread);
        let killer = match tried.find(|sample| effort.is_met(&mut sampler.runner, mutant, sample)) {
            Some(&found) => found.clone(),
            None => {
                let random = Random::new(seed, &mutant.name);
                Breeder { editor, sampler, mutant, effort, random }.breed(&relevant, &pool)?
            }
        };
        if !shrinks {
            return Some(killer);
        }
        let mut runner = Runner::new(editor.language());
        Some(shrink(editor, sampler, killer, |smaller| {
            ControlFlow::Continue(effort.is_met(&mut runner, mutant, smaller))
        }))
    };
    mutants.par_iter().with_max_len(4).map_init(|| editor.sampler(), hunt_one).collect()
}
