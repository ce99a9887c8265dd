//! A line of mathematics, in pieces that each say how they are set.

use std::fmt;

use serde::{Serialize, Serializer};

/// What a piece of a formula is, and so how to set it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A metavariable, such as `S`, `e1` or `T'`.
    Variable,
    /// Text of the language itself: a keyword, an operator, a literal.
    Code,
    /// The name of a function, of a sort that is tested for, or of an abbreviation.
    Function,
    /// A nonterminal or a token class, in a production.
    Sort,
    /// Mathematics and punctuation, such as `⟶`, `::` or `≠`.
    Symbol,
}

/// One piece of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    /// How to set it.
    pub role: Role,
    /// Its characters, which may be any.
    pub text: String,
    /// Whether a space comes before it.
    pub spaced: bool,
}

/// A line of mathematics. It prints, and is serialized, as plain text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula(pub Vec<Piece>);

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|piece| {
            let space = if piece.spaced { " " } else { "" };
            match piece.role {
                Role::Sort => write!(f, "{space}<{}>", piece.text),
                _ => write!(f, "{space}{}", piece.text),
            }
        })
    }
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
