//! The one interface through which every kind of implementation is asked.

use std::time::Duration;

use rulebench_semantics::{Outcome, Status, Step};
use serde::{Deserialize, Serialize};

/// One program put to an implementation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The program's exact text.
    pub program: &'a str,
    /// Whether to report each step, if the implementation can.
    pub steps: bool,
    /// How long an implementation in another process may take. With a smaller `processor_time`,
    /// one that is only waiting for a processor is given longer.
    pub timeout: Duration,
    /// How much of that it may spend computing, where the system tells. A busy machine does not use this up.
    pub processor_time: Duration,
}

impl<'a> Request<'a> {
    /// Asks for the outcome alone.
    pub fn new(program: &'a str, timeout: Duration) -> Self {
        Request { program, steps: false, timeout, processor_time: Duration::MAX }
    }
}

/// What an implementation says of one program. As JSON, it is one line of the protocol.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// What the run gave. A compiler gives the target program as its output.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The steps taken, if they were asked for and the implementation reports them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steps: Option<Vec<Step>>,
    /// Why it crashed or refused, for people to read. It is never compared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

impl Answer {
    /// An answer with no result, and the reason.
    pub fn failure(status: Status, message: impl Into<String>) -> Self {
        Answer { message: Some(message.into()), ..Outcome::new(status).into() }
    }
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Self {
        Answer { outcome, steps: None, message: None }
    }
}

/// Anything that can run a language's programs.
pub trait Implementation {
    /// Runs one program. A crash or a timeout is an answer too, and costs only this program.
    fn answer(&mut self, request: Request<'_>) -> Answer;

    /// Ends the process that has answered so far, so that the next program gets a fresh one.
    /// Says whether it can: one that runs in this process, or anew for each program, cannot.
    fn restart(&mut self) -> bool {
        false
    }

    /// Whether its output is lines as plain `run` prints them, which hold the final values and no status.
    fn prints_plainly(&self) -> bool {
        false
    }
}
