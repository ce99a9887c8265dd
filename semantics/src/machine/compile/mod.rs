//! Compiles clauses to instructions, in time and space linear in the clauses: every mutant is compiled too.
//!
//! `entries` lays out the code, `matcher` compiles patterns, and `body` premises and results. Registers
//! are used as a stack. Whenever the code calls or descends, every register below the first free one holds
//! a valid term, which is what lets the collector take them all as roots.

mod body;
pub(crate) mod congruence;
mod emitter;
mod entries;
mod matcher;

pub use entries::{TooLarge, surely_fits};
