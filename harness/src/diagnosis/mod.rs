//! From many failing cases to a short list of faults.
//!
//! The smallest failure is shrunk and blamed. Then every failure that the same fault accounts for
//! is set aside, and the search goes on with those that are left.

mod blame;
mod explain;
mod follow_up;
mod model;
mod repeats;
mod spectrum;

use std::ops::ControlFlow;
use std::time::Duration;

use rulebench_generators::{Generator, Sample, Sampler, shrink};
use rulebench_semantics::{Limits, RuleId, RuleSet, Runner, Status};

use self::blame::Fault;
use self::model::Model;
use self::spectrum::{Traits, traits};
use crate::check::agreement::Agreement;
use crate::check::examinee::{Examinee, Observation};
use crate::check::report::{Finding, Progress};
use crate::check::suite::Suite;

/// A case, and what the implementation did with it.
pub(crate) struct Trial<'a> {
    pub sample: &'a Sample,
    pub seen: Observation,
    /// Whether it is one of the suite's, which alone are counted.
    pub is_case: bool,
}

impl Trial<'_> {
    pub fn fails(&self) -> bool {
        !self.seen.is_right && self.sample.is_closed()
    }
}

#[derive(Default)]
pub(crate) struct Diagnosis {
    pub findings: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub notes: Vec<String>,
}

/// How a run fails. Shrinking keeps it, so as not to slide from one fault to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symptom {
    Crashes,
    Hangs,
    Rejects,
    Accepts,
    IllFormedTarget,
    /// It gives the language's error, where the rules end normally.
    Errs,
    WrongResult,
}

impl Symptom {
    fn of(sample: &Sample, seen: &Observation) -> Symptom {
        match (sample.run.outcome.status, seen.outcome.status) {
            (_, Status::Crash) => Symptom::Crashes,
            (_, Status::Timeout) => Symptom::Hangs,
            (Status::ParseError, _) => Symptom::Accepts,
            (_, Status::ParseError) if seen.compiled.is_some() => Symptom::IllFormedTarget,
            (_, Status::ParseError) => Symptom::Rejects,
            (Status::Ok, Status::Error)
                if seen.outcome.output.is_empty() && seen.outcome.finals.is_empty() =>
            {
                Symptom::Errs
            }
            _ => Symptom::WrongResult,
        }
    }
}

struct Investigation<'a, 'b> {
    generator: &'a Generator<'a>,
    examinee: &'a mut Examinee<'b>,
    sampler: Sampler<'a>,
    runner: Runner<'a>,
    model: Model<'a>,
    passed: Vec<(&'a Trial<'a>, Traits)>,
    /// The failures that no fault is known for, the shortest first.
    open: Vec<(&'a Trial<'a>, Traits)>,
    faults: Vec<Fault<'a>>,
    /// The suspicious rules that a failure has been examined for.
    followed_up: RuleSet,
    /// How many cases the failure under examination counts for.
    weight: usize,
    /// How many failed cases are put down to no fault.
    unexplained: usize,
}

const MOST_FINDINGS: usize = 20;
/// How often the implementation is asked while one failure is shrunk.
const MOST_SHRINK_RUNS: usize = 300;
/// With no time left to shrink it, a longer program is not worth showing beside other findings.
const READABLE_TOKENS: usize = 30;
/// Shrinking stops waiting on hangs after this long in all.
const PATIENCE: Duration = Duration::from_secs(2);

pub(crate) fn diagnose<'a>(
    generator: &'a Generator<'a>,
    suite: &'a Suite,
    examinee: &'a mut Examinee<'_>,
    trials: &'a [Trial<'a>],
    most_examined: usize,
    progress: &mut dyn FnMut(Progress),
) -> Diagnosis {
    let language = generator.language();
    let has_failures = trials.iter().any(Trial::fails);
    let (follow_ups, later_trials): (Vec<Sample>, Vec<Trial<'_>>);
    let with_traits = |trial: &'a Trial<'a>| (trial, traits(language, trial.sample));
    let mut investigation = Investigation {
        generator,
        sampler: generator.sampler(),
        runner: Runner::new(language),
        model: Model::new(
            Agreement { language, is_plain: examinee.agreement.is_plain, forgives_status: false },
            &suite.mutants,
        ),
        passed: trials
            .iter()
            .filter(|trial| has_failures && trial.seen.is_right && trial.sample.is_closed())
            .map(with_traits)
            .collect(),
        open: trials.iter().filter(|trial| trial.fails()).map(with_traits).collect(),
        faults: Vec::new(),
        followed_up: RuleSet::default(),
        weight: 1,
        unexplained: 0,
        examinee,
    };
    let give_up_at = investigation.examinee.time_lost + PATIENCE;
    investigation.search(most_examined.max(1), give_up_at, progress);
    if !investigation.faults.is_empty() && investigation.examinee.has_answered() {
        follow_ups = follow_up::programs(generator, suite, trials, investigation.model.combined());
        later_trials = investigation.try_more(&follow_ups);
        investigation.take_in(&later_trials);
        investigation.search(most_examined / 4, give_up_at, progress);
    }
    let unexplained = investigation.close();
    let mut diagnosis =
        Diagnosis { warnings: investigation.warnings(trials), ..Diagnosis::default() };
    if unexplained > 0 {
        diagnosis.notes.push(format!("{unexplained} more failed cases may have other causes. Check again once these faults are mended."));
    }
    let findings = investigation.faults.into_iter().map(|fault| fault.finding);
    diagnosis.findings = findings.map(|it| Finding { cases: it.cases.max(1), ..it }).collect();
    diagnosis
}

impl<'a> Investigation<'a, '_> {
    fn search(
        &mut self,
        most_examined: usize,
        give_up_at: Duration,
        progress: &mut dyn FnMut(Progress),
    ) {
        for _ in 0..most_examined {
            progress(Progress::Diagnosing(self.faults.len()));
            match self.next_failure().filter(|_| self.faults.len() < MOST_FINDINGS) {
                Some(trial) => {
                    self.weight = trial.is_case.into();
                    self.examine(trial, give_up_at);
                }
                None => return,
            }
        }
    }

    /// Gives up on the rest once they have cost too much in hangs.
    fn try_more<'s>(&mut self, samples: &'s [Sample]) -> Vec<Trial<'s>> {
        let give_up_at = self.examinee.time_lost + PATIENCE / 4;
        let trial = |sample| {
            let is_in_time = self.examinee.time_lost <= give_up_at;
            let seen = is_in_time.then(|| self.examinee.look(sample))??;
            Some(Trial { sample, seen, is_case: false })
        };
        samples.iter().filter_map(trial).collect()
    }

    fn take_in(&mut self, trials: &'a [Trial<'a>]) {
        for trial in trials {
            let with_traits = (trial, traits(self.generator.language(), trial.sample));
            if trial.seen.is_right {
                self.passed.push(with_traits);
            } else if !self.model.explains(trial.sample, &trial.seen.outcome) {
                self.open.insert(0, with_traits);
            }
        }
    }

    /// The shortest that is unlike the known faults. Failing that, one with a suspicious rule of its own.
    fn next_failure(&mut self) -> Option<&'a Trial<'a>> {
        let (faults, model) = (&self.faults, &mut self.model);
        let mut unlike: Vec<usize> = (0..self.open.len())
            .filter(|&index| {
                !faults.iter().any(|fault| fault.covers(self.open[index].0, &self.open[index].1))
            })
            .collect();
        unlike.sort_by_key(|&index| {
            faults.iter().any(|fault| fault.is_worn(self.open[index].0.sample))
        });
        let untouched = unlike
            .iter()
            .take(200)
            .find(|&&index| model.prediction(self.open[index].0.sample).is_none());
        let index = untouched.or(unlike.first()).copied().or_else(|| self.with_new_suspect())?;
        Some(self.open.remove(index).0)
    }

    fn examine(&mut self, trial: &Trial<'_>, give_up_at: Duration) {
        let original = trial.sample;
        let is_reference = self
            .sampler
            .judge(original.text.clone(), Limits::default())
            .run
            .outcome
            .looks_like(&original.run.outcome);
        let (symptom, is_entangled) =
            (Symptom::of(original, &trial.seen), self.model.prediction(original).is_some());
        let give_up_at = if symptom == Symptom::Hangs { give_up_at } else { give_up_at + PATIENCE };
        let known_hang = self.faults.iter_mut().find(|fault| fault.symptom == Symptom::Hangs);
        if let Some(known) =
            known_hang.filter(|_| symptom == Symptom::Hangs && self.examinee.time_lost > give_up_at)
        {
            // There is no time left to shrink it, and as it is it would tell the reader nothing new.
            known.finding.cases += self.weight;
            return;
        }
        let is_long =
            self.generator.language().grammar().split(&original.text).len() > READABLE_TOKENS;
        if is_long && self.examinee.time_lost > give_up_at && !self.faults.is_empty() {
            self.unexplained += self.weight;
            return;
        }
        let (examinee, model) = (&mut *self.examinee, &mut self.model);
        let (mut runs, mut best) = (0, trial.seen.clone());
        let keeps = |sample: &Sample| {
            if runs >= MOST_SHRINK_RUNS || examinee.time_lost > give_up_at || !is_reference {
                return ControlFlow::Break(());
            }
            if !sample.is_closed() || (!is_entangled && model.prediction(sample).is_some()) {
                return ControlFlow::Continue(false);
            }
            runs += 1;
            let Some(seen) = examinee.look(sample) else {
                return ControlFlow::Continue(symptom == Symptom::Hangs);
            };
            let is_kept = !seen.is_right
                && Symptom::of(sample, &seen) == symptom
                && (seen.has_right_outcome || !model.explains(sample, &seen.outcome));
            if is_kept {
                best = seen;
            }
            ControlFlow::Continue(is_kept)
        };
        let witness = shrink(self.generator, &mut self.sampler, original.clone(), keeps);
        // An answer that does not repeat must be said not to, and a hurried timeout proves nothing alone.
        let again = self.examinee.observe(&witness);
        match (again.is_right, symptom) {
            (false, _) => self.blame(&witness, &again),
            (true, Symptom::Hangs)
                if witness.text == original.text || self.examinee.observe(original).is_right => {}
            (true, Symptom::Hangs) => self.blame(original, &trial.seen),
            (true, _) => self.blame_unsteadiness(&witness, &best),
        }
    }

    /// Puts each failure that is left down to a fault that it is like, and counts the others.
    fn close(&mut self) -> usize {
        let mut unexplained = self.unexplained;
        for (trial, traits) in std::mem::take(&mut self.open).into_iter().filter(|it| it.0.is_case)
        {
            let known = self
                .faults
                .iter()
                .position(|fault| fault.covers(trial, &traits))
                .or_else(|| self.fault_showing_in(trial.sample));
            match known {
                Some(index) => self.faults[index].finding.cases += 1,
                None => unexplained += 1,
            }
        }
        unexplained
    }

    /// One for each open point on which the implementation differs, unless a known fault is why.
    fn warnings(&mut self, trials: &[Trial<'_>]) -> Vec<Finding> {
        let language = self.generator.language();
        let mut warnings: Vec<Finding> = Vec::new();
        for Trial { sample, seen, .. } in
            trials.iter().filter(|trial| !trial.seen.has_right_outcome && !trial.sample.is_closed())
        {
            let Some(point) = language
                .open_points()
                .iter()
                .find(|point| sample.run.outcome.open.contains(&point.name))
            else {
                continue;
            };
            if let Some(known) =
                warnings.iter_mut().find(|known| known.expected.open.first() == Some(&point.name))
            {
                known.cases += 1;
            } else if !self.model.explains(sample, &seen.outcome) {
                let seen = Observation { wrong_step: None, ..seen.clone() };
                let mut warning = explain::finding(
                    &mut self.runner,
                    sample,
                    &seen,
                    Symptom::of(sample, &seen).kind(),
                    None,
                );
                let is_at_issue = |&rule: &RuleId| {
                    language.rules()[rule].is_open()
                        || point.readings.iter().any(|reading| reading.may_part_at(rule))
                };
                warning.rules = sample
                    .run
                    .rules
                    .iter()
                    .filter(is_at_issue)
                    .take(3)
                    .map(|rule| language.rules()[rule].name.clone())
                    .collect();
                warning.explanation = format!(
                    "{} The handout leaves this open (`{}`).",
                    warning.explanation, point.name
                );
                warnings.push(Finding { cases: 1, ..warning });
            }
        }
        warnings
    }
}
