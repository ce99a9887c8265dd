//! Languages as data: the file format, the parser and printer, the machine, and mutants.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod bits;
mod builtin;
mod core;
mod course;
mod definition;
mod diagnostic;
mod features;
mod file;
pub mod grammar;
pub mod hints;
pub mod input;
mod language;
pub mod limits;
mod lint;
mod machine;
mod mutants;
mod notation;
mod open;
mod outcome;
mod runner;
mod signature;
mod trace;
mod tree;
pub mod typeset;

pub use bits::BitSet;
pub use builtin::builtin_languages;
pub use course::Course;
pub use diagnostic::{Diagnostic, Place, suggestion};
pub use features::Features;
pub use file::Bundle;
pub use file::schema::{Integers, TokenValue};
pub use language::{Erratum, Language, LoadError, Rule, SubmissionFormat};
pub use limits::Limits;
pub use machine::{Audit, ELISION, Overlap};
pub use mutants::Mutant;
pub use notation::form::Gap;
pub use open::{OpenPoint, Reading};
pub use outcome::{Case, Outcome, Status, Step};
pub use runner::{CompileError, Run, Runner};
pub use signature::Head;
pub use trace::Traced;
pub use tree::Tree;
