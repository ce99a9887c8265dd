//! An autograder for Gradescope.
//!
//! The zip holds all that grading needs but the submissions' compiler, and grades as `grade` does.

mod package;
mod settings;

pub use self::package::{CORPUS, Runtime, SETTINGS, package};
pub use self::settings::{Settings, Visibility};
