//! Grading corpora: choosing the cases, fixing their points, and storing them.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod choosing;
mod error;
mod format;
mod points;

pub use choosing::build::{Built, build};
pub use choosing::options::BuildOptions;
pub use error::CorpusError;
pub use format::assignment::{Assignment, Part};
pub use format::atomic::write_atomically;
pub use format::corpus::Corpus;
pub use format::manifest::{Extent, Manifest};
pub use points::amount::Points;
pub use points::topics::{PROGRAMS, SYNTAX, Topic};
