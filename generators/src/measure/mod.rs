//! Measures a test suite against a language, and a language against itself.
//!
//! Every gap or mistake that is reported comes with a small program that shows it.

pub(crate) mod coverage;
pub(crate) mod lint;
pub(crate) mod obstacle;
pub(crate) mod search;
