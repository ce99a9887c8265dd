//! Fills holes, one production at a time, with what the judgments about them allow.

use std::rc::Rc;

use rulebench_semantics::solver::{
    Derivation, Value, Verdict, as_program, hole_number, of_program,
};
use rulebench_semantics::syntax::{Choice, Field, Grammar, Slot};
use rulebench_semantics::{Head, Limits, Tree};

use super::skeleton::Growth;
use crate::produce::expand::{Expansion, Site};
use crate::produce::generator::Generator;
use crate::produce::positions::positions;
use crate::produce::random::Random;
use crate::produce::typing::Eliminator;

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
    let mut growth = Growth::new(generator, random, size)?;
    growth.until_fault = has_fault.then(|| growth.random.below(size));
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

/// Those that are too small to hold a binding of their own, which would ask for this very list.
fn polymorphic_phrases(generator: &Generator<'_>) -> Vec<(Value, Value)> {
    const KEPT: usize = 16;
    let (mut random, mut found) = (Random::new(0, "polymorphic"), Vec::<(Value, Value)>::new());
    for size in (1..=2).cycle().take(2_000) {
        let typed = Growth::new(generator, &mut random, 2).and_then(|mut growth| {
            let skeleton =
                growth.part(&Grammar::PROGRAM, &[], 0).filter(|it| it.head() == Head::HOLE)?;
            let root = growth.solver.derive_first(skeleton.clone()).ok()??;
            let phrase = of_program(&growth.program(&skeleton, &root, size)?);
            Some((growth.solver.resolve(root.results.get(1)?, &|_| 0).ok()?, phrase))
        });
        found.extend(
            typed.filter(|(sort, _)| sort.descendants().any(|part| part.head() == Head::UNKNOWN)),
        );
    }
    let size = |tree: &Tree| tree.descendants().filter(|part| part.head() != Head::INT).count();
    found.sort_by_key(|(sort, phrase)| (size(sort), size(phrase)));
    let is_first = |&(index, (sort, _)): &(usize, &(Value, Value))| {
        found[..index].iter().all(|(other, _)| other != sort)
    };
    found.iter().enumerate().filter(is_first).map(|(_, typed)| typed.clone()).take(KEPT).collect()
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
            until_fault: None,
        })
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

    fn program(&mut self, skeleton: &Value, root: &Rc<Derivation>, size: usize) -> Option<Tree> {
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
        let (choices, scope) = (self.generator.grammar.choices(sort), scope_of(goal));
        let names: Vec<Tree> = scope.iter().map(|(name, _)| name.clone()).collect();
        let mut weights: Vec<usize> =
            choices.iter().map(|choice| self.weight(choice, size, &names)).collect();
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
                    (self.production(&choices[choice], &names, size), false)
                }
            };
            let phrase = skeleton.and_then(|skeleton| {
                let inner = self.fits(&skeleton, goals, is_fault)?;
                let is_simpler = |inner: &Rc<Derivation>| self.demand(inner) < self.demand(goal);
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

    /// The last is tried first. A name that is never used makes all of its definition dead code.
    fn names_to_try<'s>(
        &mut self,
        scope: &'s [(Tree, Value)],
        size: usize,
    ) -> Vec<&'s (Tree, Value)> {
        let count = if self.random.percent(if size == 0 { 50 } else { 15 }) { 2 } else { 0 };
        let mut tried: Vec<_> = (0..count).filter_map(|_| self.random.pick(scope)).collect();
        let mut unused = self.unused.clone();
        unused.dedup();
        for entry in unused.iter().filter_map(|name| scope.iter().find(|(known, _)| known == name))
        {
            let is_compound = self.solver.follow(&entry.1).head() != Head::UNKNOWN
                && !self.solver.follow(&entry.1).children().is_empty();
            let chance = if is_compound { [85, 35] } else { [60, 0] };
            if self.random.percent(chance[usize::from(size > 0)]) {
                tried.extend(std::iter::repeat_n(entry, if is_compound { 3 } else { 1 }));
            }
        }
        tried
    }

    /// With no room left, leaves come first. With room, they come last, and all operators count as a few.
    fn weight(&self, choice: &Choice, size: usize, names: &[Tree]) -> usize {
        let fields = if let Choice::Node(head) = choice {
            self.generator.grammar.fields(*head)
        } else {
            &[]
        };
        let is_leaf = fields.iter().all(|field| matches!(field.slot, Slot::Token(_)));
        match (choice, is_leaf, size) {
            (Choice::Node(_), true, _) if !fields.is_empty() && names.is_empty() => 1,
            (Choice::Other(_), _, 0) => 3_000,
            (_, true, 0) => 1_000,
            (_, true, _) | (_, _, 0) => 1,
            (Choice::Node(head), ..) if self.typing.operators.contains(*head) => {
                1 + 500 / self.typing.operators.len().max(5)
            }
            _ if fields.iter().any(|field| matches!(field.slot, Slot::List(..))) => 50,
            _ if self.typing.generalizes && names.is_empty() && self.is_a_binding(fields) => 600,
            _ => 100,
        }
    }

    /// Whether a production is like `let`: one name, and two judged parts.
    fn is_a_binding(&self, fields: &[Field]) -> bool {
        let judged = fields.iter().filter(|field| self.typing.is_judged(&field.slot)).count();
        judged == 2 && fields.len() == 3 && matches!(fields[0].slot, Slot::Token(_))
    }

    /// `let` generalizes only a type that it knows, so a hole there would never be polymorphic.
    fn production(&mut self, choice: &Choice, names: &[Tree], size: usize) -> Option<Value> {
        let skeleton = self.skeleton(choice, names, 1)?;
        let is_binding = self.typing.generalizes
            && self.is_a_binding(self.generator.grammar.fields(skeleton.head()));
        if !is_binding || size < 3 || !self.random.percent(60) {
            return Some(skeleton);
        }
        let phrases = self.typing.polymorphic.get_or_init(|| polymorphic_phrases(self.generator));
        let Some((sort, phrase)) = self.random.pick(phrases) else { return Some(skeleton) };
        let (name, slot) =
            (&skeleton.children()[0], &self.generator.grammar.fields(skeleton.head())[2].slot);
        // Polymorphism shows only in two uses. The first is often for its effect alone.
        let mut body = skeleton.children()[2].clone();
        self.unused.push(name.clone());
        if let Some(&(sequencer, field)) =
            self.random.pick(&self.typing.sequencers).filter(|_| self.random.percent(70))
        {
            let first_use = self.use_of(name, sort, slot, true)?;
            body = self.node_around(sequencer, field, first_use)?;
        }
        Some(skeleton.with_children(vec![name.clone(), phrase.clone(), body]))
    }

    /// The name as a variable, perhaps inside a few constructs that take its type apart, as `f ? ?` and `!r` do.
    fn use_of(&mut self, name: &Tree, sort: &Value, slot: &Slot, has_room: bool) -> Option<Value> {
        let (grammar, &Slot::Sort(own)) = (self.generator.grammar, slot) else { return None };
        let is_use = |choice: &Choice| {
            match *choice {
            Choice::Node(head) => matches!(grammar.fields(head), [field] if matches!(field.slot, Slot::Token(token) if grammar.holds(token, name))).then_some(head),
            Choice::Other(_) => None,
        }
        };
        let variables: Vec<Head> = grammar.choices(own).iter().filter_map(is_use).collect();
        let (mut phrase, mut sort) = (
            Tree::Node(*self.random.pick(&variables)?, vec![name.clone()].into()),
            self.solver.follow(sort),
        );
        // What is left of a type is taken to be its last part, as a function's result is.
        while has_room && self.random.percent(if sort.head() == Head::UNKNOWN { 10 } else { 85 }) {
            let fitting = self
                .typing
                .eliminators
                .iter()
                .filter(|it| [it.of_type, Head::UNKNOWN].contains(&sort.head()));
            let Some(&&Eliminator { construct, field, .. }) =
                self.random.pick(&fitting.collect::<Vec<_>>())
            else {
                break;
            };
            phrase = self.node_around(construct, field, phrase)?;
            sort = self.solver.follow(sort.children().last()?);
        }
        Some(phrase)
    }

    /// Any construct with the phrase for one of its parts.
    fn around(&mut self, phrase: Value, slot: &Slot) -> Option<Value> {
        let (grammar, &Slot::Sort(sort)) = (self.generator.grammar, slot) else { return None };
        let &Choice::Node(head) = self.random.pick(grammar.choices(sort))? else { return None };
        let fields = grammar.fields(head);
        let fitting: Vec<usize> =
            (0..fields.len()).filter(|&field| fields[field].slot == *slot).collect();
        let field = *self.random.pick(&fitting)?;
        self.node_around(head, field, phrase)
    }

    fn node_around(&mut self, head: Head, field: usize, phrase: Value) -> Option<Value> {
        (!self.generator.scope.excluded_heads.contains(head)).then_some(())?;
        let fields = self.generator.grammar.fields(head).iter().enumerate();
        let fields = fields.map(|(index, it)| {
            if index == field { Some(phrase.clone()) } else { self.part(&it.slot, &[], 1) }
        });
        Some(Tree::Node(head, fields.collect::<Option<Vec<_>>>()?.into()))
    }

    /// What the skeleton's own holes must satisfy, if it meets the goals. A fault must miss one.
    fn fits(&mut self, skeleton: &Value, goals: &Goals, is_fault: bool) -> Option<Goals> {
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

/// The names in a goal's context, each with what follows it there: its type.
fn scope_of(goal: &Derivation) -> Vec<(Tree, Value)> {
    let contexts =
        goal.inputs.iter().filter(|input| input.head() != Head::HOLE).flat_map(Tree::descendants);
    let entries = contexts.flat_map(|holder| {
        let parts = holder.children();
        let named = parts.iter().enumerate().filter(|(_, part)| part.head() == Head::NAME);
        named.map(move |(index, name)| {
            (name.clone(), parts.get(index + 1).unwrap_or(holder).clone())
        })
    });
    entries.collect()
}
