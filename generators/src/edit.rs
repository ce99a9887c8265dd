//! Makes programs, and small random changes to them that keep them well formed.

use rulebench_semantics::grammar::{Choice, Grammar, Slot};
use rulebench_semantics::{Head, Language, Tree};

use crate::expand::{Expansion, Site};
use crate::random::Random;
use crate::recipes::Recipes;
use crate::sample::Sampler;
use crate::scope::Scope;

/// A subtree, where it is, and what may stand there.
pub(crate) struct Position<'a> {
    pub path: Vec<usize>,
    pub slot: &'a Slot,
    pub tree: &'a Tree,
}

/// The slot of a list's elements, or of a leaf's token, given what holds the tree.
pub(crate) fn narrowed<'a>(grammar: &'a Grammar, slot: &'a Slot, tree: &Tree) -> &'a Slot {
    let Slot::Sort(sort) = slot else { return slot };
    let holds = |choice: &'a Choice| match (choice, tree) {
        (Choice::Other(list @ Slot::List(..)), Tree::List(_)) => Some(list),
        (Choice::Other(leaf @ Slot::Token(token)), _) if grammar.holds(*token, tree) => Some(leaf),
        _ => None,
    };
    grammar.choices(*sort).iter().find_map(holds).unwrap_or(slot)
}

/// Parents first.
pub(crate) fn positions<'a>(grammar: &'a Grammar, program: &'a Tree) -> Vec<Position<'a>> {
    let mut found = vec![Position { path: Vec::new(), slot: &Grammar::PROGRAM, tree: program }];
    let mut next = 0;
    while let Some(&Position { slot, tree, .. }) = found.get(next) {
        let own = if matches!(tree, Tree::List(_)) { narrowed(grammar, slot, tree) } else { slot };
        for (index, child) in tree.children().iter().enumerate() {
            let slot = match (tree, own) {
                (Tree::Node(head, _), _) => {
                    grammar.fields(*head).get(index).map(|field| &field.slot)
                }
                (_, Slot::List(element, ..)) => Some(&**element),
                _ => None,
            };
            let path = [found[next].path.as_slice(), &[index]].concat();
            found.extend(slot.map(|slot| Position { path, slot, tree: child }));
        }
        next += 1;
    }
    found
}

/// Makes and changes programs of one language. Threads may share one.
pub struct Editor<'a> {
    pub(crate) recipes: Recipes<'a>,
}

impl<'a> Editor<'a> {
    /// Prepares the language's grammar and hints.
    pub fn new(language: &'a Language) -> Self {
        Editor::within(language, Scope::default())
    }

    /// As [`Editor::new`], for a part of the language.
    pub fn within(language: &'a Language, scope: Scope) -> Self {
        Editor { recipes: Recipes::new(language, scope) }
    }

    /// The language.
    pub fn language(&self) -> &'a Language {
        self.recipes.language
    }

    /// For each rule, the production that it is about, if it is about one.
    pub fn constructs(&self) -> &[Option<Head>] {
        &self.recipes.constructs
    }

    /// The part of it that programs stay inside.
    pub fn scope(&self) -> &Scope {
        &self.recipes.scope
    }

    /// A judge for one thread, that admits only what is in scope.
    pub fn sampler(&self) -> Sampler<'a> {
        Sampler { scope: self.scope().clone(), ..Sampler::new(self.language()) }
    }

    /// How deeply the next program's parentheses may nest.
    pub(crate) fn parentheses(&self, random: &mut Random) -> usize {
        let hints = self.recipes.hints;
        if random.percent(hints.parentheses_percent) { hints.max_parentheses } else { 0 }
    }

    /// A program from the hints, or from the grammar if there are none.
    pub(crate) fn hinted(
        &self,
        random: &mut Random,
        size: usize,
        parentheses: usize,
    ) -> Option<Tree> {
        if self.recipes.hints.kinds.is_empty() {
            return self.grammatical(random, size, parentheses);
        }
        Expansion::new(&self.recipes, random, size).kind(0, Site::top(parentheses))
    }

    pub(crate) fn grammatical(
        &self,
        random: &mut Random,
        size: usize,
        parentheses: usize,
    ) -> Option<Tree> {
        Expansion::new(&self.recipes, random, size).slot(&Grammar::PROGRAM, Site::top(parentheses))
    }

    /// The texts that are always tried: the blank ones, the smallest program, and the hints' examples.
    pub fn fixed_programs(&self) -> Vec<String> {
        let Recipes { grammar, hints, .. } = self.recipes;
        let blank = ["", " ", "\n"].into_iter().filter(|_| hints.tests_syntax).map(str::to_owned);
        let smallest = self
            .recipes
            .simplest(&Grammar::PROGRAM)
            .first()
            .and_then(|program| grammar.print(program));
        blank.chain(smallest).chain(hints.examples.iter().cloned()).collect()
    }

    /// How many probes the hints have.
    pub fn probe_count(&self) -> usize {
        self.recipes.hints.probes.len()
    }

    /// The program inside one of the hints' probes.
    pub fn probed(&self, program: &Tree, probe: usize, random: &mut Random) -> Option<Tree> {
        Expansion::new(&self.recipes, random, 1)
            .around(program)
            .shape(self.recipes.hints.probes.get(probe)?, Site::top(0))
    }

    /// The program with a probe around it, or with one change.
    pub(crate) fn varied(&self, program: &Tree, donor: &Tree, random: &mut Random) -> Option<Tree> {
        if self.probe_count() > 0 && random.percent(30) {
            let probe = random.below(self.probe_count());
            self.probed(program, probe, random)
        } else {
            self.changed(program, donor, random)
        }
    }

    /// The program with one change, which may bring in a part of `donor`.
    pub(crate) fn changed(
        &self,
        program: &Tree,
        donor: &Tree,
        random: &mut Random,
    ) -> Option<Tree> {
        let grammar = self.recipes.grammar;
        let all = positions(grammar, program);
        let lists: Vec<&Position<'_>> =
            all.iter().filter(|position| matches!(position.tree, Tree::List(_))).collect();
        let position = if !lists.is_empty() && random.percent(45) {
            *random.pick(&lists)?
        } else {
            random.pick(&all)?
        };
        let Position { slot, tree, .. } = *position;
        let borrowed = |from: &Tree, wanted: &Slot, random: &mut Random| {
            let fitting: Vec<_> =
                positions(grammar, from).into_iter().filter(|other| other.slot == wanted).collect();
            random.pick(&fitting).map(|other| other.tree.clone())
        };
        let replacement = match (tree, narrowed(grammar, slot, tree), random.below(10)) {
            (Tree::List(elements), Slot::List(element, ..), choice) => {
                let mut elements = elements.to_vec();
                let (at, place) = (random.below(elements.len()), random.below(elements.len() + 1));
                match choice {
                    0..=1 if !elements.is_empty() => {
                        _ = elements.drain(at..elements.len().min(at + 1 + random.below(2)))
                    }
                    2 if !elements.is_empty() => elements.swap(at, at.saturating_sub(1)),
                    3 if !elements.is_empty() => elements.insert(place, elements[at].clone()),
                    4..=6 => {
                        let other = borrowed(donor, slot, random).unwrap_or_else(|| donor.clone());
                        let start = random.below(other.children().len());
                        let run = &other.children()
                            [start..other.children().len().min(start + 1 + random.below(6))];
                        elements.splice(place..place, run.iter().cloned());
                    }
                    _ => elements.insert(
                        if choice == 7 { elements.len() } else { place },
                        self.fresh(element, random)?,
                    ),
                }
                Tree::List(elements.into())
            }
            (Tree::Int(_) | Tree::Big(_), Slot::Token(token), 0..=1) => {
                self.recipes.leaves.boundary(*token, random)?
            }
            (_, Slot::Token(_), 2..=4) | (_, _, 0) => borrowed(program, slot, random)?,
            (_, token @ Slot::Token(_), 5..=6) => self.fresh(token, random)?,
            (Tree::Node(head, fields), &Slot::Sort(sort), 1..=4) => {
                let slots = |head| grammar.fields(head).iter().map(|field| &field.slot);
                let is_alike = |choice: &&Choice| matches!(choice, Choice::Node(other) if other != head && slots(*other).eq(slots(*head)));
                match random
                    .pick(&grammar.choices(sort).iter().filter(is_alike).collect::<Vec<_>>())
                {
                    Some(Choice::Node(other)) => Tree::Node(*other, fields.clone()),
                    _ => self.fresh(slot, random)?,
                }
            }
            (_, _, 5) => borrowed(donor, slot, random)?,
            (_, _, 6) => self.wrapped(tree, slot, random)?,
            (Tree::Node(_, fields), _, 7) if fields.len() > 1 => {
                let mut fields = fields.to_vec();
                let at = 1 + random.below(fields.len() - 1);
                fields.swap(at - 1, at);
                tree.with_children(fields)
            }
            _ => self.fresh(slot, random)?,
        };
        Some(program.replace(&position.path, replacement))
    }

    fn fresh(&self, slot: &Slot, random: &mut Random) -> Option<Tree> {
        let size = 1 + random.below(2);
        Expansion::new(&self.recipes, random, size)
            .slot(slot, Site::top(self.recipes.hints.max_parentheses).inner())
    }

    /// A new phrase with `tree` somewhere inside it.
    fn wrapped(&self, tree: &Tree, slot: &Slot, random: &mut Random) -> Option<Tree> {
        let grammar = self.recipes.grammar;
        let outer = (0..8)
            .filter_map(|_| self.fresh(slot, random))
            .find(|outer| outer.descendants().count() > 2)?;
        let Tree::Node(head, fields) = &outer else { return None };
        let index = random.below(fields.len());
        let inner = match &fields[index] {
            Tree::List(_) => Tree::List(vec![tree.clone()].into()),
            _ => Some(tree.clone()).filter(|_| grammar.fields(*head)[index].slot == *slot)?,
        };
        Some(outer.replace(&[index], inner))
    }
}
