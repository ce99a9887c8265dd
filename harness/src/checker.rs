//! Runs a suite on an implementation, and has the failures diagnosed.

use std::time::Duration;

use rulebench_generators::{Editor, Sample, kills};
use rulebench_semantics::{BitSet, Mutant, Runner, Status};

use crate::check::examinee::Examinee;
use crate::check::report::{Finding, Progress, Report, Verdict};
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
    pub editor: &'a Editor<'a>,
    /// The cases.
    pub suite: &'a Suite,
    /// How to treat the implementations.
    pub settings: Settings,
}

/// After each so many slow failures, the cases that use their likeliest rule are passed over.
const HANGS_BEFORE_AVOIDING: usize = 12;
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
        let (mut trials, skipped) =
            self.run(self.suite.samples.iter().collect(), &mut examinee, progress);
        let explain = |examinee: &mut _, trials: &[_], progress: &mut dyn FnMut(Progress)| {
            diagnose(self.editor, self.suite, examinee, trials, most_examined, progress)
        };
        let mut diagnosis = explain(&mut examinee, &trials, progress);
        let safe = self.free_of_known_hangs(skipped, &diagnosis.findings);
        if !safe.is_empty() {
            trials.extend(self.run(safe, &mut examinee, progress).0);
            diagnosis = explain(&mut examinee, &trials, progress);
        }
        let mut notes = self.suite.notes.clone();
        if trials.len() < self.suite.samples.len() {
            let left = self.suite.samples.len() - trials.len();
            notes.push(format!(
                "{left} cases were not run, because they are like cases on which the implementation did not end or died. Check again once these faults are mended."
            ));
        }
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

    /// The skipped cases that the faults found so far leave alone.
    fn free_of_known_hangs<'s>(
        &self,
        skipped: Vec<&'s Sample>,
        findings: &[Finding],
    ) -> Vec<&'s Sample> {
        let is_found = |mutant: &&Mutant| {
            findings.iter().any(|finding| finding.mutant.as_ref() == Some(&mutant.name))
        };
        let (known, mut runner) = (
            Mutant::combine(self.suite.mutants.iter().filter(is_found)),
            Runner::new(self.editor.language()),
        );
        skipped
            .into_iter()
            .filter(|sample| !known.name.is_empty() && !kills(&mut runner, &known, sample))
            .collect()
    }

    /// Runs the shortest first, and also gives the cases that were skipped as likely to hang.
    /// A hurried timeout counts only once some case has surely hung.
    fn run<'s>(
        &self,
        mut samples: Vec<&'s Sample>,
        examinee: &mut Examinee<'_>,
        progress: &mut dyn FnMut(Progress),
    ) -> (Vec<Trial<'s>>, Vec<&'s Sample>) {
        samples.sort_by_key(|sample| (!sample.is_closed(), sample.text.len()));
        let (mut trials, mut hung): (Vec<Trial<'_>>, Vec<&Sample>) = (Vec::new(), Vec::new());
        let (mut avoided, mut skipped) = (BitSet::default(), Vec::new());
        for (index, sample) in samples.into_iter().enumerate() {
            progress(Progress::Ran(index));
            if sample.run.rules.meets(&avoided) {
                skipped.push(sample);
                continue;
            }
            let lost = examinee.time_lost;
            let mut seen = examinee.glance(sample);
            if seen.outcome.status == Status::Timeout && !examinee.has_hung {
                seen = examinee.observe(sample);
            }
            hung.extend(
                (examinee.time_lost > lost && !seen.is_right && sample.is_closed())
                    .then_some(sample),
            );
            trials.push(Trial { sample, seen, is_case: true });
            if hung.len() >= HANGS_BEFORE_AVOIDING {
                avoided.absorb(
                    &likeliest_to_hang(&std::mem::take(&mut hung), &trials).into_iter().collect(),
                );
            }
            let is_dead = !examinee.has_answered()
                && (trials.len() >= MOST_SILENT_CRASHES
                    || (trials.len() >= MOST_SILENT_HANGS
                        && examinee.time_lost > self.settings.timeout / 2));
            if is_dead || examinee.time_lost > 4 * self.settings.timeout {
                break;
            }
        }
        (trials, skipped)
    }
}

/// The rule whose cases have most often been slow to fail.
fn likeliest_to_hang(hung: &[&Sample], trials: &[Trial<'_>]) -> Option<usize> {
    let score = |&rule: &usize| {
        let hangs = hung.iter().filter(|sample| sample.run.rules.contains(rule)).count();
        hangs * hangs * 1_000
            / trials.iter().filter(|trial| trial.sample.run.rules.contains(rule)).count()
    };
    hung.iter().flat_map(|sample| sample.run.rules.iter()).max_by_key(score)
}
