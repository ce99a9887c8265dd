//! Why a submission cannot be run.

use std::io;
use std::path::{Path, PathBuf};

use crate::adapter::toolchain::MissingToolchain;

/// Why a submission cannot be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// The machine lacks a compiler, which is no fault of the student's.
    #[error(transparent)]
    MissingToolchain(#[from] MissingToolchain),
    /// No source file defines the entry point.
    #[error("{}; it holds {held}", lack(entry, extensions))]
    NoEntryPoint {
        /// The name that was looked for, or nothing if any source file would have done.
        entry: String,
        /// The extensions of the files that were searched.
        extensions: Vec<String>,
        /// What the submission has instead, in words.
        held: String,
    },
    /// The submission holds more than this, which is the most that is copied.
    #[error("the submission holds more than {0}")]
    TooLarge(String),
    /// The build failed, or passed a limit.
    #[error("{} does not build:\n{message}", subject(entry_file))]
    Compile {
        /// The file that was taken, as [`crate::Submission::entry_file`] gives it.
        entry_file: PathBuf,
        /// What the compiler said. It may quote the source.
        message: String,
    },
    /// It builds, but ends or hangs before it takes a program.
    #[error("{} builds, but does not load: {message}", subject(entry_file))]
    Load {
        /// The file that was taken.
        entry_file: PathBuf,
        /// How it ended, and its last words. They may quote the source.
        message: String,
    },
    /// The adapter's own `prepare` script fails, which is no fault of the student's.
    #[error("the adapter cannot prepare its driver on this machine:\n{0}")]
    Prepare(String),
    /// A file could not be read or written, or a process could not be started.
    #[error("{}: {source}", path.display())]
    Io {
        /// What was being worked on.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

fn lack(entry: &str, extensions: &[String]) -> String {
    match (entry, extensions.join(" or .").as_str()) {
        (_, "") => "the submission has nothing to build".to_owned(),
        ("", kinds) => format!("the submission has no .{kinds} file"),
        (entry, kinds) => format!("no .{kinds} file of the submission defines `{entry}`"),
    }
}

fn subject(entry_file: &Path) -> String {
    match entry_file.as_os_str().is_empty() {
        true => "the submission".to_owned(),
        false => entry_file.display().to_string(),
    }
}

pub(crate) fn io_error(path: &Path) -> impl FnOnce(io::Error) -> BuildError {
    let path = path.to_owned();
    move |source| BuildError::Io { path, source }
}
