//! Puts a part of a definition where its name is used, and takes the definition out.
//!
//! Deleting cannot shrink `def F 0 ; 1 #F /`, since each half needs the other. Nothing here knows what
//! binds a name, so most of the texts are no programs or mean something else: the caller runs them.

use std::ops::Range;

use rulebench_semantics::syntax::{Phrase, Slot};

use super::neighbours::Written;

/// `Push 1; Push x; Let;` is the longest definition in the built-in languages, and
/// `Push f; Ask; Push 1; Call;` the longest use.
const LONGEST_DEFINITION: usize = 3;
const LONGEST_USE: usize = 4;

impl Written<'_> {
    /// The texts for each name that occurs twice running, in which the first is taken to define it.
    pub fn unfoldings(&self) -> Vec<String> {
        let is_name = |it: &&Phrase| {
            matches!(it.slot, Slot::Token(_))
                && !self.text[it.bytes.clone()].starts_with(|c: char| c.is_ascii_digit())
        };
        let names: Vec<&Phrase> = self.phrases.iter().filter(is_name).collect();
        let mut texts = Vec::new();
        for (at, first) in names.iter().enumerate() {
            let is_same =
                |it: &&&Phrase| self.text[it.bytes.clone()] == self.text[first.bytes.clone()];
            let Some(second) = names[at + 1..].iter().find(is_same) else { continue };
            let uses = self.stretches_around(second, LONGEST_USE);
            for definition in self.stretches_around(first, LONGEST_DEFINITION) {
                let is_part = |it: &&Phrase| {
                    definition.start <= it.bytes.start
                        && it.bytes.end <= definition.end
                        && !it.bytes.contains(&first.bytes.start)
                };
                let next = self.phrases.iter().map(|it| it.bytes.start);
                let next = next.filter(|&it| it >= definition.end).min().unwrap_or(definition.end);
                for using in uses.iter().filter(|it| it.start >= next) {
                    texts.extend(self.phrases.iter().filter(is_part).map(|part| {
                        let part = &self.text[part.bytes.clone()];
                        self.with_each(&[(definition.start..next, ""), (using.clone(), part)])
                    }));
                }
            }
        }
        texts.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        texts.dedup();
        texts
    }

    /// The phrases that hold a token, up to an element of a sequence, and then the runs of elements that do.
    fn stretches_around(&self, token: &Phrase, longest: usize) -> Vec<Range<usize>> {
        let (mut found, mut phrase) = (vec![token.bytes.clone()], token);
        while let Some(parent) = phrase.parent {
            if let Slot::List(..) = self.phrases[parent].slot {
                let (elements, at) = (self.parts(parent), phrase.place);
                for first in at.saturating_sub(longest - 1)..=at {
                    let lasts = elements.iter().take(first + longest).skip(at);
                    found.extend(lasts.map(|last| elements[first].start..last.end));
                }
                break;
            }
            phrase = &self.phrases[parent];
            found.push(phrase.bytes.clone());
        }
        found.dedup();
        found
    }
}
