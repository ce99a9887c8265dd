//! Runs a list of cases, under the one policy for hangs.
//!
//! Each case first gets a quick look. One that does not answer is put off, which decides nothing.
//! The cases that were put off then get the whole timeout, in order, until so many have really
//! hung. Those that are left are cut short: they have no result, and the report must say so.
//! No case is ever failed by a shortened wait. A grade cuts short only one that hangs; a check also
//! leaves out the cases of a rule on which the implementation keeps dying slowly.

use std::time::Instant;

use rulebench_generators::Sample;
use rulebench_semantics::{RuleSet, Status};

use crate::check::examinee::{Examinee, Observation};
use crate::check::suspicion::suspicion;

/// One that has answered nothing gets no more quick looks after so many.
const MOST_SILENT_LOOKS: usize = 8;
/// One or two errors that go unreported may be the fault of their own rules.
const FEWEST_WITHOUT_STATUS: usize = 3;

impl Examinee<'_> {
    /// What it does with each sample, as if that were run alone. A sample has `None` if it was cut
    /// short, by hangs or by the deadline. `visit` is told of each result, and again if it changes.
    pub fn run(
        &mut self,
        samples: &[&Sample],
        deadline: Option<Instant>,
        visit: &mut dyn FnMut(usize, &Observation),
    ) -> Vec<Option<Observation>> {
        let is_late = || deadline.is_some_and(|deadline| Instant::now() > deadline);
        let (patience, kept_state) = (self.patience, self.keeps_state());
        let mut results: Vec<Option<Observation>> = vec![None; samples.len()];
        let (mut put_off, mut in_vain, mut avoided) = (Vec::new(), Vec::new(), RuleSet::default());
        let (mut retries, mut hangs) = (0, 0);
        let (mut slow_deaths, mut deadly) = (Vec::new(), RuleSet::default());
        let mut as_if_alone = |this: &mut Self, sample: &Sample, seen: Observation| {
            let is_doubted = !seen.is_right && seen.outcome.status != Status::Timeout;
            retries += usize::from(is_doubted);
            if is_doubted && retries <= patience.retries { this.alone(sample, seen) } else { seen }
        };
        for (index, &sample) in samples.iter().enumerate().take_while(|_| !is_late()) {
            let is_silent = !self.has_answered() && in_vain.len() >= MOST_SILENT_LOOKS;
            if sample.run.rules.meets(&deadly) {
                continue;
            } else if is_silent || sample.run.rules.meets(&avoided) {
                put_off.push(index);
                continue;
            }
            let lost = self.time_lost;
            let (wasted, shunned) = if let Some(seen) = self.look(sample) {
                let is_slow_death = seen.outcome.status == Status::Crash && self.time_lost > lost;
                visit(index, results[index].insert(as_if_alone(self, sample, seen)));
                if !is_slow_death {
                    continue;
                }
                (&mut slow_deaths, &mut deadly)
            } else {
                put_off.push(index);
                (&mut in_vain, &mut avoided)
            };
            wasted.push(sample);
            if wasted.len() % patience.looks_in_vain == 0 {
                let is_answer = |it: &Observation| it.outcome.status != Status::Crash;
                let answered =
                    samples.iter().zip(&results).filter(|it| it.1.as_ref().is_some_and(is_answer));
                let answered: Vec<&Sample> = answered.map(|it| *it.0).collect();
                let latest = &wasted[wasted.len() - patience.looks_in_vain..];
                shunned.absorb(&likeliest_to_hang(latest, &answered));
            }
        }
        for index in put_off.into_iter().take_while(|_| !is_late()) {
            if hangs >= patience.hangs {
                break;
            }
            let (started, seen) = (Instant::now(), self.observe(samples[index]));
            hangs += usize::from(match seen.outcome.status {
                // To run out of memory takes about as long as to hang.
                Status::Crash => started.elapsed() > patience.timeout / 10,
                status => status == Status::Timeout,
            });
            visit(index, results[index].insert(as_if_alone(self, samples[index], seen)));
        }
        let lacks_only_status = |(sample, seen): &(&&Sample, &Option<Observation>)| {
            let failed = seen.as_ref().filter(|it| !it.is_right && it.compiled.is_none());
            failed.is_some_and(|it| {
                self.agreement.lacks_only_status(&sample.run.outcome, &it.outcome)
            })
        };
        let omits_status = !self.has_reported_error
            && !self.omits_error_status()
            && samples.iter().zip(&results).filter(lacks_only_status).count()
                >= FEWEST_WITHOUT_STATUS;
        self.agreement.forgives_status |= omits_status;
        if omits_status || (self.keeps_state() && !kept_state) {
            return self.run(samples, deadline, visit);
        }
        results
    }
}

fn likeliest_to_hang(unanswered: &[&Sample], answered: &[&Sample]) -> RuleSet {
    let score = |rule| {
        let uses = |all: &[&Sample]| all.iter().filter(|it| it.run.rules.contains(rule)).count();
        suspicion(uses(unanswered), uses(answered))
    };
    let rules = unanswered.iter().flat_map(|sample| sample.run.rules.iter());
    rules.max_by(|a, b| score(*a).total_cmp(&score(*b))).into_iter().collect()
}
