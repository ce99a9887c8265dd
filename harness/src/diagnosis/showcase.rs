//! Programs with a place in which any expression shows its value.

use std::ops::Range;

use rulebench_generators::{Generator, Sample, Written, showcases};
use rulebench_semantics::syntax::Slot;

use super::difference::difference;

pub(super) struct Showcase {
    pub sample: Sample,
    /// The phrases of the expression that it shows now.
    places: Vec<(Slot, Range<usize>)>,
}

impl Showcase {
    pub fn all(generator: &Generator<'_>) -> Vec<Showcase> {
        let mut all = Vec::new();
        for alike in showcases(generator) {
            for sample in &alike {
                let differences = alike.iter().filter(|it| it.text != sample.text).map(|other| {
                    difference(generator.language(), [&sample.text, &other.text])[0].clone()
                });
                let Some(shown) = differences.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
                else {
                    continue;
                };
                let mut phrases = Written::new(generator, sample).phrases;
                phrases.retain(|it| shown.start <= it.bytes.start && it.bytes.end <= shown.end);
                let places = phrases.into_iter().map(|it| (it.slot, it.bytes)).collect();
                all.push(Showcase { sample: sample.clone(), places });
            }
        }
        all
    }

    /// Its text with the phrase in each place of that slot.
    pub fn filled<'a>(
        &'a self,
        slot: &'a Slot,
        phrase: &'a str,
    ) -> impl Iterator<Item = String> + 'a {
        let (text, places) =
            (&self.sample.text, self.places.iter().filter(move |it| it.0 == *slot));
        places.map(move |(_, bytes)| [&text[..bytes.start], phrase, &text[bytes.end..]].concat())
    }
}
