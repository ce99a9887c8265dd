//! What a run gives, in the JSON shapes that users script against.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// The program ran to its end.
    Ok,
    /// The program ended in the language's own error.
    Error,
    /// The text is not a program.
    ParseError,
    /// No rule applies, and the configuration is not final.
    Stuck,
    /// The run passed a limit on steps or size.
    Limit,
    /// An implementation died or gave no usable answer.
    Crash,
    /// An implementation did not answer in time.
    Timeout,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Status::Ok => "ok",
            Status::Error => "error",
            Status::ParseError => "parse-error",
            Status::Stuck => "stuck",
            Status::Limit => "limit",
            Status::Crash => "crash",
            Status::Timeout => "timeout",
        })
    }
}

/// Everything that can be observed of a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Outcome {
    /// How the run ended.
    pub status: Status,
    /// The lines printed, oldest first.
    #[serde(default)]
    pub output: Vec<String>,
    /// Named parts of the last configuration, where the language defines some.
    #[serde(default, rename = "final", skip_serializing_if = "BTreeMap::is_empty")]
    pub finals: BTreeMap<String, String>,
    /// The open points that the run depends on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub open: Vec<String>,
}

impl Outcome {
    /// An outcome with a status and nothing else.
    pub fn new(status: Status) -> Self {
        Outcome { status, output: Vec::new(), finals: BTreeMap::new(), open: Vec::new() }
    }

    /// Whether the two runs look the same, whatever open points they depend on.
    pub fn looks_like(&self, other: &Outcome) -> bool {
        self.status == other.status && self.output == other.output && self.finals == other.finals
    }

    /// What plain `run` prints: the output, then `name: value` for each final value.
    pub fn plain_text(&self) -> String {
        let mut text: String = self.output.iter().flat_map(|line| [line, "\n"]).collect();
        text.extend(self.finals.iter().flat_map(|(name, value)| [name, ": ", value, "\n"]));
        text
    }
}

/// One step of a run. An implementation may leave out the rule or any component.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    /// The rule that did the work: the top of the derivation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    /// Every rule of the derivation, outermost first, when there is more than one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub derivation: Vec<String>,
    /// The configuration after the step, by component.
    #[serde(default)]
    pub config: BTreeMap<String, String>,
}

/// A program with its right outcome.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    /// Names the case in reports.
    #[serde(default)]
    pub id: String,
    /// The program's exact text.
    pub program: String,
    /// What the program must give.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The rules that the case is meant to test.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<String>,
}
