//! A student, and what they handed in.

use std::path::{Path, PathBuf};

/// One row of the class.
#[derive(Clone, Debug)]
pub struct Student {
    /// Distinct within the class.
    pub name: String,
    /// What the platform calls them, or nothing.
    pub id: String,
    /// A file name without an extension that is safe everywhere, and distinct within the class.
    pub slug: String,
    pub(crate) work: Work,
}

/// What a student handed in.
#[derive(Clone, Debug)]
pub(crate) enum Work {
    /// A file, a folder or a zip.
    Path(PathBuf),
    /// Files that a platform renamed, each with its first name.
    Files(Vec<(String, PathBuf)>),
}

impl Student {
    pub(crate) fn new(name: &str, id: &str, work: Work) -> Student {
        Student { name: name.to_owned(), id: id.to_owned(), slug: String::new(), work }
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
