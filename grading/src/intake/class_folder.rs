//! Finds the folder whose entries are the students, below whatever wraps it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::intake::archive::{Allowance, has_archive_name, is_archive, listing, unpack};
use crate::intake::error::IntakeError;
use crate::intake::folders::{file_name, is_document, paths_in};
use crate::intake::platforms::{Likeness, likeness};
use crate::intake::student::Platform;

const CLASS_MEBIBYTES: u64 = 4096;
/// For an archive that holds only another, and is most likely one student's.
const PEEK_MEBIBYTES: u64 = 256;
/// Ends an archive that holds itself.
const MOST_WRAPPERS: usize = 16;

pub(super) struct ClassFolder {
    pub entries: Vec<PathBuf>,
    pub platform: Option<Platform>,
    /// The folders and archives between the given path and the entries.
    pub below: PathBuf,
}

pub(super) struct Search<'a> {
    /// Whether the teacher has said that the path is a class.
    pub is_class: bool,
    /// Where to unpack. It need not exist.
    pub scratch: PathBuf,
    /// Real paths that are no student's.
    pub excluded: &'a [PathBuf],
    /// Whether a file or folder has a submission in it.
    pub holds_work: &'a dyn Fn(&Path) -> bool,
}

impl Search<'_> {
    /// Nothing if the path is one student's work.
    pub(super) fn class_in(&self, given: &Path) -> Result<Option<ClassFolder>, IntakeError> {
        if self.is_class && !given.is_dir() && !is_archive(given) {
            return Err(IntakeError::NotAClass(given.to_owned()));
        }
        let mut allowance = Allowance::new(CLASS_MEBIBYTES);
        let (mut here, mut below) = (given.to_owned(), PathBuf::new());
        // The folders on the way down, each of which holds only the next.
        let mut levels: Vec<ClassFolder> = Vec::new();
        while levels.len() < MOST_WRAPPERS {
            if is_archive(&here) {
                let folder = self.scratch.join(levels.len().to_string());
                let (names, is_given) = (names_below_wrappers(&here), levels.is_empty());
                let is_export = !matches!(likeness(&names), Likeness::None | Likeness::Slight);
                let wraps_another = matches!(&names[..], [it] if has_archive_name(it.as_ref()));
                if is_export || (self.is_class && is_given) {
                    let failed = |cause| IntakeError::Archive { path: given.to_owned(), cause };
                    unpack(&here, &folder, &mut allowance).map_err(failed)?;
                } else if !(wraps_another || self.is_class)
                    || unpack(&here, &folder, &mut Allowance::new(PEEK_MEBIBYTES)).is_err()
                {
                    // A student's broken archive gets its own row later.
                    break;
                }
                here = folder;
            }
            let mut entries = match paths_in(&here) {
                Ok(entries) => entries,
                Err(cause) if self.is_class && here == given => {
                    return Err(IntakeError::Io { path: here, cause });
                }
                Err(_) => break,
            };
            entries.retain(|it| !it.canonicalize().is_ok_and(|real| self.excluded.contains(&real)));
            let platform = self.platform_of(&entries, given)?;
            let wrapped =
                sole(entries.iter().filter(|it| it.is_dir() || !is_document(it))).cloned();
            levels.push(ClassFolder { entries, platform, below: below.clone() });
            match wrapped.filter(|it| platform.is_none() && (it.is_dir() || is_archive(it))) {
                Some(inner) => (below, here) = (below.join(file_name(&inner)), inner),
                None => break,
            }
        }
        Ok(self.choose(levels, is_archive(given)))
    }

    pub(super) fn platform_of(
        &self,
        entries: &[PathBuf],
        given: &Path,
    ) -> Result<Option<Platform>, IntakeError> {
        let platform = Platform::Canvas;
        Ok(match likeness(&entries.iter().map(|it| file_name(it)).collect::<Vec<_>>()) {
            Likeness::Export(platform) => Some(platform),
            Likeness::Doubtful { .. } | Likeness::Slight if self.is_class => Some(platform),
            Likeness::Doubtful { labelled, other } => {
                return Err(IntakeError::Ambiguous {
                    path: given.into(),
                    platform,
                    labelled,
                    other,
                });
            }
            Likeness::Slight | Likeness::None => None,
        })
    }

    /// The last level is the class, unless it is the inside of a lone student's work.
    fn choose(&self, mut levels: Vec<ClassFolder>, is_packed: bool) -> Option<ClassFolder> {
        let last = levels.pop()?;
        if last.platform.is_some() || !self.is_class {
            return last.platform.is_some().then_some(last);
        }
        let is_parcel = |entry: &&PathBuf| entry.is_dir() || is_archive(entry);
        let has_work = |entry: &&PathBuf| is_archive(entry) || (self.holds_work)(entry);
        let with_work = last.entries.iter().filter(has_work).take(2).count();
        let are_parcels = last.entries.len() > 1 && last.entries.iter().all(|it| is_parcel(&it));
        if with_work == 2 || (is_packed && are_parcels) {
            return Some(last);
        }
        // Whoever packs a class packs its folder.
        let wraps_folder = |top: &ClassFolder| matches!(&top.entries[..], [only] if only.is_dir());
        let skipped = usize::from(is_packed && levels.first().is_some_and(wraps_folder));
        levels.into_iter().nth(skipped).or(Some(last))
    }
}

fn sole<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// The names at the first level of an archive that is more than one folder, or is an export.
fn names_below_wrappers(archive: &Path) -> Vec<String> {
    let mut paths = listing(archive);
    loop {
        let tops = paths.iter().filter_map(|path| path.iter().next());
        let tops: BTreeSet<String> = tops.map(|it| it.to_string_lossy().into_owned()).collect();
        let names: Vec<String> = tops.into_iter().collect();
        let only = sole(names.iter().filter(|name| !is_document(name.as_ref())));
        let inner =
            only.iter().flat_map(|top| paths.iter().filter_map(|it| it.strip_prefix(*top).ok()));
        let inner: Vec<PathBuf> =
            inner.filter(|it| it.file_name().is_some()).map(Path::to_owned).collect();
        if inner.is_empty() || likeness(&names) != Likeness::None {
            return names;
        }
        paths = inner;
    }
}
