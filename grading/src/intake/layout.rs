//! Turns what a student handed in into a plain file or folder.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rulebench_harness::{Adapter, Scratch, Submission};
use walkdir::WalkDir;

use crate::intake::archive::{Allowance, ArchiveError, has_archive_name, is_archive, unpack};
use crate::intake::folders::{file_name, is_document, is_litter, paths_in};
use crate::intake::student::{Student, Work};

/// Nobody nests archives further by mistake.
const DEEPEST: usize = 4;
/// A larger file that no build uses is copied empty, so that a message can still name it.
const LONGEST_UNUSED: u64 = 1 << 20;

/// How hand-ins are unpacked.
#[derive(Clone, Copy, Debug)]
pub struct Unpacker<'a> {
    /// What will build them, unless a teacher's command runs them.
    pub adapter: Option<&'a Adapter>,
    /// The most that one student's archives may unpack to, together.
    pub mebibytes: u64,
    /// Real paths that are no part of anyone's work, though they may lie in it.
    pub hidden: &'a [PathBuf],
}

/// A student's work, ready to build.
#[derive(Debug)]
pub struct LaidOut {
    /// A plain file or folder.
    pub path: PathBuf,
    /// The archives that were left out, and why.
    pub notes: Vec<String>,
}

/// An archive and why it was not unpacked.
type Failure = (String, ArchiveError);

impl Unpacker<'_> {
    /// The work as it is, or a copy in the empty folder `stage` if it must be renamed or unpacked.
    /// An archive that fails refuses the work only if there is nothing else to build.
    pub fn lay_out(&self, student: &Student, stage: &Path) -> Result<LaidOut, ArchiveError> {
        let folder = stage.join("work");
        let (mut allowance, mut failures) = (Allowance::new(self.mebibytes), Vec::new());
        match &student.work {
            Work::Path(path) if is_archive(path) => unpack(path, &folder, &mut allowance)?,
            Work::Path(path) if self.archives_in(path).is_empty() => {
                path.metadata()?;
                return Ok(LaidOut { path: path.clone(), notes: Vec::new() });
            }
            Work::Path(path) => self.copy(path, &folder)?,
            Work::Files(files) => {
                files.iter().try_for_each(|(name, path)| self.copy(path, &folder.join(name)))?;
            }
        }
        if !folder.exists() {
            fs::create_dir(&folder)?;
        }
        self.unpack_within(&folder, stage, &mut allowance, &mut failures)?;
        let has_work = self
            .by_extension()
            .is_some_and(|it| failures.is_empty() || Submission::is_found_in(it, &folder));
        if !has_work && !failures.is_empty() {
            return Err(failures.swap_remove(0).1);
        }
        let note = |(name, cause): &Failure| format!("`{name}` was left out: {cause}.");
        let path = if self.adapter.is_some() { folder } else { unwrapped(folder)? };
        Ok(LaidOut { path, notes: failures.iter().map(note).collect() })
    }

    /// The adapter, if it can tell sources from other files.
    fn by_extension(&self) -> Option<&Adapter> {
        self.adapter.filter(|adapter| !adapter.extensions().is_empty())
    }

    fn files_in(&self, top: &Path) -> impl Iterator<Item = walkdir::Result<walkdir::DirEntry>> {
        let is_wanted = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let is_hidden =
                || entry.path().canonicalize().is_ok_and(|it| self.hidden.contains(&it));
            let is_ignored = is_litter(&name) || self.adapter.is_some_and(|it| it.ignores(&name));
            entry.depth() == 0 || !(is_ignored || entry.file_type().is_dir() && is_hidden())
        };
        let entries = WalkDir::new(top).sort_by_file_name().into_iter().filter_entry(is_wanted);
        let is_file = |it: &walkdir::DirEntry| match it.depth() {
            0 => it.path().is_file(),
            _ => it.file_type().is_file(),
        };
        entries.filter(move |entry| entry.as_ref().map_or(true, is_file))
    }

    /// The archives to unpack. Where any file may be a source, one that has others beside it may be
    /// needed as it is.
    fn archives_in(&self, folder: &Path) -> Vec<PathBuf> {
        let files = self.files_in(folder).flatten().map(walkdir::DirEntry::into_path);
        let (archives, others): (Vec<_>, Vec<_>) = files.partition(|path| is_archive(path));
        let are_the_work = self.by_extension().is_some() || others.iter().all(|it| is_document(it));
        if are_the_work { archives } else { Vec::new() }
    }

    /// Each archive gives way to a folder of the same name.
    fn unpack_within(
        &self,
        folder: &Path,
        stage: &Path,
        allowance: &mut Allowance,
        failures: &mut Vec<Failure>,
    ) -> Result<(), ArchiveError> {
        for depth in 1.. {
            let archives = self.archives_in(folder);
            for archive in &archives {
                let aside = stage.join(file_name(archive));
                fs::rename(archive, &aside)?;
                let unpacked = match depth < DEEPEST {
                    true => unpack(&aside, archive, allowance),
                    false => Err(ArchiveError::TooDeep(DEEPEST)),
                };
                fs::remove_file(aside)?;
                match unpacked {
                    Err(cause) if cause.is_full_disk() => return Err(cause),
                    Err(cause) => {
                        // Half of a project would be graded as a broken one.
                        let _ = fs::remove_dir_all(archive);
                        let name = archive.strip_prefix(folder).unwrap_or(archive);
                        failures.push((name.display().to_string(), cause));
                    }
                    Ok(()) => {}
                }
            }
            if archives.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn copy(&self, from: &Path, to: &Path) -> io::Result<()> {
        for entry in self.files_in(from) {
            let entry = entry?;
            let place = match entry.path().strip_prefix(from) {
                Ok(inner) if entry.depth() > 0 => to.join(inner),
                _ => to.to_owned(),
            };
            let about = entry.path().metadata()?;
            let mut copy = Scratch::create_file(&place, about.permissions().mode() & 0o100 != 0)?;
            let is_used = is_archive(&place) || self.adapter.is_none_or(|it| it.takes(&place));
            if is_used || about.len() <= LONGEST_UNUSED {
                io::copy(&mut File::open(entry.path())?, &mut copy)?;
            }
        }
        Ok(())
    }
}

/// A command is given the folder that the student packed, and not those that packing put round it.
fn unwrapped(mut folder: PathBuf) -> io::Result<PathBuf> {
    loop {
        let mut entries = paths_in(&folder)?;
        let is_unpacked = |path: &PathBuf| has_archive_name(path);
        if entries.iter().any(is_unpacked) {
            entries.retain(|path| !is_document(path));
        }
        match &entries[..] {
            [only] if only.is_dir() && is_unpacked(only) => folder.clone_from(only),
            [only] if only.is_dir() => return Ok(only.clone()),
            _ => return Ok(folder),
        }
    }
}
