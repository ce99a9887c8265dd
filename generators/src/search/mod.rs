//! Searches for programs that tell a mutant from the reference, or that show a rule.
//!
//! A program that is found is a fair test: it depends on no open point. Finding none proves nothing.

mod breed;
mod digests;
pub(crate) mod effort;
pub(crate) mod hunt;
pub(crate) mod prerequisites;
mod table;
