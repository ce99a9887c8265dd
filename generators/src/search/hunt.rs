//! Searches for a program that tells each mutant from the reference.

use std::ops::ControlFlow;

use rayon::prelude::*;
use rulebench_semantics::Runner;

use super::breed::Breeder;
use super::effort::Effort;
use crate::mutants::Mutant;
use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::sample::{Sample, Sampler};
use crate::shrink::shrink;

/// For each mutant, a program that kills it, if one is found in `pool` or can be bred from it.
pub fn hunt(
    generator: &Generator<'_>,
    mutants: &[&Mutant],
    pool: &[Sample],
    seed: u64,
    effort: Effort<'_>,
) -> Vec<Option<Sample>> {
    let Effort { scanned, shrinks, .. } = effort;
    let mut pool: Vec<&Sample> = pool.iter().filter(|sample| sample.is_closed()).collect();
    pool.sort_by_key(|sample| sample.text.len());
    let hunt_one = |sampler: &mut Sampler<'_>, mutant: &&Mutant| {
        let relevant: Vec<&Sample> =
            pool.iter().copied().filter(|sample| mutant.may_differ(&sample.run)).collect();
        // The shortest first, and then an even spread of the rest.
        let (short, rest) = relevant.split_at(relevant.len().min(scanned / 2));
        let spread = rest.iter().step_by(rest.len().div_ceil(scanned / 2 + 1).max(1));
        let mut tried = short.iter().chain(spread);
        let killer = match tried.find(|sample| effort.is_met(&mut sampler.runner, mutant, sample)) {
            Some(&found) => found.clone(),
            None => {
                let random = Random::new(seed, &mutant.name);
                Breeder { generator, sampler, mutant, effort, random }.breed(&relevant, &pool)?
            }
        };
        if !shrinks {
            return Some(killer);
        }
        let mut runner = Runner::new(generator.language());
        Some(shrink(generator, sampler, killer, |smaller| {
            ControlFlow::Continue(effort.is_met(&mut runner, mutant, smaller))
        }))
    };
    mutants.par_iter().with_max_len(4).map_init(|| generator.sampler(), hunt_one).collect()
}
