//! Fills holes, one production at a time, with what the judgments about them allow.

use std::rc::Rc;

use rulebench_semantics::solver::{
    Derivation, Value, Verdict, as_program, hole_number, of_program,
};
use rulebench_semantics::syntax::{Grammar, Slot};
use rulebench_semantics::{Head, Limits, Tree};

use super::skeleton::Growth;
use crate::produce::expand::{Expansion, Site};
use crate::produce::generator::Generator;
use crate::produce::positions::positions;
use crate::produce::random::Random;
use crate::produce::stacks;

/// What has been assumed of some holes.
type Goals = Vec<Rc<Derivation>>;

/// Ends a search that backtracks too much, as one for a type that has no terms does.
const TRIES_FOR_EACH_PART: usize = 60;

/// A program with about `size` judged parts. With `has_fault`, one of them is chosen whatever its goal.
pub(crate) fn by_derivation(
    generator: &Generator<'_>,
    random: &mut Random,
    size: usize,
    has_fault: bool,
) -> Option<Tree> {
    if generator.stack_typing().is_some() {
        let has_fault = has_fault && random.percent(25);
        return stacks::grown(generator, random, size, has_fault);
    }
    let mut growth = Growth::new(generator, random, size)?;
    growth.until_fault = has_fault.then(|| growth.random.below(size));
    derived(growth, size)
}

/// A well-typed program that has none of the specimens.
pub(crate) fn plainly_derived(
    generator: &Generator<'_>,
    random: &mut Random,
    size: usize,
) -> Option<Tree> {
    derived(Growth { has_specimens: false, ..Growth::new(generator, random, size)? }, size)
}

fn derived(mut growth: Growth<'_>, size: usize) -> Option<Tree> {
    let is_visible = growth.random.percent(90);
    let (skeleton, root) = (0..8).find_map(|_| {
        growth.unused.clear();
        let skeleton = growth.part(&Grammar::PROGRAM, &[], 0)?;
        let root = growth.solver.derive_first(skeleton.clone()).ok()??;
        let base = growth.random.pick(&growth.typing.base_types).filter(|_| is_visible);
        let is_met = base
            .zip(root.results.get(1))
            .is_none_or(|(base, own)| growth.solver.unify(base, own, true) == Ok(true));
        is_met.then_some((skeleton, root))
    })?;
    growth.program(&skeleton, &root, size)
}

/// The program with one judged part grown again, often around what stood there.
pub(crate) fn regrown(
    generator: &Generator<'_>,
    program: &Tree,
    random: &mut Random,
) -> Option<Tree> {
    let size = 1 + random.below(6);
    let mut growth = Growth::new(generator, random, size)?;
    let program = &if growth.random.percent(50) {
        growth.without_annotations(program)
    } else {
        program.clone()
    };
    let mut places = positions(generator.grammar, program);
    places.retain(|place| growth.typing.is_judged(place.slot));
    let place = growth.random.pick(&places)?;
    let hole = growth.hole(place.slot);
    let part = match growth.random.percent(50) {
        true => growth.around(of_program(place.tree), place.slot)?,
        false => hole,
    };
    let skeleton = of_program(&program.replace(&place.path, part));
    let root = growth.solver.derive_first(skeleton.clone()).ok()??;
    growth.program(&skeleton, &root, size)
}

/// The program with the annotations that make it accepted, if there are any and it has others.
pub(crate) fn annotated_anew(generator: &Generator<'_>, program: &Tree) -> Option<Tree> {
    if generator.stack_typing().is_some() {
        return stacks::retyped(generator, program);
    }
    let mut random = Random::new(0, "annotations");
    let mut growth = Growth::new(generator, &mut random, 0)?;
    let skeleton = of_program(&growth.without_annotations(program));
    growth.annotation.as_ref()?;
    growth.solver.derive_first(skeleton.clone()).ok()??;
    growth.finished(&skeleton, false).filter(|annotated| annotated != program)
}

/// Whether the language has a judgment that programs must pass, and this one passes it.
pub(crate) fn is_accepted(generator: &Generator<'_>, program: &Tree) -> bool {
    let language = generator.language;
    let mut solver = language.solver(language.reference(), Limits::small(10_000));
    generator.typing.is_some() && matches!(solver.derive_first(of_program(program)), Ok(Some(_)))
}

fn assumptions(derivation: &Rc<Derivation>, goals: &mut Goals) {
    goals.extend((derivation.verdict == Verdict::Assumed).then(|| derivation.clone()));
    derivation.premises.iter().for_each(|premise| assumptions(premise, goals));
}

impl<'a> Growth<'a> {
    fn new(generator: &'a Generator<'a>, random: &'a mut Random, size: usize) -> Option<Self> {
        let language = generator.language;
        Some(Growth {
            generator,
            typing: generator.typing.as_ref()?,
            solver: language.solver(language.reference(), Limits::small(100_000)),
            random,
            holes: Vec::new(),
            annotation: None,
            unused: Vec::new(),
            last_number: None,
            tries_left: TRIES_FOR_EACH_PART * (size + 3),
            has_specimens: true,
            until_fault: None,
        })
    }

    pub fn plain(generator: &'a Generator<'a>, random: &'a mut Random) -> Option<Self> {
        Growth::new(generator, random, 2).map(|growth| Growth { has_specimens: false, ..growth })
    }

    fn without_annotations(&mut self, program: &Tree) -> Tree {
        let (mut opened, mut within): (_, Vec<Vec<usize>>) = (program.clone(), Vec::new());
        for place in positions(self.generator.grammar, program) {
            if self.typing.is_annotation(place.slot)
                && !within.iter().any(|outer| place.path.starts_with(outer))
            {
                opened = opened.replace(&place.path, self.unknown(place.slot));
                within.push(place.path);
            }
        }
        opened
    }

    pub fn program(
        &mut self,
        skeleton: &Value,
        root: &Rc<Derivation>,
        size: usize,
    ) -> Option<Tree> {
        let mut goals = Goals::new();
        assumptions(root, &mut goals);
        let whole = self.complete(skeleton, &goals, size)?;
        self.finished(&whole, true)
    }

    /// Nothing has asked for any type in particular where an annotation is still unknown.
    fn finished(&mut self, whole: &Value, is_varied: bool) -> Option<Tree> {
        let mut whole = self.solver.resolve(whole, &|it| it).ok()?;
        let first_unknown =
            |whole: &Value| whole.descendants().find(|it| it.head() == Head::UNKNOWN).cloned();
        while let Some(unknown) = first_unknown(&whole) {
            let slot = &self.annotation.clone()?;
            let any = match is_varied && self.random.percent(60) {
                true => Expansion::new(self.generator, self.random, 0)
                    .slot(slot, Site::top(usize::MAX).inner())?,
                false => self.generator.simplest(slot).into_iter().next()?,
            };
            self.solver.unify(&unknown, &of_program(&any), true).ok()?.then_some(())?;
            whole = self.solver.resolve(&whole, &|it| it).ok()?;
        }
        Some(as_program(&whole))
    }

    /// Fills each hole of a skeleton, from the left. They share `size` at random.
    fn complete(&mut self, skeleton: &Value, goals: &Goals, size: usize) -> Option<Value> {
        let holes: Vec<usize> = skeleton.descendants().filter_map(hole_number).collect();
        let mut cuts: Vec<usize> =
            holes.iter().skip(1).map(|_| self.random.below(size + 1)).chain([0, size]).collect();
        cuts.sort_unstable();
        let mut phrases = Vec::new();
        for (&hole, share) in holes.iter().zip(cuts.windows(2)) {
            let is_own =
                |goal: &&Rc<Derivation>| self.subject(goal).and_then(hole_number) == Some(hole);
            let own: Goals = goals.iter().filter(is_own).cloned().collect();
            phrases.push((hole, self.fill(&self.holes[hole].clone(), &own, share[1] - share[0])?));
        }
        Some(skeleton.rewrite(&mut |part| {
            let phrase = phrases.iter().find(|(hole, _)| Some(*hole) == hole_number(&part));
            phrase.map_or(part, |(_, phrase)| phrase.clone())
        }))
    }

    fn subject<'d>(&self, goal: &'d Derivation) -> Option<&'d Value> {
        goal.inputs.get(self.generator.language.judgments()[goal.judgment?].subject)
    }

    fn fill(&mut self, slot: &Slot, goals: &Goals, size: usize) -> Option<Value> {
        let (&Slot::Sort(sort), Some(goal)) = (slot, goals.first()) else {
            return self.generator.simplest(slot).first().map(of_program);
        };
        let is_fault = self.until_fault == Some(0);
        self.until_fault = self.until_fault.and_then(|count| count.checked_sub(1));
        let (choices, scope) = (self.generator.grammar.choices(sort), self.scope_of(goal));
        let mut weights: Vec<usize> = choices
            .iter()
            .map(|choice| self.weight(choice, slot, size, scope.is_empty()))
            .collect();
        if let Some(failing) = self.failing_phrase(goals).filter(|_| !is_fault) {
            return Some(failing);
        }
        let mut uses = if is_fault { Vec::new() } else { self.names_to_try(&scope, size) };
        loop {
            self.tries_left = self.tries_left.checked_sub(1)?;
            let (mark, unused) = (self.solver.mark(), self.unused.clone());
            let mut later_uses = Vec::new();
            let (skeleton, is_first_use) = match uses.pop() {
                Some((name, sort)) => {
                    self.unused.retain(|it| it != name);
                    later_uses =
                        vec![name.clone(); (unused.len() - self.unused.len()).saturating_sub(1)];
                    let is_first_use = self.unused.len() < unused.len();
                    (self.use_of(name, sort, slot, size > 0 || is_first_use), is_first_use)
                }
                None => {
                    let choice = self.random.weighted(weights.iter().copied())?;
                    weights[choice] = 0;
                    (self.production(&choices[choice], slot, &scope, size), false)
                }
            };
            let phrase = skeleton.and_then(|skeleton| {
                let inner = self.fits(&skeleton, goals, is_fault)?;
                let is_simpler = |inner: &Rc<Derivation>| {
                    inner.judgment != goal.judgment || self.demand(inner) < self.demand(goal)
                };
                (size > 0 || is_first_use || inner.iter().all(is_simpler)).then_some(())?;
                self.complete(&skeleton, &inner, size.saturating_sub(1))
            });
            if phrase.is_some() {
                self.unused.append(&mut later_uses);
                return phrase;
            }
            self.solver.undo(mark);
            self.unused = unused;
        }
    }

    /// What the skeleton's own holes must satisfy, if it meets the goals. A fault must miss one.
    pub fn fits(
        &mut self,
        skeleton: &Value,
        goals: &[Rc<Derivation>],
        is_fault: bool,
    ) -> Option<Goals> {
        let mut inner = Goals::new();
        for goal in goals {
            let Some(derived) = self.solver.derive_filled(goal, skeleton).ok()? else {
                return (is_fault && skeleton.descendants().all(|it| hole_number(it).is_none()))
                    .then(Goals::new);
            };
            let mark = self.solver.mark();
            let mut results = derived.results.iter().zip(&goal.results);
            let is_met =
                results.all(|(found, wanted)| self.solver.unify(found, wanted, true) == Ok(true));
            (is_met != is_fault).then_some(())?;
            if is_fault {
                self.solver.undo(mark);
            }
            assumptions(&derived, &mut inner);
        }
        Some(inner)
    }

    /// How much of a type a goal asks for.
    fn demand(&self, goal: &Derivation) -> usize {
        let (mut count, mut pending) = (0, goal.results.clone());
        while let Some(part) = pending.pop().filter(|_| count < 1_000) {
            pending.extend(
                self.solver
                    .follow(&part)
                    .children()
                    .iter()
                    .filter(|it| it.head() != Head::INT)
                    .cloned(),
            );
            count += 1;
        }
        count
    }
}
