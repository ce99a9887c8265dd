//! Programs by sweep: whole families that are tried on every seed, since chance is slow to hit any one
//! of them.
//!
//! Each sweep fills the phrasebook's programs in every way of some kind, with the parts that `parts` has
//! found by running the rules. A filling that is no fair test is dropped. Those that end normally are
//! then joined, several to a program, so that a family takes few cases. Each member says what it tries,
//! so that a corpus can give it to that rule.

mod about;
mod bindings;
mod captures;
mod control;
mod effects;
mod errors;
mod kinds;
mod kit;
mod look_alikes;
mod member;
mod names;
mod nesting;
mod operands;
mod operations;
mod packing;
mod parts;
pub(crate) mod showcases;
mod spelling;

use rayon::prelude::*;
use rulebench_semantics::{Head, RuleSet, Tree};
use rustc_hash::FxHashSet;

pub use self::about::About;
use self::about::Draft;
use self::kit::{Depth, Kit};
pub use self::member::Member;
use self::packing::packed;
use self::parts::Parts;
use crate::produce::execution::phrasebook;
use crate::produce::execution::probes::revealed;
use crate::produce::execution::trials::Trials;
use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::sample::Sample;
use crate::produce::spans::parentheses;
use crate::produce::stacks;

type Sweep = fn(&mut Kit<'_>, Depth) -> Vec<Draft>;

/// Each with how many programs it gets in a turn. With one, the corpus of `cs320-log` lacks some of its
/// operators on large numbers, and dynamic scope does not show on every seed.
const SWEEPS: [(Sweep, usize); 22] = [
    (|kit, depth| About::Control.all(control::blocks(kit, depth)), 1),
    (|kit, depth| About::Scope.all(names::scopes(kit, depth)), 3),
    (operands::numbers, 3),
    (nesting::operators, 1),
    (effects::effects, 1),
    (|kit, depth| About::Control.all(errors::failing_blocks(kit, depth)), 1),
    (look_alikes::look_alikes, 1),
    (kinds::kinds, 1),
    (errors::after_errors, 1),
    (operands::variables, 1),
    (nesting::compounds, 1),
    (|kit, depth| About::Scope.all(names::aliases(kit, depth)), 1),
    (|kit, depth| About::Scope.all(captures::captures(kit, depth)), 1),
    (kinds::awkward_values, 1),
    (kinds::shortages, 1),
    (bindings::bindings, 1),
    (|kit, depth| About::Control.all(bindings::bodies(kit, depth)), 1),
    (operands::depths, 1),
    (kinds::false_numbers, 1),
    (|kit, depth| About::Scope.all(look_alikes::temporaries(kit, depth)), 1),
    (control::groups, 1),
    (control::reaching_under, 1),
];

/// Short programs are quick to shrink, and one fault spoils few members. Many parsers are quadratic,
/// so none is longer than this, however little room there is.
const PACK_LENGTHS: (usize, usize) = (160, 800);

/// Where room is short, one program in so many may go to each kind of spelling, or to a member that fails.
const ROOM_A_SPELLING: usize = 8;
const ROOM_A_FAILURE: usize = 10;

/// At most `most` programs. The families have the same members for every seed, which chooses among them
/// only if there is no room for all. The cores then get the most.
pub fn sweeps(generator: &Generator<'_>, seed: u64, most: usize) -> Vec<Sample> {
    let sweeps = Sweeps::of(generator, seed, most);
    sweeps.planned.clone().unwrap_or_else(|| sweeps.by_family(most))
}

/// The members of all families, before they are joined.
pub struct Sweeps<'a> {
    generator: &'a Generator<'a>,
    parts: Parts,
    members: Vec<Member>,
    /// A language with a typed stack has programs that are planned whole, and no members.
    planned: Option<Vec<Sample>>,
}

impl<'a> Sweeps<'a> {
    /// All of each core, and as many other members as `most` programs may have room for.
    pub fn of(generator: &'a Generator<'a>, seed: u64, most: usize) -> Self {
        let parts = Parts::of(generator);
        if generator.stack_typing().is_some() {
            let planned = Some(stacks::swept(generator, seed, most));
            return Sweeps { generator, parts, members: Vec::new(), planned };
        }
        let of_sweep = |(family, (sweep, _)): (usize, &(Sweep, usize))| {
            let (kit, mut seen) = (&mut Kit::new(generator, &parts), FxHashSet::default());
            let mut members = Vec::new();
            for (depth, room) in [(Depth::Core, usize::MAX), (Depth::Whole, 6 * most)] {
                let mut drafts = sweep(kit, depth);
                drafts.retain(|it| seen.insert(it.0.clone()));
                // So one corpus does not give away the programs of another.
                Random::new(seed, "packing").shuffle(&mut drafts);
                let drafts = drafts.iter().take(room);
                members.extend(drafts.filter_map(|it| Member::of(kit, it, family, depth)));
            }
            members
        };
        let families = SWEEPS.par_iter().enumerate().with_max_len(1);
        let members = families.flat_map_iter(of_sweep).collect();
        Sweeps { generator, parts, members, planned: None }
    }

    /// Those that are fair tests, a family at a time.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The constructs that only work on values, and have no part in scope or control.
    pub fn operators(&self) -> Vec<Head> {
        let kit = &mut self.kit();
        let mut all = operations::operations(kit);
        let binds = |head| self.parts.binders.iter().any(|it| it.about() == About::Construct(head));
        all.retain(|it| kit.trials.normal_run(&it.program).is_some() && !binds(it.construct));
        let is_operator = |head| all.iter().all(|it| it.construct != head || it.is_operator(kit));
        all.iter().map(|it| it.construct).filter(|&it| is_operator(it)).collect()
    }

    /// The rules by which most members bind a name and show it.
    pub fn naming_rules(&self) -> RuleSet {
        let binder = self.parts.binders.first();
        let program = binder.map(|it| Tree::List([&it.binds[..], &it.shows].concat().into()));
        program.and_then(|it| self.kit().trials.run(&it)).map(|it| it.rules).unwrap_or_default()
    }

    fn kit(&self) -> Kit<'_> {
        Kit::new(self.generator, &self.parts)
    }

    /// The programs one after another, if each then still shows all that it did alone.
    pub fn joined(&self, programs: &[&Sample]) -> Option<Sample> {
        packing::joined_apart(&mut self.kit(), programs)
    }

    /// The program with each expression of its last phrase shown in the plainest way instead, as the
    /// test of a loop is by an `if`.
    pub fn reframed(&self, program: &Tree) -> Vec<Sample> {
        let kit = &mut self.kit();
        let Some((last, before)) =
            kit.phrases(program).split_last().map(|it| (it.0.clone(), it.1.to_vec()))
        else {
            return Vec::new();
        };
        let Tree::Node(head, fields) = &last else { return Vec::new() };
        let fields = self.generator.grammar.fields(*head).iter().zip(fields.iter());
        let framed = fields.filter_map(|(field, phrase)| {
            let frame = self.parts.frames.iter().find(|it| it.slot == field.slot)?;
            let whole = kit.prefixed(&before, &frame.around(self.generator, phrase))?;
            kit.trials.fair(&whole)
        });
        framed.collect()
    }

    /// At most `most` programs that are as full as may be: the first of these members, whatever their
    /// families, and some other spellings.
    pub fn densely(&self, members: &[&Member], most: usize) -> Vec<Sample> {
        if let Some(planned) = &self.planned {
            return planned.iter().take(most).cloned().collect();
        }
        let kit = &mut self.kit();
        let mut all = spelling::respelt(kit);
        all.truncate(most / ROOM_A_SPELLING);
        all.extend(spelling::wrong_tokens(kit).into_iter().take(most / ROOM_A_SPELLING));
        let failing = members.iter().filter(|it| it.normal().is_none());
        let mut failing: Vec<Sample> = failing.map(|it| it.sample.clone()).collect();
        all.extend(failing.drain(..failing.len().min(most / ROOM_A_FAILURE)));
        let normal = members.iter().filter_map(|it| it.normal());
        let room = [most - all.len(), self.most_bracketed(most)];
        let mut full = packing::fitted(kit, normal, PACK_LENGTHS.1, room);
        packing::end_in_errors(kit, &mut full, failing);
        [full, all].concat()
    }

    /// Sweeps are about a third of the cases, and the others seldom need any parentheses.
    fn most_bracketed(&self, most: usize) -> usize {
        3 * most * self.generator.hints.parentheses_percent / 100
    }

    /// Each program has members of one family, and the families take turns.
    fn by_family(&self, most: usize) -> Vec<Sample> {
        let (generator, members) = (self.generator, &self.members);
        let bytes: usize = members.iter().filter_map(Member::normal).map(|it| it.text.len()).sum();
        let longest = (2 * bytes / most.max(1)).clamp(PACK_LENGTHS.0, PACK_LENGTHS.1);
        let in_order = |(family, (_, pace)): (usize, &(Sweep, usize))| {
            let own = |is_core: bool| {
                members.iter().filter(move |it| it.family == family && it.is_core == is_core)
            };
            let [first, later] = [true, false].map(|is_core| {
                let normal: Vec<&Sample> = own(is_core).filter_map(|it| it.normal()).collect();
                packed(&mut self.kit(), &normal, longest)
            });
            let start = first.len().min(4);
            let later = later.into_iter().zip((start..).step_by(2));
            let failing = |is_core, start: usize| {
                let failing = own(is_core).filter(|it| it.normal().is_none());
                failing.map(|it| it.sample.clone()).zip(start..)
            };
            let first = first.into_iter().enumerate().map(|(at, it)| (it, at / pace));
            let all = first.chain(later).chain(failing(true, 0)).chain(failing(false, most));
            all.collect::<Vec<_>>()
        };
        let families = SWEEPS.par_iter().enumerate().with_max_len(1);
        let mut turns: Vec<(Sample, usize)> = families.flat_map_iter(in_order).collect();
        for family in [spelling::respelt(&mut self.kit()), spelling::wrong_tokens(&mut self.kit())]
        {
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
            let has_room = bracketed <= self.most_bracketed(most);
            (has_room || !has_parentheses) && texts.insert(it.text.clone())
        });
        let left_out = all.split_off(most.min(all.len()));
        packing::end_in_errors(&mut self.kit(), &mut all, left_out);
        all
    }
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
