//! Compiles clauses to instructions, in time and space linear in the clauses: every mutant is compiled too.
//!
//! `entries` lays out the code, `matcher` compiles patterns, `body` premises and results, and `judgment`
//! the rules that begin alike. Registers are used as a stack. Whenever the code calls or descends, every
//! register below the first free one holds a valid term, which lets the collector take them all as roots.

mod body;
mod congruence;
mod emitter;
mod entries;
mod judgment;
mod matcher;
mod row;
mod shortcuts;
mod shuffles;

pub use entries::{TooLarge, surely_fits};
