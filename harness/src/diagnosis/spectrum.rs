//! Ranks what a program uses by the passing and failing runs that use it too.

use std::collections::{BTreeMap, BTreeSet};

use rulebench_generators::Sample;
use rulebench_semantics::core::TokenId;
use rulebench_semantics::{Head, Language, RuleId, Tree};

/// Something about a program that a fault may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trait {
    Rule(RuleId),
    Construct(Head),
    /// The last is in this field of the first, or in a list there.
    Nested(Head, usize, Head),
    /// The second follows the first in a list.
    Followed(Head, Head),
    /// A token of this class is long, or has a leading zero or a mark in it.
    OddToken(TokenId, Oddity),
    /// Parentheses that only group are nested at least so deeply.
    Grouped(u8),
    LeadingBlank,
    /// The text is not as the printer writes it.
    UnusualLayout,
    IllFormed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Oddity {
    LeadingZero,
    Long,
    Holds(char),
}

pub(super) type Traits = BTreeSet<Trait>;

pub(super) fn traits(language: &Language, sample: &Sample) -> Traits {
    let Some(program) = &sample.run.program else { return Traits::from([Trait::IllFormed]) };
    let mut traits: Traits = sample.run.rules.iter().map(Trait::Rule).collect();
    for tree in program.descendants() {
        match tree {
            Tree::Node(head, fields) => {
                traits.insert(Trait::Construct(*head));
                for (index, field) in fields.iter().enumerate() {
                    let inner = if let Tree::List(elements) = field {
                        elements
                    } else {
                        std::slice::from_ref(field)
                    };
                    traits.extend(
                        inner
                            .iter()
                            .filter(|inner| inner.children().len() > 1)
                            .map(|inner| Trait::Nested(*head, index, inner.head())),
                    );
                }
            }
            Tree::List(elements) => {
                let after_blocks =
                    elements.windows(2).filter(|pair| pair[0].descendants().count() > 3);
                traits.extend(
                    after_blocks.map(|pair| Trait::Followed(pair[0].head(), pair[1].head())),
                );
            }
            _ => {}
        }
    }
    let grammar = language.grammar();
    for token in grammar
        .split(&sample.text)
        .into_iter()
        .map(|token| &sample.text[token])
        .filter(|token| token.len() > 1 || *token == "_")
    {
        let marks =
            token.trim_matches('"').chars().filter(char::is_ascii_punctuation).map(Oddity::Holds);
        let oddities: Vec<_> = marks
            .chain(token.starts_with('0').then_some(Oddity::LeadingZero))
            .chain((token.len() > 9).then_some(Oddity::Long))
            .collect();
        let class = TokenId::all(grammar.tokens())
            .find(|&class| !oddities.is_empty() && grammar.read_token(class, token).is_some());
        traits.extend(
            oddities.into_iter().filter_map(|oddity| Some(Trait::OddToken(class?, oddity))),
        );
    }
    traits.extend((1..=grammar.group_depth(&sample.text).min(2)).map(Trait::Grouped));
    traits.extend(sample.text.starts_with(char::is_whitespace).then_some(Trait::LeadingBlank));
    if grammar.print(program).is_none_or(|plain| plain != sample.text) {
        traits.insert(Trait::UnusualLayout);
    }
    traits
}

/// The witness's traits with their scores, the most suspicious first.
pub(super) fn ranked<'a>(
    witness: &Traits,
    passed: impl Iterator<Item = &'a Traits>,
    failed: impl Iterator<Item = &'a Traits>,
) -> Vec<(Trait, f64)> {
    let mut counts: BTreeMap<Trait, [usize; 2]> =
        witness.iter().map(|&own| (own, [0, 1])).collect();
    for (traits, side) in passed.map(|traits| (traits, 0)).chain(failed.map(|traits| (traits, 1))) {
        counts
            .iter_mut()
            .filter(|(own, _)| traits.contains(own))
            .for_each(|(_, count)| count[side] += 1);
    }
    // With several faults, most failures are another's. So the share of a trait's own runs that
    // fail counts for more here than it does in Ochiai's formula.
    let score = |[passes, failures]: [usize; 2]| {
        (failures as f64 / (failures + passes) as f64).powi(2) * (failures as f64).powf(0.25)
    };
    let mut ranked: Vec<_> = counts.into_iter().map(|(own, count)| (own, score(count))).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked
}

impl Trait {
    /// The rule or production to name for it.
    pub fn name(self, language: &Language) -> Option<&str> {
        match self {
            Trait::Rule(rule) => Some(&language.rules()[rule].name),
            Trait::Construct(head) | Trait::Nested(head, ..) | Trait::Followed(head, _) => {
                language.grammar().production(head)
            }
            Trait::OddToken(class, _) => Some(&language.grammar().tokens()[class].name),
            Trait::LeadingBlank => Some(language.grammar().program_sort()),
            Trait::Grouped(_) => language.grammar().grouped_sort(),
            Trait::UnusualLayout | Trait::IllFormed => None,
        }
    }

    pub fn is_rule(self) -> bool {
        matches!(self, Trait::Rule(_))
    }
}
