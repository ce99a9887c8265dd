//! A common fault hides rare ones, as it fails the very cases that would show them. This tries
//! again for each mutant that no passed case has ruled out, with a program that avoids the known faults.

use std::collections::HashSet;

use rayon::prelude::*;
use rulebench_generators::{Effort, Generator, Mutant, Sample, hunt, kills};
use rulebench_semantics::Runner;

use super::Trial;
use crate::check::suite::{Killer, Suite};

/// An implementation that fails nearly everything has no use for more cases.
const MOST_FOLLOW_UPS: usize = 150;
const PASSES_TRIED: usize = 100;

pub(super) fn programs(
    generator: &Generator<'_>,
    suite: &Suite,
    trials: &[Trial<'_>],
    known: Option<&Mutant>,
) -> Vec<Sample> {
    let doubted = in_doubt(generator, suite, trials, known);
    let mut programs: Vec<Sample> = doubted
        .par_iter()
        .map(|(mutant, killer)| killer.smallest(generator, mutant).clone())
        .collect();
    if let Some(known) = known {
        let mut runner = Runner::new(generator.language());
        let spoilt = doubted.iter().zip(&programs).filter(|it| kills(&mut runner, known, it.1));
        let mutants: Vec<&Mutant> = spoilt.map(|((mutant, _), _)| *mutant).collect();
        let effort = Effort { avoiding: Some(known), ..Effort::new(MOST_FOLLOW_UPS, 40) };
        programs
            .extend(hunt(generator, &mutants, &programs, suite.seed, effort).into_iter().flatten());
    }
    let mut texts: HashSet<String> = trials.iter().map(|it| it.sample.text.clone()).collect();
    programs.retain(|sample| texts.insert(sample.text.clone()));
    programs
}

fn in_doubt<'a>(
    generator: &Generator<'_>,
    suite: &'a Suite,
    trials: &[Trial<'_>],
    known: Option<&Mutant>,
) -> Vec<(&'a Mutant, &'a Killer)> {
    let passed = trials.iter().filter(|trial| trial.seen.is_right).map(|trial| trial.sample);
    let passed: Vec<&Sample> = passed.collect();
    let texts: HashSet<&str> = passed.iter().map(|sample| sample.text.as_str()).collect();
    let is_blamed = |mutant: &Mutant| {
        !mutant.is_syntactic
            && known.is_some_and(|it| mutant.subjects.iter().all(|own| it.subjects.contains(own)))
    };
    let doubt = |runner: &mut Runner<'_>, (mutant, killer): (&'a Mutant, &'a Option<Killer>)| {
        let killer = killer.as_ref().filter(|it| !texts.contains(it.sample.text.as_str()))?;
        let relevant = passed.iter().filter(|sample| mutant.may_differ(&sample.run));
        let is_settled = is_blamed(mutant)
            || relevant.take(PASSES_TRIED).any(|sample| kills(runner, mutant, sample));
        (!is_settled).then_some((mutant, killer))
    };
    let all = suite.mutants.par_iter().zip(&suite.killers);
    let mut doubted: Vec<_> =
        all.map_init(|| Runner::new(generator.language()), doubt).flatten().collect();
    // The longer its case, the likelier it is that another fault spoilt it.
    doubted.sort_by_key(|(_, killer)| std::cmp::Reverse(killer.sample.text.len()));
    doubted.truncate(MOST_FOLLOW_UPS);
    doubted
}
