//! Mistakes, with their place in the text.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

/// A stretch of a loaded language file.
///
/// The bounds are the addresses of its bytes: that is what a borrowing deserializer gives, and
/// an address also tells which of the files the stretch is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start, end: other.end.max(self.end) }
    }
}

/// A mistake whose span has not been turned into a line and a column yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub span: Span,
    pub message: String,
}

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Problem { span, message: message.into() }
    }
}

/// The files that spans point into.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(pub Vec<(String, Arc<str>)>);

impl Sources {
    pub fn place(&self, span: Span) -> Option<Place> {
        self.0.iter().find_map(|(file, text)| {
            let offset =
                span.start.checked_sub(text.as_ptr().addr()).filter(|&at| at <= text.len())?;
            Some(Place::new(file, text, offset, span.end.saturating_sub(span.start)))
        })
    }

    /// A family repeats a mistake for each of its rows, so repeats are dropped.
    pub fn diagnostics(&self, mut problems: Vec<Problem>) -> Vec<Diagnostic> {
        problems.sort_by_key(|problem| problem.span.start);
        problems.dedup();
        let locate = |problem: Problem| Diagnostic {
            place: self.place(problem.span),
            message: problem.message,
        };
        problems.into_iter().take(MOST_DIAGNOSTICS).map(locate).collect()
    }
}

const MOST_DIAGNOSTICS: usize = 100;

/// Where something is in a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    /// The file, as the user named it.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// The line's text, or the part of a long line that is near the place.
    #[serde(skip)]
    pub excerpt: String,
    /// The bytes of `excerpt` to point at.
    #[serde(skip)]
    pub marked: std::ops::Range<usize>,
}

impl Place {
    /// The place of `length` bytes at `offset` in `text`.
    pub fn new(file: &str, text: &str, offset: usize, length: usize) -> Place {
        const REACH: usize = 100;
        let boundary = |at: usize| {
            (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
        };
        let offset = boundary(offset);
        let line_start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[offset..].find(['\r', '\n']).map_or(text.len(), |at| offset + at);
        let first = line_start.max(boundary(offset.saturating_sub(REACH)));
        let last = line_end.min(boundary(offset + REACH));
        Place {
            file: file.to_owned(),
            line: text[..offset].matches('\n').count() + 1,
            column: text[line_start..offset].chars().count() + 1,
            excerpt: text[first..last].to_owned(),
            marked: offset - first..boundary(offset + length).min(last) - first,
        }
    }
}

/// A mistake in a language file, a program or a case file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Diagnostic {
    /// The cause.
    pub message: String,
    /// Where it is, if it is in one place.
    #[serde(flatten)]
    pub place: Option<Place>,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{}:{}:{}: ", place.file, place.line, place.column)?;
        }
        f.write_str(&self.message)
    }
}

/// A name that a user gave, and that the language does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{language} has no {kind} `{name}`{hint}")]
pub struct UnknownName {
    language: String,
    kind: &'static str,
    name: String,
    hint: String,
}

impl UnknownName {
    /// `kind` is what was looked for, such as "rule", and `known` holds those that there are.
    pub fn new<S: AsRef<str>>(
        language: &str,
        kind: &'static str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let hint = suggestion(name, known);
        UnknownName { language: language.to_owned(), kind, name: name.to_owned(), hint }
    }
}

/// "; did you mean `x`?" for the closest of `known`, or nothing when none is close.
pub fn suggestion<S: AsRef<str>>(misspelt: &str, known: impl IntoIterator<Item = S>) -> String {
    let lower = misspelt.to_lowercase();
    let allowed = (lower.chars().count() / 3).clamp(1, 4);
    let distance = |name: &str| {
        let name = name.to_lowercase();
        let is_part = lower.len() >= 3 && name.contains(&lower);
        let is_comparable = name.len().abs_diff(lower.len()) <= allowed;
        let edits = if is_comparable { strsim::osa_distance(&lower, &name) } else { usize::MAX };
        if is_part { edits.min(allowed) } else { edits }
    };
    let scored = known.into_iter().map(|name| (distance(name.as_ref()), name));
    match scored.filter(|(edits, _)| *edits <= allowed).min_by_key(|(edits, _)| *edits) {
        Some((_, name)) => format!("; did you mean `{}`?", name.as_ref()),
        None => String::new(),
    }
}

/// Names a character that a PDF or a word processor puts in place of a plain one.
pub(crate) fn look_alike(character: char) -> Option<String> {
    let (name, plain) = match character {
        '\u{201c}' | '\u{201d}' | '\u{201e}' => ("a curly quote", "a straight `\"`"),
        '\u{2018}' | '\u{2019}' | '\u{2032}' | '\u{b4}' => ("a curly quote", "a straight `'`"),
        '\u{2212}' => ("a Unicode minus", "a plain `-`"),
        '\u{2010}'..='\u{2015}' => ("a typographic dash", "a plain `-`"),
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' => {
            ("a no-break or typographic space", "a plain space")
        }
        '\u{200b}' | '\u{feff}' => ("an invisible character", "nothing"),
        '\u{d7}' | '\u{2217}' => ("a Unicode multiplication sign", "`*`"),
        '\u{fb00}'..='\u{fb04}' => ("a ligature", "its separate letters"),
        _ => return None,
    };
    Some(format!("{name} `{character}` (U+{:04X}); type {plain} in its place", character as u32))
}

/// Describes what a reader found at the start of `rest`.
pub(crate) fn describe_found(rest: &str) -> String {
    let Some(first) = rest.chars().next() else { return "the end of the text".to_owned() };
    if let Some(description) = look_alike(first) {
        description
    } else if first.is_alphanumeric() {
        format!(
            "`{}`",
            rest.chars().take_while(|c| c.is_alphanumeric()).take(30).collect::<String>()
        )
    } else if first.is_control() || first.is_whitespace() {
        format!("the character U+{:04X}", first as u32)
    } else {
        format!("`{first}`")
    }
}
