//! The one place where users' files become text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::core::Case;
use crate::core::diagnostic::{Diagnostic, Place, look_alike};

/// Why a file gave no text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// The system refused.
    #[error("cannot read {file}: {cause}")]
    Io {
        /// The file.
        file: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The file is over the limit for its kind.
    #[error("{file} is over the limit of {} MiB", limit >> 20)]
    TooLarge {
        /// The file.
        file: String,
        /// The limit, in bytes.
        limit: usize,
    },
    /// The file's content is wrong at some place.
    #[error("{0}")]
    Malformed(Box<Diagnostic>),
}

/// How a path is named in messages.
pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Reads at most `limit` bytes of UTF-8 or UTF-16 text. The path `-` is standard input.
pub fn read_text(path: &Path, limit: usize) -> Result<String, InputError> {
    let file = display_name(path);
    let mut bytes = Vec::new();
    let most = limit as u64 + 1;
    let read = if path == Path::new("-") {
        io::stdin().take(most).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|opened| opened.take(most).read_to_end(&mut bytes))
    };
    match read {
        Err(cause) => Err(InputError::Io { file, cause }),
        Ok(length) if length > limit => Err(InputError::TooLarge { file, limit }),
        Ok(_) => decode(&file, &bytes),
    }
}

fn decode(file: &str, bytes: &[u8]) -> Result<String, InputError> {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if !is_damaged {
        return Ok(text.into_owned());
    }
    let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    let message = format!("this byte is not valid {}; save the file as UTF-8", encoding.name());
    Err(malformed(message, Place::new(file, &text, offset, 1)))
}

/// UTF-16 without a mark shows in its zero bytes, which no text in UTF-8 has.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        _ if !bytes.len().is_multiple_of(2) => UTF_8,
        [1..=255, 0] | [1..=255, 0, _, 0, ..] => UTF_16LE,
        [0, 1..=255] | [0, 1..=255, 0, _, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn malformed(message: String, place: Place) -> InputError {
    InputError::Malformed(Box::new(Diagnostic { message, place: Some(place) }))
}

/// Reads a case file: one JSON object a line. A case with no `id` is numbered.
pub fn read_cases(path: &Path) -> Result<Vec<Case>, InputError> {
    parse_cases(&display_name(path), &read_text(path, crate::core::limits::CASE_FILE_BYTES)?)
}

/// As [`read_cases`], from text.
pub fn parse_cases(file: &str, text: &str) -> Result<Vec<Case>, InputError> {
    let mut cases = Vec::new();
    let mut line_start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        // Files joined with `cat` keep the marks of their parts.
        let content = line.trim_start_matches('\u{feff}');
        if !content.trim().is_empty() {
            let mut case: Case = serde_json::from_str(content.trim_end()).map_err(|error| {
                let offset =
                    line_start + (line.len() - content.len()) + error.column().saturating_sub(1);
                let place = Place::new(file, text, offset, 1);
                let pasted =
                    place.excerpt[place.marked.start..].chars().next().and_then(look_alike);
                let said = error.to_string();
                let cause = said.split(" at line ").next().unwrap_or_default();
                let cause = pasted.map_or(cause.to_owned(), |pasted| format!("found {pasted}"));
                malformed(format!("this line is not a case: {cause}"), place)
            })?;
            if case.id.is_empty() {
                case.id = format!("case-{}", cases.len() + 1);
            }
            cases.push(case);
        }
        line_start += line.len();
    }
    Ok(cases)
}
