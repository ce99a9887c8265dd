//! A common fault hides rare ones, as it fails the very cases that would show them. This asks about
//! more programs, which keep clear of the known faults.

use std::sync::Arc;

use rayon::prelude::*;
use rulebench_generators::{Effort, Mutant, Neighbour, Random, Sample, Written, kills};
use rulebench_semantics::Runner;
use rustc_hash::FxHashSet;

use super::lab::Record;
use super::state::Search;
use super::traits::{Trait, traits};

/// An implementation that fails nearly everything has no use for more.
const MOST_DOUBTED: usize = 100;
const PASSES_TRIED: usize = 100;
const EDITS: usize = 4_000;
const LONGEST_PARENT: usize = 120;

impl Search<'_, '_> {
    /// Tries the smallest program for each mutant that no pass has ruled out.
    pub(super) fn try_doubted_mutants(&mut self) {
        let (suspects, language, known) =
            (self.lab.suspects, self.lab.language, self.model.of_the_rules());
        let passes: Vec<&Sample> =
            self.lab.evidence().filter(|it| it.passes()).map(|it| &it.sample).collect();
        let texts: FxHashSet<&str> = passes.iter().map(|it| it.text.as_str()).collect();
        let suite = suspects.suite();
        let doubt = |runner: &mut Runner<'_>, (index, mutant): (usize, &Mutant)| {
            let killer =
                suite.killers[index].as_ref().filter(|it| !texts.contains(it.text.as_str()))?;
            // A long text is slow to shrink if its spelling matters. `try_unseen_traits` makes up for it.
            if mutant.is_syntactic && killer.text.len() > LONGEST_PARENT {
                return None;
            }
            let mut relevant =
                passes.iter().filter(|it| mutant.may_differ(&it.run)).take(PASSES_TRIED);
            (!relevant.any(|it| kills(runner, mutant, it))).then_some((killer.text.len(), index))
        };
        let all = suite.mutants.par_iter().enumerate();
        let mut doubted: Vec<_> = all.map_init(|| Runner::new(language), doubt).flatten().collect();
        // The longer its case, the likelier it is that another fault spoilt it.
        doubted.sort_unstable_by(|a, b| b.cmp(a));
        doubted.truncate(MOST_DOUBTED);
        let smallest = doubted.par_iter().filter_map(|&(_, it)| {
            Some((&suite.mutants[it], suspects.smallest_killer(it)?.clone()))
        });
        let (mutants, mut programs): (Vec<&Mutant>, Vec<Sample>) = smallest.unzip();
        if let Some(known) = known {
            let mut runner = Runner::new(language);
            let spoilt = mutants.iter().zip(&programs).filter(|it| kills(&mut runner, known, it.1));
            let spoilt: Vec<&Mutant> = spoilt.map(|it| *it.0).collect();
            programs.extend(
                suspects.hunt(&spoilt, Effort { avoiding: Some(known), ..Effort::new(60, 30) }),
            );
        }
        self.lab.begin();
        programs.into_iter().for_each(|sample| _ = self.lab.ask(sample));
    }

    /// Edits programs that pass, which keeps the spelling that the parser is known to take, and tries
    /// those that have a trait that no pass has had.
    pub(super) fn try_unseen_traits(&mut self) {
        let (language, lab) = (self.lab.language, &mut self.lab);
        let is_parent = |it: &Record| {
            it.passes() && it.ends_normally() && it.sample.text.len() <= LONGEST_PARENT
        };
        let mut parents: Vec<Arc<Record>> =
            lab.evidence().filter(|it| is_parent(it)).cloned().collect();
        let mut seen: FxHashSet<Trait> =
            parents.iter().flat_map(|it| it.traits(language)).copied().collect();
        let mut random = Random::new(lab.suspects.seed, parents.len());
        lab.begin();
        for _ in 0..EDITS {
            let Some(parent) = random.pick(&parents).filter(|_| !lab.is_spent()).cloned() else {
                return;
            };
            let written = Written::new(lab.generator, &parent.sample);
            let edit = written.any_neighbour(lab.suspects.stock(), &mut random);
            let sample = edit.and_then(|Neighbour { text, change, .. }| {
                written.admit(&mut lab.sampler, text, change)
            });
            let is_clear = |it: &Sample| {
                it.is_closed() && it.run.outcome.status == parent.sample.run.outcome.status
            };
            let Some(sample) = sample.filter(is_clear) else { continue };
            let own = traits(language.grammar(), &sample);
            let mut signs = self.faults.iter().filter(|it| it.is_textual).flat_map(|it| &it.signs);
            if own.iter().all(|it| seen.contains(it)) || signs.any(|it| it.is_in(&sample, || &own))
            {
                continue;
            }
            if let Some(record) = lab.ask(sample).filter(|it| it.passes()) {
                seen.extend(own);
                parents.extend(is_parent(&record).then_some(record));
            }
        }
    }
}
