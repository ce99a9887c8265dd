//! Keeps out the programs that a small fault elsewhere turns into endless loops.
//!
//! A countdown never ends if `-` is wrong. The student then waits for timeouts, and loses points to
//! time and not to the rule. So a corpus has no such program if it can kill every mutant without.

use std::collections::HashSet;

use rulebench_semantics::{Runner, Status};

use super::offers::{Goal, Offers};

/// Any repetition goes on for ever under some fault of its own test and its own jump.
const MOST_RULES_TO_END: usize = 2;

/// Whether faults of several rules each keep the candidate from ending.
pub(crate) fn is_fragile(offers: &Offers<'_>, runner: &mut Runner<'_>, offer: usize) -> bool {
    let offer = &offers.all[offer];
    *offer.is_fragile.get_or_init(|| {
        let mut rules = HashSet::new();
        offers.mutants.iter().any(|mutant| {
            if let [rule] = mutant.rules[..]
                && !rules.contains(&rule)
                && mutant
                    .outcome_on(runner, &offer.sample)
                    .is_some_and(|it| it.status == Status::Limit)
            {
                rules.insert(rule);
            }
            rules.len() > MOST_RULES_TO_END
        })
    })
}

/// Whether the given candidates are not fragile, and others that are not kill all that any kills.
pub(crate) fn can_be_avoided(offers: &Offers<'_>, mut given: impl Iterator<Item = usize>) -> bool {
    let runner = &mut Runner::new(offers.generator.language());
    if given.any(|offer| is_fragile(offers, runner, offer)) {
        return false;
    }
    let (mut killable, mut killed) = (HashSet::new(), HashSet::new());
    for offer in 0..offers.all.len() {
        let kills = offers.known_kills(offer).iter();
        let kills = kills.filter(|&&goal| matches!(offers.goal(goal), Goal::Kill(_)));
        killable.extend(kills.clone().copied());
        if kills.clone().any(|goal| !killed.contains(goal)) && !is_fragile(offers, runner, offer) {
            killed.extend(kills.copied());
        }
    }
    killed.len() == killable.len()
}
