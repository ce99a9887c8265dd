//! Values for tokens: small ones, boundary ones, look-alike names, and any that a pattern allows.

use num_bigint::BigInt;
use regex_syntax::hir::{Class, Hir, HirKind};
use rulebench_semantics::core::TokenId;
use rulebench_semantics::syntax::Grammar;
use rulebench_semantics::{Head, Integers, Language, TokenValue, Tree};

use crate::produce::numbers::thresholds;
use crate::produce::random::Random;

pub(crate) struct Leaves<'a> {
    grammar: &'a Grammar,
    by_token: Vec<Values>,
}

#[derive(Default)]
struct Values {
    /// The simplest first.
    usual: Vec<Tree>,
    boundary: Vec<Tree>,
    /// Names and strings that a lexer may trip on.
    odd: Vec<Tree>,
    spare: Vec<Tree>,
}

impl<'a> Leaves<'a> {
    pub fn new(language: &'a Language) -> Self {
        let grammar = language.grammar();
        Leaves {
            grammar,
            by_token: TokenId::all(grammar.tokens()).map(|token| values(language, token)).collect(),
        }
    }

    pub fn simplest(&self, token: TokenId) -> &[Tree] {
        let usual = &self.by_token[token].usual;
        &usual[..usual.len().min(3)]
    }

    /// The simplest value; for numbers also 0, -1, and the largest and least.
    pub fn typical(&self, token: TokenId) -> Vec<Tree> {
        let Values { usual, boundary, .. } = &self.by_token[token];
        let small = [0, -1].map(Tree::Int).into_iter().filter(|it| usual.contains(it));
        let word = |tree: &&Tree| if let Tree::Int(value) = tree { *value } else { 0 };
        let edges = [boundary.iter().max_by_key(word), boundary.iter().min_by_key(word)];
        let edges = edges.into_iter().flatten().filter(|edge| word(edge).unsigned_abs() >= 1 << 60);
        usual.iter().take(1).chain(edges).cloned().chain(small).collect()
    }

    pub fn any(&self, token: TokenId, random: &mut Random) -> Option<Tree> {
        let Values { usual, boundary, odd, .. } = &self.by_token[token];
        match random.below(100) {
            0..6 if !boundary.is_empty() => random.pick(boundary).cloned(),
            0..3 if !odd.is_empty() => random.pick(odd).cloned(),
            // A few names, so that they meet again.
            6..45 if boundary.is_empty() => random.pick(self.simplest(token)).cloned(),
            97.. => self
                .grammar
                .read_token(token, &spell(&self.grammar.tokens()[token].hir, random))
                .or_else(|| random.pick(usual).cloned()),
            _ => random.pick(usual).cloned(),
        }
    }

    /// Words that no other phrase is likely to have, as many as the token's pattern allows.
    pub fn spare(&self, token: TokenId) -> &[Tree] {
        &self.by_token[token].spare
    }

    pub fn boundaries(&self, token: TokenId) -> &[Tree] {
        &self.by_token[token].boundary
    }

    pub fn odd(&self, token: TokenId) -> &[Tree] {
        &self.by_token[token].odd
    }

    pub fn boundary(&self, token: TokenId, random: &mut Random) -> Option<Tree> {
        random.pick(&self.by_token[token].boundary).cloned().or_else(|| self.any(token, random))
    }
}

fn values(language: &Language, index: TokenId) -> Values {
    let grammar = language.grammar();
    let token = &grammar.tokens()[index];
    let held = |trees: Vec<Tree>| {
        trees.into_iter().filter(|tree| grammar.holds(index, tree)).collect::<Vec<_>>()
    };
    let mut values = Values {
        usual: token
            .examples
            .iter()
            .filter_map(|example| grammar.read_token(index, example))
            .collect(),
        ..Values::default()
    };
    match token.value {
        TokenValue::Int => {
            values.usual.extend(held(
                [1, 0, 2, 0, 0, 1, 1, 2, 3, 3, 4, 5, 7, 8, 9, 10, 12, 42, -1, -2, -3, -7]
                    .map(Tree::Int)
                    .into(),
            ));
            let top = match language.integers() {
                Integers::Wrapping(bits) => bits - 1,
                Integers::Unbounded => 70,
            };
            let powers =
                [31, 32, top - 1, top, top, 63, 64].map(|exponent| BigInt::from(1) << exponent);
            let edges = powers.iter().flat_map(|power| [power - 1, power.clone(), 1 - power]);
            values.boundary = held(edges.map(Tree::integer).collect());
        }
        TokenValue::Bits(_) | TokenValue::Float(_) => {
            let [usual, boundary] = super::boundaries::of_sized_token(token.value).map(held);
            values.usual.extend(usual);
            values.boundary = boundary;
        }
        _ if !values.usual.is_empty() => {}
        TokenValue::Name => {
            values.usual = held(
                ["x", "y", "f", "X", "Y", "F", "ab", "AB", "a_b", "aB", "x1"]
                    .map(|name| Tree::Name(name.into()))
                    .into(),
            )
        }
        TokenValue::String => {
            values.usual =
                held(["a", "b", "", "a b", "12", "it's"].map(|text| Tree::Text(text.into())).into())
        }
    }
    if token.value == TokenValue::Int {
        values.boundary.extend(held(thresholds(language)));
    } else if token.head() != Head::INT {
        values.odd = odd_words(language, index);
        let letters = || "pqrstuvwghjkmn".chars();
        let pairs =
            letters().flat_map(|first| letters().take(6).map(move |it| format!("{first}{it}")));
        let plain = letters().map(String::from).chain(pairs).filter_map(|word| {
            fair_word(language, index, &word).or(fair_word(language, index, &word.to_uppercase()))
        });
        values.spare = plain.collect();
    }
    let mut random = Random::new(0, index.index());
    for _ in 0..50 {
        let found = grammar.read_token(index, &spell(&token.hir, &mut random));
        if values.usual.len() < 4 {
            values.usual.extend(found.filter(|found| !values.usual.contains(found)));
        }
    }
    values
}

/// Words that look like keywords or hold a mark, and that no open point is about.
fn odd_words(language: &Language, token: TokenId) -> Vec<Tree> {
    let grammar = language.grammar();
    let keywords = grammar.terminals().filter(|it| it.chars().all(char::is_alphabetic)).take(3);
    let like_keywords =
        keywords.flat_map(|it| [it.to_uppercase(), it.to_lowercase(), format!("{it}x")]);
    let marked = "_'1;&- ".chars().flat_map(|mark| [format!("a{mark}b"), format!("a{mark}")]);
    like_keywords.chain(marked).filter_map(|word| fair_word(language, token, &word)).collect()
}

/// The word as a value of the token, if it can be one and no open point is about it.
pub(crate) fn fair_word(language: &Language, token: TokenId, word: &str) -> Option<Tree> {
    let tree = match language.grammar().tokens()[token].value {
        TokenValue::Name => Tree::Name(word.into()),
        _ => Tree::Text(word.into()),
    };
    (language.grammar().holds(token, &tree) && !language.is_in_doubt(&tree)).then_some(tree)
}

/// A short text that the pattern matches, in printable ASCII where it allows that.
pub(crate) fn spell(hir: &Hir, random: &mut Random) -> String {
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into_owned(),
        HirKind::Class(Class::Unicode(class)) => {
            let printable: Vec<char> = class
                .iter()
                .flat_map(|range| range.start().max(' ')..=range.end().min('~'))
                .collect();
            random
                .pick(&printable)
                .copied()
                .or(class.iter().next().map(|range| range.start()))
                .into_iter()
                .collect()
        }
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().take(1).map(|range| char::from(range.start())).collect()
        }
        HirKind::Repetition(repetition) => {
            let count =
                (repetition.min + random.below(4) as u32).min(repetition.max.unwrap_or(u32::MAX));
            (0..count).map(|_| spell(&repetition.sub, random)).collect()
        }
        HirKind::Alternation(choices) => {
            random.pick(choices).map(|choice| spell(choice, random)).unwrap_or_default()
        }
        other => other.subs().iter().map(|part| spell(part, random)).collect(),
    }
}
