//! Reports for a terminal. They hold colour codes, which the writer strips where they are unwanted.

mod check;
mod corpus;
mod coverage;
mod diagnostics;
mod grades;
mod proof;
mod rules;
mod trace;

use anstyle::{AnsiColor, Style};

pub use self::check::{check, outcome};
pub use self::corpus::{corpus, shortfalls};
pub use self::coverage::coverage;
pub use self::diagnostics::{diagnostic, lint_finding};
pub use self::grades::grades;
pub use self::proof::proof;
pub use self::rules::rules;
pub use self::trace::Tracer;

const STRONG: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();
const GOOD: Style = AnsiColor::Green.on_default();
const BAD: Style = AnsiColor::Red.on_default();
const CAUTION: Style = AnsiColor::Yellow.on_default();
const CODE: Style = AnsiColor::Cyan.on_default();

/// Users' text on one line, with its control characters written out so that they cannot act.
pub fn visible(text: &str) -> String {
    let is_active =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if is_active(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

fn paint(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", visible(text))
}

/// A program as it is, or in quotes with escapes if its whitespace would not show.
fn program_lines(program: &str) -> Vec<String> {
    let body = program.strip_suffix('\n').filter(|body| body.contains('\n')).unwrap_or(program);
    if program.is_empty() {
        vec!["\"\" (the empty program)".to_owned()]
    } else if body.trim() != body
        || body.chars().any(|c| c.is_control() && c != '\n')
        || body.contains(" \n")
    {
        vec![format!("{program:?}")]
    } else {
        body.lines().map(visible).collect()
    }
}

/// A label, and lines that stand under one another beside it.
fn labelled(label: &str, lines: impl IntoIterator<Item = String>) -> String {
    let row = |(index, line)| {
        format!(
            "   {} {line}\n",
            paint(FAINT, &format!("{:<9}", if index == 0 { label } else { "" }))
        )
    };
    lines.into_iter().enumerate().map(row).collect()
}

/// `1 case`, `2 cases`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
