//! A language as it is written.

use std::sync::Arc;

use super::family::WrittenRule;
use super::schema;

/// A language file, merged with those that it extends.
pub(crate) struct Written {
    pub file: schema::Language,
    pub rules: Vec<WrittenRule>,
    /// What variants have removed. Inherited hints that use these are dropped.
    pub removed: Vec<String>,
    /// The bundle's name for the compiler's target.
    pub target: Option<String>,
    /// The adapter's text, unless it is a built-in one.
    pub adapter: Option<Arc<str>>,
}
