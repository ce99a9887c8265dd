//! Digests of all that a grade depends on.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rulebench_corpus::{Corpus, CorpusError};
use sha2::{Digest, Sha256};

use crate::intake::folders::{file_name, paths_in};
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
        let mut pending = match &student.work {
            Work::Files(files) => files.clone(),
            Work::Path(path) if path.is_dir() => vec![(String::new(), path.clone())],
            Work::Path(path) => {
                // A lone source file is built with those beside it that it mentions.
                let real = path.canonicalize().unwrap_or_else(|_| path.clone());
                let mut files = real.parent().and_then(|it| paths_in(it).ok()).unwrap_or_default();
                files.retain(|file| {
                    let is_alike = file.extension() == real.extension() && file.is_file();
                    is_alike && !crate::intake::archive::is_zip(file) && !is_hidden(file)
                });
                files.push(real);
                files.into_iter().map(|file| (file_name(&file), file)).collect()
            }
        };
        let mut print = self.with(&student.name);
        while let Some((name, path)) = pending.pop() {
            print = print.with(&name);
            if path.is_file() {
                print = print.with(digest(&path).unwrap_or_default());
            } else if name.is_empty() || !path.is_symlink() {
                let inner = paths_in(&path).unwrap_or_default().into_iter();
                let inner = inner.filter(|path| !path.is_dir() || !is_hidden(path));
                pending.extend(inner.map(|path| (format!("{name}/{}", file_name(&path)), path)));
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

/// Differs for corpora that differ in anything.
pub(crate) fn corpus_digest(corpus: &Corpus) -> Result<String, CorpusError> {
    let texts = corpus.files()?.into_iter().map(|(_, text)| text);
    Ok(texts.fold(Fingerprint::default(), Fingerprint::with).finish())
}
