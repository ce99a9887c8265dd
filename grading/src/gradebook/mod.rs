//! A class's results.
//!
//! Each is kept on disk under a digest of all that it depends on, so no stale grade is reused.

pub(crate) mod store;
