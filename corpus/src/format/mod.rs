//! Corpora and assignments on disk.
//!
//! A folder is known by its `manifest.ron`, which is written last. Every released format opens, and
//! is brought to the current one in memory. People edit these files by hand, so all that is read is
//! checked.

pub(crate) mod assignment;
pub(crate) mod atomic;
pub(crate) mod corpus;
pub(crate) mod manifest;
