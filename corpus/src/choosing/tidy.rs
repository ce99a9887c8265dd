//! Makes a rule's own case as readable as it can be while it still does what it was chosen for.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rayon::prelude::*;
use rulebench_generators::{Random, Sample, shrink};
use rulebench_semantics::{Runner, Tree};

use super::contexts::{Context, Contexts};
use super::offers::{Offers, is_large};
use super::ranking::OwnCase;
use super::subject::{Showing, Subject};

/// Tidies the ranked cases. Large numbers are left to the cases from sweeps, unless a mutant needs them.
/// Otherwise a parser that reads literals as 64 bits fails a tenth of all the cases.
pub(crate) fn tidied(
    offers: &Offers<'_>,
    subjects: &[Subject],
    ranked: &[OwnCase],
    seed: u64,
) -> Vec<Sample> {
    let tidy = |case: &OwnCase| {
        let (subject, original) = (&subjects[case.subject], &offers.all[case.offer].sample);
        // A sweep chose its numbers, and they are what it tries.
        if case.showing.swept > 0.0 {
            return original.clone();
        }
        let has_large = original.run.program.iter().flat_map(Tree::descendants).any(is_large);
        match has_large.then(|| without_large_numbers(offers, subject, case)).flatten() {
            Some((sample, showing)) => plainest(offers, subject, &sample, &showing, seed),
            None => plainest(offers, subject, original, &case.showing, seed),
        }
    };
    ranked.par_iter().map(tidy).collect()
}

/// The case with small numbers and what it then shows, if it still makes its first kills.
fn without_large_numbers(
    offers: &Offers<'_>,
    subject: &Subject,
    case: &OwnCase,
) -> Option<(Sample, Showing)> {
    let (generator, original) = (offers.generator, &offers.all[case.offer].sample.run);
    let (mut small, runner) = (13.., &mut Runner::new(generator.language()));
    let program = original.program.as_ref()?.rewrite(&mut |tree| match tree {
        Tree::Int(..0) if is_large(&tree) => Tree::Int(-small.next().unwrap_or(1)),
        _ if is_large(&tree) => Tree::Int(small.next().unwrap_or(1)),
        _ => tree,
    });
    let sample = generator.sampler().admit_tree(&program).filter(|it| {
        it.is_closed()
            && it.run.outcome.status == original.outcome.status
            && it.run.rules.contains(subject.rule)
            && offers.place_of(&it.text).is_none()
    })?;
    let kills = subject.kills(offers, runner, &sample, case.showing.kills);
    let (left, mut contexts) =
        (Contexts::of(runner, generator.constructs(), &sample).all, case.showing.contexts.clone());
    contexts.retain(|(context, _)| left.contains(context));
    (case.first_kills & !kills == 0).then_some((sample, Showing { kills, contexts, swept: 0.0 }))
}

/// Shrinks the case, and then gives it small numbers that differ.
///
/// Shrinking leaves every number 1, which hides a fault that takes one operand for another. The new
/// numbers depend on the seed, so that another seed's corpus does not give this one's cases away.
fn plainest(
    offers: &Offers<'_>,
    subject: &Subject,
    original: &Sample,
    showing: &Showing,
    seed: u64,
) -> Sample {
    let generator = offers.generator;
    let (mut sampler, mut runner) = (generator.sampler(), Runner::new(generator.language()));
    let Showing { kills, contexts, .. } = showing;
    let wanted = contexts
        .iter()
        .map(|&(it, _)| it)
        .filter(|it| !matches!(it, Context::Fine(..) | Context::Barest(_)));
    let wanted: BTreeSet<Context> = wanted.collect();
    let mut keeps = |sample: &Sample| {
        let run = &sample.run;
        sample.is_closed()
            && run.outcome.status == original.run.outcome.status
            && run.outcome.output.is_empty() == original.run.outcome.output.is_empty()
            && run.rules.contains(subject.rule)
            && run.rules.len() <= original.run.rules.len()
            && subject.kills(offers, &mut runner, sample, *kills) == *kills
            && (wanted.is_empty()
                || Contexts::of(&mut runner, generator.constructs(), sample)
                    .all
                    .is_superset(&wanted))
    };
    let mut best =
        shrink(generator, &mut sampler, original.clone(), |it| ControlFlow::Continue(keeps(it)));

    let random = &mut Random::new(seed, ("numbers", &best.text));
    let mut unused: Vec<i64> = (2..=12).collect();
    let is_number = |tree: &&Tree| matches!(tree, Tree::Int(_) | Tree::Big(_));
    let numbers = best.run.program.iter().flat_map(Tree::descendants).filter(is_number).count();
    for place in 0..numbers {
        let tries = (0..3).map(|_| random.below(unused.len()));
        let renumbered = tries.into_iter().find_map(|drawn| {
            let (number, mut seen) = (*unused.get(drawn)?, 0..);
            let program = best.run.program.as_ref()?.rewrite(&mut |tree| {
                if is_number(&&tree) && seen.next() == Some(place) {
                    Tree::Int(number)
                } else {
                    tree
                }
            });
            Some((drawn, sampler.admit_tree(&program).filter(&mut keeps)?))
        });
        if let Some((drawn, sample)) = renumbered {
            unused.swap_remove(drawn);
            best = sample;
        }
    }
    best
}
