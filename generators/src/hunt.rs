//! Searches for a program that tells each mutant from the reference.

use std::ops::ControlFlow;

use rayon::prelude::*;
use rulebench_semantics::{Features, Language, Limits, Mutant, Outcome, Runner, Status, Tree};

use crate::edit::Editor;
use crate::layout::{near_miss, varied};
use crate::random::Random;
use crate::sample::{MOST_STEPS, Sample, Sampler};
use crate::shrink::shrink;

/// How hard to look for each mutant.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// How many of the given programs to try it on, of those that reach its rules.
    pub scanned: usize,
    /// How many new programs to breed for it after that.
    pub bred: usize,
    /// Whether to shrink the program that kills it.
    pub shrinks: bool,
}

/// Whether a fair test would fail the mutant on this sample.
pub fn kills(runner: &mut Runner<'_>, mutant: &Mutant, sample: &Sample) -> bool {
    sample.is_closed() && mutant.may_differ(&sample.run.rules) && {
        let outcome = runner.run_mutant(
            mutant,
            &sample.text,
            sample.run.program.as_ref(),
            Limits::near(sample.run.steps),
        );
        differs(runner.language(), &sample.run.outcome, &outcome)
    }
}

fn differs(language: &Language, expected: &Outcome, actual: &Outcome) -> bool {
    let is_error = |outcome: &Outcome| {
        matches!(outcome.status, Status::Error | Status::ParseError) && outcome.output.is_empty()
    };
    !(expected.looks_like(actual)
        || (language.errors_are_alike() && is_error(expected) && is_error(actual)))
}

/// For each mutant, a program that kills it, if one is found in `pool` or can be bred from it.
pub fn hunt(
    editor: &Editor<'_>,
    mutants: &[&Mutant],
    pool: &[Sample],
    seed: u64,
    effort: Effort,
) -> Vec<Option<Sample>> {
    let language = editor.language();
    let mut pool: Vec<&Sample> = pool.iter().filter(|sample| sample.is_closed()).collect();
    pool.sort_by_key(|sample| sample.text.len());
    let hunt_one = |sampler: &mut Sampler<'_>, mutant: &&Mutant| {
        let relevant: Vec<&Sample> =
            pool.iter().copied().filter(|sample| mutant.may_differ(&sample.run.rules)).collect();
        // The shortest first, and then an even spread of the rest.
        let (short, rest) = relevant.split_at(relevant.len().min(effort.scanned / 2));
        let mut scanned = short
            .iter()
            .chain(rest.iter().step_by(rest.len().div_ceil(effort.scanned / 2 + 1).max(1)));
        if relevant.is_empty() {
            return None;
        }
        let found = scanned
            .find(|sample| kills(&mut sampler.runner, mutant, sample))
            .map(|sample| (*sample).clone());
        let mut breeder =
            Breeder { editor, sampler, mutant, random: Random::new(seed, &mutant.name) };
        let killer = found.or_else(|| breeder.breed(&relevant, &pool, effort.bred))?;
        if !effort.shrinks {
            return Some(killer);
        }
        let mut runner = Runner::new(language);
        Some(shrink(editor, sampler, killer, |smaller| {
            ControlFlow::Continue(kills(&mut runner, mutant, smaller))
        }))
    };
    mutants.par_iter().with_max_len(16).map_init(|| editor.sampler(), hunt_one).collect()
}

struct Breeder<'a, 'b, 'c> {
    editor: &'a Editor<'b>,
    sampler: &'a mut Sampler<'c>,
    mutant: &'a Mutant,
    random: Random,
}

const PARENTS: usize = 40;

impl Breeder<'_, '_, '_> {
    fn breed(&mut self, relevant: &[&Sample], pool: &[&Sample], tries: usize) -> Option<Sample> {
        let stride = if self.mutant.is_syntactic { relevant.len() / (4 * PARENTS) + 1 } else { 1 };
        let mut parents: Vec<Tree> = relevant
            .iter()
            .step_by(stride)
            .filter_map(|sample| sample.run.program.clone())
            .take(PARENTS)
            .collect();
        let (mut features, mut seen) =
            (Features::default(), rulebench_semantics::BitSet::default());
        for _ in 0..tries {
            let donor = self.random.pick(&pool[..pool.len().div_ceil(2)])?.run.program.as_ref();
            let Some(child) = self.child(&parents, donor) else { continue };
            if self.mutant.is_syntactic {
                if let Some(killer) = self.try_text(&child) {
                    return Some(killer);
                }
                continue;
            }
            let runner = &mut self.sampler.runner;
            let run = runner.explore(&child, Limits::small(MOST_STEPS / 4), &mut features);
            if !run.is_defined() || !self.mutant.may_differ(&run.rules) {
                continue;
            }
            let outcome = runner.run_mutant(self.mutant, "", Some(&child), Limits::near(run.steps));
            if differs(runner.language(), &run.outcome, &outcome)
                && let Some(killer) = self
                    .sampler
                    .admit_tree(&child)
                    .filter(|sample| kills(&mut self.sampler.runner, self.mutant, sample))
            {
                return Some(killer);
            }
            // A program that reaches the mutant's rules in a new way becomes a parent.
            if features.seen.iter().any(|&feature| !seen.contains(feature as usize))
                && child.descendants().count() < 60
            {
                features.seen.iter().for_each(|&feature| seen.insert(feature as usize));
                parents.push(child);
            }
        }
        None
    }

    fn child(&mut self, parents: &[Tree], donor: Option<&Tree>) -> Option<Tree> {
        let (editor, random) = (self.editor, &mut self.random);
        let mut child = match random.pick(parents) {
            Some(parent) if !self.mutant.is_syntactic || random.percent(50) => {
                editor.varied(parent, donor.unwrap_or(parent), random)?
            }
            _ => editor.grammatical(random, 2, editor.recipes.hints.max_parentheses)?,
        };
        while random.percent(50) {
            child = editor.varied(&child, donor.unwrap_or(&child), random)?;
        }
        Some(child)
    }

    fn try_text(&mut self, program: &Tree) -> Option<Sample> {
        let (grammar, parentheses) =
            (self.editor.recipes.grammar, self.editor.recipes.hints.max_parentheses);
        let text = match self.random.below(3) {
            0 => self.sampler.print(program, parentheses)?,
            1 => varied(grammar, program, parentheses, &mut self.random)?,
            _ => near_miss(grammar, &self.sampler.print(program, parentheses)?, &mut self.random)?,
        };
        self.sampler
            .admit(text)
            .filter(|sample| kills(&mut self.sampler.runner, self.mutant, sample))
    }
}
