//! Writes a file so that a reader sees the old content or the new, and never a part.

use std::io::{self, Write};
use std::path::Path;

/// Replaces the file, making its folder if need be. The error names the path.
pub fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    replace(path, content).map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    })
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    // A pipe or a device such as /dev/stdout must be written to, not replaced.
    if path.metadata().is_ok_and(|found| !found.is_file()) || path.starts_with("/dev") {
        return std::fs::OpenOptions::new().append(true).open(path)?.write_all(content);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(path.metadata().map_or_else(
        |_| std::os::unix::fs::PermissionsExt::from_mode(0o666),
        |old| old.permissions(),
    ));
    let mut file = builder.tempfile_in(folder)?;
    file.write_all(content)?;
    file.as_file().sync_data()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
