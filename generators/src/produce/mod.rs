//! Makes programs, changes them, and judges them on the reference.
//!
//! A seed fixes every choice, on any number of threads. A program that is given out as a sample ends
//! within small limits, stays in scope, and is of no kind that the language says must not be sent.

pub(crate) mod bold_edit;
mod boundaries;
pub(crate) mod edit;
pub(crate) mod execution;
mod expand;
pub(crate) mod features;
pub(crate) mod generator;
pub(crate) mod layout;
pub(crate) mod leaves;
pub(crate) mod neighbours;
pub(crate) mod numbers;
pub(crate) mod phrasebook;
pub(crate) mod positions;
pub(crate) mod random;
pub(crate) mod sample;
pub(crate) mod scope;
pub(crate) mod source;
pub(crate) mod spans;
mod stack_typing;
pub(crate) mod stacks;
pub(crate) mod stock;
pub(crate) mod stream;
pub(crate) mod typed;
mod typing;
mod unfolding;
