//! What running a corpus on a submission showed. It holds no points, so it can be scored again.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::time::Duration;

use rulebench_harness::Finding;
use rulebench_semantics::Outcome;
use serde::{Deserialize, Serialize};

/// One submission's results on one corpus. Cases are given by their ids.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// How far the submission got.
    pub state: State,
    /// The cases that passed. Any that is neither here nor among the failures was not judged.
    pub passed: BTreeSet<String>,
    /// The cases that failed.
    pub failed: BTreeMap<String, Failure>,
    /// Its faults, each on a program that is no hidden case.
    pub findings: Vec<Finding>,
    /// What else the student and the teacher should know. These quote no source.
    pub notes: Vec<String>,
    /// The file in which the entry point was found.
    pub entry_file: Option<String>,
    /// Why it did not run. This may quote the source, so it is for its author only.
    pub obstacle: Option<String>,
    /// How long building and running took.
    pub time: Duration,
}

/// How a case failed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Failure {
    /// The start of the answer. A public case has none if it was given after a hidden case was seen.
    pub actual: Option<Outcome>,
    /// The place of the finding that accounts for it.
    pub finding: Option<usize>,
}

impl Results {
    /// No case has been judged.
    pub fn new(state: State) -> Results {
        let (passed, failed, findings, notes, time) = Default::default();
        Results { state, passed, failed, findings, notes, entry_file: None, obstacle: None, time }
    }

    /// Those of a submission that could not be run.
    pub(crate) fn blocked(state: State, obstacle: String) -> Results {
        Results { obstacle: Some(obstacle), ..Results::new(state) }
    }
}

/// How far a submission got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    /// Every case was run.
    Graded,
    /// It hung so often that some cases were not judged.
    Hangs,
    /// Time ran out before every case was run.
    Unfinished,
    /// The compiler rejects it.
    DoesNotBuild,
    /// It builds, but ends or hangs before it takes a program.
    DoesNotLoad,
    /// None of its files defines the entry point.
    NoEntryPoint,
    /// It is unreadable, too large, or an archive that is not safe to unpack.
    Refused,
}

impl State {
    /// Whether any case was put to the submission.
    pub fn has_run(self) -> bool {
        matches!(self, State::Graded | State::Hangs | State::Unfinished)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            State::Graded => "graded",
            State::Hangs => "hangs",
            State::Unfinished => "unfinished",
            State::DoesNotBuild => "does not build",
            State::DoesNotLoad => "does not load",
            State::NoEntryPoint => "no entry point",
            State::Refused => "refused",
        })
    }
}
