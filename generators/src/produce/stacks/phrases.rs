//! Random phrases, with a hole for each sequence. They are made to be tried, so they only need to be likely.

use rulebench_semantics::core::TokenId;
use rulebench_semantics::syntax::{Choice, Slot};
use rulebench_semantics::{Head, TokenValue, Tree};

use super::work::{Work, list};
use crate::produce::leaves::spell;

/// Ends the expansion of sorts that hold themselves.
const DEEPEST: usize = 8;

impl Work<'_> {
    pub fn phrase(&mut self, slot: &Slot, depth: usize) -> Option<Tree> {
        let grammar = self.generator.grammar;
        match slot {
            _ if self.typing.is_sequence(grammar, slot) => Some(self.hole()),
            _ if self.typing.is_annotation(grammar, slot)
                && !self.wanted.is_empty()
                && self.random.percent(70) =>
            {
                Some(list(self.wanted.clone()))
            }
            _ if depth > DEEPEST => self.generator.simplest(slot).into_iter().next(),
            Slot::Token(token) => self.leaf(*token),
            Slot::List(element, least, most) => {
                let extra = self.random.weighted([4, 4, 2, 1].into_iter())?;
                let elements =
                    (0..(least + extra).min(*most)).map(|_| self.phrase(element, depth + 1));
                elements.collect::<Option<_>>().map(list)
            }
            // An instruction that stands outside any sequence is most often a constant.
            Slot::Sort(sort)
                if grammar.sorts[*sort]
                    .heads
                    .is_subset(&grammar.sorts[self.typing.instructions].heads)
                    && self.random.percent(95) =>
            {
                let (sort, is_tame) =
                    (self.random.pick(&self.typing.types)?, self.random.percent(70));
                self.literal(sort, is_tame)
            }
            Slot::Sort(sort) => match self.random.pick(grammar.choices(*sort))? {
                Choice::Node(head)
                    if grammar.sorts[*sort]
                        .forms
                        .iter()
                        .any(|it| it.head == Some(*head) && it.open != 0) =>
                {
                    self.phrase(slot, depth + 1)
                }
                Choice::Node(head) => self.node(*head, depth),
                Choice::Other(slot) => self.phrase(slot, depth + 1),
            },
        }
    }

    /// Optional fields are often other ways to say one thing, so mostly one of them is given.
    pub fn node(&mut self, head: Head, depth: usize) -> Option<Tree> {
        let fields = self.generator.grammar.fields(head);
        let is_optional = |slot: &Slot| matches!(slot, Slot::List(_, 0, 1));
        let is_sparse = fields.iter().all(|it| is_optional(&it.slot)) && self.random.percent(75);
        let given = self.random.below(fields.len() + 1).min(fields.len().saturating_sub(1));
        let parts =
            fields.iter().enumerate().map(|(index, field)| match is_sparse && index != given {
                true => Some(list(Vec::new())),
                false => self.phrase(&field.slot, depth + 1),
            });
        Some(Tree::Node(head, parts.collect::<Option<Vec<_>>>()?.into()))
    }

    /// A number here is an index or a size. A string may be one that the rules ask for.
    fn leaf(&mut self, token: TokenId) -> Option<Tree> {
        let grammar = self.generator.grammar;
        let likely = match grammar.tokens()[token].value {
            TokenValue::String if self.random.percent(40) => {
                self.random.pick(&self.typing.strings).cloned()
            }
            TokenValue::String if self.random.percent(80) => {
                // Several spellings in a row, since one is seldom long enough to fill a word.
                let parts = (0..1 + self.random.below(8))
                    .map(|_| spell(&grammar.tokens()[token].hir, self.random));
                let texts = parts.filter_map(|it| {
                    if let Tree::Text(text) = grammar.read_token(token, &it)? {
                        Some(text)
                    } else {
                        None
                    }
                });
                Some(Tree::Text(texts.collect::<Vec<_>>().concat().into()))
            }
            TokenValue::Int | TokenValue::Bits(_) if self.random.percent(88) => {
                Some(Tree::Int(self.random.weighted([8, 6, 3, 2, 1].into_iter())? as i64))
            }
            _ => None,
        };
        likely
            .filter(|it| grammar.holds(token, it))
            .or_else(|| self.generator.leaves.any(token, self.random))
    }

    /// An instruction that pushes a constant. A tame one is small, as an address or a divisor should be.
    pub fn literal(&mut self, wanted: &Tree, is_tame: bool) -> Option<Tree> {
        let literals: Vec<_> =
            self.operations().iter().filter(|it| it.is_literal_of(wanted)).collect();
        let (head, leaves) = (self.random.pick(&literals)?.head, &self.generator.leaves);
        if let Some(again) = self
            .last_literal
            .clone()
            .filter(|it| it.head() == head && !is_tame && self.random.percent(12))
        {
            return Some(again);
        }
        let fields = self.generator.grammar.fields(head).iter().map(|field| match field.slot {
            Slot::Token(token) if is_tame => self.random.pick(leaves.simplest(token)).cloned(),
            Slot::Token(token) if self.random.percent(50) => leaves.boundary(token, self.random),
            Slot::Token(token) => leaves.any(token, self.random),
            _ => self.phrase(&field.slot, 1),
        });
        self.last_literal = Some(Tree::Node(head, fields.collect::<Option<Vec<_>>>()?.into()));
        self.last_literal.clone()
    }
}
