//! Runs implementations against a language and diagnoses their faults.

mod adapter;
mod builtin;
mod check;
mod cleanup;
mod command;
mod compare;
mod containment;
mod diagnosis;
mod examinee;
mod implementation;
#[cfg_attr(not(target_os = "linux"), path = "isolation_absent.rs")]
mod isolation;
mod native;
mod process;
mod protocol;
mod report;
mod sources;
mod steps;
mod submission;
mod suite;

pub use adapter::{Adapter, AdapterError, MissingToolchain};
pub use builtin::{Builtin, Reference};
pub use check::{Checker, Progress, Settings};
pub use command::{JsonlCommand, ShellCommand};
pub use containment::{Containment, User, missing_protection};
pub use examinee::{Examinee, Observation};
pub use implementation::{Answer, Implementation, Request};
pub use report::{Divergence, FaultKind, Finding, Report, StepSource, Verdict};
pub use submission::{BuildError, Submission};
pub use suite::Suite;
