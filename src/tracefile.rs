//! Writes an LCOV tracefile whose every source is a file that a viewer can open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rulebench_corpus::write_atomically;
use rulebench_generators::Coverage;
use rulebench_reports::lcov;
use rulebench_semantics::{Language, builtin_languages};

use crate::options::write_report;

/// A built-in language has no file, so one is written in the folder `PATH.sources`.
pub fn write_tracefile(
    path: &Option<PathBuf>,
    language: &Language,
    report: &Coverage,
) -> Result<()> {
    let mut copies = BTreeMap::new();
    if let Some(path) = path.as_ref().filter(|it| *it != Path::new("-") && !it.starts_with("/dev"))
    {
        let mut folder = path.clone().into_os_string();
        folder.push(".sources");
        for name in builtin_languages() {
            let Some(text) = language.bundle().files.get(name) else { continue };
            let (shown, folder) = (format!("{name}.ron"), Path::new(&folder));
            write_atomically(&folder.join(&shown), text.as_bytes())?;
            copies.insert(shown.clone(), folder.join(shown));
        }
    }
    let path_of = |shown: &str| {
        let file = copies.get(shown).map_or(Path::new(shown), PathBuf::as_path);
        file.canonicalize().as_deref().unwrap_or(file).display().to_string()
    };
    write_report(path, || lcov::coverage(language, report, &path_of))
}
