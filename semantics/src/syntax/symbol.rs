//! The things that a form is made of.

use crate::core::{NonterminalId, TerminalId, TokenId};

/// What an item reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// A keyword or a mark.
    Terminal(TerminalId),
    /// The terminal must come next, and is left there.
    Ahead(TerminalId),
    /// A token of a class.
    Token(TokenId),
    /// A phrase.
    Sort(NonterminalId),
}
