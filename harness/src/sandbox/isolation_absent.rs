//! Stands in for `isolation` on systems other than Linux.

use std::io;
use std::path::{Path, PathBuf};

pub(crate) struct Isolation;

impl Isolation {
    pub(crate) fn prepare(_readable: &[PathBuf], _writable: &Path) -> io::Result<Self> {
        Ok(Isolation)
    }

    pub(crate) fn enter(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn freedoms() -> Vec<&'static str> {
    vec!["using any file, the network, or any amount of memory or processes (that needs Linux)"]
}
