//! A grammar, as data.

use super::slot::{Choice, Node};
pub(super) use super::symbol::Symbol;
use super::token::{ByteSet, Pattern, Token};
use crate::core::diagnostic::Span;
use crate::core::{
    ATOM, Count, Gap, Head, HeadSet, Integers, NonterminalId, Precedence, TerminalId,
};

/// A language's concrete syntax.
#[derive(Clone, Debug)]
pub struct Grammar {
    /// The first is that of programs. After changing a form's items, call [`Grammar::analyse`].
    pub sorts: Vec<Nonterminal>,
    pub(crate) tokens: Vec<Token>,
    pub(crate) terminals: Vec<Terminal>,
    pub(crate) whitespace: ByteSet,
    pub(crate) comments: Vec<Pattern>,
    pub(crate) spaces_required: bool,
    pub(crate) ignore_case: bool,
    pub(crate) longest_token: bool,
    pub(crate) integers: Integers,
    /// By head, for the constructors that the grammar writes.
    pub(crate) nodes: Vec<Option<Node>>,
}

/// A sort of the grammar.
#[derive(Clone, Debug, Default)]
pub struct Nonterminal {
    /// Its name.
    pub name: String,
    /// Its alternatives.
    pub forms: Vec<Form>,
    /// The constructors of its trees. Without any, it is punctuation and gives no tree.
    pub heads: HeadSet,
    pub(crate) span: Span,
    pub(crate) first: ByteSet,
    pub(crate) can_be_empty: bool,
    pub(crate) choices: Vec<Choice>,
}

/// One alternative of a sort.
#[derive(Clone, Debug)]
pub struct Form {
    /// Without one, the form gives the tree of the one phrase that it holds.
    pub head: Option<Head>,
    /// The constructor's name, or else the sort's.
    pub name: String,
    /// What it is made of.
    pub items: Vec<Item>,
    /// How tightly it binds, unless it never needs parentheses.
    pub precedence: Option<Precedence>,
    /// The open points that using this form depends on, a bit each.
    pub open: u64,
    /// Whether it begins with its own sort, and so continues a phrase already read.
    pub is_infix: bool,
    pub(crate) last_gap: Gap,
    pub(crate) span: Span,
    /// The bytes that can begin it, or begin its operator if it is infix.
    pub(crate) first: ByteSet,
    pub(crate) can_be_empty: bool,
}

/// One part of a form.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    /// What stands there.
    pub symbol: Symbol,
    /// How often.
    pub count: Count,
    pub(crate) separator: Option<TerminalId>,
    pub(crate) gap: Gap,
}

#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    pub text: String,
    /// The terminals that begin with this one, and win where they match.
    pub longer: Vec<TerminalId>,
}

impl Form {
    /// How tightly it binds.
    pub fn level(&self) -> u8 {
        self.precedence.map_or(ATOM, |precedence| precedence.level)
    }

    /// The loosest level that stands at this item without parentheses.
    pub fn level_at(&self, index: usize, own_sort: NonterminalId) -> u8 {
        let is_operand = self.items[index].symbol == Symbol::Sort(own_sort)
            && (index == 0 || index + 1 == self.items.len());
        self.precedence
            .filter(|_| is_operand)
            .map_or(0, |precedence| precedence.operand_level(index == 0))
    }

    /// Whether this is the sort's own parentheses.
    pub fn is_group(&self, own_sort: NonterminalId) -> bool {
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

    /// How a terminal is written.
    pub fn spelling(&self, terminal: TerminalId) -> &str {
        &self.terminals[terminal].text
    }

    /// Whether the byte separates tokens.
    #[inline]
    pub fn is_blank(&self, byte: u8) -> bool {
        self.whitespace.contains(byte)
    }

    /// Takes a byte out of the whitespace.
    pub fn drop_blank(&mut self, lost: u8) {
        let kept = (0..128).filter(|&byte| byte != lost && self.is_blank(byte));
        self.whitespace = kept.collect();
    }

    /// Takes the comments out of the language.
    pub fn drop_comments(&mut self) {
        self.comments.clear();
    }

    /// Sets whether keywords may be written in any letter case.
    pub fn set_ignores_case(&mut self, ignores_case: bool) {
        self.ignore_case = ignores_case;
        self.analyse();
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
