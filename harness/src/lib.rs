//! Runs implementations against a language and diagnoses their faults.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod adapter;
mod build_error;
mod check;
mod checker;
mod diagnosis;
mod implementations;
mod interface;
mod sandbox;
mod sources;

pub use adapter::Adapter;
pub use adapter::error::AdapterError;
pub use adapter::setup::{Setup, Skeleton};
pub use adapter::toolchain::MissingToolchain;
pub use build_error::BuildError;
pub use check::examinee::{Examinee, Observation};
pub use check::patience::Patience;
pub use check::report::{
    Divergence, FaultKind, Finding, Progress, Report, StepSource, TargetStep, Verdict,
};
pub use check::suite::{Dispute, Suite};
pub use checker::{Checker, Settings};
pub use diagnosis::{Diagnosis, Inquiry, Suspects, Trial};
pub use implementations::builtin::{Builtin, Reference};
pub use implementations::command::{JsonlCommand, ShellCommand};
pub use implementations::submission::{Attempt, Submission};
pub use interface::{Answer, Implementation, Request};
pub use sandbox::cleanup::Scratch;
pub use sandbox::containment::{Containment, User, missing_protection};
pub use sources::skeleton::{SkeletonError, read_skeleton, starters};
