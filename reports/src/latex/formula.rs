//! Formulas and sentences as LaTeX, in the macros of `preamble.tex`.

use rulebench_semantics::typeset::{Formula, Piece, Role};

use super::escape::{Font, escape, mathematics};
use crate::handout::{ARROW, Metavariable};
use crate::text::{Span, spans};

/// Plain words, for text mode.
pub(super) fn words(text: &str) -> String {
    escape(text, Font::Proportional)
}

/// The language's own text.
pub(super) fn code(text: &str) -> String {
    format!(r"\rbcode{{{}}}", escape(text, Font::Typewriter))
}

/// A sentence in which backticks mark code.
pub(super) fn prose(sentence: &str) -> String {
    let set = |span| match span {
        Span::Words(text) => words(text),
        Span::Code(text) => code(text),
    };
    spans(sentence).into_iter().map(set).collect()
}

/// The argument of `\rbmath`.
pub(super) fn formula(formula: &Formula) -> String {
    let spaced = |each: &Piece| format!("{}{}", if each.spaced { "~" } else { "" }, piece(each));
    formula.0.iter().map(spaced).collect()
}

fn piece(Piece { role, text, .. }: &Piece) -> String {
    match role {
        Role::Variable => variable(text),
        Role::Code => boxed(r"\rbcode", text, Font::Typewriter),
        Role::Function => boxed(r"\rbfun", text, Font::Proportional),
        Role::Sort => format!(r"\rbsort{{{}}}", words(text)),
        Role::Symbol if text == ARROW => r"\rbsteps ".to_owned(),
        Role::Symbol if text.chars().all(|it| it.is_ascii_alphabetic()) => {
            format!(r"\mathrm{{{text}}}")
        }
        Role::Symbol => text.chars().map(symbol).collect(),
    }
}

/// Text in mathematics is a box that cannot break, so a long one is cut into several.
fn boxed(command: &str, text: &str, font: Font) -> String {
    const LONGEST_BOX: usize = 16;
    let characters: Vec<char> = text.chars().collect();
    let set = |chunk: &[char]| format!("{command}{{{}}}", escape(&String::from_iter(chunk), font));
    characters.chunks(LONGEST_BOX).map(set).collect::<Vec<_>>().join("\\penalty500\n")
}

fn variable(name: &str) -> String {
    let Metavariable { stem, subscript, primes } = Metavariable::new(name);
    let mut set = match stem.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => stem.to_owned(),
        _ if stem.chars().count() == 1 && !stem.is_ascii() => stem.chars().map(symbol).collect(),
        _ => boxed(r"\textit", stem, Font::Proportional),
    };
    if subscript.bytes().any(|byte| !byte.is_ascii_alphanumeric()) {
        set += &format!(r"_{{\text{{{}}}}}", words(subscript));
    } else if !subscript.is_empty() {
        set += &format!("_{{{subscript}}}");
    }
    set + &"'".repeat(primes)
}

fn symbol(character: char) -> String {
    match character {
        '{' | '}' | '_' => format!(r"\{character}"),
        '[' => r"[\mkern1mu ".to_owned(),
        ']' => r"\mkern1mu]".to_owned(),
        _ if "()+-*/<>=:,;.|!?".contains(character) => character.to_string(),
        _ => match mathematics(character) {
            Some(command) => format!("{command} "),
            None => format!(r"\text{{{}}}", words(&character.to_string())),
        },
    }
}
