//! Lists the folders that students hand in.

use std::path::{Path, PathBuf};
use std::{fs, io};

use unicode_normalization::UnicodeNormalization;

/// What archivers, file managers and version control leave about.
pub(super) fn is_litter(name: &str) -> bool {
    name.starts_with('.') || matches!(name, "__MACOSX" | "Thumbs.db" | "desktop.ini")
}

/// Whether the name is that of something to read, which may lie beside any work.
pub(super) fn is_document(path: &Path) -> bool {
    const KINDS: [&str; 8] = ["csv", "doc", "docx", "html", "md", "pdf", "txt", "xlsx"];
    path.extension().is_some_and(|own| KINDS.iter().any(|kind| own.eq_ignore_ascii_case(kind)))
}

/// What a folder holds beside litter, in order.
pub(super) fn paths_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| !is_litter(&file_name(path)));
    paths.sort();
    Ok(paths)
}

/// With each accent joined to its letter, as everywhere but on macOS.
pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().nfc().collect()
}
