//! Stands in for `isolation` on systems other than Linux.

use std::io;
use std::path::{Path, PathBuf};

use crate::sandbox::guard::Guard;

pub(crate) struct Isolation;

impl Isolation {
    pub(crate) fn prepare(_readable: &[PathBuf], _writable: &Path) -> io::Result<Self> {
        Ok(Isolation)
    }

    pub(crate) fn enter(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn holds(_guard: Guard) -> bool {
    false
}
