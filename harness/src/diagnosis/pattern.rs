//! Generalises a failing program: a phrase is a hole if it fails whatever stands there.
//!
//! After Gopinath et al., "Abstracting Failure-Inducing Inputs". One filling that passes refutes a hole, unless it
//! passes by luck: the right answer to it is the very answer that is wrong for the witness.

use std::ops::Range;

use rulebench_generators::{Change, Random, Written};
use rulebench_semantics::syntax::{Grammar, Phrase, Slot};

use super::lab::{Lab, Record, Symptom};

const TRIED: usize = 36;
/// Those that are tried first: the simplest of each kind. The rest are drawn from all.
const TRIED_IN_ORDER: usize = 20;
const FEWEST_FAILURES: usize = 8;

/// The witness with holes, if it has any.
pub(super) fn pattern(lab: &mut Lab<'_, '_>, witness: &Record) -> Option<String> {
    // Each filling would take the whole timeout to prove.
    if witness.symptom == Some(Symptom::Hangs) {
        return None;
    }
    lab.begin();
    let written = Written::new(lab.generator, &witness.sample);
    let mut holes: Vec<&Phrase> = Vec::new();
    for phrase in &written.phrases {
        let is_free = holes
            .last()
            .is_none_or(|last| last.bytes.end <= phrase.bytes.start && last.bytes != phrase.bytes);
        if is_free && always_fails(lab, witness, &written, &holes, phrase) {
            holes.push(phrase);
        }
    }
    let names: Vec<String> = holes
        .iter()
        .map(|hole| {
            let gap = if hole.bytes.is_empty() && hole.bytes.start > 0 { " " } else { "" };
            format!("{gap}\u{2039}any {}\u{203a}", name(lab.language.grammar(), &hole.slot))
        })
        .collect();
    let edits: Vec<_> =
        holes.iter().zip(&names).map(|(hole, name)| (hole.bytes.clone(), name.as_str())).collect();
    (!holes.is_empty()).then(|| written.with_each(&edits))
}

fn name(grammar: &Grammar, slot: &Slot) -> String {
    match slot {
        Slot::Sort(sort) => grammar.sorts[*sort].name.clone(),
        Slot::Token(token) => grammar.tokens()[*token].name.clone(),
        Slot::List(element, ..) => format!("{}\u{2026}", name(grammar, element)),
    }
}

/// Every third filling changes the earlier holes too, as two parts may each be free only while the other stays.
fn always_fails(
    lab: &mut Lab<'_, '_>,
    witness: &Record,
    written: &Written<'_>,
    holes: &[&Phrase],
    phrase: &Phrase,
) -> bool {
    let (stock, mut failures) = (lab.suspects.stock(), 0);
    let mut random = Random::new(lab.suspects.seed, (&witness.sample.text, phrase.bytes.start));
    let fillers = stock.fillers(&phrase.slot);
    for turn in 0..TRIED {
        let mut edits: Vec<(Range<usize>, &str)> = Vec::new();
        for hole in holes.iter().filter(|_| turn % 3 == 2) {
            let simple = stock.fillers(&hole.slot);
            edits.extend(
                random
                    .pick(&simple[..simple.len().min(TRIED_IN_ORDER)])
                    .map(|it| (hole.bytes.clone(), it.as_str())),
            );
        }
        let filler = fillers.get(turn).filter(|_| turn < TRIED_IN_ORDER).or(random.pick(fillers));
        edits.extend(filler.map(|it| (phrase.bytes.clone(), it.as_str())));
        let sample = written.admit(&mut lab.sampler, written.with_each(&edits), Change::Phrase);
        let sample = sample.filter(|it| it.is_closed() && it.text != witness.sample.text);
        let Some(sample) = sample else { continue };
        let Some(record) = lab.ask(sample).filter(|it| !it.is_presumed) else { return false };
        let ends_alike = record.statuses().0 == witness.statuses().0;
        match record.passes() {
            true if !ends_alike && record.seen.outcome == witness.seen.outcome => {}
            true => return false,
            // A text that is refused is no instance of one that runs wrongly, nor the other way round.
            false if ends_alike && record.is_refused() != witness.is_refused() => return false,
            false => failures += usize::from(ends_alike),
        }
    }
    failures >= FEWEST_FAILURES
}
