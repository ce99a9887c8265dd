//! The stepper's table of strings, which keeps a long run's page small.
//!
//! A string is stored once. A long one is mostly what its component held a step earlier, so it is
//! stored as an edit: the index of that string, then parts, each new text or `[offset, length]`.

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::{Value, json};

use crate::text::one_line;

/// A shorter stretch, in bytes, is cheaper to repeat than to refer to.
const SHORTEST_COPY: usize = 16;
/// Bounds the edits that the page replays to show one string.
const LONGEST_CHAIN: usize = 200;

#[derive(Default)]
pub(super) struct Strings<'a> {
    indices: HashMap<Cow<'a, str>, usize>,
    chain_lengths: Vec<usize>,
    pub entries: Vec<Value>,
}

impl<'a> Strings<'a> {
    /// The index of `text`. If it is new, it may be stored as an edit of `earlier`.
    pub fn add(&mut self, text: Cow<'a, str>, earlier: &str) -> usize {
        if let Some(&index) = self.indices.get(&text) {
            return index;
        }
        let shown = one_line(&text);
        let base = self.indices.get(earlier).map(|&base| (base, self.chain_lengths[base]));
        let (entry, chain_length) = match base {
            Some((base, length)) if length < LONGEST_CHAIN && shown.len() > 2 * SHORTEST_COPY => {
                (edit(base, &one_line(earlier), &shown), length + 1)
            }
            _ => (shown.into(), 0),
        };
        self.indices.insert(text, self.entries.len());
        self.chain_lengths.push(chain_length);
        self.entries.push(entry);
        self.entries.len() - 1
    }
}

fn edit(base: usize, old: &str, new: &str) -> Value {
    let mut parts = vec![json!(base)];
    let (mut fresh_from, mut at) = (0, 0);
    while at < new.len() {
        let rest = &new[at..];
        let Some((source, length)) = copy(old, rest) else {
            // Looking again only at the next word keeps unrelated strings cheap.
            at += rest.find(' ').map_or(rest.len(), |space| space + 1);
            continue;
        };
        if fresh_from < at {
            parts.push(new[fresh_from..at].into());
        }
        // JavaScript measures strings in UTF-16.
        parts
            .push(json!([&old[..source], &rest[..length]].map(|text| text.encode_utf16().count())));
        at += length;
        fresh_from = at;
    }
    if fresh_from < at {
        parts.push(new[fresh_from..].into());
    }
    parts.into()
}

/// Where `old` has the beginning of `new`, and how many bytes of it.
fn copy(old: &str, new: &str) -> Option<(usize, usize)> {
    let probe = (SHORTEST_COPY..=new.len()).find_map(|length| new.get(..length))?;
    let source = old.find(probe)?;
    let shared = old[source..].chars().zip(new.chars()).take_while(|(old, new)| old == new);
    Some((source, shared.map(|(character, _)| character.len_utf8()).sum()))
}
