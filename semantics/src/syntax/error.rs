//! Why a text is not a program.

use super::grammar::{Grammar, Symbol};
use super::token::Refusal;
use crate::core::NonterminalId;
use crate::core::diagnostic::{Diagnostic, Place, describe_found, look_alike};

/// Why a text is not a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The byte at which reading could not go on.
    pub offset: usize,
    /// Whether the text passed a limit, and might be a program otherwise.
    pub is_over_limit: bool,
    /// The production that was being read there.
    pub(crate) inside: Option<(NonterminalId, usize)>,
    pub(super) cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Expected(Vec<Symbol>),
    Refused(Refusal),
}

impl SyntaxError {
    pub(super) fn over_limit(offset: usize, cause: Refusal) -> Self {
        SyntaxError { offset, is_over_limit: true, inside: None, cause: Cause::Refused(cause) }
    }

    /// The message and its place.
    pub fn diagnostic(&self, grammar: &Grammar, file: &str, text: &str) -> Diagnostic {
        let mut place = Place::new(file, text, self.offset, 1);
        let rest = text.get(self.offset..).unwrap_or_default();
        // A pasted character is the likely cause even when reading stops at the start of its word.
        let pasted = rest
            .char_indices()
            .take_while(|(_, c)| !c.is_ascii_whitespace())
            .find_map(|(at, c)| Some((at, look_alike(c)?)));
        let message = match (&self.cause, pasted) {
            (Cause::Refused(cause), _) => cause.to_string(),
            (_, Some((at, pasted))) => {
                place = Place::new(file, text, self.offset + at, 1);
                format!("found {pasted}")
            }
            (Cause::Expected(symbols), None) => {
                let mut names: Vec<String> =
                    symbols.iter().map(|&symbol| grammar.describe(symbol)).collect();
                if names.len() > 8 {
                    names.truncate(7);
                    names.push("another operator".to_owned());
                }
                let last = names.pop().unwrap_or_else(|| "the end of the text".to_owned());
                let expected =
                    if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) };
                format!("expected {expected}, found {}", describe_found(rest))
            }
        };
        Diagnostic { message, place: Some(place) }
    }

    /// The name of the production that was being read.
    pub fn production<'a>(&self, grammar: &'a Grammar) -> &'a str {
        self.inside
            .map_or(grammar.program_sort(), |(sort, form)| &grammar.sorts[sort].forms[form].name)
    }
}

impl Grammar {
    fn describe(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Terminal(terminal) | Symbol::Ahead(terminal) => {
                format!("`{}`", self.terminals[terminal].text)
            }
            Symbol::Token(token) => format!("<{}>", self.tokens[token].name),
            Symbol::Sort(sort) => format!("<{}>", self.sorts[sort].name),
        }
    }
}
