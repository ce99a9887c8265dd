//! From many failing cases to a short list of faults, by experiment.
//!
//! A failure is shrunk (`reduce`), taken apart (`parts`), set beside its neighbours (`contrast`), and given
//! a cause if a mutant survives the attempts to refute it (`cause`). Unless it repeats a known fault
//! (`sameness`), it is confirmed in a fresh process and generalised (`pattern`). `leads` then chooses the next.
//!
//! Every sentence of a finding must rest on answers that the implementation gave. Counts and signs only
//! choose the next experiment, order the suspects, and sort the failed cases. Nothing here knows how a
//! run is made: it reads trees, the rules that a run used, outcomes and traces.

mod accounts;
mod blame;
mod cause;
mod contrast;
mod difference;
mod explain;
mod fault;
mod follow_up;
mod lab;
mod leads;
mod parts;
mod pattern;
mod reduce;
mod relevance;
mod sameness;
mod search;
mod showcase;
mod sign;
mod state;
mod suspects;
mod traits;
mod warnings;
mod wording;

use std::time::Instant;

use rulebench_generators::{Generator, Sample};
use rulebench_semantics::{Language, Status};

use self::lab::Lab;
use self::state::Search;
pub use self::suspects::Suspects;
use crate::check::examinee::{Examinee, Observation};
use crate::check::report::{FaultKind, Finding, Progress};

/// How many failures in a row may bring nothing new. Failures that are left then are counted in a note.
const PATIENCE: usize = 32;

/// A case, and what the implementation did with it.
pub struct Trial<'a> {
    /// The case.
    pub sample: &'a Sample,
    /// What `Examinee::run` gave for it.
    pub seen: Observation,
}

impl Trial<'_> {
    /// Whether it counts against the implementation, as a difference on an open point does not.
    pub fn fails(&self) -> bool {
        !self.seen.is_right && self.sample.is_closed()
    }
}

/// What was learnt of an implementation.
#[derive(Default)]
pub struct Diagnosis {
    /// Each distinct fault, once.
    pub findings: Vec<Finding>,
    /// One for each open point on which it differs.
    pub warnings: Vec<Finding>,
    /// What else the reader should know.
    pub notes: Vec<String>,
    /// For each trial, the finding that it is put down to. There is none if it passed, or is unexplained.
    pub accounts: Vec<Option<usize>>,
}

/// The terms of one diagnosis.
pub struct Inquiry<'a> {
    /// The language, and the part of it that is under test.
    pub generator: &'a Generator<'a>,
    /// The mutants, and programs to try.
    pub suspects: &'a Suspects<'a>,
    /// After this, the implementation is asked nothing more.
    pub deadline: Option<Instant>,
    /// The programs that no finding may show.
    pub is_secret: &'a (dyn Fn(&str) -> bool + Sync),
    /// Whether to look for faults that the known ones hide from the trials.
    pub follows_up: bool,
}

impl<'a> Inquiry<'a> {
    /// With no deadline and no secrets.
    pub fn new(generator: &'a Generator<'a>, suspects: &'a Suspects<'a>) -> Self {
        Inquiry { generator, suspects, deadline: None, is_secret: &|_| false, follows_up: true }
    }

    /// Finds the faults behind the failed trials. Give it the passed ones too: they refute causes.
    pub fn diagnose(
        &self,
        examinee: &mut Examinee<'_>,
        trials: &[Trial<'_>],
        progress: &mut dyn FnMut(Progress),
    ) -> Diagnosis {
        let mut diagnosis =
            Diagnosis { accounts: vec![None; trials.len()], ..Diagnosis::default() };
        if trials.iter().all(|trial| trial.seen.is_right) {
            return diagnosis;
        }
        // It could have kept a secret case, and print it in an answer.
        examinee.restart();
        let mut lab = Lab::new(self.generator, self.suspects, examinee, self.deadline);
        let cases: Vec<_> =
            trials.iter().map(|it| lab.keep(it.sample.clone(), it.seen.clone(), false)).collect();
        lab.cases = cases.len();
        let mut search = Search::new(lab, self.is_secret);
        search.round(PATIENCE, progress);
        if self.follows_up && !search.faults.is_empty() && search.lab.responds() {
            search.reconsider(false);
            search.try_doubted_mutants();
            if search.faults.iter().any(|fault| fault.is_textual) {
                search.try_unseen_traits();
            }
            search.round(PATIENCE / 2, progress);
        }
        if search.lab.responds() && !search.faults.is_empty() {
            search.reconsider(true);
            search.examine_left_over(&cases);
        }
        let points = self.generator.language().open_points().iter();
        diagnosis.warnings = points.filter_map(|point| search.warning(point, &cases)).collect();
        // A difference on an open point may have shrunk to one on none.
        if search.faults.is_empty() {
            search.round(0, progress);
        }
        search.merge();
        search.reconsider(true);
        search.merge();
        for (index, case) in cases.iter().enumerate().filter(|(index, _)| trials[*index].fails()) {
            diagnosis.accounts[index] = search.account(case);
        }
        let Search { mut lab, faults, .. } = search;
        for (index, fault) in faults.iter().enumerate() {
            let cases = diagnosis.accounts.iter().filter(|it| **it == Some(index)).count();
            diagnosis
                .findings
                .push(Finding { cases, ..wording::finding(&mut lab, fault, self.is_secret) });
        }
        let is_constant = lab.examinee.has_answered() && lab.has_one_answer();
        diagnosis
            .notes
            .extend(is_constant.then(|| "It gave the same answer to every case.".to_owned()));
        let left =
            trials.iter().zip(&diagnosis.accounts).filter(|it| it.0.fails() && it.1.is_none());
        diagnosis.notes.extend(match left.count() {
            0 => None,
            1 => Some("1 failed case is put down to no finding. Check again once these faults are mended.".to_owned()),
            left => Some(format!("{left} failed cases are put down to no finding. Check again once these faults are mended.")),
        });
        diagnosis
    }
}

/// The one finding for an implementation that prints errors rightly, and never reports one as its status.
pub(crate) fn omitted_status(language: &Language, trials: &[Trial<'_>]) -> Option<Finding> {
    let lacks_status = |it: &&Trial<'_>| {
        it.seen.is_right
            && it.sample.is_closed()
            && (it.sample.run.outcome.status, it.seen.outcome.status) == (Status::Error, Status::Ok)
    };
    let Trial { sample, seen } = trials.iter().find(lacks_status)?;
    let errors = sample.run.rules.iter().map(|it| &language.rules()[it]).filter(|it| it.is_error);
    Some(Finding {
        explanation: "The outputs agree, and only the status differs: no answer ever has the status `error`. For a submission, the status comes from `answer` in the `submission` section of the language file.".to_owned(),
        rules: errors.map(|rule| rule.name.clone()).take(1).collect(),
        cases: trials.iter().filter(lacks_status).count(),
        ..explain::observed(language, sample, seen, FaultKind::Semantics, None)
    })
}
