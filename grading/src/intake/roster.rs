//! From the paths that a teacher gives to a list of students.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use rulebench_corpus::CorpusError;

use crate::intake::archive::{self, is_zip};
use crate::intake::folders::{file_name, paths_in};
use crate::intake::naming::{make_distinct, names_of_paths};
use crate::intake::platforms::Platform;
use crate::intake::student::{Student, Work};

const CLASS_MEBIBYTES: u64 = 4096;

/// A class.
#[derive(Debug, Default)]
pub struct Roster {
    /// In order of their names.
    pub students: Vec<Student>,
    /// Which paths were taken for a platform's export.
    pub notes: Vec<String>,
}

impl Roster {
    /// Each path is a student, unless it is a platform's export or `are_classes` is set. A class's
    /// zip is unpacked in `scratch`. No entry that is one of `excluded` is a student.
    pub fn gather(
        paths: &[PathBuf],
        are_classes: bool,
        scratch: &Path,
        excluded: &[PathBuf],
    ) -> Result<Roster, CorpusError> {
        let (mut roster, mut unnamed, mut seen) = (Roster::default(), Vec::new(), BTreeSet::new());
        for (index, given) in paths.iter().enumerate() {
            let invalid = |cause| CorpusError::Invalid(format!("{}: {cause}", given.display()));
            let real = given.canonicalize().map_err(invalid)?;
            // A link is named as the teacher named it.
            let path = match given.file_name() {
                Some(_) => std::path::absolute(given).map_err(invalid)?,
                None => real,
            };
            if !seen.insert(path.clone()) {
                continue;
            }
            let unpacked = scratch.join(format!("class-{index}"));
            let Some(folder) = class_folder(&path, are_classes, &unpacked).map_err(invalid)? else {
                unnamed.push(path);
                continue;
            };
            let mut names = entries(&folder).map_err(invalid)?;
            names.retain(|name| {
                !folder.join(name).canonicalize().is_ok_and(|real| excluded.contains(&real))
            });
            match Platform::of(&names) {
                Some(platform) => {
                    roster.notes.push(format!("{} is a {platform:?} export", given.display()));
                    roster.students.extend(platform.students(&folder, &names));
                }
                None => {
                    unnamed.extend(paths_in(&folder).map_err(invalid)?.into_iter().filter(|path| {
                        !path.canonicalize().is_ok_and(|real| excluded.contains(&real))
                    }))
                }
            }
        }
        let named = names_of_paths(&unnamed).into_iter().zip(unnamed);
        roster.students.extend(named.map(|(name, path)| Student::new(&name, "", Work::Path(path))));
        if roster.students.is_empty() {
            return Err(CorpusError::Invalid("there is no submission to grade".to_owned()));
        }
        roster.students.sort_by_cached_key(|student| {
            (student.name.to_lowercase(), student.name.clone(), student.id.clone())
        });
        make_distinct(&mut roster.students);
        Ok(roster)
    }
}

fn entries(folder: &Path) -> io::Result<BTreeSet<String>> {
    Ok(paths_in(folder)?.iter().map(|path| file_name(path)).collect())
}

/// The folder whose entries are the students, if the path is a class.
fn class_folder(path: &Path, is_class: bool, unpacked: &Path) -> io::Result<Option<PathBuf>> {
    if is_zip(path) {
        // A student's broken zip gets its own row later.
        let listing = archive::listing(path).unwrap_or_default();
        let level = |depth| -> BTreeSet<String> {
            let names = listing.iter().filter_map(|path| path.iter().nth(depth));
            names.map(|name| name.to_string_lossy().into_owned()).collect()
        };
        let (mut top, mut folder) = (level(0), unpacked.to_owned());
        if top.len() == 1 && Platform::of(&top).is_none() && !level(1).is_empty() {
            folder.extend(std::mem::replace(&mut top, level(1)));
        }
        if !is_class && Platform::of(&top).is_none() {
            return Ok(None);
        }
        archive::unpack(path, unpacked, CLASS_MEBIBYTES)?;
        return Ok(Some(folder));
    }
    if is_class && !path.is_dir() {
        return Err(io::Error::other("a class must be a folder or a zip"));
    }
    let is_export = |folder: &Path| entries(folder).is_ok_and(|top| Platform::of(&top).is_some());
    Ok(match paths_in(path).as_deref() {
        _ if is_export(path) => Some(path.to_owned()),
        Ok([only]) if is_export(only) => Some(only.clone()),
        _ => is_class.then(|| path.to_owned()),
    })
}
