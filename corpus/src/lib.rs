//! Grading corpora: choosing the cases, storing them, and grading submissions on them.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod atomic;
mod build;
mod contexts;
mod format;
mod selection;
mod weights;

pub use atomic::write_atomically;
pub use build::{BuildOptions, Built, build};
pub use format::{Corpus, CorpusError, Manifest};
pub use weights::SYNTAX;
