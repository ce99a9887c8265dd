//! The gradebook's files: JSON, each with the number of its format.

use std::path::PathBuf;
use std::{fmt, fs, io};

use rulebench_corpus::{CorpusError, write_atomically};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// Format 1 held scores by another formula, and not which cases passed, so it cannot be scored again.
const FORMAT: u32 = 2;

#[derive(Debug)]
pub(crate) struct Files {
    folder: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format: u32,
    content: T,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("there are no results here; `rulebench grade` makes them")]
    Absent,
    #[error(
        "these results have format {0}, but this release of rulebench reads format {FORMAT}; grade the class again"
    )]
    Format(u32),
    #[error("the results cannot be read: {0}")]
    Damaged(String),
}

impl Files {
    pub(crate) fn at(folder: PathBuf) -> Files {
        Files { folder }
    }

    /// An error that names the folder.
    pub(crate) fn invalid(&self, cause: impl fmt::Display) -> CorpusError {
        CorpusError::Invalid(format!("{}: {cause}", self.folder.display()))
    }

    pub(crate) fn write(&self, name: &str, content: &impl Serialize) -> io::Result<()> {
        let text = serde_json::to_vec(&Versioned { format: FORMAT, content })?;
        write_atomically(&self.folder.join(format!("{name}.json")), &text)
    }

    pub(crate) fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T, ReadError> {
        let damaged =
            |cause: &dyn fmt::Display| ReadError::Damaged(format!("{name}.json: {cause}"));
        let text = fs::read(self.folder.join(format!("{name}.json"))).map_err(|cause| {
            if cause.kind() == io::ErrorKind::NotFound {
                ReadError::Absent
            } else {
                damaged(&cause)
            }
        })?;
        let Versioned::<serde_json::Value> { format, content } =
            serde_json::from_slice(&text).map_err(|cause| damaged(&cause))?;
        if format != FORMAT {
            return Err(ReadError::Format(format));
        }
        serde_json::from_value(content).map_err(|cause| damaged(&cause))
    }
}
