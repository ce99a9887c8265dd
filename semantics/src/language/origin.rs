//! The files that a language was loaded from.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::core::diagnostic::{Problem, Sources, Span};

pub(crate) struct Origin {
    pub bundle: Bundle,
    pub sources: Sources,
    /// Likely mistakes that do not stop the language from running.
    pub doubts: Vec<Problem>,
    /// The variables that a premise binds and nothing uses.
    pub unused: Vec<(Arc<str>, Span)>,
}

/// Every file that a language needs, so that it can be stored whole and loaded anywhere.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bundle {
    /// The language's own file, among `files`.
    pub root: String,
    /// Each file's text, under a built-in's name or a path relative to the root's folder.
    pub files: BTreeMap<String, String>,
}

impl Bundle {
    pub(crate) fn of_file(name: &str, text: String) -> Bundle {
        Bundle { root: name.to_owned(), files: BTreeMap::from([(name.to_owned(), text)]) }
    }
}
