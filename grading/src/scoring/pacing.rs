//! Keeps a submission that hangs from costing a whole timeout for every case.

use std::cell::Cell;
use std::collections::HashSet;
use std::time::{Duration, Instant};

use rulebench_generators::Sample;
use rulebench_harness::{Answer, Implementation, Request};
use rulebench_semantics::{RuleId, RuleSet, Status};

/// One that has answered nothing is given up on after so many hangs.
const MOST_SILENT_HANGS: usize = 4;
/// A rule is avoided once so many cases that use it have hung, and none was answered.
const HANGS_BEFORE_AVOIDING: usize = 8;
/// No more cases are run once hangs have cost this many whole timeouts.
const MOST_TIMEOUTS_LOST: u32 = 30;
/// A case with more steps always gets the whole timeout.
const MOST_HURRIED_STEPS: u64 = 10_000;
/// A submission's speed is taken as known after this many answers.
const SETTLED_AFTER: u32 = 10;
/// Output is cut this far past the longest that is expected, as answers are kept for feedback.
const SPARE_LINES: usize = 1_000;

/// A submission, which is hurried once it has failed a case, and more so once it has hung.
pub(crate) struct Paced<'a> {
    implementation: &'a mut dyn Implementation,
    long_programs: HashSet<&'a str>,
    most_lines: Option<usize>,
    answers: u32,
    slowest: Duration,
    total: Duration,
    has_hung: bool,
    has_failed: &'a Cell<bool>,
}

impl<'a> Paced<'a> {
    pub(crate) fn new(
        implementation: &'a mut dyn Implementation,
        samples: &'a [Sample],
        is_compiler: bool,
        has_failed: &'a Cell<bool>,
    ) -> Self {
        let long = samples.iter().filter(|sample| sample.run.steps > MOST_HURRIED_STEPS);
        let lines = samples.iter().map(|sample| sample.run.outcome.plain_text().lines().count());
        Paced {
            implementation,
            long_programs: long.map(|sample| sample.text.as_str()).collect(),
            most_lines: lines.max().filter(|_| !is_compiler).map(|lines| lines + SPARE_LINES),
            answers: 0,
            slowest: Duration::ZERO,
            total: Duration::ZERO,
            has_hung: false,
            has_failed,
        }
    }

    fn hurry(&self, request: &mut Request<'_>) {
        if self.answers == 0 || self.long_programs.contains(request.program) {
            return;
        }
        let (whole, mean) = (request.timeout, self.total / self.answers);
        let ample = (3 * self.slowest).max(20 * mean);
        if self.has_hung {
            request.timeout = ample.clamp(whole / 10, whole);
            request.processor_time = ample.max(whole / 100);
        } else if self.has_failed.get() && self.answers >= SETTLED_AFTER {
            request.processor_time = ample.max(500 * mean).max(whole / 10);
        }
    }
}

impl Implementation for Paced<'_> {
    fn prints_plainly(&self) -> bool {
        self.implementation.prints_plainly()
    }

    fn answer(&mut self, mut request: Request<'_>) -> Answer {
        self.hurry(&mut request);
        let mut started = Instant::now();
        let mut answer = self.implementation.answer(request);
        let was_busy = (request.processor_time..request.timeout).contains(&started.elapsed());
        if answer.outcome.status == Status::Timeout && !self.has_hung && !was_busy {
            // The machine may have stalled, so it takes two to show a hang.
            started = Instant::now();
            answer = self.implementation.answer(request);
        }
        match answer.outcome.status {
            Status::Timeout => self.has_hung = true,
            // Running out of memory takes long, and says nothing of its usual speed.
            Status::Crash if self.answers > 0 => {}
            _ => {
                // The first answer includes starting up, so it counts only until there is another.
                let before = if self.answers == 1 { Duration::ZERO } else { self.slowest };
                self.slowest = before.max(started.elapsed());
                let before = if self.answers == 1 { started.elapsed() } else { self.total };
                self.total = before + started.elapsed();
                self.answers += 1;
            }
        }
        answer.outcome.output.truncate(self.most_lines.unwrap_or(usize::MAX));
        answer
    }
}

/// The cases on which a submission has hung, and what follows for the others.
#[derive(Default)]
pub(crate) struct Hangs<'a> {
    rules: Vec<&'a RuleSet>,
    time_lost: Duration,
    has_answered: bool,
    answered_rules: RuleSet,
}

impl<'a> Hangs<'a> {
    pub(crate) fn record(&mut self, sample: &'a Sample, has_hung: bool, took: Duration) {
        if has_hung {
            self.rules.push(&sample.run.rules);
            self.time_lost += took;
        } else {
            self.has_answered = true;
            self.answered_rules.absorb(&sample.run.rules);
        }
    }

    pub(crate) fn rules_out(&self, sample: &Sample, timeout: Duration) -> bool {
        let always_hangs = |rule: RuleId| {
            !self.answered_rules.contains(rule)
                && self.rules.iter().filter(|it| it.contains(rule)).count() >= HANGS_BEFORE_AVOIDING
        };
        (!self.has_answered && self.rules.len() >= MOST_SILENT_HANGS)
            || self.time_lost > MOST_TIMEOUTS_LOST * timeout
            || sample.run.rules.iter().any(always_hangs)
    }
}
