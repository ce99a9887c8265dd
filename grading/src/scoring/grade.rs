//! What grading gives.

use std::fmt;

use rulebench_harness::Finding;
use serde::{Deserialize, Serialize};

/// The result of one submission. Nothing in it comes from a hidden case but counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grade {
    /// How far the submission got.
    pub state: State,
    /// Out of 100, rounded down to a tenth. It is 100 only if every case passed.
    pub score: f64,
    /// How many cases passed.
    pub passed: usize,
    /// How many there are.
    pub cases: usize,
    /// One for each graded rule, in the language's order, and then `syntax`.
    pub credits: Vec<Credit>,
    /// The faults that the public cases show.
    pub findings: Vec<Finding>,
    /// What else the student should know.
    pub notes: Vec<String>,
    /// The file in which the entry point was found.
    pub entry_file: Option<String>,
    /// Why it did not run. This may quote the source, so it is for its author only.
    pub obstacle: Option<String>,
}

/// How far a submission got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    /// Every case was run.
    Graded,
    /// It hung so often that some cases were not run.
    Hangs,
    /// Time ran out before every case was run.
    Unfinished,
    /// The compiler rejects it.
    DoesNotBuild,
    /// None of its files defines the entry point.
    NoEntryPoint,
    /// It is unreadable, too large, or a zip that is not safe to unpack.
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
            State::NoEntryPoint => "no entry point",
            State::Refused => "refused",
        })
    }
}

/// What a submission earned for one rule, or for `syntax`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Credit {
    /// The rule's name.
    pub name: String,
    /// What it is worth, out of 100.
    pub worth: f64,
    /// The share of that which was earned, from 0 to 1.
    pub share: f64,
    /// How many of the cases that are meant to test it passed.
    pub passed: usize,
    /// How many failed cases are charged to it.
    pub charged: usize,
}

impl Credit {
    /// Whether nothing was lost.
    pub fn is_full(&self) -> bool {
        self.share >= 1.0
    }

    /// The share as a whole percentage, which is 100 only if nothing was lost.
    pub fn percent(&self) -> u32 {
        (self.share * 100.0 + 1e-9) as u32
    }
}

/// A student, with their grade.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// Distinct within the class.
    pub name: String,
    /// What the platform calls them, or nothing.
    pub id: String,
    /// The path of their page, from the folder of the class's. It needs no escaping in a URL.
    pub page: String,
    /// Their result.
    pub grade: Grade,
}

impl Row {
    /// The folder of the students' pages.
    pub const PAGES: &str = "students";
}
