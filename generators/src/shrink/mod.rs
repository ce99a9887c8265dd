//! Makes a program smaller while it stays interesting.
//!
//! `tree` does so for any syntax tree. `text` builds on it, for a sample whose layout may be what matters.

mod text;
pub(crate) mod tree;

pub use text::shrink;
