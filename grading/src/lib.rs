//! Grades a class's submissions on a corpus, here or on Gradescope.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod gradebook;
pub mod gradescope;
mod intake;
mod launcher;
mod scoring;

pub use gradebook::store::{Gradebook, Shard};
pub use intake::roster::Roster;
pub use intake::student::Student;
pub use launcher::{Launcher, Method, adapter_of};
pub use scoring::grade::{Credit, Grade, Row, State};
pub use scoring::grader::{GradeOptions, Grader};
