//! Runs a suite on an implementation, and has the failures diagnosed.

use std::time::Duration;

use rulebench_generators::{Generator, Sample};
use rulebench_semantics::RuleSet;

use crate::check::examinee::Examinee;
use crate::check::pacing::Patience;
use crate::check::report::{Progress, Report, Verdict};
use crate::check::suite::Suite;
use crate::diagnosis::{Trial, diagnose};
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
    /// How many failing programs to shrink and explain at most.
    pub most_examined: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            is_compiler: false,
            compares_steps: true,
            timeout: Duration::from_secs(2),
            most_examined: 40,
        }
    }
}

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
        let Settings { is_compiler, compares_steps, timeout, most_examined } = self.settings;
        let mut examinee =
            Examinee::new(language, implementation, is_compiler, Patience::for_checking(timeout))
                .comparing_steps(compares_steps);
        let mut samples: Vec<&Sample> = self.suite.samples.iter().collect();
        samples.sort_by_key(|sample| (!sample.is_closed(), sample.text.len()));
        let results = examinee.run(&samples, None, &mut |index, _| progress(Progress::Ran(index)));
        let trial =
            |(sample, seen): (_, Option<_>)| Some(Trial { sample, seen: seen?, is_case: true });
        let trials: Vec<Trial<'_>> = samples.into_iter().zip(results).filter_map(trial).collect();
        let diagnosis =
            diagnose(self.generator, self.suite, &mut examinee, &trials, most_examined, progress);
        let mut notes = self.suite.notes.clone();
        if trials.len() < self.suite.samples.len() {
            let left = self.suite.samples.len() - trials.len();
            notes.push(format!(
                "{left} cases were not run, because they are like cases on which the implementation did not end or died. Check again once these faults are mended."
            ));
        }
        notes.extend(diagnosis.notes);
        let mut used = RuleSet::default();
        trials.iter().for_each(|trial| _ = used.absorb(&trial.sample.run.rules));
        Report {
            language: language.name().to_owned(),
            verdict: if diagnosis.findings.is_empty() { Verdict::Pass } else { Verdict::Fail },
            cases: trials.len(),
            failed: trials.iter().filter(|trial| trial.fails()).count(),
            seed: self.suite.seed,
            findings: diagnosis.findings,
            warnings: diagnosis.warnings,
            notes,
            tested: used.iter().map(|rule| language.rules()[rule].name.clone()).collect(),
        }
    }
}
