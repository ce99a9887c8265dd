//! Strings that remember where in the file each of their bytes was written.

use std::ops::{Deref, Range};

use ron::value::RawValue;
use serde::de::{Deserialize, Deserializer, Error};

use crate::core::diagnostic::Span;

#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    value: String,
    start: usize,
    /// Each byte's address, and the end's; empty when the bytes lie in the file as they are here.
    addresses: Vec<usize>,
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.value
    }
}

impl Text {
    fn address(&self, offset: usize) -> usize {
        self.addresses.get(offset).copied().unwrap_or(self.start + offset)
    }

    pub fn span_of(&self, bytes: Range<usize>) -> Span {
        Span { start: self.address(bytes.start), end: self.address(bytes.end) }
    }

    pub fn span(&self) -> Span {
        self.span_of(0..self.len())
    }

    /// A stretch of it, which still knows where it was written.
    pub fn slice(&self, bytes: Range<usize>) -> Text {
        let addresses = self.addresses.get(bytes.start..=bytes.end).unwrap_or_default().to_vec();
        Text { start: self.address(bytes.start), value: self.value[bytes].to_owned(), addresses }
    }

    /// Its last so many bytes.
    pub fn last(&self, length: usize) -> Text {
        self.slice(self.len().saturating_sub(length)..self.len())
    }

    /// Puts each value in place of its `{parameter}`. What is put in points at the placeholder.
    pub fn substitute(&self, values: &[(String, &str)]) -> Text {
        let mut result = Text { start: self.start, ..Text::default() };
        let mut offset = 0;
        while let Some(character) = self[offset..].chars().next() {
            let found = values.iter().find(|(placeholder, _)| {
                character == '{' && self[offset..].starts_with(placeholder)
            });
            let length = found.map_or(character.len_utf8(), |(placeholder, _)| placeholder.len());
            result.value.push_str(found.map_or(&self[offset..offset + length], |(_, value)| value));
            result.addresses.resize(result.value.len(), self.address(offset));
            offset += length;
        }
        result.addresses.push(self.address(offset));
        result
    }

    fn from_literal(literal: &str) -> Option<Text> {
        let opening = literal
            .find('"')
            .filter(|&at| literal[..at].chars().all(|c| matches!(c, 'r' | '#')))?
            + 1;
        let written = literal.get(opening..literal.rfind('"')?)?;
        let start = written.as_ptr().addr();
        if opening > 1 || !written.contains('\\') {
            return Some(Text { value: written.to_owned(), start, addresses: Vec::new() });
        }
        let value: String = ron::from_str(literal).ok()?;
        let mut addresses = Vec::new();
        let mut offset = 0;
        for character in value.chars() {
            addresses.extend(std::iter::repeat_n(start + offset, character.len_utf8()));
            offset += match written.as_bytes().get(offset..)? {
                [b'\\', b'x', ..] => 4 * character.len_utf8(),
                [b'\\', b'u', rest @ ..] => rest.iter().position(|&byte| byte == b'}')? + 3,
                [b'\\', ..] => 2,
                _ => character.len_utf8(),
            };
        }
        addresses.push(start + written.len());
        Some(Text { value, start, addresses })
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let literal = <&RawValue>::deserialize(deserializer)?.trim().get_ron();
        Text::from_literal(literal)
            .ok_or_else(|| D::Error::custom("expected a string in double quotes"))
    }
}
