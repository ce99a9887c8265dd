//! What a check finds. Its JSON is that of `check --json`.

use rulebench_semantics::{Case, Outcome, Step};
use serde::{Deserialize, Serialize};

/// The result of checking one implementation.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The language's name.
    pub language: String,
    /// Whether no case failed, and there are no findings.
    pub verdict: Verdict,
    /// How many cases were run, not counting those tried while shrinking.
    pub cases: usize,
    /// How many of them failed.
    pub failed: usize,
    /// The seed that repeats the check.
    pub seed: u64,
    /// Each distinct fault, once.
    pub findings: Vec<Finding>,
    /// Differences on open points, which fail nothing. The point is in `expected.open`.
    pub warnings: Vec<Finding>,
    /// What else the reader should know, such as that the check stopped early.
    pub notes: Vec<String>,
    /// The rules that the cases used, in the language's order.
    pub tested: Vec<String>,
    /// The rules that were asked for, and that no case used.
    #[serde(default)]
    pub untested: Vec<String>,
}

/// Whether an implementation is right on every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// No failure.
    Pass,
    /// At least one.
    Fail,
}

/// How an implementation goes wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FaultKind {
    /// It gives a wrong result.
    Semantics,
    /// It rejects a program, accepts what is none, or groups one wrongly.
    Syntax,
    /// It dies, or raises an exception.
    Crash,
    /// It does not answer.
    Timeout,
}

/// One fault.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// How the implementation goes wrong.
    pub kind: FaultKind,
    /// At most three suspects, the likeliest first: rules, or productions for a fault of syntax.
    pub rules: Vec<String>,
    /// The smallest program found that shows it.
    pub program: String,
    /// What the reference gives.
    pub expected: Outcome,
    /// What the implementation gives. For a compiler, what its target program gives.
    pub actual: Outcome,
    /// A sentence or two on what the implementation does. Code in it is between backticks.
    pub explanation: String,
    /// The nearest program found that the implementation gets right.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub passes: Option<String>,
    /// The program with a hole, such as `‹any num›`, for each part that does not matter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pattern: Option<String>,
    /// Other small programs that fail, and that are put down to the same fault.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
    /// How many of the failed cases are put down to it. It may be none, if a further program showed it.
    pub cases: usize,
    /// The mutant that answers as the implementation does, if one has survived the attempts to refute it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mutant: Option<String>,
    /// The implementation's own words, such as an exception.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The target program, if the implementation is a compiler and gave one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compiled: Option<String>,
    /// The step at which the two runs part, if that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub divergence: Option<Divergence>,
    /// Where the run of the target program is first seen to go wrong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_step: Option<TargetStep>,
}

/// The first step of a target program that prints a wrong line, fails where it should not, or gives
/// a final value's component what the source's run never has. If none does, it is the last step.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TargetStep {
    /// Its number, from 1.
    pub step: usize,
    /// The step before it, with the configuration that it starts from.
    pub before: Step,
    /// The step itself.
    pub after: Step,
}

/// Two runs up to and just past the step at which they part.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Divergence {
    /// That step's number, from 1. Either run may have ended before it.
    pub step: usize,
    /// How the step is known.
    pub source: StepSource,
    /// The first configuration.
    pub start: Step,
    /// The reference's steps, from the first.
    pub expected: Vec<Step>,
    /// The other run's steps, from the first.
    pub actual: Vec<Step>,
}

/// Where the other side of a [`Divergence`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StepSource {
    /// The implementation reported its steps, perhaps with only some components.
    Implementation,
    /// It gives no steps. These are the matching mutant's, which ends as it does.
    Mutant,
    /// It gives no steps, and `actual` is empty. The step is the one that prints the first wrong line.
    Output,
}

impl Finding {
    /// As a case that `--cases` replays.
    pub fn to_case(&self, id: String) -> Case {
        Case {
            id,
            program: self.program.clone(),
            outcome: self.expected.clone(),
            rules: self.rules.clone(),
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
