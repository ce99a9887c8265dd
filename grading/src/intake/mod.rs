//! From the files that a teacher downloads to a list of students, each with their work.
//!
//! Nobody has vouched for these files: unpacking is bounded, and stays inside its folder. One odd
//! entry never changes how the others are read, and whatever could be read two ways leaves a note
//! that names what was found.

pub(crate) mod archive;
mod class_folder;
pub(crate) mod error;
pub(crate) mod fingerprint;
mod folders;
pub(crate) mod layout;
mod naming;
mod platforms;
pub(crate) mod roster;
pub(crate) mod student;
pub(crate) mod trial;
