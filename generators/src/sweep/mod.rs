//! Programs by sweep: whole families that are tried on every seed, since chance is slow to hit any one
//! of them.
//!
//! Each sweep fills the phrasebook's programs in every way of some kind, with the parts that `parts` has
//! found by running the rules. A filling that is no fair test is dropped. Those that end normally are
//! then joined, several to a program, so that a family takes few cases.

mod captures;
mod control;
mod effects;
mod errors;
mod kinds;
mod kit;
mod look_alikes;
mod names;
mod nesting;
mod operands;
mod packing;
mod parts;
pub(crate) mod showcases;
mod spelling;

use rayon::prelude::*;
use rulebench_semantics::Tree;
use rustc_hash::FxHashSet;

use self::kit::{Depth, Kit};
use self::packing::{Members, packed};
use self::parts::Parts;
use crate::produce::execution::phrasebook;
use crate::produce::execution::probes::revealed;
use crate::produce::execution::trials::Trials;
use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::sample::Sample;
use crate::produce::spans::parentheses;

type Sweep = fn(&mut Kit<'_>, Depth) -> Vec<Tree>;

/// Each with how many programs it gets in a turn. With one, the corpus of `cs320-log` lacks some of its
/// operators on large numbers, and dynamic scope does not show on every seed.
const SWEEPS: [(Sweep, usize); 16] = [
    (control::blocks, 1),
    (names::scopes, 3),
    (operands::numbers, 3),
    (nesting::operators, 1),
    (effects::effects, 1),
    (errors::failing_blocks, 1),
    (look_alikes::look_alikes, 1),
    (kinds::kinds, 1),
    (errors::after_errors, 1),
    (operands::variables, 1),
    (nesting::compounds, 1),
    (names::aliases, 1),
    (captures::captures, 1),
    (kinds::awkward_values, 1),
    (kinds::shortages, 1),
    (look_alikes::temporaries, 1),
];

/// Short programs are quick to shrink, and one fault spoils few members. Many parsers are quadratic,
/// so none is longer than this, however little room there is.
const PACK_LENGTHS: (usize, usize) = (160, 800);

/// At most `most` programs. The families have the same members for every seed, which chooses among them
/// only if there is no room for all. The cores then get the most.
pub fn sweeps(generator: &Generator<'_>, seed: u64, most: usize) -> Vec<Sample> {
    if generator.stack_typing().is_some() {
        return crate::produce::stacks::swept(generator, seed, most);
    }
    let parts = Parts::of(generator);
    let kit = || Kit::new(generator, &parts);
    let of_sweep = |(sweep, _): &(Sweep, usize)| {
        let (kit, mut seen) = (&mut kit(), FxHashSet::default());
        [Depth::Core, Depth::Whole].map(|depth| {
            let mut trees = sweep(kit, depth);
            trees.retain(|it| seen.insert(it.clone()));
            // So one corpus does not give away the programs of another.
            Random::new(seed, "packing").shuffle(&mut trees);
            trees.truncate(if depth == Depth::Core { usize::MAX } else { 6 * most });
            Members::of(kit, &trees)
        })
    };
    let families: Vec<[Members; 2]> = SWEEPS.par_iter().with_max_len(1).map(of_sweep).collect();
    let bytes: usize =
        families.iter().flatten().flat_map(|it| &it.normal).map(|it| it.text.len()).sum();
    let longest = (2 * bytes / most.max(1)).clamp(PACK_LENGTHS.0, PACK_LENGTHS.1);
    let in_order = |([core, rest], (_, pace)): (&[Members; 2], &(Sweep, usize))| {
        let [first, later] = [core, rest].map(|it| packed(&mut kit(), &it.normal, longest));
        let start = first.len().min(4);
        let later = later.into_iter().zip((start..).step_by(2));
        let failing =
            core.failing.iter().cloned().zip(0..).chain(rest.failing.iter().cloned().zip(most..));
        let first = first.into_iter().enumerate().map(|(at, it)| (it, at / pace));
        first.chain(later).chain(failing).collect::<Vec<_>>()
    };
    let mut turns: Vec<(Sample, usize)> =
        families.par_iter().zip(&SWEEPS).with_max_len(1).flat_map_iter(in_order).collect();
    for family in [spelling::respelt(&mut kit()), spelling::wrong_tokens(&mut kit())] {
        turns.extend(family.into_iter().zip(0..).map(|(it, turn)| (it, turn / 2)));
    }
    // The families take turns, so that any first part of the list has some of each.
    turns.sort_by_key(|it| it.1);
    let mut all: Vec<Sample> = turns.into_iter().map(|it| it.0).collect();
    let (mut texts, mut bracketed) = (FxHashSet::default(), 0);
    all.retain(|it| {
        let has_parentheses =
            it.run.program.iter().any(|it| parentheses(generator.grammar, it) > 0);
        bracketed += usize::from(has_parentheses);
        // Sweeps are about a third of the cases, and the others seldom need any.
        let has_room = 100 * bracketed <= 3 * most * generator.hints.parentheses_percent;
        (has_room || !has_parentheses) && texts.insert(it.text.clone())
    });
    let left_out = all.split_off(most.min(all.len()));
    packing::end_in_errors(&mut kit(), &mut all, left_out);
    all
}

/// Each program with its hidden state shown at its end, where that is fair.
pub fn revealing<'a>(
    generator: &Generator<'_>,
    programs: impl Iterator<Item = &'a Tree>,
) -> Vec<Sample> {
    let (trials, probes) = (&mut Trials::new(generator), &phrasebook(generator).probes);
    let shown = programs.filter(|_| !probes.is_empty()).filter_map(|program| {
        let shown = revealed(trials, probes, program);
        trials.fair(&shown)
    });
    shown.collect()
}
