//! Reads the files of a submission that a build may use.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rulebench_semantics::input::read_text;
use walkdir::WalkDir;

use crate::adapter::Adapter;
use crate::adapter::entry::Evidence;
use crate::build_error::{BuildError, io_error};
use crate::sandbox::containment::Containment;

/// Bounds the walk, which empty files and folders would not otherwise do.
const MOST_FOLDER_ENTRIES: usize = 50_000;
/// A longer text file is data, and no source under a wrong name.
const LONGEST_MISNAMED: u64 = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// As it was handed in, relative to the submission's folder.
    pub given: PathBuf,
    /// The same, but with the extension that it should have had.
    pub path: PathBuf,
    pub text: Vec<u8>,
    pub is_executable: bool,
}

/// The files that a build may use.
pub(crate) struct Sources {
    pub files: Vec<Source>,
    /// The file that the user named, if it was not a folder.
    pub named: Option<PathBuf>,
    /// The files that are of no use to the adapter.
    pub unused: Vec<PathBuf>,
}

struct Gatherer<'a> {
    adapter: &'a Adapter,
    folder: PathBuf,
    /// Hidden paths that are not the submission itself or a folder above it.
    hidden: Vec<PathBuf>,
    most_bytes: u64,
    bytes: u64,
    found: Sources,
}

impl Sources {
    pub(crate) fn gather(
        adapter: &Adapter,
        path: &Path,
        containment: &Containment,
    ) -> Result<Sources, BuildError> {
        let mut gatherer = Gatherer {
            adapter,
            folder: path.canonicalize().map_err(io_error(path))?,
            hidden: containment.resolved_hidden(),
            most_bytes: containment.source_bytes,
            bytes: 0,
            found: Sources { files: Vec::new(), named: None, unused: Vec::new() },
        };
        if gatherer.folder.is_dir() {
            gatherer.hidden.retain(|hidden| !gatherer.folder.starts_with(hidden));
            gatherer.add_folder()?;
            gatherer.add_misnamed()?;
        } else if gatherer.folder.is_file() {
            let name = PathBuf::from(gatherer.folder.file_name().unwrap_or_default());
            gatherer.folder.pop();
            let source = gatherer.read(&name)?;
            gatherer.found.files.push(source);
            gatherer.found.named = Some(name);
            gatherer.add_mentioned_neighbours()?;
        } else {
            return Err(io_error(path)(io::Error::other("it is neither a file nor a folder")));
        }
        Ok(gatherer.found)
    }
}

impl Gatherer<'_> {
    fn add_folder(&mut self) -> Result<(), BuildError> {
        let (adapter, folder) = (self.adapter, self.folder.clone());
        let walk = WalkDir::new(&folder).min_depth(1).sort_by_file_name().into_iter();
        let walk =
            walk.filter_entry(|entry| !adapter.ignores(&entry.file_name().to_string_lossy()));
        for (seen, entry) in walk.enumerate() {
            if seen >= MOST_FOLDER_ENTRIES {
                return Err(BuildError::TooLarge(format!("{MOST_FOLDER_ENTRIES} files")));
            }
            let entry = entry.map_err(|error| {
                let path = error.path().unwrap_or(&folder).to_owned();
                BuildError::Io { path, source: error.into() }
            })?;
            let path = entry.path().strip_prefix(&folder).unwrap_or(entry.path());
            if entry.file_type().is_dir() || !self.is_own_file(path) {
                continue;
            }
            if adapter.takes(&without_txt(adapter, path)) {
                let source = self.read(path)?;
                self.found.files.push(source);
            } else {
                self.found.unused.push(path.to_owned());
            }
        }
        Ok(())
    }

    /// Where no source has the entry point, it may be in `answer.txt`, or a file with no extension.
    fn add_misnamed(&mut self) -> Result<(), BuildError> {
        let Some(entry) = self.adapter.entry() else { return Ok(()) };
        let defines = |source: &Source| entry.evidence_in(&source.text) == Some(Evidence::Defined);
        if self.found.files.iter().any(defines) {
            return Ok(());
        }
        for path in self.found.unused.clone() {
            let is_text = path.extension().is_none_or(|it| it.eq_ignore_ascii_case("txt"));
            let size = self.folder.join(&path).metadata().map_or(u64::MAX, |it| it.len());
            if is_text && size <= LONGEST_MISNAMED.min(self.most_bytes - self.bytes) {
                let mut source = self.read(&path)?;
                source.path.set_extension(&self.adapter.extensions()[0]);
                self.found.files.extend(Some(source).filter(defines));
            }
        }
        Ok(())
    }

    /// A lone file may import those beside it, but its folder may as well be `Downloads`.
    fn add_mentioned_neighbours(&mut self) -> Result<(), BuildError> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut neighbours: Vec<PathBuf> = entries
            .map(|entry| entry.file_name().into())
            .filter(|name| Some(name) != self.found.named.as_ref())
            .filter(|name| !self.adapter.ignores(&name.to_string_lossy()))
            .filter(|name| self.adapter.takes(name) && self.is_own_file(name))
            .collect();
        let mut next = 0;
        while let Some(source) = self.found.files.get(next) {
            let text = String::from_utf8_lossy(&source.text).to_lowercase();
            let mentioned: HashSet<&str> = words(&text).collect();
            let is_mentioned = |name: &mut PathBuf| {
                // Where any file will do, `input.pdf` must not come with the word `input`.
                let takes_all = self.adapter.extensions().is_empty();
                let is_alike = name.extension() == source.path.extension();
                let telling =
                    if takes_all && !is_alike { name.file_name() } else { name.file_stem() };
                let telling = telling.unwrap_or_default().to_string_lossy().to_lowercase();
                words(&telling).all(|word| mentioned.contains(word))
            };
            for name in neighbours.extract_if(.., is_mentioned).collect::<Vec<_>>() {
                let source = self.read(&name)?;
                self.found.files.push(source);
            }
            next += 1;
        }
        Ok(())
    }

    /// A link counts only if it leads to a plain file within the submission.
    fn is_own_file(&self, path: &Path) -> bool {
        self.folder.join(path).canonicalize().is_ok_and(|real| {
            real.is_file()
                && real.starts_with(&self.folder)
                && !self.hidden.iter().any(|hidden| real.starts_with(hidden))
        })
    }

    fn read(&mut self, given: &Path) -> Result<Source, BuildError> {
        let whole = self.folder.join(given);
        let text = read_source(&whole, self.most_bytes - self.bytes).map_err(io_error(&whole))?;
        let too_large = || BuildError::TooLarge(format!("{} bytes of source", self.most_bytes));
        let text = text.ok_or_else(too_large)?;
        self.bytes = self.most_bytes.min(self.bytes + text.len() as u64);
        Ok(Source {
            given: given.to_owned(),
            path: without_txt(self.adapter, given),
            is_executable: whole.metadata().is_ok_and(|it| it.permissions().mode() & 0o100 != 0),
            text,
        })
    }
}

/// `main.ml` for `main.ml.txt`, which is what Notepad and some browsers make of it.
fn without_txt(adapter: &Adapter, path: &Path) -> PathBuf {
    let is_txt = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("txt"));
    let shorter = path.with_extension("");
    if is_txt && !adapter.takes(path) && adapter.takes(&shorter) {
        shorter
    } else {
        path.to_owned()
    }
}

/// A file as compilers want it: UTF-16 becomes UTF-8, with no byte-order mark, and a script's lines
/// end as the kernel expects. Nothing if it is longer than `most_bytes`.
pub(super) fn read_source(path: &Path, most_bytes: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most_bytes.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most_bytes {
        return Ok(None);
    }
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=127, 0, _, 0, ..] | [0, 1..=127, 0, ..] =
        bytes[..]
        && let Ok(text) = read_text(path, bytes.len())
        && !text.contains(|c: char| c.is_control() && !c.is_whitespace())
    {
        bytes = text.into_bytes();
    }
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(.."\u{feff}".len());
    }
    if bytes.starts_with(b"#!")
        && let Ok(script) = str::from_utf8(&bytes)
    {
        bytes = script.replace("\r\n", "\n").into_bytes();
    }
    Ok(Some(bytes))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Whether two files differ in more than their blanks and line ends.
pub(super) fn differ(one: &[u8], other: &[u8]) -> bool {
    let marks = |text| <[u8]>::iter(text).filter(|byte| !byte.is_ascii_whitespace());
    !marks(one).eq(marks(other))
}
