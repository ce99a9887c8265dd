//! Gathers a submission's files, and picks the one with the entry point.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::adapter::Adapter;
use crate::implementations::build_error::BuildError;
use crate::sandbox::containment::Containment;

/// Bounds the walk, which empty files and folders would not otherwise do.
const MOST_FOLDER_ENTRIES: usize = 50_000;

struct Source {
    /// Relative to the submission's folder.
    path: PathBuf,
    text: Vec<u8>,
}

/// The files that a build may use.
pub(crate) struct Sources<'a> {
    adapter: &'a Adapter,
    folder: PathBuf,
    /// Hidden paths that are not the submission itself or a folder above it.
    hidden: Vec<PathBuf>,
    /// The file that the user named, if it was not a folder.
    named: Option<PathBuf>,
    files: Vec<Source>,
    most_bytes: u64,
    bytes: u64,
}

pub(crate) fn io_error(path: &Path) -> impl FnOnce(io::Error) -> BuildError {
    let path = path.to_owned();
    move |source| BuildError::Io { path, source }
}

impl<'a> Sources<'a> {
    pub(crate) fn gather(
        adapter: &'a Adapter,
        path: &Path,
        containment: &Containment,
    ) -> Result<Self, BuildError> {
        let mut sources = Sources {
            adapter,
            folder: path.canonicalize().map_err(io_error(path))?,
            hidden: containment.resolved_hidden(),
            named: None,
            files: Vec::new(),
            most_bytes: containment.source_bytes,
            bytes: 0,
        };
        if sources.folder.is_dir() {
            sources.hidden.retain(|hidden| !sources.folder.starts_with(hidden));
            sources.add_folder()?;
        } else if sources.folder.is_file() {
            let name = PathBuf::from(sources.folder.file_name().unwrap_or_default());
            sources.folder.pop();
            sources.add(name.clone())?;
            sources.named = Some(name);
            sources.add_mentioned_neighbours()?;
        } else {
            return Err(io_error(path)(io::Error::other("it is neither a file nor a folder")));
        }
        Ok(sources)
    }

    fn add_folder(&mut self) -> Result<(), BuildError> {
        let mut pending = vec![PathBuf::new()];
        let mut seen = 0;
        while let Some(folder) = pending.pop() {
            let whole = self.folder.join(&folder);
            for entry in fs::read_dir(&whole).map_err(io_error(&whole))? {
                let entry = entry.map_err(io_error(&whole))?;
                seen += 1;
                if seen > MOST_FOLDER_ENTRIES {
                    return Err(BuildError::TooLarge(format!("{MOST_FOLDER_ENTRIES} files")));
                }
                let path = folder.join(entry.file_name());
                if self.is_ignored(&path) {
                    continue;
                }
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    pending.push(path);
                } else if self.is_wanted_file(&path) {
                    self.add(path)?;
                }
            }
        }
        Ok(())
    }

    /// A lone file may import those beside it, but its folder may as well be `Downloads`.
    fn add_mentioned_neighbours(&mut self) -> Result<(), BuildError> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut neighbours: Vec<PathBuf> = entries
            .map(|entry| entry.file_name().into())
            .filter(|name| Some(name) != self.named.as_ref())
            .filter(|name| !self.is_ignored(name) && self.is_wanted_file(name))
            .collect();
        let mut next = 0;
        while let Some(source) = self.files.get(next) {
            let text = String::from_utf8_lossy(&source.text).to_lowercase();
            let mentioned: HashSet<&str> = words(&text).collect();
            let is_mentioned = |name: &mut PathBuf| {
                let stem = name.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
                words(&stem).all(|word| mentioned.contains(word))
            };
            for name in neighbours.extract_if(.., is_mentioned) {
                self.add(name)?;
            }
            next += 1;
        }
        Ok(())
    }

    fn is_ignored(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with('.') || name == "__MACOSX" || self.adapter.ignores(&name)
    }

    /// A link counts only if it leads to a plain file within the submission.
    fn is_wanted_file(&self, path: &Path) -> bool {
        (self.adapter.is_source(path) || self.adapter.is_resource(path))
            && self.folder.join(path).canonicalize().is_ok_and(|real| {
                real.is_file()
                    && real.starts_with(&self.folder)
                    && !self.hidden.iter().any(|hidden| real.starts_with(hidden))
            })
    }

    fn add(&mut self, path: PathBuf) -> Result<(), BuildError> {
        let whole = self.folder.join(&path);
        let one_too_many = (self.most_bytes - self.bytes).saturating_add(1);
        let mut text = Vec::new();
        File::open(&whole)
            .and_then(|file| file.take(one_too_many).read_to_end(&mut text))
            .map_err(io_error(&whole))?;
        self.bytes += text.len() as u64;
        if self.bytes > self.most_bytes {
            return Err(BuildError::TooLarge(format!("{} bytes of source", self.most_bytes)));
        }
        self.files.push(Source { path, text });
        Ok(())
    }

    /// The best of the files that define the entry point, in the order that the manual gives.
    pub(crate) fn entry_file(&self) -> Option<&Path> {
        let usual = self.adapter.usual_entry_file().to_lowercase();
        let is_named = |source: &Source| Some(&source.path) == self.named.as_ref();
        let best = (self.files.iter())
            .filter(|source| is_named(source) || self.adapter.is_source(&source.path))
            .filter(|source| self.adapter.matches_entry(&source.text))
            .min_by_key(|source| {
                let name = source.path.file_name().unwrap_or_default();
                let name = name.to_string_lossy().to_lowercase();
                (
                    !self.adapter.matches_entry_outside_comments(&source.text),
                    !is_named(source),
                    name != usual,
                    !letters_and_digits(&name).contains(&letters_and_digits(&usual)),
                    source.path.components().count(),
                    Reverse(source.text.len()),
                    &source.path,
                )
            });
        best.map(|source| source.path.as_path())
    }

    pub(crate) fn copy_to(&self, folder: &Path) -> Result<(), BuildError> {
        self.files
            .iter()
            .try_for_each(|source| write_file(&folder.join(&source.path), &source.text))
    }
}

pub(crate) fn write_file(path: &Path, contents: &[u8]) -> Result<(), BuildError> {
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(path, contents))
        .map_err(io_error(path))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Of a file's stem, so that `Interp-01 (2).ml` is seen to be a kind of `interp_01.ml`.
fn letters_and_digits(name: &str) -> String {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    stem.chars().filter(|c| c.is_alphanumeric()).collect()
}
