//! Puts the candidates for the rules' own cases in order of merit.
//!
//! A rule's own case should fail when that rule is wrong, and pass when something else is. So it
//! gains by the pairs of a mutant and a context that no better case of the rule shows. It costs its
//! bulk, and the other mutants that it kills, which is how it *leans* on other rules. Leaning again
//! where the rule's earlier cases lean costs more each time, so that no one fault elsewhere takes
//! all of a rule's points. A case of sweeps' members has a worth of its own besides.

use std::collections::{HashMap, HashSet};

use rulebench_semantics::{RuleSet, Runner};

use super::contexts::Context;
use super::hangs::is_fragile;
use super::offers::{Goal, Offers};
use super::selection::Queue;
use super::subject::{Kills, Showing, Subject};

/// What the first kill of a mutant gains, beside the weights of contexts.
const FIRST_KILL: f64 = 40.0;
/// What contexts count for. At 1, cases gather definitions that have nothing to do with their rule.
const CONTEXTS: f64 = 0.2;
/// What a case costs the more if there is room for only one a rule. Without it, the error rules of
/// `cs320-fun` take two cases for what one can show, and `appFun` gets 6 and not 10.
const TOKENS_IF_CROWDED: f64 = 1000.0;
/// For a rule that some other candidate does without.
const TOKENS_AN_OPTIONAL_RULE: f64 = 20.0;
/// A rule that this share of short programs use, such as the one that prints, is not held against any.
const UNAVOIDABLE: f64 = 0.3;
const TOKENS_A_LEANING: f64 = 0.3;

/// A candidate as a case of one rule.
#[derive(Clone)]
pub(crate) struct OwnCase {
    /// The rule's place among the subjects.
    pub subject: usize,
    pub offer: usize,
    /// Once it is ranked, this has only the contexts that no better case of the rule has.
    pub showing: Showing,
    /// Once it is ranked, the kills that no better case of the rule makes.
    pub first_kills: Kills,
}

/// At most `most` of the candidates, which are in order of their subjects: each rule's best, and
/// then the best of the rest. Those that are `spoken_for` are left out.
pub(crate) fn ranked(
    offers: &Offers<'_>,
    subjects: &[Subject],
    candidates: &[OwnCase],
    spoken_for: HashSet<usize>,
    most: usize,
) -> Vec<OwnCase> {
    let runner = Runner::new(offers.generator.language());
    let mut tallies: Vec<Tally> = subjects.iter().map(|_| Tally::default()).collect();
    for own in candidates.chunk_by(|a, b| a.subject == b.subject) {
        tallies[own[0].subject] = Tally::of(offers, own);
    }
    let crowding =
        TOKENS_IF_CROWDED * (subjects.len() as f64 / most.max(1) as f64).min(1.0).powi(2);
    let mut ranking = Ranking {
        offers,
        subjects,
        runner,
        tallies,
        crowding,
        counts_sweeps: false,
        taken: spoken_for,
        order: Vec::new(),
    };
    // A rule with few candidates chooses before another can take them.
    let mut turns: Vec<&[OwnCase]> = candidates.chunk_by(|a, b| a.subject == b.subject).collect();
    turns.sort_by_key(|own| own.len());
    for own in turns {
        ranking.take_best_of(own, ranking.order.len() + 1);
    }
    ranking.counts_sweeps = true;
    ranking.take_best_of(candidates, most);
    ranking.order.truncate(most);
    ranking.order
}

/// What a subject's cases so far show.
#[derive(Default)]
struct Tally {
    /// The most that any one candidate kills.
    most_kills: u32,
    /// The rules that every candidate uses.
    needed: RuleSet,
    /// What most candidates kill.
    blunt: Kills,
    killed: Kills,
    killed_in: HashMap<Context, Kills>,
    /// How many of them meet each goal of killing a mutant or using a rule.
    leanings: HashMap<usize, u32>,
}

impl Tally {
    /// Before any of a subject's candidates is taken. There is at least one.
    fn of(offers: &Offers<'_>, own: &[OwnCase]) -> Tally {
        let rules = |case: &OwnCase| &offers.all[case.offer].sample.run.rules;
        let is_needed = |&rule: &_| own.iter().all(|case| rules(case).contains(rule));
        let kills = || own.iter().map(|case| case.showing.kills);
        let is_blunt = |&bit: &Kills| 2 * kills().filter(|it| it & bit != 0).count() > own.len();
        Tally {
            most_kills: kills().map(Kills::count_ones).max().unwrap_or(1),
            needed: rules(&own[0]).iter().filter(is_needed).collect(),
            blunt: (0..Kills::BITS).map(|bit| 1 << bit).filter(is_blunt).sum(),
            ..Tally::default()
        }
    }

    fn leanings(&self, goal: usize) -> f64 {
        self.leanings.get(&goal).map_or(0.0, |&count| count.into())
    }
}

struct Ranking<'a> {
    offers: &'a Offers<'a>,
    subjects: &'a [Subject],
    runner: Runner<'a>,
    tallies: Vec<Tally>,
    /// What a case costs the more, in tokens, where the rules are many.
    crowding: f64,
    /// Not for an ordinary rule's first case, which should be its plainest.
    counts_sweeps: bool,
    taken: HashSet<usize>,
    order: Vec<OwnCase>,
}

impl Ranking<'_> {
    fn take_best_of(&mut self, cases: &[OwnCase], until: usize) {
        let mut queue = Queue::new(
            cases.iter().map(|it| self.gain(it) / self.bulk(it) + it.showing.swept).enumerate(),
        );
        while self.order.len() < until
            && let Some(best) = queue.best(|place| self.worth(&cases[place]))
        {
            let (mut case, offers) = (cases[best].clone(), self.offers);
            if offers.avoids_hangs && is_fragile(offers, &mut self.runner, case.offer) {
                continue;
            }
            let (tally, kills) = (&mut self.tallies[case.subject], case.showing.kills);
            let uses = offers.all[case.offer].sample.run.rules.iter().map(|it| offers.use_of(it));
            for goal in uses.chain(offers.kills(&mut self.runner, case.offer).iter().copied()) {
                *tally.leanings.entry(goal).or_default() += 1;
            }
            case.first_kills = kills & !tally.killed;
            tally.killed |= kills;
            case.showing.contexts.retain(|&(context, _)| {
                let killed = tally.killed_in.entry(context).or_default();
                std::mem::replace(killed, *killed | kills) == 0
            });
            self.taken.insert(case.offer);
            self.order.push(case);
        }
    }

    /// An error rule has little to it but its mutants, and few cases, so each must be pure.
    fn strictness(&self, case: &OwnCase) -> f64 {
        if self.is_error(case) { 3.0 } else { 1.0 }
    }

    fn is_error(&self, case: &OwnCase) -> bool {
        self.offers.generator.language().rules()[self.subjects[case.subject].rule].is_error
    }

    fn gain(&self, case: &OwnCase) -> f64 {
        let (subject, tally) = (&self.subjects[case.subject], &self.tallies[case.subject]);
        let Showing { kills, contexts, .. } = &case.showing;
        // A mutant of many rules says little of this one.
        let first_kills = subject.bits().map(|(bit, &place)| {
            let new = ((kills & !tally.killed) >> bit & 3).count_ones();
            f64::from(new) / self.offers.mutants[place].rules.len().max(1) as f64
        });
        let in_contexts = contexts.iter().map(|(context, weight)| {
            let new = kills & !tally.killed_in.get(context).unwrap_or(&0);
            match context.tells_errors_apart() && self.is_error(case) {
                true if tally.killed_in.contains_key(context) => 0.0,
                true => *weight,
                false => {
                    let share = f64::from(new.count_ones()) / f64::from(tally.most_kills);
                    weight * share / self.strictness(case)
                }
            }
        });
        let gain = f64::from(u8::from(tally.killed == 0))
            + FIRST_KILL * first_kills.sum::<f64>()
            + CONTEXTS * in_contexts.sum::<f64>();
        // A blunt fault in a rule that all others need fails all the cases of some of those. Then
        // it must fail all of the rule's own too.
        let is_needed_by_all =
            self.offers.commonness(self.offers.use_of(subject.rule)) >= UNAVOIDABLE;
        let spared = (tally.blunt & !kills).count_ones() as i32;
        let kills_anew = kills & !tally.killed != 0;
        let factor: f64 = if kills_anew { 0.1 } else { 0.0 };
        gain * if is_needed_by_all { factor.powi(spared) } else { 1.0 }
    }

    /// What a case costs before it is tried on the other mutants, in tokens.
    fn bulk(&self, case: &OwnCase) -> f64 {
        let (offers, tally) = (self.offers, &self.tallies[case.subject]);
        let offer = &offers.all[case.offer];
        let optional = offer.sample.run.rules.iter().filter(|&rule| !tally.needed.contains(rule));
        let optional = optional.map(|rule| offers.use_of(rule));
        let optional = optional.filter(|&goal| offers.commonness(goal) < UNAVOIDABLE);
        let optional: f64 = optional.map(|goal| 1.0 + 2.0 * tally.leanings(goal)).sum();
        offers.bulk(self.subjects[case.subject].rule, &offer.sample, offer.tokens)
            + self.crowding
            + TOKENS_AN_OPTIONAL_RULE * optional * self.strictness(case)
    }

    fn worth(&mut self, case: &OwnCase) -> f64 {
        if self.taken.contains(&case.offer) {
            return 0.0;
        }
        let (offers, own) = (self.offers, &self.subjects[case.subject].mutants);
        let (kills, tally) =
            (offers.kills(&mut self.runner, case.offer), &self.tallies[case.subject]);
        // Nearly every program kills a common mutant, so that cannot be helped.
        let leaning = |&goal: &usize| match offers.goal(goal) {
            Goal::Kill(mutant) if own.binary_search(&mutant).is_err() => {
                (1.0 - offers.commonness(goal)).powi(3) * (1.0 + tally.leanings(goal))
            }
            _ => 0.0,
        };
        self.gain(case)
            / (self.bulk(case) + TOKENS_A_LEANING * kills.iter().map(leaning).sum::<f64>())
            + if self.counts_sweeps || self.is_error(case) { case.showing.swept } else { 0.0 }
    }
}
