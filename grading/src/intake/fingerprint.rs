//! Digests of all that a grade depends on.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rulebench_corpus::Corpus;
use rulebench_harness::Setup;
use serde_json::json;
use sha2::{Digest, Sha256};
use walkdir::{DirEntry, WalkDir};

use crate::intake::archive::is_archive;
use crate::intake::folders::{file_name, is_litter, paths_in};
use crate::intake::student::{Student, Work};

/// No source is this long, so of a longer file the start and the length are enough.
const MOST_BYTES_READ: u64 = 256 << 20;

#[derive(Clone, Default)]
pub(crate) struct Fingerprint(Sha256);

impl Fingerprint {
    pub(crate) fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        self.0.update((part.as_ref().len() as u64).to_le_bytes());
        self.0.update(part);
        self
    }

    pub(crate) fn finish(self) -> String {
        self.0.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// Adds the names and contents of a student's files, but not where they are.
    /// `hidden` holds real paths that are no part of anyone else's work.
    pub(crate) fn with_work(self, student: &Student, hidden: &[PathBuf]) -> Self {
        let is_hidden = |path: &Path| path.canonicalize().is_ok_and(|real| hidden.contains(&real));
        let tops = match &student.work {
            Work::Files(files) => files.clone(),
            Work::Path(path) if path.is_dir() => vec![(String::new(), path.clone())],
            Work::Path(path) => {
                // A lone source file is built with those beside it that it mentions.
                let real = path.canonicalize().unwrap_or_else(|_| path.clone());
                let mut files = real.parent().and_then(|it| paths_in(it).ok()).unwrap_or_default();
                files.retain(|file| {
                    let is_alike = file.extension() == real.extension() && file.is_file();
                    is_alike && !is_archive(file) && !is_hidden(file)
                });
                files.push(real);
                files.into_iter().map(|file| (file_name(&file), file)).collect()
            }
        };
        let is_own = |entry: &DirEntry| {
            let is_others = entry.file_type().is_dir() && is_hidden(entry.path());
            entry.depth() == 0 || !(is_others || is_litter(&file_name(entry.path())))
        };
        let mut print = self.with(&student.name);
        for (name, top) in tops {
            for entry in WalkDir::new(&top).sort_by_file_name().into_iter().filter_entry(is_own) {
                let Ok(path) = entry.map(DirEntry::into_path) else { continue };
                let inner = path.strip_prefix(&top).unwrap_or(&path);
                print = print.with(&name).with(inner.as_os_str().as_encoded_bytes());
                if path.is_file() {
                    print = print.with(digest(&path).unwrap_or_default());
                }
            }
        }
        print
    }
}

fn digest(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut hasher = Sha256::new_with_prefix(file.metadata()?.len().to_le_bytes());
    io::copy(&mut file.take(MOST_BYTES_READ), &mut hasher)?;
    Ok(hasher.finalize().to_vec())
}

/// Differs for corpora on which a submission's results may differ. Weights, waivers and the order of
/// the cases are left out, since they change only how results are scored. So is how submissions are
/// built, which may differ within a class.
pub(crate) fn cases_digest<'a>(corpora: impl Iterator<Item = &'a Corpus>) -> String {
    let mut print = Fingerprint::default();
    for Corpus { language, manifest, cases, .. } in corpora {
        let cases: BTreeMap<_, _> =
            cases.iter().map(|it| (&it.id, (&it.program, &it.outcome))).collect();
        let extent = (manifest.part, &manifest.rules, &manifest.settled);
        let rules = Setup::default().stored_with(language);
        print = print.with(json!([rules, extent, manifest.hidden, cases]).to_string());
    }
    print.finish()
}
