//! Why an adapter cannot be used.

/// The version of the adapter format.
pub(super) const FORMAT: u32 = 1;

/// Why an adapter file, with its settings, cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AdapterError {
    /// The language says nothing of submissions.
    #[error(
        "{0} names no adapter for submissions; give --adapter or --run, or add a `submission` section to its file"
    )]
    NotNamed(String),
    /// No built-in adapter has the name.
    #[error("the adapter `{name}` is neither built in nor a .ron file{hint}")]
    Unknown {
        /// The name.
        name: String,
        /// What may have been meant.
        hint: String,
    },
    /// The text is not an adapter.
    #[error("{line}:{column}: {message}")]
    Syntax {
        /// Counted from 1.
        line: usize,
        /// Counted from 1.
        column: usize,
        /// What is wrong there.
        message: String,
    },
    /// The file is in another version of the format.
    #[error("the adapter has format {0}, but this version of rulebench reads format {FORMAT}")]
    Format(u32),
    /// A required setting was not given.
    #[error("the adapter needs the setting `{0}`")]
    MissingSetting(String),
    /// A setting was given, or used in `{{…}}`, that the adapter does not declare.
    #[error("the adapter has no setting `{name}`; it has [{}]", known.join(", "))]
    UnknownSetting {
        /// The name used.
        name: String,
        /// The names declared.
        known: Vec<String>,
    },
    /// A file of the skeleton that a corpus holds cannot be used.
    #[error("the stored skeleton's file `{0}` is damaged, or lies outside the skeleton")]
    DamagedSkeleton(String),
    /// A field's value makes no sense.
    #[error("the adapter's `{field}` is invalid: {reason}")]
    Invalid {
        /// The field's name.
        field: &'static str,
        /// What is wrong with it.
        reason: String,
    },
}

impl From<ron::error::SpannedError> for AdapterError {
    fn from(error: ron::error::SpannedError) -> Self {
        let start = error.span.start;
        AdapterError::Syntax {
            line: start.line,
            column: start.col,
            message: error.code.to_string(),
        }
    }
}
