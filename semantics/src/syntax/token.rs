//! Token classes: a regular expression, and the value that a match stands for.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;
use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{Class, Hir, HirKind};
use serde::Deserialize;

use super::numerals::{float_spellings, integer_spellings, read_float, read_integer};
use crate::core::limits::LITERAL_DIGITS;
use crate::core::{FloatFormat, Head, Integers, Tree};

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

    pub fn absorb(&mut self, other: ByteSet) {
        self.0.iter_mut().zip(other.0).for_each(|(word, added)| *word |= added);
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<T: IntoIterator<Item = u8>>(bytes: T) -> Self {
        let mut set = ByteSet::default();
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

/// What a token stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum TokenValue {
    /// An integer.
    Int,
    /// An integer of so many bits, written with a sign or without. Its value is the unsigned one.
    Bits(u32),
    /// A float of so many bits. Its value is the unsigned integer of those bits.
    Float(u32),
    /// An identifier.
    Name,
    /// A string.
    String,
}

impl TokenValue {
    /// How many bits its values have, if that is fixed.
    pub fn width(self) -> Option<u32> {
        match self {
            TokenValue::Bits(width) | TokenValue::Float(width) => Some(width),
            _ => None,
        }
    }
}

/// A regular expression. It is checked at load but compiled when first used, to start quickly.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub source: String,
    pub first: ByteSet,
    /// Set when the pattern is one class of ASCII bytes and then any number of another, as most
    /// tokens are: those are matched with no automaton.
    then_any: Option<ByteSet>,
    compiled: Arc<OnceLock<Option<Regex>>>,
}

/// Bounds the automaton, so that compiling later cannot fail or take long.
const LARGEST_PATTERN: u64 = 5_000;

/// Why a text is no pattern.
#[derive(Debug, thiserror::Error)]
pub(crate) enum PatternError {
    #[error("this is no regular expression: {cause}")]
    Malformed { bytes: Option<Range<usize>>, cause: String },
    #[error("this regular expression is too large")]
    TooLarge,
}

fn expanded_size(hir: &Hir) -> u64 {
    let inner = hir.kind().subs().iter().map(expanded_size).fold(1, u64::saturating_add);
    match hir.kind() {
        HirKind::Repetition(repetition) => {
            inner.saturating_mul(repetition.max.unwrap_or(repetition.min).max(1).into())
        }
        HirKind::Class(Class::Unicode(class)) => class.ranges().len() as u64,
        _ => inner,
    }
}

fn add_first_bytes(hir: &Hir, first: &mut ByteSet) {
    match hir.kind() {
        HirKind::Literal(literal) => {
            literal.0.first().into_iter().for_each(|&byte| first.insert(byte))
        }
        HirKind::Class(Class::Bytes(class)) => class
            .iter()
            .flat_map(|range| range.start()..=range.end())
            .for_each(|byte| first.insert(byte)),
        HirKind::Class(Class::Unicode(class)) => {
            let leading = |character: char| character.encode_utf8(&mut [0; 4]).as_bytes()[0];
            class
                .iter()
                .flat_map(|range| leading(range.start())..=leading(range.end()))
                .for_each(|byte| first.insert(byte));
        }
        HirKind::Concat(parts) => {
            let optional =
                parts.iter().take_while(|part| part.properties().minimum_len() == Some(0)).count();
            parts.iter().take(optional + 1).for_each(|part| add_first_bytes(part, first));
        }
        other => other.subs().iter().for_each(|part| add_first_bytes(part, first)),
    }
}

fn then_any(hir: &Hir) -> Option<ByteSet> {
    let ascii_class = |hir: &Hir| {
        let mut bytes = ByteSet::default();
        add_first_bytes(hir, &mut bytes);
        matches!(hir.kind(), HirKind::Class(Class::Unicode(class)) if class.is_ascii())
            .then_some(bytes)
    };
    let repeated = |hir: &Hir, least| match hir.kind() {
        HirKind::Repetition(more) if more.greedy && more.min == least && more.max.is_none() => {
            ascii_class(&more.sub)
        }
        _ => None,
    };
    match hir.kind() {
        HirKind::Concat(parts) if parts.len() == 2 => {
            ascii_class(&parts[0]).and(repeated(&parts[1], 0))
        }
        _ => repeated(hir, 1),
    }
}

impl Pattern {
    pub fn new(text: &str) -> Result<(Pattern, Hir), PatternError> {
        let hir = regex_syntax::parse(text).map_err(|error| {
            let (span, cause) = match &error {
                regex_syntax::Error::Parse(error) => (Some(error.span()), error.kind().to_string()),
                regex_syntax::Error::Translate(error) => {
                    (Some(error.span()), error.kind().to_string())
                }
                other => (None, other.to_string()),
            };
            let bytes = span.map(|span| span.start.offset..span.end.offset);
            PatternError::Malformed { bytes, cause }
        })?;
        if expanded_size(&hir) > LARGEST_PATTERN {
            return Err(PatternError::TooLarge);
        }
        let mut first = ByteSet::default();
        add_first_bytes(&hir, &mut first);
        let (source, then_any) = (text.to_owned(), then_any(&hir));
        Ok((Pattern { source, first, then_any, compiled: Arc::default() }, hir))
    }

    fn regex(&self) -> Option<&Regex> {
        self.compiled.get_or_init(|| Regex::new(&self.source).ok()).as_ref()
    }

    /// Where a match that begins at `start` and is not empty ends.
    #[inline]
    pub fn match_at(&self, text: &str, start: usize) -> Option<usize> {
        text.as_bytes().get(start).filter(|&&byte| self.first.contains(byte))?;
        if let Some(then_any) = &self.then_any {
            return Some(
                start
                    + 1
                    + text.as_bytes()[start + 1..]
                        .iter()
                        .take_while(|&&byte| then_any.contains(byte))
                        .count(),
            );
        }
        let input = Input::new(text).range(start..).anchored(Anchored::Yes);
        self.regex()?.search_half(&input).map(|found| found.offset()).filter(|&end| end > start)
    }

    pub fn occurs_in(&self, text: &str) -> bool {
        self.regex().is_some_and(|regex| regex.is_match(text))
    }

    /// Replaces every match. `$1` in the replacement is the first group.
    pub fn replace_all(&self, text: &str, replacement: &str) -> String {
        let (mut result, mut copied) = (String::new(), 0);
        for captures in self.regex().into_iter().flat_map(|regex| regex.captures_iter(text)) {
            let Some(found) = captures.get_match() else { continue };
            result.push_str(&text[copied..found.start()]);
            captures.interpolate_string_into(text, replacement, &mut result);
            copied = found.end();
        }
        result + &text[copied..]
    }
}

/// Why a text is refused, where that is not for want of some symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("the program is over the limit of 16 MiB")]
    TooLong,
    #[error("phrases nest deeper than the limit of 50,000")]
    TooDeep,
    #[error("this number is over the limit of 100,000 digits")]
    TooManyDigits,
    #[error("this is no number")]
    NoNumber,
    #[error("this is no number of {0} bits")]
    TooWide(u32),
    #[error("this number is too large for the language's integers")]
    OutOfRange,
    #[error("whitespace must come between two words")]
    NoSpace,
}

/// A class of tokens, such as identifiers.
#[derive(Clone, Debug)]
pub struct Token {
    /// Its name in the grammar.
    pub name: String,
    /// What a token stands for.
    pub value: TokenValue,
    /// Spellings that the file suggests to generators.
    pub examples: Vec<String>,
    /// The part of the assignment that brings it in.
    pub part: Option<u32>,
    /// The regular expression, parsed.
    pub hir: Arc<Hir>,
    pub(crate) pattern: Pattern,
    pub(crate) quoted: bool,
    pub(crate) reserved: bool,
    /// Keywords that may be this token even though it is reserved.
    pub(crate) except: Vec<String>,
    pub(crate) not_before: Option<Pattern>,
}

impl Token {
    /// The head of its trees.
    pub fn head(&self) -> Head {
        match self.value {
            TokenValue::Int | TokenValue::Bits(_) | TokenValue::Float(_) => Head::INT,
            TokenValue::Name => Head::NAME,
            TokenValue::String => Head::STRING,
        }
    }

    /// The value of a match, or why it has none.
    pub(super) fn read(&self, spelling: &str, integers: Integers) -> Result<Tree, Refusal> {
        let mut inside = spelling.chars();
        if self.quoted {
            inside.next().and(inside.next_back());
        }
        let inside = inside.as_str();
        match self.value {
            TokenValue::Name => Ok(Tree::Name(inside.into())),
            TokenValue::String => Ok(Tree::Text(inside.into())),
            _ if inside.len() > LITERAL_DIGITS => Err(Refusal::TooManyDigits),
            TokenValue::Bits(width) => {
                let value = read_integer(inside).ok_or(Refusal::NoNumber)?;
                let value = i128::try_from(value)
                    .ok()
                    .filter(|it| (-1 << (width - 1)..1 << width).contains(it));
                Ok(Tree::integer(
                    (value.ok_or(Refusal::TooWide(width))? & ((1 << width) - 1)).into(),
                ))
            }
            TokenValue::Float(width) => {
                let bits = FloatFormat::of_width(width).and_then(|it| read_float(inside, it));
                Ok(Tree::integer(bits.ok_or(Refusal::TooWide(width))?.into()))
            }
            TokenValue::Int => match inside.parse::<i8>() {
                Ok(small) => Ok(Tree::Int(small.into())),
                Err(_) => {
                    let value = read_integer(inside).ok_or(Refusal::NoNumber)?;
                    integers.admits(&value).then(|| Tree::integer(value)).ok_or(Refusal::OutOfRange)
                }
            },
        }
    }

    /// How the value is written as this token, if it can be.
    pub(super) fn spell(&self, value: &Tree) -> Option<String> {
        let integer: BigInt = match (value, self.value) {
            (Tree::Int(small), _) => (*small).into(),
            (Tree::Big(big), _) => (**big).clone(),
            (Tree::Name(text), TokenValue::Name) | (Tree::Text(text), TokenValue::String) => {
                return self.written(text.to_string());
            }
            _ => return None,
        };
        let bits =
            |width: u32| u64::try_from(&integer).ok().filter(|_| integer.bits() <= width.into());
        match self.value {
            TokenValue::Int => integer_spellings(integer).find_map(|it| self.written(it)),
            TokenValue::Bits(width) => {
                let signed = (bits(width)? << (64 - width)) as i64 >> (64 - width);
                let mut spellings =
                    [signed.to_string()].into_iter().chain(integer_spellings(integer));
                spellings.find_map(|it| self.written(it))
            }
            TokenValue::Float(width) => {
                let spellings = float_spellings(bits(width)?, FloatFormat::of_width(width)?);
                spellings.into_iter().find_map(|it| self.written(it))
            }
            TokenValue::Name | TokenValue::String => None,
        }
    }

    /// The token that has this text inside any quotes, if the pattern allows one.
    fn written(&self, inside: String) -> Option<String> {
        let is_whole =
            |spelling: &String| self.pattern.match_at(spelling, 0) == Some(spelling.len());
        if !self.quoted {
            return Some(inside).filter(is_whole);
        }
        let quotes = (0..128).filter(|&byte| self.pattern.first.contains(byte)).map(char::from);
        quotes.map(|quote| format!("{quote}{inside}{quote}")).find(is_whole)
    }
}
