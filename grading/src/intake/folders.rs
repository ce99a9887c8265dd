//! Lists the folders that students hand in.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::intake::archive::is_litter;

/// What a folder holds beside litter, in order.
pub(crate) fn paths_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| !is_litter(&file_name(path)));
    paths.sort();
    Ok(paths)
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
