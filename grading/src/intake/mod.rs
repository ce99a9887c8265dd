//! From the files that a teacher downloads to a list of students, each with their work.
//!
//! Nobody has vouched for these files: unpacking is bounded, and stays inside its folder.

pub(crate) mod archive;
pub(crate) mod fingerprint;
pub(crate) mod folders;
mod naming;
mod platforms;
pub(crate) mod roster;
pub(crate) mod student;
