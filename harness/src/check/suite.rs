//! The cases of a check.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use rulebench_generators::{Effort, Generator, Mutant, Sample, hunt, kills, shrink};
use rulebench_semantics::{Case, Limits, Runner};

/// Programs to try, with the mutants that explain what goes wrong on them.
pub struct Suite {
    pub(crate) samples: Vec<Sample>,
    pub(crate) mutants: Vec<Mutant>,
    /// For each mutant, the case that was found against it. Saved cases have none.
    pub(crate) killers: Vec<Option<Killer>>,
    pub(crate) seed: u64,
    pub(crate) notes: Vec<String>,
}

/// A case that kills a mutant.
pub(crate) struct Killer {
    pub sample: Sample,
    smallest: OnceLock<Sample>,
}

impl Killer {
    pub fn smallest(&self, generator: &Generator<'_>, mutant: &Mutant) -> &Sample {
        self.smallest.get_or_init(|| {
            let mut runner = Runner::new(generator.language());
            let keeps =
                |smaller: &Sample| ControlFlow::Continue(kills(&mut runner, mutant, smaller));
            shrink(generator, &mut generator.sampler(), self.sample.clone(), keeps)
        })
    }
}

/// Enough to reach nearly every mutant that the generated programs miss, in well under a second.
const EFFORT: Effort = Effort { shrinks: false, ..Effort::new(160, 300) };

const LEAST_POOL: usize = 2_000;

impl Suite {
    /// `count` programs: the open points' examples, programs bred against mutants, and generated ones.
    pub fn generated(generator: &Generator<'_>, seed: u64, count: usize) -> Suite {
        let (language, mut sampler) = (generator.language(), generator.sampler());
        // Some programs repeat, and few cases are still chosen from many.
        let pool = (count + count / 16 + 10).max(LEAST_POOL.min(3 * count));
        let (mutants, generated) = rayon::join(
            || rulebench_generators::mutants(language),
            || rulebench_generators::generate(generator, seed, pool),
        );
        let examples = language.open_points().iter().flat_map(|point| &point.examples);
        let examples = examples.map(|text| sampler.judge(text.clone(), Limits::small(10_000)));
        let examples = examples
            .filter(|sample| sample.run.is_defined() && generator.scope().holds(&sample.run))
            .take(count / 10);
        // A few cases have no room for the programs that are hard to find.
        let bred = if 4 * count < mutants.len() { 0 } else { EFFORT.bred };
        let all: Vec<&Mutant> = mutants.iter().collect();
        let killers = hunt(generator, &all, &generated, seed, Effort { bred, ..EFFORT });
        let fixed: HashSet<String> =
            rulebench_generators::fixed_programs(generator).into_iter().collect();
        let (fixed, generated): (Vec<_>, Vec<_>) =
            generated.into_iter().partition(|sample| fixed.contains(&sample.text));
        let mut texts = HashSet::new();
        let samples: Vec<Sample> = examples
            .chain(fixed)
            .chain(killers.iter().flatten().cloned())
            .chain(generated)
            .filter(|sample| texts.insert(sample.text.clone()))
            .take(count)
            .collect();
        // With too few cases for all the killers, those that are left out stay out.
        let kept = |sample: Sample| {
            texts.contains(&sample.text).then(|| Killer { sample, smallest: OnceLock::new() })
        };
        let killers = killers.into_iter().map(|killer| killer.and_then(kept)).collect();
        Suite { samples, mutants, killers, seed, notes: Vec::new() }
    }

    /// Saved cases. Each keeps its own expected outcome, even where the reference now gives another.
    pub fn of_cases(generator: &Generator<'_>, cases: &[Case], seed: u64) -> Suite {
        let (mut sampler, mut stale) = (generator.sampler(), Vec::new());
        let mut samples = Vec::new();
        for case in cases {
            let mut sample = sampler.judge(case.program.clone(), Limits::default());
            if !sample.run.outcome.looks_like(&case.outcome) {
                stale.push(case.id.as_str());
                sample.run.outcome = rulebench_semantics::Outcome {
                    open: sample.run.outcome.open,
                    ..case.outcome.clone()
                };
            }
            samples.extend(Some(sample).filter(|sample| generator.scope().holds(&sample.run)));
        }
        let notes = stale.first().map(|first| format!("{} of the cases expect something other than what the rules give (the first is {first}).", stale.len()));
        Suite {
            samples,
            mutants: rulebench_generators::mutants(generator.language()),
            killers: Vec::new(),
            seed,
            notes: notes.into_iter().collect(),
        }
    }

    /// The programs, with what each must give.
    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }
}
