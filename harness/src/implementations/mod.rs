//! The kinds of implementation: in this process, a user's command, and a built submission.
//!
//! Each answers through [`crate::Implementation`]. A crash or a hang is an answer like any other,
//! and costs only the program that caused it.

mod build;
pub(crate) mod builtin;
pub(crate) mod command;
mod native;
mod protocol;
pub(crate) mod submission;
