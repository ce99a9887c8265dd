//! Grading corpora: choosing the cases, storing them, and grading submissions on them.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod archive;
mod atomic;
mod build;
mod candidates;
mod contexts;
mod feedback;
mod fingerprint;
mod format;
mod grade;
mod gradebook;
mod grader;
mod launcher;
mod naming;
mod observed;
mod pacing;
mod platforms;
mod roster;
mod rubric;
mod selection;
mod weights;

pub use atomic::write_atomically;
pub use build::{BuildOptions, Built, build};
pub use format::{Corpus, CorpusError, Manifest};
pub use grade::{Credit, Grade, Row, State};
pub use gradebook::{Gradebook, Shard};
pub use grader::{GradeOptions, Grader};
pub use launcher::{Launcher, Method, adapter_of};
pub use roster::{Roster, Student};
pub use weights::SYNTAX;
