//! How the file with the entry point is known.

use regex::bytes::{Regex, RegexBuilder};

use crate::adapter::error::AdapterError;
use crate::adapter::file::EntryFields;

/// What an adapter's driver calls.
#[derive(Clone, Debug)]
pub(crate) struct EntryPoint {
    /// Empty where the submission is a whole program, which any source file may be.
    pub name: String,
    /// The usual name of its file, which may have folders before it.
    pub usual_file: String,
    pattern: Regex,
    comments: Option<Regex>,
}

/// How sure it is that a file has the entry point. The surest is least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    Defined,
    InComment,
    /// Nothing says so, but any source file could be run.
    Possible,
}

impl EntryPoint {
    pub(super) fn new(fields: &EntryFields) -> Result<EntryPoint, AdapterError> {
        let pattern = match &fields.program {
            Some(program) if fields.name.is_empty() => compile("entry.program", program)?,
            _ => compile("entry.pattern", &fields.pattern)?,
        };
        let comments = fields.comments.as_ref().map(|text| compile("entry.comments", text));
        Ok(EntryPoint {
            name: fields.name.clone(),
            usual_file: fields.file.clone(),
            pattern,
            comments: comments.transpose()?,
        })
    }

    pub(crate) fn evidence_in(&self, source: &[u8]) -> Option<Evidence> {
        if !self.pattern.is_match(source) {
            return self.name.is_empty().then_some(Evidence::Possible);
        }
        let code = self.comments.as_ref().map(|comments| comments.replace_all(source, &b""[..]));
        let is_defined = code.is_none_or(|code| self.pattern.is_match(&code));
        Some(if is_defined { Evidence::Defined } else { Evidence::InComment })
    }
}

/// Patterns match bytes, since sources need not be UTF-8.
fn compile(field: &'static str, pattern: &str) -> Result<Regex, AdapterError> {
    let built = RegexBuilder::new(pattern).unicode(false).multi_line(true).build();
    built.map_err(|error| AdapterError::Invalid { field, reason: error.to_string() })
}
