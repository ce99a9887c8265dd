//! From many failing cases to a short list of faults.
//!
//! The smallest failure is shrunk and blamed. Then every failure that the same fault accounts for
//! is set aside, and the search goes on with those that are left.

mod blame;
mod explain;
mod model;
mod spectrum;

use std::ops::ControlFlow;
use std::time::Duration;

use rulebench_generators::{Editor, Sample, Sampler, shrink};
use rulebench_semantics::{BitSet, Limits, Mutant, Runner, Status};

use self::blame::Fault;
use self::model::Model;
use self::spectrum::{Traits, traits};
use crate::check::Progress;
use crate::compare::Comparison;
use crate::examinee::{Examinee, Observation};
use crate::report::Finding;

/// A case, and what the implementation did with it.
pub(crate) struct Trial<'a> {
    pub sample: &'a Sample,
    pub seen: Observation,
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
    editor: &'a Editor<'a>,
    examinee: &'a mut Examinee<'b>,
    sampler: Sampler<'a>,
    runner: Runner<'a>,
    model: Model<'a>,
    passed: Vec<(&'a Trial<'a>, Traits)>,
    /// The failures that no fault is known for, the shortest first.
    open: Vec<(&'a Trial<'a>, Traits)>,
    faults: Vec<Fault<'a>>,
    /// The suspicious rules that a failure has been examined for.
    followed_up: BitSet,
}

const MOST_FINDINGS: usize = 20;
/// How often the implementation is asked while one failure is shrunk.
const MOST_SHRINK_RUNS: usize = 300;
/// Shrinking stops waiting on hangs after this long in all.
const PATIENCE: Duration = Duration::from_secs(2);

pub(crate) fn diagnose<'a>(
    editor: &'a Editor<'a>,
    mutants: &'a [Mutant],
    examinee: &'a mut Examinee<'_>,
    trials: &'a [Trial<'a>],
    most_examined: usize,
    progress: &mut dyn FnMut(Progress),
) -> Diagnosis {
    let language = editor.language();
    let has_failures = trials.iter().any(Trial::fails);
    let with_traits = |trial: &'a Trial<'a>| (trial, traits(language, trial.sample));
    let mut investigation = Investigation {
        editor,
        sampler: editor.sampler(),
        runner: Runner::new(language),
        model: Model::new(Comparison { language, is_plain: examinee.comparison.is_plain }, mutants),
        passed: trials
            .iter()
            .filter(|trial| has_failures && trial.seen.is_right && trial.sample.is_closed())
            .map(with_traits)
            .collect(),
        open: trials.iter().filter(|trial| trial.fails()).map(with_traits).collect(),
        faults: Vec::new(),
        followed_up: BitSet::default(),
        examinee,
    };
    let give_up_at = investigation.examinee.time_lost + PATIENCE;
    for _ in 0..most_examined.max(1) {
        progress(Progress::Diagnosing(investigation.faults.len()));
        let Some(trial) =
            investigation.next_failure().filter(|_| investigation.faults.len() < MOST_FINDINGS)
        else {
            break;
        };
        investigation.examine(trial, give_up_at);
    }
    let unexplained = investigation.close();
    let mut diagnosis =
        Diagnosis { warnings: investigation.warnings(trials), ..Diagnosis::default() };
    if unexplained > 0 {
        diagnosis.notes.push(format!("{unexplained} more failed cases may have other causes. Check again once these faults are mended."));
    }
    diagnosis.findings = investigation.faults.into_iter().map(|fault| fault.finding).collect();
    diagnosis
}

impl<'a> Investigation<'a, '_> {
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
            known.finding.cases += 1;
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
            let seen = examinee.glance(sample);
            let is_kept = !seen.is_right
                && Symptom::of(sample, &seen) == symptom
                && (seen.has_right_outcome || !model.explains(sample, &seen.outcome));
            if is_kept {
                best = seen;
            }
            ControlFlow::Continue(is_kept)
        };
        let witness = shrink(self.editor, &mut self.sampler, original.clone(), keeps);
        // An answer that does not repeat must be said not to, and a hurried timeout proves nothing alone.
        let again = match (symptom, self.examinee.has_hung) {
            (Symptom::Hangs, true) if self.examinee.time_lost > give_up_at => best.clone(),
            (Symptom::Hangs, true) => self.examinee.glance(&witness),
            _ => self.examinee.observe(&witness),
        };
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
        let mut unexplained = 0;
        for (trial, traits) in std::mem::take(&mut self.open) {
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
        let language = self.editor.language();
        let mut warnings: Vec<Finding> = Vec::new();
        for Trial { sample, seen } in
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
                let is_at_issue = |&rule: &usize| {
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
