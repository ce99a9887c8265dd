//! Why a corpus was not read, built or written.

use rulebench_semantics::LoadError;
use rulebench_semantics::input::InputError;

/// Why a corpus was not read, built or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CorpusError {
    /// One of its files is unreadable.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The language in its manifest does not load.
    #[error(transparent)]
    Language(#[from] LoadError),
    /// It could not be written.
    #[error(transparent)]
    Output(#[from] std::io::Error),
    /// It, or what was asked of it, is inconsistent.
    #[error("{0}")]
    Invalid(String),
}
