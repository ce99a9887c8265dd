//! How implementations of a language are built, what they are sent, and how their answers are read.

use std::collections::BTreeMap;

use super::hints::Hints;
use crate::syntax::Pattern;

pub(crate) struct Testing {
    pub hints: Hints,
    /// An implementation's line that matches a pattern counts as the line beside it.
    pub equivalent_lines: Vec<(Pattern, String)>,
    pub errors_alike: bool,
    pub submission: Option<SubmissionFormat>,
}

/// What students hand in for a language.
#[derive(Clone, Debug)]
pub struct SubmissionFormat {
    /// The adapter, as the file names it.
    pub adapter_name: String,
    /// The adapter file's text, or none where the name is that of a built-in adapter.
    pub adapter: Option<String>,
    /// What the language tells the adapter.
    pub settings: BTreeMap<String, String>,
    /// Whether submissions give a program of the target language, and not an outcome.
    pub is_compiler: bool,
}
