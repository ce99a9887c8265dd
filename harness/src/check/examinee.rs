//! An implementation under test: asks it, and judges its answers.

use std::time::{Duration, Instant};

use rulebench_generators::{Mutant, Sample};
use rulebench_semantics::{Language, Limits, Outcome, RuleId, Runner, Status, Step};

use crate::check::agreement::Agreement;
use crate::check::patience::Patience;
use crate::check::steps;
use crate::interface::{Answer, Implementation, Request};

/// What an implementation did with one sample.
#[derive(Clone, Debug)]
pub struct Observation {
    /// Whether that was right.
    pub is_right: bool,
    /// Its outcome in the reference's terms. For a compiler, that of its target program.
    pub outcome: Outcome,
    /// Its own words, or why its target program is ill formed.
    pub message: Option<String>,
    /// What a compiler made of it, if that is wrong.
    pub compiled: Option<String>,
    pub(crate) has_right_outcome: bool,
    pub(crate) steps: Option<Vec<Step>>,
    /// The index of its first wrong step, and the reference's rule there.
    pub(crate) wrong_step: Option<(usize, Option<RuleId>)>,
}

impl Observation {
    /// An answer that is taken to be wrong.
    pub(crate) fn of(Answer { outcome, steps, message }: Answer) -> Self {
        let (is_right, has_right_outcome, compiled, wrong_step) = Default::default();
        Observation { is_right, outcome, message, compiled, has_right_outcome, steps, wrong_step }
    }
}

/// An implementation, with all that is needed to judge it.
pub struct Examinee<'a> {
    implementation: &'a mut dyn Implementation,
    pub(crate) agreement: Agreement<'a>,
    pub(crate) patience: Patience,
    runner: Runner<'a>,
    /// Runs what it compiles to, if it is a compiler.
    target: Option<Runner<'a>>,
    /// The other readings of the target's open points: each alone, and all at once.
    target_readings: Vec<Mutant>,
    asks_for_steps: bool,
    answers: u32,
    /// The times of the first of those answers, in order of size. Unlike their mean, their median
    /// is hardly moved by a restart or a busy machine.
    answer_times: Vec<Duration>,
    keeps_state: bool,
    pub(crate) has_reported_error: bool,
    /// Time spent waiting for answers that never came.
    pub(crate) time_lost: Duration,
}

/// An implementation's speed is taken as known after this many answers.
const SETTLED_AFTER: u32 = 10;
const MOST_TIMED: usize = 1_000;
/// Two of the ticks in which the kernel counts processor time.
const QUICKEST_LOOK: Duration = Duration::from_millis(20);

impl<'a> Examinee<'a> {
    /// A compiler's answers are run on the reference of the language's target.
    pub fn new(
        language: &'a Language,
        implementation: &'a mut dyn Implementation,
        is_compiler: bool,
        patience: Patience,
    ) -> Self {
        let target = language.target().filter(|_| is_compiler);
        let mut target_readings = target.map(rulebench_generators::readings).unwrap_or_default();
        if target_readings.len() > 1 {
            target_readings.push(Mutant::combine(&target_readings));
        }
        let is_plain = implementation.prints_plainly() && target.is_none();
        Examinee {
            agreement: Agreement { language, is_plain, forgives_status: false },
            implementation,
            patience,
            runner: Runner::new(language),
            target: target.map(Runner::new),
            target_readings,
            asks_for_steps: false,
            answers: 0,
            answer_times: Vec::new(),
            keeps_state: false,
            has_reported_error: false,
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
        self.answers > 0
    }

    /// Whether an answer has been seen to depend on earlier programs. Since then, each program has
    /// had a fresh process.
    pub fn keeps_state(&self) -> bool {
        self.keeps_state
    }

    /// Whether it has printed errors rightly and has never reported one as its status. Since that was
    /// seen, the status of such an answer has been forgiven.
    pub fn omits_error_status(&self) -> bool {
        self.agreement.forgives_status
    }

    /// Waits the whole timeout. Only this may be grounds for failing an implementation as too slow.
    pub fn observe(&mut self, sample: &Sample) -> Observation {
        let answer = self.ask(sample, self.patience.timeout, self.patience.wall_clock);
        self.judge(sample, answer)
    }

    /// Waits only far longer than its answers have taken. With no answer by then, nothing is known.
    pub(crate) fn look(&mut self, sample: &Sample) -> Option<Observation> {
        let Patience { timeout, wall_clock, .. } = self.patience;
        let allowed = match self.answers {
            0..SETTLED_AFTER => timeout / 10,
            _ => (self.answer_times[self.answer_times.len() / 2] * 50)
                .max(QUICKEST_LOOK)
                .min(timeout),
        };
        let answer = self.ask(sample, allowed, (allowed * 5).min(wall_clock));
        (answer.outcome.status != Status::Timeout).then(|| self.judge(sample, answer))
    }

    /// What a fresh process makes of a sample, of which `seen` is known. If that is something else,
    /// the implementation keeps state.
    pub(crate) fn alone(&mut self, sample: &Sample, seen: Observation) -> Observation {
        if self.keeps_state || !self.implementation.restart() {
            return seen;
        }
        self.again(sample, &seen)
    }

    /// As [`Examinee::alone`], but it asks even an implementation that cannot be restarted.
    pub(crate) fn again(&mut self, sample: &Sample, seen: &Observation) -> Observation {
        self.restart();
        let again = self.observe(sample);
        let has_ended = |it: &Observation| it.outcome.status != Status::Timeout;
        self.keeps_state |= again.outcome != seen.outcome && has_ended(seen) && has_ended(&again);
        again
    }

    pub(crate) fn restart(&mut self) {
        self.implementation.restart();
    }

    fn ask(&mut self, sample: &Sample, processor_time: Duration, timeout: Duration) -> Answer {
        if self.keeps_state {
            self.implementation.restart();
        }
        let (started, steps) = (Instant::now(), self.asks_for_steps);
        let request = Request { steps, processor_time, ..Request::new(&sample.text, timeout) };
        let answer = self.implementation.answer(request);
        self.has_reported_error |= answer.outcome.status == Status::Error;
        if answer.outcome.status == Status::Limit && started.elapsed() >= QUICKEST_LOOK {
            self.time_lost += started.elapsed();
        } else if !matches!(answer.outcome.status, Status::Crash | Status::Timeout) {
            if self.answer_times.len() < MOST_TIMED {
                let time = started.elapsed();
                self.answer_times.insert(self.answer_times.partition_point(|&it| it < time), time);
            }
            self.answers += 1;
        } else if started.elapsed() >= QUICKEST_LOOK {
            self.time_lost += started.elapsed();
        }
        answer
    }

    fn judge(&mut self, sample: &Sample, answer: Answer) -> Observation {
        let mut seen = Observation::of(answer);
        seen.steps.take_if(|_| !self.asks_for_steps);
        let expected = &sample.run.outcome;
        let is_excused = self.run_compiled(sample, &mut seen);
        seen.outcome = self.agreement.normalized(expected, seen.outcome);
        let is_ill_formed = seen.compiled.is_some() && seen.outcome.status == Status::ParseError;
        seen.has_right_outcome =
            is_excused || (!is_ill_formed && self.agreement.agrees(expected, &seen.outcome));
        self.compare_steps(sample, &mut seen);
        seen.is_right = seen.has_right_outcome && seen.wrong_step.is_none();
        if seen.is_right {
            (seen.steps, seen.compiled) = (None, None);
        }
        seen
    }

    /// Says whether the target program is right under another reading of the target's open points.
    fn run_compiled(&mut self, sample: &Sample, seen: &mut Observation) -> bool {
        let Some(target) = self.target.as_mut().filter(|_| seen.outcome.status == Status::Ok)
        else {
            return false;
        };
        let (compiled, limits) = (seen.outcome.output.join("\n"), target_limits(sample));
        let run = target.judge(&compiled, limits);
        let rejection = run.syntax_error.map(|error| {
            error.diagnostic(target.language().grammar(), "target program", &compiled).to_string()
        });
        let (agreement, expected) = (self.agreement, &sample.run.outcome);
        let is_right_under = |reading: &Mutant| {
            let outcome = reading.run(target, &compiled, run.program.as_ref(), limits);
            agreement.agrees(expected, &agreement.normalized(expected, outcome))
        };
        let is_open = !run.outcome.open.is_empty() && run.program.is_some();
        let is_excused = is_open && self.target_readings.iter().any(is_right_under);
        (seen.outcome, seen.message, seen.compiled) =
            (run.outcome, rejection.or(run.reason), Some(compiled));
        is_excused
    }

    fn compare_steps(&mut self, sample: &Sample, seen: &mut Observation) {
        let language = self.agreement.language;
        // An empty list from a run that has steps says only that the implementation does not give them.
        let Some(actual) =
            seen.steps.as_ref().filter(|steps| !steps.is_empty() && sample.run.program.is_some())
        else {
            seen.steps = None;
            return;
        };
        let expected = steps::trace(&mut self.runner, None, sample);
        let expected = steps::as_far_as_traced(language, expected, actual);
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

/// For the run of what a sample is compiled to. A right compiler may be very wasteful.
pub(crate) fn target_limits(sample: &Sample) -> Limits {
    Limits::with_steps(sample.run.steps.saturating_mul(500).saturating_add(20_000))
}
