//! The ways to put a phrase from another program into this one. None is sure to make sense: the
//! caller runs the result.

use rulebench_semantics::Tree;
use rulebench_semantics::syntax::Slot;

use super::forms::constants;
use crate::produce::generator::Generator;
use crate::produce::phrasebook::Phrasebook;
use crate::produce::positions::{narrowed, positions};
use crate::produce::random::Random;
use crate::produce::spans::{
    Place, Span, is_word, places, places_among, renamed, size, with_leaves, words,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    /// A phrase of the donor goes into a gap, or in place of an atom.
    Insert,
    /// A phrase of the donor goes around one of the program: `e` becomes `if true then e else 1`.
    Wrap,
    /// As `Wrap`, and a part of what is wrapped goes to where the donor had a constant, to come back by
    /// the donor's name: `g 1` becomes `(fun x -> x 1) g`.
    Abstract,
    /// A phrase of the program is written again elsewhere, mostly with other constants.
    Repeat,
    /// One of the program's names is read, mostly in place of a constant.
    Read,
    /// One constant becomes another, of any kind.
    Constant,
    /// One use of a name, or one binding, takes another of the program's names.
    Rename,
    /// Two names become one.
    Merge,
}

pub(crate) struct Mover<'a> {
    pub generator: &'a Generator<'a>,
    pub book: &'a Phrasebook,
    pub random: &'a mut Random,
    /// In how many cases of a hundred a donor's name becomes one that the program has.
    pub sharing: usize,
    /// In how many a donor's number or string is drawn afresh.
    pub variety: usize,
}

impl<'a> Mover<'a> {
    pub fn new(generator: &'a Generator<'a>, book: &'a Phrasebook, random: &'a mut Random) -> Self {
        Mover { generator, book, random, sharing: 40, variety: 70 }
    }

    pub fn apply(&mut self, how: Move, program: &Tree, donor: &Tree) -> Option<Tree> {
        let all = places(self.generator.grammar, program);
        match how {
            Move::Insert => {
                let (place, phrases) = self.fragment(&all, program, donor)?;
                let is_atom = |place: &Place<'_>| place.is_list() || size(&place.phrases[0]) == 1;
                let span = Some(place).filter(is_atom)?.any_run(0..1, self.random);
                span.filled(program, phrases.children())
            }
            Move::Wrap | Move::Abstract => {
                let (place, around) = self.fragment(&all, program, donor)?;
                let span = match self.random.percent(25) {
                    true => place.whole(),
                    false => place.any_run(1..7, self.random),
                };
                let wrapped = match how {
                    Move::Wrap => self.wrapped(&span, &around),
                    _ => self.abstracted(&span, &around),
                };
                span.filled(program, wrapped?.children())
            }
            Move::Repeat => {
                let (target, phrases) = self.repetition(&all)?;
                let phrases = self.relabelled(&phrases);
                target.filled(program, phrases.children())
            }
            Move::Read => {
                let (slot, reader) = self.random.pick(&self.book.readers)?;
                let own = words(std::slice::from_ref(program));
                let span = self.pick(&all, |it| it.slot == slot)?.any_run(0..2, self.random);
                let is_atom = span.phrases().iter().all(|it| size(it) == 1);
                span.filled(program, &reader.for_name(self.random.pick(&own).filter(|_| is_atom)?))
            }
            Move::Constant => self.with_another_constant(program),
            Move::Rename | Move::Merge => {
                let own = words(std::slice::from_ref(program));
                let new = self.random.pick(&own)?;
                let is_other = |it: &Tree| it != new && it.head() == new.head();
                let mut uses = positions(self.generator.grammar, program);
                uses.retain(|it| is_other(it.tree));
                let old = self.random.pick(&uses)?;
                Some(match how {
                    Move::Rename => program.replace(&old.path, new.clone()),
                    _ => renamed(program, old.tree, new),
                })
            }
        }
    }

    /// A run of phrases with a name in it, and another place for it.
    pub fn repetition<'p>(&mut self, all: &[Place<'p>]) -> Option<(Span<'p>, Tree)> {
        let source = self.pick(all, |_| true)?.any_run(1..6, self.random);
        let has_name = source.phrases().iter().flat_map(Tree::descendants).any(is_word);
        let target = self.pick(all, |it| it.slot == source.place.slot).filter(|_| has_name)?;
        Some((target.any_run(0..1, self.random), Tree::List(source.phrases().to_vec().into())))
    }

    /// A long list has room for more than a field has.
    fn pick<'p, 'q>(
        &mut self,
        all: &'q [Place<'p>],
        is_fit: impl Fn(&Place<'p>) -> bool,
    ) -> Option<&'q Place<'p>> {
        let weight = |it: &Place<'p>| match it.is_list() {
            _ if !is_fit(it) => 0,
            true => 4 + it.phrases.len().min(4),
            // A constant of a command is seldom where a program grows.
            false if self.generator.is_flat(it.slot) => 0,
            false => 3,
        };
        self.random.weighted(all.iter().map(weight)).map(|index| &all[index])
    }

    /// A place in the program, and a list of phrases from the donor that may stand there.
    fn fragment<'p>(
        &mut self,
        all: &[Place<'p>],
        program: &Tree,
        donor: &Tree,
    ) -> Option<(Place<'p>, Tree)> {
        let offered = places(self.generator.grammar, donor);
        let generator = self.generator;
        let fits = |place: &Place<'_>, it: &Place<'_>| {
            generator.includes(place.slot, it.slot) && !generator.is_flat(it.slot)
        };
        let place = self.pick(all, |place| offered.iter().any(|it| it.slot == place.slot))?;
        let mut own = offered.iter().filter(|it| it.slot == place.slot || fits(place, it));
        let largest = own.clone().max_by_key(|it| it.phrases.iter().map(size).sum::<usize>())?;
        let span = match self.random.percent(75) {
            true => largest.whole(),
            false => own.nth(self.random.below(own.clone().count()))?.any_run(1..4, self.random),
        };
        let phrases = Tree::List(span.phrases().to_vec().into());
        let phrases = self.named_anew(&phrases, program);
        Some((place.clone(), self.relabelled(&phrases)))
    }

    fn wrapped(&mut self, span: &Span<'_>, around: &Tree) -> Option<Tree> {
        let inside = places_among(self.generator.grammar, span.place.slot, around);
        let generator = self.generator;
        let is_fit =
            |it: &Place<'_>| generator.includes(it.slot, span.place.slot) && !it.path.is_empty();
        // With no block of its own, a run of commands goes around others by having them in its midst.
        let hole = self.pick(&inside, is_fit).or(inside.first())?;
        hole.any_run(0..2, self.random).filled(around, span.phrases())
    }

    fn abstracted(&mut self, span: &Span<'_>, around: &Tree) -> Option<Tree> {
        let (grammar, slot) = (self.generator.grammar, span.place.slot);
        let body = Tree::List(span.phrases().to_vec().into());
        let (parts, inside) =
            (places_among(grammar, slot, &body), places_among(grammar, slot, around));
        let part = self.pick(&parts, |it| !it.phrases.is_empty())?.any_run(1..3, self.random);
        let has_name = |phrases: &[Tree]| phrases.iter().flat_map(Tree::descendants).any(is_word);
        let mut runs = |is_wanted: &dyn Fn(&Span<'_>) -> bool, lengths: std::ops::Range<usize>| {
            (0..8).find_map(|_| {
                let place = self.pick(&inside, |it| it.slot == part.place.slot)?;
                Some(place.any_run(lengths.clone(), self.random)).filter(is_wanted)
            })
        };
        let is_small = |it: &Span<'_>| it.phrases().iter().all(|phrase| size(phrase) == 1);
        let source = runs(&|it| is_small(it) && !has_name(it.phrases()), 0..2)?;
        let is_apart = |it: &Span<'_>| it.precedes(&source) || source.precedes(it);
        let is_use = |it: &Span<'_>| it.place.is_list() || has_name(it.phrases());
        let using = runs(&|it| is_small(it) && is_apart(it) && is_use(it), 0..3)?;
        let body = part.filled(&body, using.phrases())?;
        // The body goes where the use was, if it is of that sort, and otherwise after it.
        if *using.place.slot != *slot {
            let end = around.children().len();
            let around = source.filled(around, part.phrases())?;
            return inside[0].span(end.saturating_sub(1)..end).filled(&around, body.children());
        }
        let mut edits = [(&source, part.phrases()), (&using, body.children())];
        edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start()));
        edits.into_iter().try_fold(around.clone(), |tree, (span, it)| span.filled(&tree, it))
    }

    /// Each name becomes one of the program's, or one that is not in use.
    fn named_anew(&mut self, phrases: &Tree, program: &Tree) -> Tree {
        let (taken, mut changes) = (words(std::slice::from_ref(program)), Vec::new());
        for word in words(phrases.children()) {
            let Some(token) = self.generator.token_of(&word) else { continue };
            let is_free = |it: &Tree| !changes.iter().any(|(_, new)| new == it);
            let shared = self.random.pick(&taken).filter(|_| self.random.percent(self.sharing));
            let shared = shared.filter(|it| self.generator.grammar.holds(token, it) && is_free(it));
            let new = shared.cloned().or_else(|| {
                let fresh = (0..6).filter_map(|_| self.generator.leaves.any(token, self.random));
                fresh.filter(|it| is_free(it)).find(|it| !taken.contains(it))
            });
            changes.extend(new.map(|new| (word, new)));
        }
        with_leaves(phrases, &mut |leaf| {
            changes.iter().find(|it| it.0 == *leaf).map(|it| it.1.clone())
        })
    }

    /// Numbers that differ show which of them went where.
    fn relabelled(&mut self, phrases: &Tree) -> Tree {
        with_leaves(phrases, &mut |leaf| {
            let is_drawn = matches!(leaf, Tree::Int(_)) && self.random.percent(self.variety);
            let token = is_drawn.then(|| self.generator.token_of(leaf))??;
            let plain = Tree::Int(2 + self.random.below(28) as i64);
            match self.random.percent(50) && self.generator.grammar.holds(token, &plain) {
                true => Some(plain),
                false => self.generator.leaves.any(token, self.random),
            }
        })
    }

    fn with_another_constant(&mut self, program: &Tree) -> Option<Tree> {
        let grammar = self.generator.grammar;
        let mut leaves = positions(grammar, program);
        leaves.retain(|it| it.tree.children().is_empty() && !matches!(it.tree, Tree::List(_)));
        let leaf = self.random.pick(&leaves)?;
        let new = match narrowed(grammar, leaf.slot, leaf.tree) {
            &Slot::Token(token) if self.random.percent(50) => {
                self.generator.leaves.any(token, self.random)?
            }
            _ => self.random.pick(&constants(self.generator, leaf.slot))?.clone(),
        };
        Some(match self.random.percent(15) {
            true => renamed(program, leaf.tree, &new),
            false => program.replace(&leaf.path, new),
        })
    }
}
