//! From a student's file or folder to the tree of files that is built.
//!
//! The files are gathered, those that may have the entry point are ranked, and the course's skeleton
//! is laid around the one that is taken. All of it happens in memory, within a limit on bytes, and
//! nothing is read from outside the submission. Each choice that could be wrong leaves a note.

pub(crate) mod candidates;
mod fit;
pub(crate) mod gather;
pub(crate) mod project;
pub(crate) mod skeleton;
