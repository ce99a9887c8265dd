//! Unpacks zips and tar files that nobody has vouched for.
//!
//! The sizes that an archive declares may be lies, so bytes are counted as they come out. Archives
//! within an archive draw on the same [`Allowance`].

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use rulebench_harness::Scratch;
use zip::ZipArchive;

use crate::intake::folders::{file_name, is_litter};

const MOST_ENTRIES: usize = 200_000;
const LONGEST_LINK: u64 = 4096;
/// A tar file has no index, so a listing reads through it, but no further than this.
const LISTED_TAR_BYTES: u64 = 256 << 20;

const SUPPORTED: [&str; 4] = ["zip", "tar", "tgz", "gz"];
const UNSUPPORTED: [&str; 6] = ["7z", "bz2", "rar", "tbz2", "xz", "zst"];

/// Why an archive was not unpacked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ArchiveError {
    /// Its kind is not read.
    #[error("a .{0} file cannot be unpacked; a .zip, .tar or .tar.gz can")]
    Unsupported(String),
    /// It is not what its name says, is cut short, or needs a password.
    #[error("the archive cannot be unpacked: {0}")]
    Unreadable(#[from] io::Error),
    /// It has too many entries.
    #[error("the archive has more than {MOST_ENTRIES} entries")]
    TooManyEntries,
    /// It unpacks to more than this many MiB.
    #[error("the archive unpacks to more than {0} MiB")]
    TooLarge(u64),
    /// It has archives in archives, more than this many deep.
    #[error("archives are nested more than {0} deep")]
    TooDeep(usize),
    /// This entry, or the link that it is, leads out of the folder.
    #[error("the archive's entry `{0}` points outside its folder")]
    Escapes(String),
}

impl ArchiveError {
    /// Whether the fault is the machine's, and no student's.
    pub fn is_full_disk(&self) -> bool {
        matches!(self, Self::Unreadable(cause) if cause.kind() == io::ErrorKind::StorageFull)
    }
}

/// What may still be unpacked.
pub(super) struct Allowance {
    mebibytes: u64,
    bytes: u64,
    entries: usize,
}

impl Allowance {
    pub(super) fn new(mebibytes: u64) -> Allowance {
        Allowance { mebibytes, bytes: mebibytes.saturating_mul(1 << 20), entries: MOST_ENTRIES }
    }
}

enum Content<'a> {
    File { bytes: &'a mut dyn Read, is_executable: bool },
    Link(String),
    Other,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// By its name alone: a .jar or a .docx is a zip too, and is not meant to be unpacked.
pub(super) fn has_archive_name(path: &Path) -> bool {
    SUPPORTED.iter().chain(&UNSUPPORTED).any(|known| *known == extension(path))
}

pub(super) fn is_archive(path: &Path) -> bool {
    has_archive_name(path) && path.is_file()
}

/// The archive's name without `.zip`, `.tar.gz` or the like.
pub(super) fn bare_name(path: &Path) -> String {
    let shorter = path.with_extension("");
    file_name(&if extension(&shorter) == "tar" { shorter.with_extension("") } else { shorter })
}

/// The files in an archive that are not litter, as far as it can be read.
pub(super) fn listing(archive: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    let _ = read(archive, LISTED_TAR_BYTES, &mut |name, content| {
        if let Content::File { .. } = content {
            paths.extend(inside(name).filter(|path| !has_litter(path)));
        }
        (paths.len() <= MOST_ENTRIES).then_some(()).ok_or(ArchiveError::TooManyEntries)
    });
    paths
}

/// Writes the archive's files into the folder. Links are left out, and no mode is kept but `x`.
pub(super) fn unpack(
    archive: &Path,
    folder: &Path,
    allowance: &mut Allowance,
) -> Result<(), ArchiveError> {
    let too_large = ArchiveError::TooLarge;
    // Headers and litter are read through too, so they get as much room again.
    let tar_bytes = allowance.bytes.saturating_mul(2).saturating_add(1 << 20);
    let mebibytes = allowance.mebibytes;
    let is_whole = read(archive, tar_bytes, &mut |name, content| {
        allowance.entries = allowance.entries.checked_sub(1).ok_or(ArchiveError::TooManyEntries)?;
        let escapes = || ArchiveError::Escapes(name.to_owned());
        let path = inside(name).ok_or_else(escapes)?;
        match content {
            _ if has_litter(&path) || path.file_name().is_none() => {}
            Content::Link(target) => {
                let target = path.with_file_name("").join(target);
                inside(&target.to_string_lossy()).ok_or_else(escapes)?;
            }
            Content::File { bytes, is_executable } => {
                let mut file = Scratch::create_file(&folder.join(path), is_executable)?;
                let written =
                    io::copy(&mut bytes.take(allowance.bytes.saturating_add(1)), &mut file)?;
                allowance.bytes =
                    allowance.bytes.checked_sub(written).ok_or(too_large(mebibytes))?;
            }
            Content::Other => {}
        }
        Ok(())
    })?;
    is_whole.then_some(()).ok_or(too_large(mebibytes))
}

type Visit<'a> = dyn FnMut(&str, Content<'_>) -> Result<(), ArchiveError> + 'a;

/// Visits each entry, and says whether all came within `tar_bytes`. The first bytes tell the kind,
/// since people rename archives.
fn read(archive: &Path, tar_bytes: u64, visit: &mut Visit<'_>) -> Result<bool, ArchiveError> {
    let mut file = BufReader::new(File::open(archive)?);
    let (is_gzip, is_zip) =
        (file.fill_buf()?.starts_with(b"\x1f\x8b"), file.buffer().starts_with(b"PK"));
    if !is_gzip && !is_tar(file.buffer()) {
        if !is_zip && UNSUPPORTED.contains(&extension(archive).as_str()) {
            return Err(ArchiveError::Unsupported(extension(archive)));
        }
        return read_zip(file, visit).map(|()| true);
    }
    let mut stream: Box<dyn Read> =
        if is_gzip { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let mut start = Vec::new();
    stream.by_ref().take(512).read_to_end(&mut start)?;
    let mut stream = start.as_slice().chain(stream).take(tar_bytes);
    let result = match is_tar(&start) {
        true => read_tar(&mut stream, visit),
        false => {
            visit(&bare_name(archive), Content::File { bytes: &mut stream, is_executable: false })
        }
    };
    if stream.limit() == 0 { Ok(false) } else { result.map(|()| true) }
}

fn is_tar(start: &[u8]) -> bool {
    start.get(257..262) == Some(b"ustar")
}

fn read_zip(file: BufReader<File>, visit: &mut Visit<'_>) -> Result<(), ArchiveError> {
    let mut zip = ZipArchive::new(file).map_err(io::Error::from)?;
    for index in 0..zip.len() {
        let mut entry = zip.by_index(index).map_err(io::Error::from)?;
        // macOS writes UTF-8 without the flag that says so. Other code pages are seldom valid UTF-8.
        let name = str::from_utf8(entry.name_raw()).unwrap_or(entry.name()).to_owned();
        let is_executable = entry.unix_mode().is_some_and(|mode| mode & 0o100 != 0);
        let content = if entry.is_dir() {
            Content::Other
        } else if entry.is_symlink() {
            let mut target = String::new();
            entry.by_ref().take(LONGEST_LINK).read_to_string(&mut target)?;
            Content::Link(target)
        } else {
            Content::File { bytes: &mut entry, is_executable }
        };
        visit(&name, content)?;
    }
    Ok(())
}

fn read_tar(stream: &mut dyn Read, visit: &mut Visit<'_>) -> Result<(), ArchiveError> {
    for entry in tar::Archive::new(stream).entries()? {
        let mut entry = entry?;
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let (kind, mode) = (entry.header().entry_type(), entry.header().mode().unwrap_or(0));
        let content = match entry.link_name_bytes() {
            Some(target) if kind.is_symlink() => {
                Content::Link(String::from_utf8_lossy(&target).into_owned())
            }
            _ if kind.is_file() => {
                Content::File { bytes: &mut entry, is_executable: mode & 0o100 != 0 }
            }
            _ => Content::Other,
        };
        visit(&name, content)?;
    }
    Ok(())
}

fn has_litter(path: &Path) -> bool {
    path.iter().any(|part| is_litter(&part.to_string_lossy()))
}

/// The name as a relative path, unless it leads out. Some Windows tools write backslashes.
fn inside(name: &str) -> Option<PathBuf> {
    let has_drive = matches!(name.as_bytes(), [b'A'..=b'Z' | b'a'..=b'z', b':', b'/' | b'\\', ..]);
    if has_drive || name.starts_with(['/', '\\']) {
        return None;
    }
    let mut path = PathBuf::new();
    for part in name.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => path.pop().then_some(())?,
            _ => path.push(part),
        }
    }
    Some(path)
}
