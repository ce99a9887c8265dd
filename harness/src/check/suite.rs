//! The cases of a check.

use std::collections::HashSet;

use rulebench_generators::{Effort, Generator, Mutant, Sample, hunt};
use rulebench_semantics::{Case, Limits, Outcome};

/// Programs to try, with the mutants that explain what goes wrong on them.
pub struct Suite {
    pub(crate) samples: Vec<Sample>,
    /// Saved cases have none.
    pub(crate) mutants: Vec<Mutant>,
    /// For each mutant, the program that was found against it.
    pub(crate) killers: Vec<Option<Sample>>,
    pub(crate) seed: u64,
    disputes: Vec<Dispute>,
}

/// A saved case that expects something other than what the rules give.
pub struct Dispute {
    /// Its place among the cases that were given.
    pub case: usize,
    /// What the rules give.
    pub by_the_rules: Outcome,
}

/// Enough to reach nearly every mutant that the generated programs miss.
const EFFORT: Effort = Effort { shrinks: false, ..Effort::new(160, 300) };

const LEAST_POOL: usize = 2_000;
/// With the programs against mutants, this leaves about a third of the cases to chance.
const SWEPT_PERCENT: usize = 45;

impl Suite {
    /// `count` programs: the open points' examples, programs bred against mutants, sweeps, and generated ones.
    pub fn generated(generator: &Generator<'_>, seed: u64, count: usize) -> Suite {
        let (language, mut sampler) = (generator.language(), generator.sampler());
        // Some programs repeat, and few cases are still chosen from many.
        let pool = (count + count / 16 + 10).max(LEAST_POOL.min(3 * count));
        let (mutants, generated) = rayon::join(
            || rulebench_generators::mutants(language),
            || rulebench_generators::generate(generator, seed, pool),
        );
        let swept = rulebench_generators::sweeps(generator, seed, count * SWEPT_PERCENT / 100);
        let examples = language.open_points().iter().flat_map(|point| &point.examples);
        let examples = examples.map(|text| sampler.judge(text.clone(), Limits::small(10_000)));
        let examples = examples
            .filter(|sample| sample.run.is_defined() && generator.scope().holds(&sample.run))
            .take(count / 10);
        // A few cases have no room for the programs that are hard to find.
        let bred = if 4 * count < mutants.len() { 0 } else { EFFORT.bred };
        // With judgments each child is derived on the solver: all of them took half of a check's time.
        let bred = if language.judgments().is_empty() { bred } else { bred / 3 };
        let all: Vec<&Mutant> = mutants.iter().collect();
        let killers = hunt(
            generator,
            &all,
            &[&generated[..], &swept].concat(),
            seed,
            Effort { bred, ..EFFORT }.among(mutants.len()),
        );
        let fixed: HashSet<String> =
            rulebench_generators::fixed_programs(generator).into_iter().collect();
        let (fixed, generated): (Vec<_>, Vec<_>) =
            generated.into_iter().partition(|sample| fixed.contains(&sample.text));
        let mut texts = HashSet::new();
        let samples: Vec<Sample> = examples
            .chain(fixed)
            .chain(killers.iter().flatten().cloned())
            .chain(swept)
            .chain(generated)
            .filter(|sample| texts.insert(sample.text.clone()))
            .take(count)
            .collect();
        Suite { samples, mutants, killers, seed, disputes: Vec::new() }
    }

    /// Saved cases. One that the rules dispute is left out: either side may be wrong, so it can judge nobody.
    pub fn of_cases(generator: &Generator<'_>, cases: &[Case], seed: u64) -> Suite {
        let (mut sampler, mut samples, mut disputes) =
            (generator.sampler(), Vec::new(), Vec::new());
        for (index, case) in cases.iter().enumerate() {
            let sample = sampler.judge(case.program.clone(), Limits::default());
            if !sample.run.outcome.looks_like(&case.outcome) {
                disputes.push(Dispute { case: index, by_the_rules: sample.run.outcome });
            } else if generator.scope().holds(&sample.run) {
                samples.push(sample);
            }
        }
        Suite { samples, mutants: Vec::new(), killers: Vec::new(), seed, disputes }
    }

    /// The saved cases that were left out because the rules give something else.
    pub fn disputes(&self) -> &[Dispute] {
        &self.disputes
    }

    /// The programs, with what each must give.
    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }
}
