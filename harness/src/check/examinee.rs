//! An implementation under test: asks it, and judges its answers.

use std::time::{Duration, Instant};

use rulebench_generators::Sample;
use rulebench_semantics::{Language, Limits, Outcome, Runner, Status, Step};

use crate::check::compare::Comparison;
use crate::check::steps;
use crate::interface::{Implementation, Request};

/// What an implementation did with one sample.
#[derive(Clone, Debug)]
pub struct Observation {
    /// Whether that was right.
    pub is_right: bool,
    /// Its outcome in the reference's terms. For a compiler, that of its target program.
    pub outcome: Outcome,
    /// Its own words, or why its target program is ill formed.
    pub message: Option<String>,
    pub(crate) compiled: Option<String>,
    pub(crate) has_right_outcome: bool,
    pub(crate) steps: Option<Vec<Step>>,
    /// The index of its first wrong step, and the reference's rule there.
    pub(crate) wrong_step: Option<(usize, Option<usize>)>,
}

/// An implementation, with all that is needed to judge it.
pub struct Examinee<'a> {
    implementation: &'a mut dyn Implementation,
    pub(crate) comparison: Comparison<'a>,
    runner: Runner<'a>,
    /// Runs what it compiles to, if it is a compiler.
    target: Option<Runner<'a>>,
    asks_for_steps: bool,
    timeout: Duration,
    answered: usize,
    /// The time of those answers, but for the first, which includes starting up.
    time_answering: Duration,
    /// Whether some program has had the whole timeout and no answer.
    pub(crate) has_hung: bool,
    /// Time spent waiting for answers that were slow to come, or never came.
    pub(crate) time_lost: Duration,
}

/// An implementation's speed is taken as known after this many answers.
const SETTLED_AFTER: usize = 30;
const SHORTEST_TIMEOUT: Duration = Duration::from_millis(40);

impl<'a> Examinee<'a> {
    /// A compiler's answers are run on the reference of the language's target.
    pub fn new(
        language: &'a Language,
        implementation: &'a mut dyn Implementation,
        is_compiler: bool,
        timeout: Duration,
    ) -> Self {
        let target = language.target().filter(|_| is_compiler).map(Runner::new);
        Examinee {
            comparison: Comparison {
                language,
                is_plain: implementation.prints_plainly() && target.is_none(),
            },
            implementation,
            runner: Runner::new(language),
            target,
            asks_for_steps: false,
            timeout,
            answered: 0,
            time_answering: Duration::ZERO,
            has_hung: false,
            time_lost: Duration::ZERO,
        }
    }

    pub(crate) fn comparing_steps(self, is_wanted: bool) -> Self {
        Examinee { asks_for_steps: is_wanted && self.target.is_none(), ..self }
    }

    pub(crate) fn is_compiler(&self) -> bool {
        self.target.is_some()
    }

    pub(crate) fn has_answered(&self) -> bool {
        self.answered > 0
    }

    /// Waits the whole timeout. Only this may be grounds for failing an implementation as too slow.
    pub fn observe(&mut self, sample: &Sample) -> Observation {
        self.observe_within(sample, self.timeout)
    }

    /// Waits only far longer than its answers have taken, so that hanging costs little.
    pub fn glance(&mut self, sample: &Sample) -> Observation {
        let is_predictable = self.answered >= SETTLED_AFTER && sample.run.steps <= 10_000;
        self.observe_within(
            sample,
            if is_predictable {
                // In whole milliseconds, as the report quotes it.
                Duration::from_millis(
                    (self.time_answering / self.answered as u32 * 100).as_millis() as u64,
                )
                .max(SHORTEST_TIMEOUT)
                .min(self.timeout)
            } else {
                self.timeout
            },
        )
    }

    fn observe_within(&mut self, sample: &Sample, timeout: Duration) -> Observation {
        let started = Instant::now();
        let answer = self
            .implementation
            .answer(Request { steps: self.asks_for_steps, ..Request::new(&sample.text, timeout) });
        let took = started.elapsed();
        if matches!(answer.outcome.status, Status::Crash | Status::Timeout) {
            self.has_hung |= answer.outcome.status == Status::Timeout && timeout == self.timeout;
            self.time_lost += if took >= SHORTEST_TIMEOUT { took } else { Duration::ZERO };
        } else {
            self.time_answering += if self.answered == 0 { Duration::ZERO } else { took };
            self.answered += 1;
        }
        let (outcome, message, steps) =
            (answer.outcome, answer.message, answer.steps.filter(|_| self.asks_for_steps));
        let mut seen = Observation {
            is_right: false,
            outcome,
            message,
            compiled: None,
            has_right_outcome: false,
            steps,
            wrong_step: None,
        };
        let is_excused = self.run_compiled(sample, &mut seen);
        seen.outcome = self.comparison.normalized(seen.outcome);
        let is_ill_formed = seen.compiled.is_some() && seen.outcome.status == Status::ParseError;
        seen.has_right_outcome = is_excused
            || (!is_ill_formed && self.comparison.agrees(&sample.run.outcome, &seen.outcome));
        self.compare_steps(sample, &mut seen);
        seen.is_right = seen.has_right_outcome && seen.wrong_step.is_none();
        if seen.is_right {
            (seen.steps, seen.compiled) = (None, None);
        }
        seen
    }

    /// Says whether the target program's result is open, so that nobody can be failed on it.
    fn run_compiled(&mut self, sample: &Sample, seen: &mut Observation) -> bool {
        let Some(target) = self.target.as_mut().filter(|_| seen.outcome.status == Status::Ok)
        else {
            return false;
        };
        let compiled = seen.outcome.output.join("\n");
        // A right compiler may be very wasteful.
        let run = target.judge(
            &compiled,
            Limits::with_steps(sample.run.steps.saturating_mul(500).saturating_add(20_000)),
        );
        let rejection = run.syntax_error.map(|error| {
            error.diagnostic(target.language().grammar(), "target program", &compiled).to_string()
        });
        let is_open = !run.outcome.open.is_empty() && run.program.is_some();
        (seen.outcome, seen.message, seen.compiled) =
            (run.outcome, rejection.or(run.reason), Some(compiled));
        is_open
    }

    fn compare_steps(&mut self, sample: &Sample, seen: &mut Observation) {
        let language = self.comparison.language;
        // An empty list from a run that has steps says only that the implementation does not give them.
        let Some(actual) =
            seen.steps.as_ref().filter(|steps| !steps.is_empty() && sample.run.program.is_some())
        else {
            seen.steps = None;
            return;
        };
        let expected = steps::trace(&mut self.runner, None, sample);
        let index = steps::first_difference(&mut self.runner, sample, &expected, actual);
        seen.wrong_step = index
            .filter(|&index| {
                !(seen.has_right_outcome && steps::may_have_parted(language, &expected, index))
            })
            .map(|index| {
                let own = expected.get(index + 1).or(expected.last());
                (index, own.and_then(|traced| language.rule_named(traced.step.rule.as_ref()?).ok()))
            });
    }
}
