//! The course's own files: reading them, and telling which of them students write.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::adapter::Adapter;
use crate::adapter::entry::Evidence;
use crate::adapter::setup::Skeleton;
use crate::sources::gather::read_source;

/// It is held in memory, and copied for every build.
const MOST_MEBIBYTES: u64 = 32;

/// Why the course's files cannot be taken.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SkeletonError {
    /// The system refused.
    #[error("cannot read the skeleton's {}: {source}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// They are too many.
    #[error(
        "the skeleton holds more than {MOST_MEBIBYTES} MiB; give only the folders that a build needs"
    )]
    TooLarge,
    /// The adapter has no use for anything in a folder.
    #[error("the skeleton {} holds no file that the adapter takes", .0.display())]
    Empty(PathBuf),
    /// Two of the paths given would lay a file in the same place.
    #[error("the skeleton has two files for {}", .0.display())]
    Twice(PathBuf),
}

/// Reads a skeleton. The first folder is the project; each other folder, and each file, goes in it
/// under its own name. Folders for which `is_secret` holds, such as a corpus, are left out.
pub fn read_skeleton(
    adapter: &Adapter,
    paths: &[PathBuf],
    is_secret: &dyn Fn(&Path) -> bool,
) -> Result<Skeleton, SkeletonError> {
    let (mut skeleton, mut room) = (Skeleton::new(), MOST_MEBIBYTES << 20);
    let project = paths.iter().position(|path| path.is_dir());
    for (index, given) in paths.iter().enumerate() {
        let unreadable = |path: &Path, source| SkeletonError::Io { path: path.to_owned(), source };
        let top = given.canonicalize().map_err(|cause| unreadable(given, cause))?;
        let above = if Some(index) == project { &top } else { top.parent().unwrap_or(&top) };
        let walk = WalkDir::new(&top).follow_links(true).into_iter().filter_entry(|entry| {
            let is_ignored = adapter.ignores(&entry.file_name().to_string_lossy());
            (entry.depth() == 0 || !is_ignored) && !is_secret(entry.path())
        });
        let before = skeleton.len();
        for entry in walk {
            let entry = entry.map_err(|error| unreadable(given, error.into()))?;
            let path = entry.path();
            if !entry.file_type().is_file() || (entry.depth() > 0 && !adapter.takes(path)) {
                continue;
            }
            let text = read_source(path, room).map_err(|cause| unreadable(path, cause))?;
            let text = text.ok_or(SkeletonError::TooLarge)?;
            room = room.saturating_sub(text.len() as u64);
            let place = path.strip_prefix(above).unwrap_or(path);
            if skeleton.insert(place.to_owned(), text).is_some() {
                return Err(SkeletonError::Twice(place.to_owned()));
            }
        }
        if skeleton.len() == before {
            return Err(SkeletonError::Empty(given.clone()));
        }
    }
    Ok(skeleton)
}

/// The files of an adapter's skeleton that are only starters: a student's own take their place.
pub fn starters(adapter: &Adapter) -> Vec<&Path> {
    let paths = adapter.skeleton().keys().map(PathBuf::as_path);
    paths.filter(|path| is_editable(adapter, path)).collect()
}

/// Whether students write the file at this path of the skeleton. Unless the teacher has said which
/// they write, they write the one with the entry point.
pub(super) fn is_editable(adapter: &Adapter, path: &Path) -> bool {
    if adapter.editable().is_empty() {
        return defines_entry(adapter, path);
    }
    adapter.editable().iter().any(|pattern| matches(pattern, path))
}

pub(super) fn defines_entry(adapter: &Adapter, path: &Path) -> bool {
    let text = adapter.skeleton().get(path).filter(|_| adapter.is_source(path));
    let evidence = text.zip(adapter.entry()).and_then(|(text, entry)| entry.evidence_in(text));
    evidence == Some(Evidence::Defined)
}

/// Where in the skeleton the files that students write belong, whether or not it has starters for them.
pub(super) fn places_to_fill(adapter: &Adapter) -> Vec<&Path> {
    let starters = starters(adapter);
    let is_absent = |pattern: &&String| {
        !pattern.contains('*') && !starters.iter().any(|starter| matches(pattern, starter))
    };
    let absent: Vec<&Path> = adapter.editable().iter().filter(is_absent).map(Path::new).collect();
    let stays_inside = |path: &&Path| path.is_relative() && !path.iter().any(|part| part == "..");
    starters.into_iter().chain(absent.into_iter().filter(stays_inside)).collect()
}

/// A pattern is the end of a path. A `*` in its last part stands for any text.
fn matches(pattern: &str, path: &Path) -> bool {
    let (folder, name) = pattern.trim_start_matches("./").rsplit_once('/').unwrap_or(("", pattern));
    let (name, own) = (name.trim_start_matches("./"), path.file_name().unwrap_or_default());
    let own = own.to_string_lossy();
    let has_name = match name.split_once('*') {
        Some((start, end)) => own.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => own == name,
    };
    has_name && path.parent().is_some_and(|parent| parent.ends_with(folder))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_is_the_end_of_a_path() {
        let path = Path::new("lib/parser/par.mly");
        for pattern in ["par.mly", "./lib/parser/par.mly", "parser/par.mly", "*.mly", "parser/*"] {
            assert!(matches(pattern, path), "{pattern}");
        }
        for pattern in ["ar.mly", "lib/par.mly", "*.ml", "lib/*", "arser/par.mly"] {
            assert!(!matches(pattern, path), "{pattern}");
        }
    }
}
