//! Grading corpora: choosing the cases, and storing them.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod atomic;
mod build;
mod candidates;
mod contexts;
mod format;
mod observed;
mod options;
mod selection;
mod weights;

pub use atomic::write_atomically;
pub use build::{Built, build};
pub use format::{Corpus, CorpusError, Manifest};
pub use options::BuildOptions;
pub use weights::SYNTAX;
