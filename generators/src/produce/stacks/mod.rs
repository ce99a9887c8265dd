//! Makes programs of a language whose instructions are typed by what they take from a stack and give to it.
//!
//! Such a language has a judgment that gives an instruction two lists of types, its *effect*, and one that
//! checks a sequence against two lists. A *frame* is a program that the first judgment accepts with a hole
//! for each sequence. The solver says what each hole must do and in what context, and the sequence is
//! planned from its end backwards, so that every value is used. Indices, and all else that a context
//! decides, are tried until the rules accept them. What comes out is only likely to be accepted: the
//! reference judges it.

mod edits;
mod frames;
mod phrases;
mod plan;
mod retype;
mod study;
mod sweep;
mod units;
mod witnesses;
mod work;

pub(crate) use edits::{grown, varied};
pub(crate) use retype::retyped;
pub(crate) use sweep::swept;
pub(crate) use witnesses::witnesses;
