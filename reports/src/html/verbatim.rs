//! Users' sentences, programs and output as markup.

use maud::{Markup, html};

use crate::text::{Span, many_lines, one_line, spans, stand_in};

/// A sentence in which backticks mark code.
pub(crate) fn prose(sentence: &str) -> Markup {
    html! {
        @for span in spans(sentence) {
            @match span {
                Span::Words(words) => (many_lines(words)),
                Span::Code(code) => code { (one_line(code)) },
            }
        }
    }
}

/// Names as code, with commas between them.
pub(crate) fn names(names: &[String]) -> Markup {
    html! {
        @for (index, name) in names.iter().enumerate() {
            @if index > 0 { ", " }
            code { (one_line(name)) }
        }
    }
}

/// A program's exact text, as a block.
pub(crate) fn program(text: &str) -> Markup {
    html! {
        @if text.is_empty() {
            p.program.absent { "the empty program" }
        } @else {
            pre.program tabindex=[(text.len() > 200).then_some(0)] { code { (exact(text)) } }
        }
    }
}

/// Text in which whitespace is marked, except for a lone space between two words and a line break
/// between two lines. The stylesheet draws the marks, so that they are not copied with the text.
pub(crate) fn exact(text: &str) -> Markup {
    let characters: Vec<char> = text.chars().collect();
    let neighbours = |at: usize| [at.checked_sub(1), Some(at + 1)].map(|at| characters.get(at?));
    let is_between_words =
        |at| neighbours(at).iter().all(|next| next.is_some_and(|next| !next.is_whitespace()));
    html! {
        @for (at, &character) in characters.iter().enumerate() {
            @match (character, stand_in(character)) {
                (' ', _) if !is_between_words(at) => span.space { " " },
                ('\t', _) => span.tab { "\t" },
                ('\n', _) if neighbours(at).contains(&None) => span.newline { "\n" },
                ('\n', _) | (_, None) => (character),
                (_, Some(shown)) => span.control { (shown) },
            }
        }
    }
}
