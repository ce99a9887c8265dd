//! Grades a class's submissions on a corpus, here or on Gradescope.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod gradebook;
pub mod gradescope;
mod intake;
mod launcher;
mod scoring;

pub use gradebook::shard::Shard;
pub use gradebook::sheet::error::SheetError;
pub use gradebook::sheet::{FilledSheet, Mark, Sheet};
pub use gradebook::store::{Batch, Gradebook, Graded};
pub use intake::archive::ArchiveError;
pub use intake::error::IntakeError;
pub use intake::layout::{LaidOut, Unpacker};
pub use intake::roster::{PathsAre, Roster};
pub use intake::student::{HandIn, Platform, Student};
pub use intake::trial::cases_passed;
pub use launcher::{Launcher, Method, adapter_of};
pub use scoring::grade::{Cause, Credit, Grade, Loss, LostCase, PartGrade, Row};
pub use scoring::grader::{GradeOptions, Grader};
pub use scoring::results::{Failure, Results, State};
pub use scoring::rubric::Rubric;
