//! Puts the candidates for the rules' own cases in order of merit.
//!
//! A rule's own case should fail when that rule is wrong, and pass when something else is. So it
//! gains by the rule's own mutants that it kills, and by the contexts that it puts the rule in. It
//! costs its length, the other rules that it uses, and the other mutants that it kills, which is how
//! it *leans* on them. Leaning again where the rule's earlier cases lean costs more each time, so
//! that no one fault elsewhere takes all of a rule's points.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use rulebench_semantics::{Runner, Status};

use super::offers::{Goal, Offers};
use super::selection::Queue;
use super::subject::Subject;

/// A candidate as a case of one rule.
#[derive(Clone)]
pub(crate) struct OwnCase {
    /// The rule's place among the subjects.
    pub subject: usize,
    pub offer: usize,
    /// The rule's mutants that it kills, and the contexts that concern the rule. Once it is ranked,
    /// only the contexts that no better case of the rule has.
    pub goals: Vec<usize>,
}

/// The plain candidates among these that are simple enough for a subject, and show its effect.
pub(crate) fn pairings(offers: &Offers<'_>, subjects: &[Subject], among: &[usize]) -> Vec<OwnCase> {
    let language = offers.generator.language();
    let of_subject = |runner: &mut Runner<'_>, (place, subject): (usize, &Subject)| {
        let is_admitted = |&offer: &usize| {
            let offer = &offers.all[offer];
            offer.is_plain && subject.admits(&offer.sample, offer.tokens)
        };
        let paired = |offer| OwnCase {
            subject: place,
            offer,
            goals: offers.own_kills(runner, offer, &subject.mutants),
        };
        let mut found: Vec<OwnCase> =
            among.iter().copied().filter(is_admitted).map(paired).collect();
        if found.iter().any(|case| !case.goals.is_empty()) {
            found.retain(|case| !case.goals.is_empty());
        }
        let is_error = language.rules()[subject.rule].is_error;
        let construct = offers.generator.constructs()[subject.rule].filter(|_| !is_error);
        for case in &mut found {
            let circumstances = offers.all[case.offer].circumstances.iter();
            case.goals.extend(circumstances.filter(|&&goal| match offers.goal(goal) {
                Goal::Context(context) => context.concerns(subject.rule, construct),
                goal => goal == Goal::Use(subject.rule),
            }));
        }
        found
    };
    let subjects = subjects.par_iter().enumerate();
    subjects.map_init(|| Runner::new(language), of_subject).flatten().collect()
}

/// At most `most` of the pairings: each rule's best, and then the best of the rest. The candidates
/// that are `spoken_for` are left out.
pub(crate) fn ranked(
    offers: &Offers<'_>,
    subjects: &[Subject],
    pairings: &[OwnCase],
    spoken_for: HashSet<usize>,
    most: usize,
) -> Vec<OwnCase> {
    let runner = Runner::new(offers.generator.language());
    let counts = vec![HashMap::new(); subjects.len()];
    let mut ranking =
        Ranking { offers, subjects, runner, counts, taken: spoken_for, order: Vec::new() };
    // A rule with few candidates chooses before another can take them.
    let mut turns: Vec<&[OwnCase]> = pairings.chunk_by(|a, b| a.subject == b.subject).collect();
    turns.sort_by_key(|own| own.len());
    for own in turns {
        ranking.take_best_of(own, ranking.order.len() + 1);
    }
    ranking.take_best_of(pairings, most);
    ranking.order.truncate(most);
    ranking.order
}

/// What has been taken so far, by which the rest is judged.
struct Ranking<'a> {
    offers: &'a Offers<'a>,
    subjects: &'a [Subject],
    runner: Runner<'a>,
    /// For each subject, how many of its cases meet each goal, or lean on it.
    counts: Vec<HashMap<usize, u32>>,
    taken: HashSet<usize>,
    order: Vec<OwnCase>,
}

impl Ranking<'_> {
    fn take_best_of(&mut self, cases: &[OwnCase], until: usize) {
        let mut queue =
            Queue::new(cases.iter().map(|it| self.gain(it) / self.bulk(it)).enumerate());
        while self.order.len() < until
            && let Some(best) = queue.best(|place| self.worth(&cases[place]))
        {
            let mut case = cases[best].clone();
            let kills = self.offers.kills(&mut self.runner, case.offer);
            let counts = &mut self.counts[case.subject];
            for &goal in case.goals.iter().chain(kills).collect::<HashSet<_>>() {
                *counts.entry(goal).or_default() += 1;
            }
            let is_context = |goal: usize| matches!(self.offers.goal(goal), Goal::Context(_));
            case.goals.retain(|&goal| !is_context(goal) || counts[&goal] == 1);
            self.taken.insert(case.offer);
            self.order.push(case);
        }
    }

    fn count(&self, case: &OwnCase, goal: usize) -> f64 {
        self.counts[case.subject].get(&goal).map_or(0.0, |&count| count.into())
    }

    fn gain(&self, case: &OwnCase) -> f64 {
        let (kill, again) = (30.0, 2.0);
        let gain = |&goal: &usize| match (self.offers.goal(goal), self.count(case, goal)) {
            (Goal::Kill(mutant) | Goal::QuietKill(mutant), count) => {
                // A mutant of many rules says little of this one.
                let share = 1.0 / self.offers.mutants[mutant].rules.len().max(1) as f64;
                share * if count == 0.0 { kill } else { again / count }
            }
            (Goal::Context(context), 0.0) => context.weight() as f64,
            (Goal::Context(_), _) => 0.0,
            (Goal::Use(_), count) => 1.0 / (1.0 + count),
        };
        case.goals.iter().map(gain).sum()
    }

    /// What a case costs before it is tried on the other mutants, in tokens.
    fn bulk(&self, case: &OwnCase) -> f64 {
        let (offers, rule) = (self.offers, self.subjects[case.subject].rule);
        let (offer, rules) = (&offers.all[case.offer], offers.generator.language().rules());
        let others = offer.sample.run.rules.iter().filter(|&other| other != rule);
        let others: f64 = others.map(|it| 1.0 - offers.commonness(offers.use_of(it))).sum();
        let outcome = &offer.sample.run.outcome;
        let is_obscure = !rules[rule].is_error
            && (outcome.status != Status::Ok || outcome.plain_text().is_empty());
        15.0 + offer.tokens as f64
            + offer.sample.text.len() as f64 / 8.0
            + 8.0 * (others + f64::from(u8::from(is_obscure)))
    }

    fn worth(&mut self, case: &OwnCase) -> f64 {
        if self.taken.contains(&case.offer) {
            return 0.0;
        }
        let (offers, own) = (self.offers, &self.subjects[case.subject].mutants);
        let lean = 0.3;
        let kills = offers.kills(&mut self.runner, case.offer);
        let leaning = |&goal: &usize| match offers.goal(goal) {
            Goal::Kill(mutant) if own.binary_search(&mutant).is_err() => {
                lean * (1.0 - offers.commonness(goal)).powi(3) * (1.0 + self.count(case, goal))
            }
            _ => 0.0,
        };
        self.gain(case) / (self.bulk(case) + kills.iter().map(leaning).sum::<f64>())
    }
}
