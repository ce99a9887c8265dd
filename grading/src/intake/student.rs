//! A student, and what they handed in.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// One row of the class.
#[derive(Clone, Debug)]
pub struct Student {
    /// Distinct within the class.
    pub name: String,
    /// What the platform calls them, or nothing.
    pub id: String,
    /// A file name without an extension that is safe everywhere, and distinct within the class.
    pub slug: String,
    /// What else the platform says.
    pub hand_in: HandIn,
    pub(crate) work: Work,
}

/// What a platform's export says of a hand-in, beside a name and an id.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct HandIn {
    /// Whose export it was in, which says what kind of id the student has.
    pub platform: Option<Platform>,
    /// Whether it is marked as late. Only Canvas's export has such a mark.
    pub is_late: bool,
    /// The student's address, or nothing.
    pub email: String,
}

/// A learning platform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "these are their names")]
pub enum Platform {
    Canvas,
    Gradescope,
    Moodle,
}

impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// What a student handed in.
#[derive(Clone, Debug)]
pub(crate) enum Work {
    /// A file, a folder or an archive.
    Path(PathBuf),
    /// Files that a platform renamed, each with its first name.
    Files(Vec<(String, PathBuf)>),
}

impl Student {
    pub(crate) fn new(name: &str, id: &str, work: Work) -> Student {
        let (name, id) = (name.to_owned(), id.to_owned());
        Student { name, id, slug: String::new(), hand_in: HandIn::default(), work }
    }

    /// The student whose work is at this path, whatever it looks like.
    pub fn alone(path: &Path) -> Student {
        Student::new("submission", "", Work::Path(path.to_owned()))
    }

    /// Where their work is.
    pub fn paths(&self) -> Vec<&Path> {
        match &self.work {
            Work::Path(path) => vec![path],
            Work::Files(files) => files.iter().map(|(_, path)| path.as_path()).collect(),
        }
    }
}
