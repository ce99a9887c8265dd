//! Makes a rule's own case as readable as it can be while it still does what it was chosen for.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rulebench_generators::{Random, Sample, shrink};
use rulebench_semantics::{Runner, Tree};

use super::contexts::{Context, Contexts};
use super::offers::Offers;
use super::ranking::OwnCase;
use super::subject::{Showing, Subject};

/// Shrinks the case, and then gives it small numbers that differ.
///
/// Shrinking leaves every number 1, which hides a fault that takes one operand for another. The new
/// numbers depend on the seed, so that another seed's corpus does not give this one's cases away.
pub(crate) fn tidied(offers: &Offers<'_>, subject: &Subject, case: &OwnCase, seed: u64) -> Sample {
    let (generator, original) = (offers.generator, &offers.all[case.offer].sample);
    let (mut sampler, mut runner) = (generator.sampler(), Runner::new(generator.language()));
    let Showing { kills, contexts } = &case.showing;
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
