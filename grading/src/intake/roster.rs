//! From the paths that a teacher gives to a list of students.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rulebench_harness::{Adapter, Submission};

use crate::intake::archive::is_archive;
use crate::intake::class_folder::{ClassFolder, Search};
use crate::intake::error::IntakeError;
use crate::intake::folders::file_name;
use crate::intake::naming::{make_distinct, names_of_paths};
use crate::intake::platforms::{self, Likeness, likeness};
use crate::intake::student::{Platform, Student, Work};

/// What each of the paths that a teacher gives stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathsAre {
    /// A student, unless it is a platform's export.
    Either,
    /// A class.
    Classes,
    /// A student, whatever it looks like.
    Students,
}

/// A class.
#[derive(Debug, Default)]
pub struct Roster {
    /// In order of their names.
    pub students: Vec<Student>,
    /// How each path was read, and what in it was odd.
    pub notes: Vec<String>,
}

impl Roster {
    /// A class's archive is unpacked in `scratch`. No entry that is one of `excluded` is a student.
    /// The adapter, if there is one, tells a class from one student's folders.
    pub fn gather(
        paths: &[PathBuf],
        paths_are: PathsAre,
        adapter: Option<&Adapter>,
        scratch: &Path,
        excluded: &[PathBuf],
    ) -> Result<Roster, IntakeError> {
        let holds_work = |path: &Path| match adapter.filter(|it| !it.extensions().is_empty()) {
            Some(adapter) => Submission::is_found_in(adapter, path),
            None => path.is_dir(),
        };
        let (mut roster, mut seen) = (Roster::default(), BTreeSet::new());
        let (mut alone, mut unnamed) = (Vec::new(), Vec::new());
        for (index, given) in paths.iter().enumerate() {
            let path = absolute(given)?;
            if !seen.insert(path.clone()) {
                continue;
            }
            let (is_class, scratch) =
                (paths_are == PathsAre::Classes, scratch.join(format!("class-{index}")));
            let search = Search { is_class, scratch, excluded, holds_work: &holds_work };
            match if paths_are == PathsAre::Students { None } else { search.class_in(&path)? } {
                Some(class) => unnamed.extend(roster.add_class(given, class)),
                None => alone.push(path),
            }
        }
        if let ([given], [path], PathsAre::Either) = (paths, &alone[..], paths_are)
            && (path.is_dir() || is_archive(path))
        {
            let given = given.display();
            roster
                .notes
                .push(format!("{given} is graded as one student; with --each, it is a class"));
        }
        // A shell's `*` gives an export's entries one by one.
        match likeness(&alone.iter().map(|path| file_name(path)).collect::<Vec<_>>()) {
            Likeness::Export(platform) if paths_are == PathsAre::Either => {
                roster.notes.push(format!("the submissions are named as in a {platform} export"));
                unnamed.extend(roster.add_export(platform, alone));
            }
            _ => unnamed.extend(alone),
        }
        let named = names_of_paths(&unnamed).into_iter().zip(unnamed);
        roster.students.extend(named.map(|(name, path)| Student::new(&name, "", Work::Path(path))));
        if roster.students.is_empty() {
            return Err(IntakeError::Empty);
        }
        roster.students.sort_by_cached_key(|student| {
            (student.name.to_lowercase(), student.name.clone(), student.id.clone())
        });
        make_distinct(&mut roster.students);
        Ok(roster)
    }

    /// Gives back the entries that only their own names can name.
    fn add_class(&mut self, given: &Path, class: ClassFolder) -> Vec<PathBuf> {
        let (given, below) = (given.display(), class.below.display());
        if let Some(platform) = class.platform {
            self.notes.push(format!("{given} is a {platform} export"));
            return self.add_export(platform, class.entries);
        }
        if let [only] = &class.entries[..] {
            self.notes.push(format!("{given} is read as a class of one, `{}`", file_name(only)));
        } else if class.below.file_name().is_some() {
            self.notes.push(format!("the students of {given} are the entries of `{below}`"));
        }
        class.entries
    }

    fn add_export(&mut self, platform: Platform, entries: Vec<PathBuf>) -> Vec<PathBuf> {
        let (students, odd) = platforms::students(platform, entries, &mut self.notes);
        self.students.extend(students);
        self.notes.extend(odd.iter().map(|entry| {
            let entry = file_name(entry);
            format!("`{entry}` is not named as {platform} names hand-ins, and has a row of its own")
        }));
        odd
    }
}

/// A link is named as the teacher named it.
fn absolute(given: &Path) -> Result<PathBuf, IntakeError> {
    let named = |real| given.file_name().map_or(Ok(real), |_| std::path::absolute(given));
    given
        .canonicalize()
        .and_then(named)
        .map_err(|cause| IntakeError::Io { path: given.into(), cause })
}
