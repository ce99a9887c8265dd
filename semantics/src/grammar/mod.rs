//! One grammar, from which come the parser, the printer and what generators choose among.

mod analysis;
mod build;
mod choices;
mod parser;
mod printer;
mod quirk;
mod scanner;
mod token;

pub(crate) use build::build;
pub use choices::{Choice, Field, Slot};
pub(crate) use parser::Parsed;
pub use parser::SyntaxError;
pub use printer::{Lexeme, Variety, plain_layout};
pub(crate) use quirk::{NameFolding, Quirk};
pub use token::Token;
pub(crate) use token::{Pattern, checked_pattern};

use crate::bits::BitSet;
use crate::diagnostic::Span;
use crate::file::schema::Integers;
use crate::notation::form::{ATOM, Count, Gap, Precedence};
use crate::signature::Head;

/// A language's concrete syntax. Its first sort is that of programs.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) sorts: Vec<Sort>,
    pub(crate) tokens: Vec<Token>,
    pub(crate) terminals: Vec<Terminal>,
    pub(crate) whitespace: ByteSet,
    pub(crate) comments: Vec<Pattern>,
    pub(crate) spaces_required: bool,
    pub(crate) ignore_case: bool,
    pub(crate) integers: Integers,
    /// Faults of lexing that only mutants have.
    pub(crate) quirks: Vec<Quirk>,
    /// By head, for the constructors that the grammar writes.
    nodes: Vec<Option<choices::Node>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sort {
    pub name: String,
    pub forms: Vec<Form>,
    /// Without any, the sort is punctuation and gives no tree.
    pub heads: BitSet,
    pub span: Span,
    first: ByteSet,
    can_be_empty: bool,
    choices: Vec<Choice>,
}

#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub head: Option<Head>,
    /// The constructor's name, or else the sort's.
    pub name: String,
    pub items: Vec<Item>,
    pub last_gap: Gap,
    pub precedence: Option<Precedence>,
    /// The open points that using this form depends on, a bit each.
    pub open: u64,
    pub span: Span,
    /// Whether it begins with its own sort, and so continues a phrase already read.
    pub is_infix: bool,
    /// The bytes that can begin it, or begin its operator if it is infix.
    first: ByteSet,
    can_be_empty: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub symbol: Symbol,
    pub count: Count,
    pub separator: Option<usize>,
    pub gap: Gap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Terminal(usize),
    Ahead(usize),
    Token(usize),
    Sort(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    pub text: String,
    /// The terminals that begin with this one, and win where they match.
    longer: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ByteSet([u64; 4]);

impl ByteSet {
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    fn absorb(&mut self, other: ByteSet) {
        self.0.iter_mut().zip(other.0).for_each(|(word, added)| *word |= added);
    }
}

impl Form {
    pub fn level(&self) -> u8 {
        self.precedence.map_or(ATOM, |precedence| precedence.level)
    }

    /// The loosest level that stands at this item without parentheses.
    pub fn level_at(&self, index: usize, own_sort: usize) -> u8 {
        let is_operand = self.items[index].symbol == Symbol::Sort(own_sort)
            && (index == 0 || index + 1 == self.items.len());
        self.precedence
            .filter(|_| is_operand)
            .map_or(0, |precedence| precedence.operand_level(index == 0))
    }

    /// Whether this is the sort's own parentheses.
    pub fn is_group(&self, own_sort: usize) -> bool {
        self.head.is_none()
            && self
                .items
                .iter()
                .any(|item| item.symbol == Symbol::Sort(own_sort) && item.count == Count::One)
    }
}

impl Grammar {
    pub(crate) fn gives_tree(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Terminal(_) | Symbol::Ahead(_) => false,
            Symbol::Token(_) => true,
            Symbol::Sort(sort) => !self.sorts[sort].heads.is_empty(),
        }
    }

    /// The token classes.
    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    /// The keywords and the punctuation.
    pub fn terminals(&self) -> impl Iterator<Item = &str> {
        self.terminals.iter().map(|terminal| terminal.text.as_str())
    }

    /// The characters that separate tokens.
    pub fn whitespace(&self) -> Vec<char> {
        (0..128).filter(|&byte| self.whitespace.contains(byte)).map(char::from).collect()
    }

    /// The regular expressions of comments.
    pub fn comments(&self) -> impl Iterator<Item = &str> {
        self.comments.iter().map(|comment| comment.source.as_str())
    }

    /// Whether keywords may be written in any letter case.
    pub fn ignores_case(&self) -> bool {
        self.ignore_case
    }

    /// Whether some token class leaves out the keywords.
    pub fn reserves_keywords(&self) -> bool {
        self.tokens.iter().any(|token| token.reserved)
    }

    /// Whether every two tokens need whitespace between them.
    pub fn requires_spaces(&self) -> bool {
        self.spaces_required
    }
}
