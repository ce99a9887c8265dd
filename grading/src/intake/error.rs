//! Why a class cannot be read.

use std::io;
use std::path::PathBuf;

use crate::intake::archive::ArchiveError;
use crate::intake::student::Platform;

/// Why the paths that a teacher gave make no class.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IntakeError {
    /// The system refused.
    #[error("{}: {cause}", path.display())]
    Io {
        /// What was being read.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A class's archive cannot be unpacked.
    #[error("{}: {cause}", path.display())]
    Archive {
        /// The path that was given.
        path: PathBuf,
        /// What is wrong with it.
        cause: ArchiveError,
    },
    /// A plain file was said to be a class.
    #[error("{}: a class must be a folder or an archive", .0.display())]
    NotAClass(PathBuf),
    /// It could be a class, or one student's work.
    #[error(
        "{}: `{labelled}` is named as in a {platform} export, but `{other}` and most of the rest are not; give --each if this is a class, or --single if it is one student's work",
        path.display()
    )]
    Ambiguous {
        /// The path that was given.
        path: PathBuf,
        /// Whose export it may be.
        platform: Platform,
        /// An entry that says so.
        labelled: String,
        /// One that does not.
        other: String,
    },
    /// No student was found.
    #[error("there is no submission to grade")]
    Empty,
}
