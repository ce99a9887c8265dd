//! A model of an implementation: the mutants that, together, answer as it does.

use std::cmp::Reverse;

use rayon::prelude::*;
use rulebench_generators::{Mutant, Sample};
use rulebench_semantics::{Outcome, Runner};

use super::Trial;
use crate::check::agreement::Agreement;

pub(super) struct Model<'a> {
    comparison: Agreement<'a>,
    mutants: &'a [Mutant],
    accepted: Vec<&'a Mutant>,
    combined: Option<Mutant>,
    runner: Runner<'a>,
}

/// How well one more mutant accounts for the implementation.
pub(super) struct Fit<'a> {
    pub mutant: &'a Mutant,
    /// Failed cases on which it answers alike, and the model did not.
    explains: usize,
    /// Cases that the implementation passes, and it would not.
    contradicts: usize,
    /// Whether one of those is very short.
    is_refuted: bool,
    /// Failed cases on which it is wrong in another way.
    misses: usize,
}

impl Fit<'_> {
    /// Another fault can hide this one in a case that then passes by luck, but not in a very short one.
    pub fn is_convincing(&self) -> bool {
        let tolerance = if self.is_refuted { 50 } else { 5 };
        // A narrow fault of syntax matches any failure of a program that happens to have its shape.
        let has_support =
            self.is_well_supported() || !self.mutant.is_syntactic || self.mutant.rarity < 2;
        has_support
            && self.contradicts < MOST_CONTRADICTIONS
            && self.contradicts * tolerance <= self.explains
            && self.misses <= 3 * self.explains + 3
    }

    pub fn is_well_supported(&self) -> bool {
        self.explains >= 5
    }

    fn score(&self) -> isize {
        // One that nothing contradicts is the better account, even of fewer failures.
        match self.contradicts {
            0 => 2 * self.explains as isize,
            _ => self.explains as isize - 2 * self.contradicts as isize,
        }
    }

    /// It is right about the implementation more often than not.
    pub fn is_plausible(&self) -> bool {
        self.contradicts < MOST_CONTRADICTIONS && self.explains >= self.contradicts + self.misses
    }

    pub fn is_as_good_as(&self, other: &Fit<'_>) -> bool {
        self.is_convincing() && self.score() >= other.score()
    }
}

/// Each mutant is tried on about this many failed cases, and as many passed ones.
const CASES_TRIED: usize = 1_200;
const TOO_SHORT_FOR_LUCK: u64 = 6;
const MOST_CONTRADICTIONS: usize = 40;

fn predict(runner: &mut Runner<'_>, mutant: &Mutant, sample: &Sample) -> Outcome {
    mutant.outcome_on(runner, sample).unwrap_or_else(|| sample.run.outcome.clone())
}

/// The first half of what is wanted, and an even spread of the rest.
fn some_of<T: Copy>(all: Vec<T>, wanted: usize) -> impl Iterator<Item = T> {
    let stride = all.len().div_ceil(wanted / 2).max(1);
    all.into_iter()
        .enumerate()
        .filter(move |(index, _)| *index < wanted / 2 || index % stride == 0)
        .map(|(_, item)| item)
}

impl<'a> Model<'a> {
    pub fn new(comparison: Agreement<'a>, mutants: &'a [Mutant]) -> Self {
        Model {
            comparison,
            mutants,
            accepted: Vec::new(),
            combined: None,
            runner: Runner::new(comparison.language),
        }
    }

    pub fn accept(&mut self, mutant: &'a Mutant) {
        self.accepted.push(mutant);
        self.combined = Some(Mutant::combine(self.accepted.iter().copied()));
    }

    /// All the known faults at once.
    pub fn combined(&self) -> Option<&Mutant> {
        self.combined.as_ref()
    }

    /// What the known faults make of a sample, unless they leave it alone.
    pub fn prediction(&mut self, sample: &Sample) -> Option<Outcome> {
        Some(predict(&mut self.runner, self.combined.as_ref()?, sample))
            .filter(|predicted| !predicted.looks_like(&sample.run.outcome))
    }

    pub fn explains(&mut self, sample: &Sample, actual: &Outcome) -> bool {
        self.prediction(sample)
            .is_some_and(|predicted| self.comparison.resembles(&predicted, actual))
    }

    /// The known fault that shows in a sample.
    pub fn fault_in(&mut self, sample: &Sample) -> Option<&'a Mutant> {
        self.accepted.iter().copied().find(|mutant| {
            !predict(&mut self.runner, mutant, sample).looks_like(&sample.run.outcome)
        })
    }

    fn with(&self, mutant: &Mutant) -> Option<Mutant> {
        (!self.accepted.is_empty())
            .then(|| Mutant::combine(self.accepted.iter().copied().chain([mutant])))
    }

    /// The mutants that answer as the implementation does on the witness, the best first.
    pub fn candidates(
        &mut self,
        witness: &Sample,
        actual: &Outcome,
        passed: &[&Trial<'_>],
        failed: &[&Trial<'_>],
    ) -> Vec<Fit<'a>> {
        let (is_entangled, comparison) = (self.prediction(witness).is_some(), self.comparison);
        let this = &*self;
        let matches = |runner: &mut Runner<'_>, mutant: &'a Mutant| {
            let joint = is_entangled
                .then(|| mutant.may_differ(&witness.run).then(|| this.with(mutant))?)
                .flatten();
            let predicted = predict(runner, joint.as_ref().unwrap_or(mutant), witness);
            let is_match = (joint.is_some() || !is_entangled)
                && !predicted.looks_like(&witness.run.outcome)
                && comparison.resembles(&predicted, actual);
            is_match.then(|| this.fit(runner, mutant, passed, failed))
        };
        let mut fits: Vec<Fit<'a>> = self
            .mutants
            .par_iter()
            .with_max_len(16)
            .map_init(|| Runner::new(comparison.language), matches)
            .flatten()
            .collect();
        fits.sort_by_key(|fit| {
            // Of two that look alike, the rule that should have applied is the one that is broken.
            let rules = &fit.mutant.rules;
            let is_unused =
                !rules.is_empty() && !rules.iter().any(|&it| witness.run.rules.contains(it));
            (
                !fit.is_convincing(),
                !fit.is_plausible(),
                Reverse(fit.score()),
                is_unused,
                fit.mutant.rarity,
            )
        });
        fits
    }

    /// The same slip in other error rules, or in other rules of the family, where the implementation has it too.
    pub fn relatives(
        &mut self,
        mutant: &Mutant,
        passed: &[&Trial<'_>],
        failed: &[&Trial<'_>],
    ) -> Vec<&'a Mutant> {
        let language = self.comparison.language;
        let is_of_errors = |mutant: &Mutant| {
            !mutant.rules.is_empty()
                && mutant.rules.iter().all(|&rule| language.rules()[rule].is_error)
        };
        let is_kin = |other: &Mutant| match (mutant.rules.first(), other.rules.first()) {
            _ if is_of_errors(mutant) => is_of_errors(other) && other.rules.len() == 1,
            (Some(&a), Some(&b)) => {
                language.are_of_one_family(a, b) && mutant.rules.len() == other.rules.len()
            }
            _ => false,
        };
        let is_new = |other: &Mutant| {
            other
                .rules
                .iter()
                .all(|rule| !self.accepted.iter().any(|known| known.rules.contains(rule)))
        };
        let is_alike = |other: &&Mutant| {
            let is_reached = |trial: &&Trial<'_>| other.may_differ(&trial.sample.run);
            other.operator() == mutant.operator()
                && is_kin(other)
                && is_new(other)
                && failed.iter().any(is_reached)
        };
        let mut runner = Runner::new(language);
        let fits = self
            .mutants
            .iter()
            .filter(is_alike)
            .map(|other| self.fit(&mut runner, other, passed, failed));
        fits.filter(|fit| fit.explains > 0 && fit.is_convincing() && fit.is_plausible())
            .map(|fit| fit.mutant)
            .collect()
    }

    fn fit(
        &self,
        runner: &mut Runner<'_>,
        mutant: &'a Mutant,
        passed: &[&Trial<'_>],
        failed: &[&Trial<'_>],
    ) -> Fit<'a> {
        let relevant = |trials: &[&'_ Trial<'_>]| {
            (0..trials.len())
                .filter(|&index| mutant.may_differ(&trials[index].sample.run))
                .collect::<Vec<_>>()
        };
        let is_wrong = |sample: &Sample, predicted: &Outcome| {
            !self.comparison.agrees(&sample.run.outcome, predicted)
        };
        let contradictions = some_of(relevant(passed), CASES_TRIED).filter(|&index| {
            is_wrong(passed[index].sample, &predict(runner, mutant, passed[index].sample))
        });
        let contradictions: Vec<usize> = contradictions.take(MOST_CONTRADICTIONS).collect();
        let is_refuted = contradictions
            .iter()
            .any(|&index| passed[index].sample.run.steps <= TOO_SHORT_FOR_LUCK);
        let mut fit =
            Fit { mutant, explains: 0, contradicts: contradictions.len(), is_refuted, misses: 0 };
        if fit.contradicts == MOST_CONTRADICTIONS {
            return fit;
        }
        let joint = self.with(mutant);
        for Trial { sample, seen, .. } in
            some_of(relevant(failed), CASES_TRIED).map(|index| failed[index])
        {
            let alone = predict(runner, mutant, sample);
            let together = joint.as_ref().map(|joint| predict(runner, joint, sample));
            if self.comparison.resembles(together.as_ref().unwrap_or(&alone), &seen.outcome) {
                fit.explains += 1;
            } else if is_wrong(sample, &alone) && sample.run.steps <= 8 {
                // Longer runs may meet other faults as well.
                fit.misses += 1;
            }
        }
        fit
    }
}
