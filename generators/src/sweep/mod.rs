//! Programs by sweep: whole families that are tried on every seed, since chance is slow to hit any one
//! of them.
//!
//! Each sweep fills the phrasebook's programs in every way of some kind, with the parts that `parts` has
//! found by running the rules. A filling that is no fair test is dropped. Those that end normally are
//! then joined, several to a program, so that a family takes few cases.

mod control;
mod kit;
mod names;
mod nesting;
mod operands;
mod packing;
mod parts;

use rayon::prelude::*;
use rulebench_semantics::Tree;
use rustc_hash::FxHashSet;

use self::kit::Kit;
use self::parts::Parts;
use crate::produce::execution::phrasebook;
use crate::produce::execution::probes::revealed;
use crate::produce::execution::trials::Trials;
use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::sample::Sample;
use crate::produce::spans::parentheses;

/// How much of each family is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Depth {
    /// The members that most faults show on, in few and long programs.
    Core,
    /// All, in shorter programs.
    Whole,
}

type Sweep = fn(&mut Kit<'_>, Depth) -> Vec<Tree>;

const SWEEPS: [Sweep; 9] = [
    control::blocks,
    names::scopes,
    operands::numbers,
    nesting::operators,
    control::effects,
    control::failing_blocks,
    names::look_alikes,
    operands::kinds,
    control::after_errors,
];

/// At most `most` programs. The cores of the families come first, and have the same members for every
/// seed. The seed chooses among the rest, if there is no room for all.
pub fn sweeps(generator: &Generator<'_>, seed: u64, most: usize) -> Vec<Sample> {
    let parts = Parts::of(generator);
    let families = |depth: Depth| -> Vec<Vec<Sample>> {
        let of_sweep = |sweep: &Sweep| {
            let kit = &mut Kit::new(generator, &parts);
            let mut members = sweep(kit, depth);
            // The same members then make other programs, so that one corpus does not give away another's.
            let first = Random::new(seed, "packing").below(members.len());
            members.rotate_left(first);
            packing::packed(kit, members, depth)
        };
        SWEEPS.par_iter().map(of_sweep).collect()
    };
    let mut cores = families(Depth::Core);
    cores.push(packing::respelt(&mut Kit::new(generator, &parts)));
    let mut all = in_turns(cores, &mut Random::new(0, "sweeps"));
    if all.len() < most {
        all.extend(in_turns(families(Depth::Whole), &mut Random::new(seed, "sweeps")));
    }
    let (mut texts, mut bracketed) = (FxHashSet::default(), 0);
    all.retain(|it| {
        let has_parentheses =
            it.run.program.iter().any(|it| parentheses(generator.grammar, it) > 0);
        bracketed += usize::from(has_parentheses);
        let has_room = 100 * bracketed <= most * generator.hints.parentheses_percent;
        (has_room || !has_parentheses) && texts.insert(it.text.clone())
    });
    all.truncate(most);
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

/// One from each family in turn, so that any first part of the list has some of each.
fn in_turns(mut families: Vec<Vec<Sample>>, random: &mut Random) -> Vec<Sample> {
    let mut all = Vec::new();
    while families.iter().any(|it| !it.is_empty()) {
        for family in families.iter_mut().filter(|it| !it.is_empty()) {
            all.push(family.swap_remove(random.below(family.len())));
        }
    }
    all
}
