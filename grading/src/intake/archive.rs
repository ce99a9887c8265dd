//! Unpacks zips that nobody has vouched for.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

const MOST_ENTRIES: usize = 200_000;
const LONGEST_LINK: u64 = 4096;

pub(crate) fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
        && path.is_file()
}

/// What archivers, file managers and version control leave about.
pub(crate) fn is_litter(name: &str) -> bool {
    name.starts_with('.') || matches!(name, "__MACOSX" | "Thumbs.db" | "desktop.ini")
}

fn open(zip: &Path) -> io::Result<ZipArchive<BufReader<File>>> {
    Ok(ZipArchive::new(BufReader::new(File::open(zip)?))?)
}

/// The paths in a zip that are not litter.
pub(crate) fn listing(zip: &Path) -> io::Result<Vec<PathBuf>> {
    Ok(open(zip)?.file_names().filter_map(inside).filter(|path| !has_litter(path)).collect())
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

/// Writes the zip's files into the folder. Links are left out, and no mode is kept but `x`.
pub(crate) fn unpack(zip: &Path, folder: &Path, most_mebibytes: u64) -> io::Result<()> {
    let mut archive = open(zip)?;
    if archive.len() > MOST_ENTRIES {
        return Err(io::Error::other(format!("the zip has more than {MOST_ENTRIES} entries")));
    }
    fs::create_dir_all(folder)?;
    let mut room = most_mebibytes.saturating_mul(1 << 20);
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?;
        let name = entry.name().to_owned();
        let escapes =
            || io::Error::other(format!("the zip's entry `{name}` points outside its folder"));
        let path = inside(&name).ok_or_else(escapes)?;
        if has_litter(&path) || entry.is_dir() || path.file_name().is_none() {
            continue;
        }
        if entry.is_symlink() {
            let mut target = String::new();
            entry.by_ref().take(LONGEST_LINK).read_to_string(&mut target)?;
            inside(&path.with_file_name("").join(target).to_string_lossy()).ok_or_else(escapes)?;
            continue;
        }
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        let mut file = File::create(&path)?;
        #[cfg(unix)]
        if entry.unix_mode().is_some_and(|mode| mode & 0o100 != 0) {
            file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
        }
        // The sizes that a zip declares may be lies, so the bytes are counted.
        let written = io::copy(&mut entry.by_ref().take(room.saturating_add(1)), &mut file)?;
        room = room.checked_sub(written).ok_or_else(|| {
            io::Error::other(format!("the zip unpacks to more than {most_mebibytes} MiB"))
        })?;
    }
    Ok(())
}
