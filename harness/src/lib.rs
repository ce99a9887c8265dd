//! Runs implementations against a language and diagnoses their faults.

mod adapter;
mod cleanup;
mod command;
mod containment;
mod implementation;
#[cfg_attr(not(target_os = "linux"), path = "isolation_absent.rs")]
mod isolation;
mod process;
mod protocol;
mod report;
mod sources;
mod submission;

pub use adapter::{Adapter, AdapterError, MissingToolchain};
pub use command::{JsonlCommand, ShellCommand};
pub use containment::{Containment, User, missing_protection};
pub use implementation::{Answer, Implementation, Request};
pub use report::{Divergence, FaultKind, Finding, Report, StepSource, Verdict};
pub use submission::{BuildError, Submission};
