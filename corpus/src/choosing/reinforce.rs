//! Lengthens a rule's cases where one of its mutants would cost another rule a larger share.
//!
//! Other rules' cases cannot all do without a rule such as `<=`, and a rule with few cases loses much by
//! each. So a fault that spreads must fail most of its own rule's cases. Each that it spares gets a short
//! program added which shows it. That takes no case's place.

use rulebench_generators::{Kill, Sample, Sweeps};
use rulebench_semantics::{RuleId, Runner, Status};

use super::hangs::is_fragile;
use super::offers::{Goal, Offer, Offers};
use super::subject::Subject;

/// A case gets at most one addition in a round, and that brings in at most so many rules, as `release` of
/// `cs381-stack` needs `hold`. With one round and no new rule, 9 fewer of 464 planted faults cost their own rule most.
const ROUNDS: usize = 2;
const MOST_NEW_RULES: usize = 2;
/// How many additions are tried on a case, since some cannot be joined to it.
const MOST_TRIES: usize = 4;

/// A rule's own case.
pub(crate) struct Owned {
    pub rule: RuleId,
    pub sample: Sample,
    /// The places of the mutants that it kills, in order.
    kills: Vec<usize>,
    /// It is the teacher's, or is there for its very text.
    is_given: bool,
}

impl Owned {
    pub(crate) fn new(offers: &Offers<'_>, rule: RuleId, offer: usize, is_given: bool) -> Self {
        let is_kill = |goal: &&usize| matches!(offers.goal(**goal), Goal::Kill(_));
        let kills = offers.known_kills(offer).iter().filter(is_kill).copied().collect();
        Owned { rule, sample: offers.all[offer].sample.clone(), kills, is_given }
    }
}

/// The cases are in the order of their rules.
pub(crate) fn reinforce(
    offers: &Offers<'_>,
    sweeps: &Sweeps<'_>,
    subjects: &[Subject],
    cases: &mut [Owned],
) {
    let runner = &mut Runner::new(offers.generator.language());
    for subject in subjects.iter().cycle().take(ROUNDS * subjects.len()) {
        for place in 0..cases.len() {
            let case = &cases[place];
            if case.rule != subject.rule || case.is_given {
                continue;
            }
            let is_wanted = |mutant: &usize| {
                offers.mutants[*mutant].rules == [subject.rule]
                    && case.kills.binary_search(mutant).is_err()
                    && is_outdone(cases, subject.rule, *mutant)
            };
            let wanted: Vec<usize> = subject.mutants.iter().copied().filter(is_wanted).collect();
            if let Some(longer) = lengthened(offers, sweeps, runner, subject, case, &wanted) {
                cases[place] = longer;
            }
        }
    }
}

/// Whether the mutant fails a larger share of some other rule's cases than of this one's.
fn is_outdone(cases: &[Owned], rule: RuleId, mutant: usize) -> bool {
    let share = |own: &[Owned]| {
        let failed = own.iter().filter(|it| it.kills.binary_search(&mutant).is_ok());
        failed.count() as f64 / own.len() as f64
    };
    let (own, others): (Vec<_>, Vec<_>) =
        cases.chunk_by(|a, b| a.rule == b.rule).partition(|it| it[0].rule == rule);
    let worst = others.into_iter().map(share).fold(0.0, f64::max);
    own.into_iter().all(|it| share(it) < worst)
}

/// The case with the addition that kills most of the `wanted` for its bulk. It still kills all that it did.
fn lengthened(
    offers: &Offers<'_>,
    sweeps: &Sweeps<'_>,
    runner: &mut Runner<'_>,
    subject: &Subject,
    case: &Owned,
    wanted: &[usize],
) -> Option<Owned> {
    if wanted.is_empty() {
        return None;
    }
    let worth = |offer: usize| {
        let Offer { sample, tokens, .. } = &offers.all[offer];
        let new = sample.run.rules.iter().filter(|&it| !case.sample.run.rules.contains(it)).count();
        let is_fit = subject.admits(sample, *tokens)
            && sample.run.outcome.status == Status::Ok
            && new <= MOST_NEW_RULES;
        let kills = wanted.iter().filter(|it| is_fit && offers.known_kills(offer).contains(it));
        let cost = || offers.bulk(subject.rule, sample, *tokens) * (1 + new) as f64;
        Some(kills.count()).filter(|&it| it > 0).map(|it| (offer, it as f64 / cost()))
    };
    let mut additions: Vec<(usize, f64)> = offers.plain().filter_map(worth).collect();
    additions.sort_by(|a, b| b.1.total_cmp(&a.1));
    additions.into_iter().take(MOST_TRIES).find_map(|(offer, _)| {
        if offers.avoids_hangs && is_fragile(offers, runner, offer) {
            return None;
        }
        let (own, added) = (&case.sample, &offers.all[offer].sample);
        [[own, added], [added, own]].iter().find_map(|parts| {
            let sample = sweeps.joined(parts)?;
            let mut is_killed =
                |it: &usize| Kill::of(runner, &offers.mutants[*it], &sample).is_some();
            if !wanted.iter().any(&mut is_killed) || !case.kills.iter().all(&mut is_killed) {
                return None;
            }
            let kills = (0..offers.mutants.len()).filter(is_killed).collect();
            Some(Owned { sample, kills, ..*case })
        })
    })
}
