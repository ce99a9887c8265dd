//! Reads whitespace, terminals and tokens. The parser says which it wants, so there is no lexer:
//! a keyword can be a name where the grammar expects a name.

use std::ops::Range;

use super::grammar::Grammar;
use crate::core::{TerminalId, TokenId, Tree};

impl Grammar {
    /// Where the next token begins.
    #[inline]
    pub fn skip_blanks(&self, text: &str, mut at: usize) -> usize {
        loop {
            at += text.as_bytes()[at..]
                .iter()
                .take_while(|&&byte| self.whitespace.contains(byte))
                .count();
            match self.comments.iter().find_map(|comment| comment.match_at(text, at)) {
                Some(end) => at = end,
                None => return at,
            }
        }
    }

    #[inline]
    pub(super) fn begins_with(&self, text: &str, at: usize, terminal: &str) -> bool {
        let found = text.as_bytes().get(at..at + terminal.len());
        found.is_some_and(|found| {
            found == terminal.as_bytes()
                || (self.ignore_case && found.eq_ignore_ascii_case(terminal.as_bytes()))
        })
    }

    /// Where the terminal ends, unless a longer terminal or a longer reserved token is there.
    #[inline]
    pub fn terminal_at(&self, text: &str, at: usize, terminal: TerminalId) -> Option<usize> {
        let terminal = &self.terminals[terminal];
        let end = at + terminal.text.len();
        let is_there = self.begins_with(text, at, &terminal.text)
            && !terminal
                .longer
                .iter()
                .any(|&longer| self.begins_with(text, at, &self.terminals[longer].text))
            && !self.tokens.iter().any(|token| {
                (token.reserved || self.longest_token)
                    && token.pattern.match_at(text, at) > Some(end)
            });
        is_there.then_some(end)
    }

    pub(super) fn token_at(&self, text: &str, at: usize, token: TokenId) -> Option<usize> {
        let token = &self.tokens[token];
        let end = token.pattern.match_at(text, at)?;
        let is_keyword = |keyword: &str| {
            keyword.len() == end - at
                && self.begins_with(text, at, keyword)
                && !token.except.iter().any(|free| free == keyword)
        };
        let is_excluded = (self.longest_token && self.longest_at(text, at) > Some(end))
            || (token.reserved && self.terminals().any(is_keyword))
            || token.not_before.as_ref().is_some_and(|next| next.match_at(text, end).is_some());
        (!is_excluded).then_some(end)
    }

    /// The value of `spelling`, if all of it is one token of this class.
    pub fn read_token(&self, token: TokenId, spelling: &str) -> Option<Tree> {
        self.token_at(spelling, 0, token).filter(|&end| end == spelling.len())?;
        self.tokens[token].read(spelling, self.integers).ok()
    }

    /// Whether the value can be written as a token of this class.
    pub fn holds(&self, token: TokenId, value: &Tree) -> bool {
        self.tokens[token]
            .spell(value)
            .and_then(|spelling| self.read_token(token, &spelling))
            .as_ref()
            == Some(value)
    }

    /// Where the longest terminal or token that begins here ends.
    fn longest_at(&self, text: &str, at: usize) -> Option<usize> {
        let terminals = self.terminals().filter(|terminal| self.begins_with(text, at, terminal));
        let classes = self.tokens.iter().filter_map(|token| token.pattern.match_at(text, at));
        terminals.map(|terminal| at + terminal.len()).chain(classes).max()
    }

    /// Splits any text into tokens by longest match. A character that begins none is one itself.
    pub fn split(&self, text: &str) -> Vec<Range<usize>> {
        let mut tokens = Vec::new();
        let mut at = self.skip_blanks(text, 0);
        while let Some(character) = text[at..].chars().next() {
            let end = self.longest_at(text, at).unwrap_or(at + character.len_utf8());
            tokens.push(at..end);
            at = self.skip_blanks(text, end);
        }
        tokens
    }
}
