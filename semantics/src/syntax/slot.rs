//! The places in which trees stand.

use super::symbol::Symbol;
use crate::core::{Head, NonterminalId, TokenId};

/// A place for a tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// A phrase of a sort.
    Sort(NonterminalId),
    /// A token of a class.
    Token(TokenId),
    /// A sequence, and its least and greatest length.
    List(Box<Slot>, usize, usize),
}

/// One kind of tree that a sort has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// A constructor: see `Grammar::fields`.
    Node(Head),
    /// A token or a sequence.
    Other(Slot),
}

/// A constructor's field.
#[derive(Clone, Debug)]
pub struct Field {
    /// What it holds.
    pub slot: Slot,
    /// A child whose level is below this is printed in parentheses.
    pub level: u8,
    /// The sort or the token as the form has it.
    pub(crate) symbol: Symbol,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub name: String,
    pub level: u8,
    pub fields: Vec<Field>,
}
