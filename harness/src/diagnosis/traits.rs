//! What a parser could trip on in a text: its forms, how they nest, its tokens and its gaps.

use std::hash::{BuildHasher, Hash};

use rulebench_generators::Sample;
use rulebench_semantics::syntax::{Grammar, Phrase, Slot, Symbol};
use rustc_hash::FxBuildHasher;

/// One fact about a text. Traits are only compared, so each is a hash of the fact.
pub(super) type Trait = u64;

fn of(fact: impl Hash) -> Trait {
    FxBuildHasher.hash_one(fact)
}

pub(super) fn has(traits: &[Trait], wanted: &Trait) -> bool {
    traits.binary_search(wanted).is_ok()
}

fn class(character: char) -> char {
    match character {
        '0'..='9' => '0',
        'A'..='Z' => 'A',
        'a'..='z' => 'a',
        other => other,
    }
}

/// In order, each once. All ill-formed texts have the same one trait, and so have all blank ones.
pub(super) fn traits(grammar: &Grammar, Sample { text, run }: &Sample) -> Vec<Trait> {
    let Some(program) = &run.program else { return vec![of("ill-formed")] };
    if text.trim().is_empty() {
        return vec![of("blank")];
    }
    let (phrases, mut traits) = (grammar.phrases(text, program), vec![of("well-formed")]);
    let form = |phrase: &Phrase| of((&phrase.slot, phrase.form));
    let mut lengths = vec![0; phrases.len()];
    phrases.iter().filter_map(|it| it.parent).for_each(|parent| lengths[parent] += 1);
    for (index, phrase) in phrases.iter().enumerate() {
        let own = match phrase.slot {
            Slot::List(..) => of(("length", lengths[index].min(3))),
            _ => form(phrase),
        };
        traits.push(own);
        if let (Slot::List(..), Some(parent)) = (&phrase.slot, phrase.parent) {
            let others = (1..=3).filter(|&it| it != lengths[index]);
            traits.extend(others.map(|it| of(("not of length", it, form(&phrases[parent])))));
        }
        let around = std::iter::successors(Some(phrase), |it| Some(&phrases[it.parent?]));
        let mut context = own;
        let opener = grammar.form_of(phrase).and_then(|it| match it.items.first()?.symbol {
            Symbol::Terminal(terminal) => Some(terminal),
            _ => None,
        });
        for (height, (inner, outer)) in around.clone().zip(around.skip(1)).enumerate() {
            let is_last = inner.parent.is_some_and(|it| inner.place + 1 == lengths[it]);
            let place = match outer.slot {
                Slot::List(..) => of((inner.place == 0, is_last)),
                _ => of((form(outer), inner.place)),
            };
            traits.extend([of(("inside", own, place)), of(("within", own, form(outer)))]);
            traits.extend(opener.map(|it| of(("opens", it, form(outer)))));
            if height < 3 {
                context = of((context, place));
                traits.push(context);
            }
            if outer.bytes.start == phrase.bytes.start {
                traits.extend([of(("begins", own, &outer.slot)), of(("begins", own, form(outer)))]);
            }
        }
        if let (Slot::Token(_), word) = (&phrase.slot, &text[phrase.bytes.clone()]) {
            traits.extend(word.chars().map(|c| of(("holds", own, class(c)))));
            traits.extend(
                [2, 10, 19].iter().filter(|it| word.len() >= **it).map(|it| of(("long", own, it))),
            );
            traits.push(of(("padded", own, word.len() > 1 && word.starts_with('0'))));
        }
    }
    let terminal = |word: &str| {
        let own = grammar.terminals().position(|terminal| terminal == word);
        own.ok_or_else(|| word.chars().next().map(class))
    };
    let words = grammar.split(text).into_iter().map(|it| (Some(terminal(&text[it.clone()])), it));
    let mut last = (None, 0);
    for (next, bytes) in words.chain([(None, text.len()..text.len())]) {
        let gap = &text[last.1..bytes.start];
        let is_tight = gap.is_empty();
        let is_recased =
            |it: &str| it != &text[bytes.clone()] && it.eq_ignore_ascii_case(&text[bytes.clone()]);
        traits.extend(grammar.terminals().any(is_recased).then(|| of("recased")));
        traits.extend([of(("after", last.0, is_tight)), of(("before", next, is_tight))]);
        traits.extend([of(("pair", last.0, next)), of(("between", last.0, next, is_tight))]);
        traits.extend(gap.chars().map(|blank| of(("blank", blank))));
        traits.push(of(("wide", gap.len() > 1)));
        last = (next, bytes.end);
    }
    traits.sort_unstable();
    traits.dedup();
    traits
}
