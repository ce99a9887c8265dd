//! Why a submission cannot be run.

use std::io;
use std::path::PathBuf;

use crate::adapter::MissingToolchain;

/// Why a submission cannot be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// The machine lacks a compiler, which is no fault of the student's.
    #[error(transparent)]
    MissingToolchain(#[from] MissingToolchain),
    /// No source file defines the entry point.
    #[error("no .{} file of the submission defines `{entry}`", extensions.join(" or ."))]
    NoEntryPoint {
        /// The name that was looked for.
        entry: String,
        /// The extensions of the files that were searched.
        extensions: Vec<String>,
    },
    /// The submission holds more than this, which is the most that is copied.
    #[error("the submission holds more than {0}")]
    TooLarge(String),
    /// The build failed, or passed a limit.
    #[error("{} does not build:\n{message}", entry_file.display())]
    Compile {
        /// The file that was taken, as [`Submission::entry_file`] gives it.
        entry_file: PathBuf,
        /// What the compiler said. It may quote the source.
        message: String,
    },
    /// A file could not be read or written, or a process could not be started.
    #[error("{}: {source}", path.display())]
    Io {
        /// What was being worked on.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}
