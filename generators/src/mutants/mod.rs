//! Faulty copies of a language: made from its own rules and grammar by general operators, or written in
//! its file as known mistakes.
//!
//! A mutant's name is stable for as long as the file is, since corpora store them: a new operator must
//! not renumber an old mutant. `Mutant::may_differ` must never rule out a run on which the mutant differs.

mod blocks;
mod catalogue;
mod expressions;
mod functions;
mod judgments;
mod kill;
mod leniency;
mod lexing;
mod mutant;
mod numeric;
mod premises;
mod quirk;
mod rules;
mod shapes;
mod syntax;
mod syntax_edit;
mod translation;

pub use catalogue::{mutants, readings};
pub use kill::{Kill, kills};
pub use mutant::Mutant;
pub use translation::translation_mutants;
