//! Finds and reads a language's files: its own, and those that it extends, targets or names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ron::extensions::Extensions;

use super::family::{expand_forms, rules_of};
use super::schema::{self, FORMAT};
use super::text::Text;
use super::variant;
use super::written::Written;
use crate::core::diagnostic::{Problem, Sources, Span, look_alike, suggestion};
use crate::core::limits::LANGUAGE_FILE_BYTES;
use crate::language::Bundle;
use crate::load::builtin;
use crate::load::input::read_text;

pub(crate) struct Files {
    pub bundle: Bundle,
    pub sources: Sources,
    pub problems: Vec<Problem>,
    /// Where files that the bundle lacks are looked for. A stored bundle has no such folder.
    folder: Option<PathBuf>,
}

/// More than any real chain of variants, and it ends a cycle.
const LONGEST_CHAIN: usize = 16;

impl Files {
    pub fn new(bundle: Bundle, folder: Option<PathBuf>) -> Self {
        Files { bundle, sources: Sources::default(), problems: Vec::new(), folder }
    }

    pub fn language(&mut self, key: &str) -> Option<Written> {
        self.extended(key, Span::default(), 0)
    }

    fn extended(&mut self, key: &str, named_at: Span, depth: usize) -> Option<Written> {
        if depth > LONGEST_CHAIN {
            self.problems
                .push(Problem::new(named_at, "these languages extend one another in a circle"));
            return None;
        }
        let text = self.text(key, named_at)?;
        let mut file = parse(&text).map_err(|problem| self.problems.push(problem)).ok()?;
        expand_forms(&mut file, &mut self.problems);
        let rules = rules_of(&file, &mut self.problems);
        let target = file.compiler.as_ref().map(|compiler| key_of(key, &compiler.target));
        if let (Some(target), Some(compiler)) = (&target, &file.compiler) {
            self.text(target, compiler.target.span())?;
        }
        let adapter = file.submission.as_ref().and_then(|submission| {
            let key = key_of(key, &submission.adapter);
            let is_file = key.ends_with(".ron") || self.bundle.files.contains_key(&key);
            is_file.then(|| self.text(&key, submission.adapter.span()))?
        });
        let written = Written { file, rules, removed: Vec::new(), target, adapter };
        let Some(parent) = written.file.extends.clone() else {
            if let Some(name) = written.file.remove.first() {
                self.problems.push(Problem::new(name.span(), "`remove` needs `extends`"));
            }
            return Some(written);
        };
        let base = self.extended(&key_of(key, &parent), parent.span(), depth + 1)?;
        Some(variant::merge(base, written, &mut self.problems))
    }

    fn text(&mut self, key: &str, named_at: Span) -> Option<Arc<str>> {
        let path = self.folder.as_deref().unwrap_or(Path::new("")).join(key);
        let found = match (self.bundle.files.get(key), builtin::file(key)) {
            (Some(text), _) => Ok(text.clone()),
            (None, Some(text)) => Ok(text.to_owned()),
            (None, None) if self.folder.is_some() && key.ends_with(".ron") => {
                read_text(&path, LANGUAGE_FILE_BYTES).map_err(|error| error.to_string())
            }
            (None, None) => Err(format!(
                "`{key}` is neither built in nor a .ron file{}",
                suggestion(key, builtin::builtin_languages())
            )),
        };
        let text =
            found.map_err(|message| self.problems.push(Problem::new(named_at, message))).ok()?;
        let shared: Arc<str> = text.as_str().into();
        let shown = if builtin::file(key).is_some() {
            format!("{key}.ron")
        } else {
            path.display().to_string()
        };
        self.sources.0.push((shown, shared.clone()));
        self.bundle.files.insert(key.to_owned(), text);
        Some(shared)
    }
}

/// A path is relative to the file that names it.
fn key_of(referrer: &str, reference: &Text) -> String {
    match referrer.rsplit_once('/') {
        Some((folder, _)) if reference.ends_with(".ron") && !reference.starts_with('/') => {
            format!("{folder}/{}", &**reference)
        }
        _ => reference.to_string(),
    }
}

fn parse(text: &str) -> Result<schema::Language, Problem> {
    let extensions = Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES;
    let options =
        ron::Options::default().with_default_extension(extensions).with_recursion_limit(64);
    let at = |offset: usize| Span {
        start: text.as_ptr().addr() + offset,
        end: text.as_ptr().addr() + offset + 1,
    };
    let parsed = options.from_str::<schema::Language>(text);
    // A later format may have fields that this one lacks, so its number is the better message.
    let declared = text
        .split_once("format:")
        .and_then(|(_, rest)| rest.split([',', ')']).next()?.trim().parse().ok());
    let format_at = at(text.find("format:").unwrap_or(0));
    if let Some(format) = parsed
        .as_ref()
        .map_or(declared, |file| file.format)
        .filter(|format| !(1..=FORMAT).contains(format))
    {
        let message = format!(
            "this file has format {format}, but this release of rulebench reads formats 1 to {FORMAT}"
        );
        return Err(Problem::new(format_at, message));
    }
    let file = parsed.map_err(|error| {
        let points_at_name = matches!(
            error.code,
            ron::Error::NoSuchStructField { .. } | ron::Error::NoSuchEnumVariant { .. }
        );
        let position = if points_at_name { error.span.start } else { error.span.end };
        let line_start: usize =
            text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
        let column: usize = text[line_start..]
            .chars()
            .take(position.col.saturating_sub(1))
            .map(char::len_utf8)
            .sum();
        let offset = line_start + column;
        let nearby = text[..offset]
            .chars()
            .next_back()
            .into_iter()
            .chain(text[offset..].trim_start().chars().next());
        let message = match (&error.code, nearby.filter_map(look_alike).next()) {
            (ron::Error::NoSuchStructField { expected, found, .. }, _) => {
                unknown("field", found, expected)
            }
            (ron::Error::NoSuchEnumVariant { expected, found, .. }, _) => {
                unknown("choice", found, expected)
            }
            (ron::Error::InvalidEscape(_), _) => {
                "a backslash begins an escape here; to keep backslashes as they \
                 are, as a regular expression needs, write the string as r\"\u{2026}\""
                    .to_owned()
            }
            (_, Some(pasted)) => format!("found {pasted}"),
            (code, None) => code.to_string(),
        };
        Problem::new(at(offset), message)
    })?;
    match (&file.format, &file.name) {
        (None, _) => {
            Err(Problem::new(at(0), format!("the file must give its version: `format: {FORMAT}`")))
        }
        (_, None) => Err(Problem::new(format_at, "the language needs a `name`")),
        _ => Ok(file),
    }
}

fn unknown(what: &str, found: &str, expected: &[&str]) -> String {
    match suggestion(found, expected) {
        close if close.is_empty() => {
            format!("unknown {what} `{found}`; expected one of {}", expected.join(", "))
        }
        close => format!("unknown {what} `{found}`{close}"),
    }
}
