//! From the text of a language file to a checked [`Language`].
//!
//! `file` reads the RON, expands families and merges variants; `notation` reads the strings inside;
//! `define` resolves names and checks sorts. Each string keeps its place in its file throughout, so
//! that every mistake is reported with a line and a column. No input, however wrong, may panic.

mod builtin;
mod define;
mod file;
pub mod input;
mod lint;
mod notation;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use self::builtin::builtin_languages;
use self::define::define;
use self::file::Files;
use self::input::{InputError, read_text};
pub use self::lint::Doubt;
use crate::core::diagnostic::{Diagnostic, suggestion};
use crate::core::limits::LANGUAGE_FILE_BYTES;
use crate::language::{Bundle, Language};

/// Why a language did not load.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The name is not a built-in's, and no file has it.
    #[error("`{name}` is not a built-in language or a file{hint}")]
    Unknown {
        /// The name.
        name: String,
        /// What may have been meant.
        hint: String,
    },
    /// The file could not be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The file has mistakes.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Diagnostic>),
}

impl Language {
    /// Loads a built-in language by name, or a language file by path.
    pub fn load(name_or_path: &str) -> Result<Language, LoadError> {
        if builtin_languages().any(|name| name == name_or_path) {
            return Language::read(
                Bundle { root: name_or_path.to_owned(), files: BTreeMap::new() },
                None,
            );
        }
        let path = Path::new(name_or_path);
        if !path.exists() && !name_or_path.ends_with(".ron") && name_or_path != "-" {
            let hint = match suggestion(name_or_path, builtin_languages()) {
                _ if Path::new(&format!("{name_or_path}.ron")).is_file() => {
                    format!("; did you mean `{name_or_path}.ron`?")
                }
                none if none.is_empty() => format!(
                    "; the built-in languages are {}",
                    builtin_languages().collect::<Vec<_>>().join(", ")
                ),
                close => close,
            };
            return Err(LoadError::Unknown { name: name_or_path.to_owned(), hint });
        }
        let text = read_text(path, LANGUAGE_FILE_BYTES)?;
        let root = path.file_name().map_or(name_or_path.into(), |name| name.to_string_lossy());
        Language::read(
            Bundle::of_file(&root, text),
            Some(path.parent().unwrap_or(Path::new("")).to_owned()),
        )
    }

    /// Loads a language from the text of its file, which may name built-ins but no other files.
    pub fn from_text(text: &str) -> Result<Language, LoadError> {
        Language::read(Bundle::of_file("language.ron", text.to_owned()), None)
    }

    /// Loads a language that was stored whole.
    pub fn from_bundle(bundle: &Bundle) -> Result<Language, LoadError> {
        Language::read(bundle.clone(), None)
    }

    fn read(bundle: Bundle, folder: Option<PathBuf>) -> Result<Language, LoadError> {
        let root = bundle.root.clone();
        let mut files = Files::new(bundle, folder);
        define(&mut files, &root, true)
            .ok_or_else(|| LoadError::Invalid(files.sources.diagnostics(files.problems)))
    }
}
