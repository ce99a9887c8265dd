//! Runs a suite on an implementation, and has the failures diagnosed.

use std::time::{Duration, Instant};

use rulebench_generators::{Generator, Sample};
use rulebench_semantics::{RuleId, RuleSet};

use crate::check::examinee::Examinee;
use crate::check::patience::Patience;
use crate::check::report::{Progress, Report, Verdict};
use crate::check::suite::Suite;
use crate::diagnosis::{Inquiry, Suspects, Trial, omitted_status};
use crate::interface::Implementation;

/// How to treat an implementation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Whether it answers with programs of the language's target.
    pub is_compiler: bool,
    /// Whether to ask for its steps and compare them.
    pub compares_steps: bool,
    /// How long it may take over one program.
    pub timeout: Duration,
    /// Whether its status is worked out by the language's `answer`, which is not its author's.
    pub is_submission: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            is_compiler: false,
            compares_steps: true,
            timeout: Duration::from_secs(2),
            is_submission: false,
        }
    }
}

/// Diagnosis may take as long as this, or three times as long as the cases did.
const TIME_TO_DIAGNOSE: Duration = Duration::from_secs(120);

/// Checks implementations against one suite. Threads may share one.
pub struct Checker<'a> {
    /// The language, and the part of it that is under test.
    pub generator: &'a Generator<'a>,
    /// The cases.
    pub suite: &'a Suite,
    /// How to treat the implementations.
    pub settings: Settings,
}

impl Checker<'_> {
    /// Runs every case, and reports each distinct fault once.
    pub fn check(
        &self,
        implementation: &mut dyn Implementation,
        progress: &mut dyn FnMut(Progress),
    ) -> Report {
        let language = self.generator.language();
        let Settings { is_compiler, compares_steps, timeout, is_submission } = self.settings;
        let mut examinee =
            Examinee::new(language, implementation, is_compiler, Patience::for_checking(timeout))
                .comparing_steps(compares_steps);
        let mut samples: Vec<&Sample> = self.suite.samples.iter().collect();
        samples.sort_by_key(|sample| (!sample.is_closed(), sample.text.len()));
        let started = Instant::now();
        let results = examinee.run(&samples, None, &mut |index, _| progress(Progress::Ran(index)));
        let trial = |(sample, seen): (_, Option<_>)| Some(Trial { sample, seen: seen? });
        let trials: Vec<Trial<'_>> = samples.into_iter().zip(results).filter_map(trial).collect();
        let suspects = Suspects::of_suite(self.generator, self.suite);
        let inquiry = Inquiry {
            deadline: Some(Instant::now() + TIME_TO_DIAGNOSE.max(3 * started.elapsed())),
            follows_up: !self.suite.mutants.is_empty(),
            ..Inquiry::new(self.generator, &suspects)
        };
        let mut diagnosis = inquiry.diagnose(&mut examinee, &trials, progress);
        let (mut failed, mut notes) = (trials.iter().filter(|it| it.fails()).count(), Vec::new());
        match omitted_status(language, &trials).filter(|_| examinee.omits_error_status()) {
            Some(finding) if is_submission => {
                notes.push(format!("{} That is not counted against it.", finding.explanation))
            }
            Some(finding) => {
                failed += finding.cases;
                diagnosis.findings.push(finding);
            }
            None => {}
        }
        if examinee.keeps_state() {
            notes.push("Its answer to a program can depend on the programs before it, so each was given a fresh process.".to_owned());
        }
        if let left @ 1.. = self.suite.samples.len() - trials.len() {
            let were = if left == 1 {
                "case was not run, because it is"
            } else {
                "cases were not run, because they are"
            };
            notes.push(format!(
                "{left} {were} like cases on which the implementation did not end or died. Check again once these faults are mended."
            ));
        }
        notes.extend(diagnosis.notes);
        let mut used = RuleSet::default();
        let judged = trials.iter().filter(|trial| trial.sample.is_closed());
        judged.for_each(|trial| _ = used.absorb(&trial.sample.run.rules));
        let named = |rule: RuleId| language.rules()[rule].name.clone();
        let asked_for =
            language.rule_ids().filter(|&rule| self.generator.scope().tests(language, rule));
        let untested = asked_for.filter(|&rule| !used.contains(rule)).map(named).collect();
        trials.iter().for_each(|trial| _ = used.absorb(&trial.sample.run.rules));
        Report {
            language: language.name().to_owned(),
            verdict: if failed + diagnosis.findings.len() == 0 {
                Verdict::Pass
            } else {
                Verdict::Fail
            },
            cases: trials.len(),
            failed,
            seed: self.suite.seed,
            findings: diagnosis.findings,
            warnings: diagnosis.warnings,
            notes,
            tested: used.iter().map(named).collect(),
            untested,
        }
    }
}
