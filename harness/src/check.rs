//! Runs a suite on an implementation, and has the failures diagnosed.

use std::time::Duration;

use rulebench_generators::{Editor, Sample};
use rulebench_semantics::{BitSet, Status};

use crate::diagnosis::{Trial, diagnose};
use crate::examinee::Examinee;
use crate::implementation::Implementation;
use crate::report::{Report, Verdict};
use crate::suite::Suite;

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

/// How far a check has come.
#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// So many cases have been run.
    Ran(usize),
    /// Failures are being shrunk and explained, and so many faults are known.
    Diagnosing(usize),
}

/// Checks implementations against one suite. Threads may share one.
pub struct Checker<'a> {
    /// The language, and the part of it that is under test.
    pub editor: &'a Editor<'a>,
    /// The cases.
    pub suite: &'a Suite,
    /// How to treat the implementations.
    pub settings: Settings,
}

/// After this many slow failures, cases that use all the rules that those share are passed over.
const HANGS_BEFORE_AVOIDING: usize = 5;
const MOST_HANGS: usize = 25;
/// An implementation that has answered nothing is given up on after so many hangs, or crashes.
const MOST_SILENT_HANGS: usize = 3;
const MOST_SILENT_CRASHES: usize = 60;

impl Checker<'_> {
    /// Runs every case, and reports each distinct fault once.
    pub fn check(
        &self,
        implementation: &mut dyn Implementation,
        progress: &mut dyn FnMut(Progress),
    ) -> Report {
        let language = self.editor.language();
        let Settings { is_compiler, compares_steps, timeout, most_examined } = self.settings;
        let mut examinee = Examinee::new(language, implementation, is_compiler, timeout)
            .comparing_steps(compares_steps);
        let trials = self.run(&mut examinee, progress);
        let mut notes = self.suite.notes.clone();
        if trials.len() < self.suite.samples.len() {
            let left = self.suite.samples.len() - trials.len();
            notes.push(format!(
                "{left} cases were not run, because the implementation kept hanging or dying."
            ));
        }
        let diagnosis = diagnose(
            self.editor,
            &self.suite.mutants,
            &mut examinee,
            &trials,
            most_examined,
            progress,
        );
        notes.extend(diagnosis.notes);
        let mut used = BitSet::default();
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

    /// The shortest first. A case is passed over only once some other case has surely hung.
    fn run<'s>(
        &'s self,
        examinee: &mut Examinee<'_>,
        progress: &mut dyn FnMut(Progress),
    ) -> Vec<Trial<'s>> {
        let mut samples: Vec<&Sample> = self.suite.samples.iter().collect();
        samples.sort_by_key(|sample| (!sample.is_closed(), sample.text.len()));
        let (mut trials, mut hung): (Vec<Trial<'_>>, Vec<&Sample>) = (Vec::new(), Vec::new());
        let mut has_surely_hung = false;
        for (index, sample) in samples.into_iter().enumerate() {
            progress(Progress::Ran(index));
            let is_shared = |rule: usize| hung.iter().all(|hang| hang.run.rules.contains(rule));
            if hung.len() >= HANGS_BEFORE_AVOIDING
                && hung[0]
                    .run
                    .rules
                    .iter()
                    .filter(|&rule| is_shared(rule))
                    .all(|rule| sample.run.rules.contains(rule))
            {
                continue;
            }
            let lost = examinee.time_lost;
            let mut seen = examinee.glance(sample);
            if seen.outcome.status == Status::Timeout
                && !has_surely_hung
                && seen.took < self.settings.timeout
            {
                seen = examinee.observe(sample);
            }
            if examinee.time_lost > lost && !seen.is_right && sample.is_closed() {
                has_surely_hung |= seen.outcome.status == Status::Timeout;
                hung.push(sample);
            }
            trials.push(Trial { sample, seen });
            let is_dead = !examinee.has_answered()
                && (hung.len() >= MOST_SILENT_HANGS || trials.len() >= MOST_SILENT_CRASHES);
            if is_dead || hung.len() >= MOST_HANGS || examinee.time_lost > 6 * self.settings.timeout
            {
                break;
            }
        }
        trials
    }
}
