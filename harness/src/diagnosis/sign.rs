//! How to tell, without asking, that a program is likely to meet a known fault.
//!
//! A sign chooses which failure to examine next, and which fault a failed case is counted under. It is
//! never shown, and no sentence of a finding rests on it.

use std::sync::Arc;

use rulebench_generators::Sample;
use rulebench_semantics::{Language, RuleSet};

use super::lab::{Record, Symptom};
use super::traits::{Trait, has};
use crate::check::suspicion::suspicion;

#[derive(Clone, Debug)]
pub(super) enum Sign {
    /// The text has all of these traits. The number, from 0 to 1, is how surely such a text fails.
    Text(Vec<Trait>, f64),
    /// The run uses one of these.
    Rules(RuleSet),
}

/// A trait that is nearly as sure as the best is the better sign if more failures have it.
const NEARLY: f64 = 0.85;
/// A pass is evidence about every trait of its text. A failure may be another fault's, and weighs less.
const WEIGHT_OF_A_PASS: usize = 6;
/// The failure of a longer text is likelier to be another fault's.
const LONGEST_FAILURE: usize = 160;

impl Sign {
    pub fn is_in<'a>(&self, sample: &Sample, traits: impl FnOnce() -> &'a [Trait]) -> bool {
        match self {
            Sign::Text(wanted, _) => {
                let traits = traits();
                wanted.iter().all(|it| has(traits, it))
            }
            Sign::Rules(rules) => rules.meets(&sample.run.rules),
        }
    }

    pub fn sureness(&self) -> f64 {
        if let Sign::Text(_, sureness) = self { *sureness } else { 0.0 }
    }

    /// Whether hardly any text that has it has passed.
    pub fn is_sure(&self) -> bool {
        self.sureness() >= 0.6
    }

    /// The one of `triggers` that best parts the failures from the passes. A refusal shows whenever its
    /// trigger is there, so if texts with it pass, another trigger must be needed too.
    pub fn of_text(
        language: &Language,
        triggers: &[Trait],
        witness: &Record,
        evidence: &[Arc<Record>],
    ) -> Option<Sign> {
        // Where a refusal looks like any error, a run that should fail says nothing of the parser.
        let counts = |it: &&Record| match it.passes() {
            true => it.ends_normally() || !language.errors_are_alike(),
            false => {
                it.symptom == witness.symptom
                    && it.sample.text.len() <= LONGEST_FAILURE.max(witness.sample.text.len())
            }
        };
        let mut covered: Vec<&Record> = evidence.iter().map(Arc::as_ref).filter(counts).collect();
        let (mut chosen, mut sureness) = (Vec::new(), 0.0);
        while chosen.len() < if witness.symptom == Some(Symptom::WrongResult) { 1 } else { 2 }
            && sureness < NEARLY
        {
            let mut counts = vec![[0, 0]; triggers.len()];
            for record in &covered {
                let own = record.traits(language);
                let had = triggers.iter().zip(&mut counts).filter(|(it, _)| has(own, it));
                had.for_each(|(_, count)| count[usize::from(record.passes())] += 1);
            }
            let scored = || {
                triggers.iter().zip(&counts).map(|(it, [failing, passing])| {
                    (*failing, suspicion(*failing, WEIGHT_OF_A_PASS * passing), *it)
                })
            };
            let best = scored().map(|it| it.1).fold(0.0, f64::max);
            let next = scored()
                .filter(|it| it.1 >= NEARLY * best)
                .max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            let Some((_, score, next)) = next.filter(|it| NEARLY * it.1 > sureness) else { break };
            sureness = score;
            chosen.push(next);
            covered.retain(|it| has(it.traits(language), &next));
        }
        (!chosen.is_empty()).then_some(Sign::Text(chosen, sureness))
    }
}
