//! Short phrases for each place in a program, cut from whole programs.

use std::collections::BTreeMap;

use rulebench_semantics::Head;
use rulebench_semantics::syntax::{Grammar, Slot};
use rustc_hash::FxHashMap;

use super::sample::Sample;

/// For each slot, texts that may stand there.
pub struct Stock(FxHashMap<Slot, Vec<String>>);

/// Enough for a conditional with a word for each part.
const MOST_TOKENS: usize = 16;

impl Stock {
    /// The phrases of those samples that are plainly written and depend on no open point.
    pub fn of<'a>(grammar: &Grammar, samples: impl IntoIterator<Item = &'a Sample>) -> Stock {
        // Each text, with the first constructor in it and how often it was seen.
        let mut seen: FxHashMap<Slot, FxHashMap<&str, (Option<Head>, usize)>> =
            FxHashMap::default();
        for Sample { text, run } in samples.into_iter().filter(|sample| sample.is_closed()) {
            let is_plain = |program: &_| grammar.print(program).as_ref() == Some(text);
            let Some(program) = run.program.as_ref().filter(|it| is_plain(it)) else { continue };
            let phrases = grammar.phrases(text, program);
            let short = phrases.iter().enumerate().filter(|it| it.1.bytes.len() <= 6 * MOST_TOKENS);
            for (index, phrase) in short {
                let mut inside =
                    phrases[index..].iter().take_while(|it| it.bytes.start < phrase.bytes.end);
                let head = inside.find_map(|inner| match inner.slot {
                    Slot::Token(token) => Some(grammar.tokens()[token].head()),
                    _ => grammar.form_of(inner)?.head,
                });
                let texts = seen.entry(phrase.slot.clone()).or_default();
                texts.entry(&text[phrase.bytes.clone()]).or_insert((head, 0)).1 += 1;
            }
        }
        let ordered = |texts: FxHashMap<&str, (Option<Head>, usize)>| {
            let mut texts: Vec<_> = texts
                .into_iter()
                .map(|(text, (head, uses))| {
                    (grammar.split(text).len(), usize::MAX - uses, text, head)
                })
                .filter(|(tokens, ..)| *tokens <= MOST_TOKENS)
                .collect();
            texts.sort_unstable();
            let mut earlier: BTreeMap<Option<Head>, usize> = BTreeMap::new();
            let mut turn = |head| *earlier.entry(head).and_modify(|count| *count += 1).or_insert(0);
            let mut texts: Vec<_> = texts.into_iter().map(|it| (turn(it.3), it.2)).collect();
            texts.sort_by_key(|(turn, _)| *turn);
            texts.into_iter().map(|(_, text)| text.to_owned()).collect()
        };
        Stock(seen.into_iter().map(|(slot, texts)| (slot, ordered(texts))).collect())
    }

    /// The shortest and commonest with each constructor, then the next with each, and so on.
    pub fn fillers(&self, slot: &Slot) -> &[String] {
        self.0.get(slot).map_or(&[], Vec::as_slice)
    }
}
