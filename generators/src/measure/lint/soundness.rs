//! Looks for a well-typed program that gets stuck, among more programs than the examiner has time for.

use rayon::prelude::*;
use rulebench_semantics::{Limits, Runner, Status, Tree};

use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::sample::MOST_STEPS;
use crate::produce::typed::by_derivation;

const CHUNK: usize = 100;

/// The first of `count` programs that does, on any number of threads.
pub(super) fn stuck_program(generator: &Generator<'_>, seed: u64, count: usize) -> Option<Tree> {
    let language = generator.language;
    (0..count / CHUNK).into_par_iter().with_max_len(1).by_uniform_blocks(8).find_map_first(
        |chunk| {
            let (mut random, mut runner) =
                (Random::new(seed, ("sound", chunk)), Runner::new(language));
            let mut programs = (0..CHUNK)
                .filter_map(|turn| by_derivation(generator, &mut random, 9 + turn % 12, false));
            programs.find(|program| {
                let run =
                    runner.watch(language.reference(), program, Limits::small(MOST_STEPS), &mut ());
                run.outcome.status == Status::Stuck && generator.grammar.print(program).is_some()
            })
        },
    )
}
