//! The terms of one run, and the built-in functions on them.
//!
//! A [`Term`] is one word, and points into an arena that only grows between collections. Terms never
//! change once another points at them, so they share freely. Every loop that makes terms asks for room
//! first: a lack of memory is a refusal, never an abort.

mod arena;
mod bits;
mod collector;
mod convert;
mod floats;
mod free_names;
mod integers;
mod map;
mod plain_substitution;
mod primitives;
mod sequences;
mod substitution;
mod term;

pub use arena::Heap;
pub(crate) use arena::{Constants, probe_memory};
pub(crate) use primitives::{is_list, is_map};
pub use term::Term;
