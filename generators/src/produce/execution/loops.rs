//! Finds programs that go round a loop, or recur, and then end.
//!
//! Chance hardly finds one, since the test, the change and the way back must all be right at once. But
//! a program that never ends is easy to find, and stays so while the rest is put in, a step at a time:
//!
//! 1. a guard: `f x = if true then f 1 else 1`, which ends if its constant is changed;
//! 2. the guard's value comes from outside: `f x = if x then f true else 1`;
//! 3. one constant is changed so that it ends, but only after it has gone round: `f false`;
//! 4. where the guard compares numbers, that constant is worked out from the last: `f (x + 1)`.

use std::collections::{BTreeSet, VecDeque};

use rulebench_semantics::machine::{Heap, Observer, Term};
use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{RuleId, Run, Status, Tree};

use super::forms::constants;
use super::moves::{Move, Mover};
use super::trials::Trials;
use crate::produce::generator::Generator;
use crate::produce::phrasebook::{Entry, Phrasebook};
use crate::produce::positions::positions;
use crate::produce::random::Random;
use crate::produce::spans::{
    Place, Span, is_constant, is_word, places, places_among, size, with_leaves, words,
};

const MOVES: usize = 1_200;
const GUARDED: usize = 20;
const ENOUGH: usize = 3;
const MOST_STEPS: u64 = 90;

/// The rules of a run, in order.
#[derive(Default)]
struct Order(Vec<RuleId>);

impl Observer for Order {
    fn step(&mut self, rule: RuleId, _: Option<RuleId>, _: &[Term], _: &Heap) {
        self.0.push(rule);
    }

    fn concluded(&mut self, rule: RuleId, _: &[Term], _: &[Term], _: &Heap) {
        self.0.push(rule);
    }
}

impl Order {
    fn uses(&self, rule: RuleId) -> usize {
        self.0.iter().filter(|&&it| it == rule).count()
    }

    /// The steps that an endless run takes until it has gone round once, and those of a round.
    fn first_round(&self) -> Option<[&[RuleId]; 2]> {
        let rules = &self.0;
        (1..rules.len() / 2).find_map(|period| {
            let pairs = rules.iter().rev().zip(rules.iter().rev().skip(period));
            let repeated = pairs.take_while(|(a, b)| a == b).count();
            (repeated >= period.max(rules.len() / 3))
                .then(|| [&rules[..rules.len() - repeated], &rules[rules.len() - period..]])
        })
    }
}

struct Search<'a, 'b> {
    trials: &'b mut Trials<'a>,
    book: &'b Phrasebook,
    random: Random,
}

pub(super) fn find(trials: &mut Trials<'_>, book: &Phrasebook) -> Vec<Entry> {
    let mut search = Search { trials, book, random: Random::new(0, "loops") };
    let mut found: Vec<Entry> = Vec::new();
    let (mut guarded, mut counted) = (VecDeque::from(search.guarded()), Vec::new());
    while let Some((program, guard)) = guarded.pop_front() {
        let supplied = search.supplied(&program, &guard);
        let own = supplied.iter().flat_map(|it| search.ending_late(it)).min_by_key(|it| it.size);
        let shorter = |it: &Entry| search.without_idle(&it.program);
        let Some(entry) = std::iter::successors(own, shorter).last() else { continue };
        if counted.len() < 2 {
            counted.extend(search.counting(&entry));
        }
        if found.len() < ENOUGH && !found.iter().any(|known| known.rules.is_subset(&entry.rules)) {
            guarded.extend(search.compared(&program, &guard).into_iter().take(3));
            found.push(entry);
        }
    }
    found.extend(counted);
    found.sort_by_key(|it| it.size);
    found
}

impl Search<'_, '_> {
    fn watch(&mut self, program: &Tree) -> Option<(Run, Order)> {
        let mut order = Order::default();
        Some((self.trials.watch(program, MOST_STEPS, &mut order)?, order))
    }

    /// The program less an element that takes one step, if it still goes round.
    fn without_idle(&mut self, program: &Tree) -> Option<Entry> {
        let steps = self.trials.normal_run(program)?.steps;
        let all = places(self.trials.generator.grammar, program);
        let elements =
            all.iter().flat_map(|it| (0..it.phrases.len()).map(|at| it.span(at..at + 1)));
        elements.filter_map(|span| span.filled(program, &[])).find_map(|shorter| {
            let (run, order) = self.watch(&shorter)?;
            let repeated = run.rules.iter().filter(|&it| order.uses(it) > 1).count();
            let is_alike =
                run.outcome.status == Status::Ok && run.steps + 1 == steps && repeated > 1;
            (is_alike && self.trials.fair(&shorter).is_some()).then(|| Entry::of(&shorter, &run))
        })
    }

    fn is_endless(&mut self, program: &Tree) -> bool {
        let run = self.trials.watch(program, MOST_STEPS, &mut ());
        run.is_some_and(|it| it.outcome.status == Status::Limit)
    }

    /// The program with one constant changed to another of its kind, and that constant's path.
    fn flipped(&self, program: &Tree) -> Vec<(Tree, Vec<usize>)> {
        let (generator, mut found) = (self.trials.generator, Vec::new());
        for leaf in positions(generator.grammar, program).iter().filter(|it| is_constant(it.tree)) {
            let others = match leaf.tree {
                Tree::Int(value) => vec![Tree::Int(i64::from(*value == 0)), Tree::Int(value + 1)],
                _ => constants(generator, leaf.slot),
            };
            let is_alike =
                |it: &Tree| matches!(it, Tree::Int(_)) == matches!(leaf.tree, Tree::Int(_));
            let others: Vec<_> =
                others.into_iter().filter(|it| !is_word(it) && is_alike(it)).collect();
            // A command is a constant only if it needs nothing before it.
            let is_command =
                self.book.idioms.iter().any(|it| it.program.children().contains(leaf.tree));
            let is_alone = |it: &Tree| {
                let alone = std::slice::from_ref(it);
                !is_command
                    || self.book.idioms.iter().any(|entry| entry.program.children() == alone)
            };
            let others = others
                .into_iter()
                .filter(|it| it != leaf.tree && is_alone(it) && is_alone(leaf.tree));
            found.extend(others.map(|it| (program.replace(&leaf.path, it), leaf.path.clone())));
        }
        found
    }

    /// Those of the book, or else functions with a copy of their call put inside them.
    fn endless(&mut self) -> Vec<Tree> {
        let (generator, book) = (self.trials.generator, self.book);
        let mut found: Vec<Tree> =
            book.endless.iter().take(24).map(|it| it.program.clone()).collect();
        let named = book.idioms.iter().chain(&book.bindings).filter(|_| found.is_empty());
        let named: Vec<&Entry> = named.filter(|it| it.program.descendants().any(is_word)).collect();
        for _ in 0..MOVES {
            let Some(entry) = self.random.pick(&named) else { break };
            let mut mover =
                Mover { generator, book, random: &mut self.random, sharing: 0, variety: 0 };
            let repeated = mover.apply(Move::Repeat, &entry.program, &entry.program);
            found.extend(repeated.filter(|it| !found.contains(it) && self.is_endless(it)));
        }
        found.sort_by_cached_key(size);
        found
    }

    /// The smallest endless programs that end fairly with one constant changed, and its path.
    fn guarded(&mut self) -> Vec<(Tree, Vec<usize>)> {
        let (generator, book) = (self.trials.generator, self.book);
        let founders = self.endless();
        let has_block = |entry: &&Entry| {
            let is_block = |it: &Tree| matches!(it, Tree::List(_));
            let mut nodes = entry.program.descendants().filter(|it| !is_block(it));
            nodes.any(|it| it.children().len() > 2 || it.children().iter().any(is_block))
        };
        let wrappers: Vec<&Entry> = book.idioms.iter().filter(has_block).collect();
        let (mut candidates, mut found) = (founders.clone(), Vec::new());
        for _ in 0..if founders.is_empty() { 0 } else { MOVES } {
            let mut mover =
                Mover { generator, book, random: &mut self.random, sharing: 0, variety: 0 };
            let parent = &founders[mover.random.below(founders.len().min(3))];
            let wrapper = mover.random.pick(&wrappers);
            candidates.extend(wrapper.and_then(|it| mover.apply(Move::Wrap, parent, &it.program)));
        }
        candidates.sort_by_cached_key(size);
        let mut seen: Vec<&Tree> = Vec::new();
        for program in &candidates {
            if found.len() >= GUARDED || seen.contains(&program) {
                continue;
            }
            seen.push(program);
            let Some((run, _)) =
                self.watch(program).filter(|it| it.0.outcome.status == Status::Limit)
            else {
                continue;
            };
            for (other, path) in self.flipped(program) {
                let ends =
                    self.trials.normal_run(&other).is_some() && self.trials.fair(&other).is_some();
                let alike = found.iter().filter(|(_, _, rules)| *rules == run.rules).count();
                if ends && alike < 2 {
                    found.push((program.clone(), path, run.rules.clone()));
                    break;
                }
            }
        }
        found.into_iter().map(|(program, path, _)| (program, path)).collect()
    }

    /// The endless programs in which the guard's constant is read from a name or left by the caller.
    fn supplied(&mut self, program: &Tree, guard: &[usize]) -> Vec<Tree> {
        let (generator, book) = (self.trials.generator, self.book);
        let constant = guard.iter().fold(program, |tree, &at| &tree.children()[at]);
        let all = places(generator.grammar, program);
        let Some(span) = span_around(generator, program, guard) else { return Vec::new() };
        let place = &span.place;
        let (binder, mut names) = (self.binder(&span), words(std::slice::from_ref(program)));
        names.extend(binder.iter().flat_map(|it| words(it)));
        let readers = book.readers.iter().filter(|it| it.0 == *place.slot);
        let mut reads: Vec<Vec<Tree>> =
            readers.flat_map(|it| names.iter().map(|name| it.1.for_name(name))).collect();
        if place.is_list() {
            let commands = constants(generator, place.slot).into_iter().map(|it| vec![it]);
            reads.extend(commands.chain([Vec::new()]));
        }
        let mut found = Vec::new();
        for reading in reads.iter().filter_map(|it| span.filled(program, it)) {
            let is_int = |it: &Tree| matches!(it, Tree::Int(_));
            found.push(with_leaves(&reading, &mut |it| is_int(it).then(|| constant.clone())));
            found.extend(names.iter().map(|it| before_uses(&reading, it, span.phrases())));
            if let Some((binder, main)) = binder.as_ref().zip(all.iter().find(|it| it.is_list())) {
                let lists = places(generator.grammar, &reading);
                let inner = lists.iter().filter(|it| it.is_list() && it.path != main.path);
                let again = inner.filter_map(|it| it.span(0..0).filled(&reading, binder));
                let bodies: Vec<Tree> = again.chain([reading.clone()]).collect();
                found.extend(bodies.iter().filter_map(|it| main.span(0..0).filled(it, binder)));
            }
        }
        found.retain(|it| self.is_endless(it));
        found
    }

    /// Phrases that bind a name to what is in the span.
    fn binder(&self, value: &Span<'_>) -> Option<Vec<Tree>> {
        let grammar = self.trials.generator.grammar;
        self.book.bindings.iter().take(4).find_map(|entry| {
            let all = places(grammar, &entry.program);
            let own = all.iter().find(|it| it.slot == value.place.slot)?;
            let first =
                own.phrases.first().filter(|it| size(it) == 1 && !it.descendants().any(is_word));
            let bound = own
                .span(0..1)
                .filled(&entry.program, value.phrases())
                .filter(|_| first.is_some())?;
            let main = places(grammar, &bound).into_iter().find(|it| it.is_list())?;
            let last_use = main.phrases.iter().rposition(|it| it.descendants().any(is_word))?;
            Some(main.phrases[..last_use].to_vec())
        })
    }

    /// The fair programs that are one constant from this endless one, and go round before they end.
    fn ending_late(&mut self, endless: &Tree) -> Vec<Entry> {
        let Some((_, order)) = self.watch(endless) else { return Vec::new() };
        let Some([once, round]) = order.first_round() else { return Vec::new() };
        let flipped = self.flipped(endless);
        let ends_late = |(other, _): (Tree, _)| {
            let (run, own) = self.watch(&other)?;
            let count =
                |rules: &[RuleId], rule: &RuleId| rules.iter().filter(|&it| it == rule).count();
            let again = round.iter().filter(|it| count(&own.0, it) > count(once, it));
            let is_wanted = run.outcome.status == Status::Ok
                && round.iter().all(|it| own.0.contains(it))
                && again.collect::<BTreeSet<_>>().len() >= 2;
            (is_wanted && self.trials.fair(&other).is_some()).then(|| Entry::of(&other, &run))
        };
        flipped.into_iter().filter_map(ends_late).collect()
    }

    /// The phrases of a slot that work on two numbers, such as a sum or a comparison.
    fn operations(&self, slot: &Slot) -> Vec<Tree> {
        let generator = self.trials.generator;
        let numbers = |phrases: &[Tree]| {
            let all = phrases.iter().flat_map(Tree::descendants);
            all.filter(|it| matches!(it, Tree::Int(_))).count()
        };
        let mut found: Vec<Tree> = Vec::new();
        for entry in &self.book.idioms {
            let all = places(generator.grammar, &entry.program);
            let is_wanted = |it: &&Place<'_>| {
                let whole: usize = it.phrases.iter().map(size).sum();
                it.slot == slot && numbers(it.phrases) == 2 && whole == 3
            };
            let own = all.iter().find(is_wanted).map(|it| Tree::List(it.phrases.to_vec().into()));
            found.extend(own.filter(|it| !found.contains(it)));
        }
        found
    }

    /// The program with a comparison of numbers in place of a guard that is no number, if it is still
    /// endless, and the path of each of those numbers.
    fn compared(&mut self, program: &Tree, guard: &[usize]) -> Vec<(Tree, Vec<usize>)> {
        let (grammar, mut found) = (self.trials.generator.grammar, Vec::new());
        let Some(span) = span_around(self.trials.generator, program, guard) else { return found };
        for operation in self.operations(span.place.slot) {
            let other = span.filled(program, operation.children());
            let Some(other) = other.filter(|it| self.is_endless(it)) else { continue };
            let own = positions(grammar, &other).into_iter().filter(|it| {
                matches!(it.tree, Tree::Int(_))
                    && it.path.starts_with(&span.place.path)
                    && it.path >= span.start()
            });
            found.extend(own.map(|it| it.path).min().map(|path| (other.clone(), path)));
        }
        found
    }

    /// The smallest variant that counts: one of its numbers is worked out from a name, and with another
    /// start or bound it goes round three times or more.
    fn counting(&mut self, entry: &Entry) -> Option<Entry> {
        let (generator, program) = (self.trials.generator, &entry.program);
        let (_, order) = self.watch(program)?;
        let numbers = |program: &Tree| {
            let all = positions(generator.grammar, program).into_iter();
            all.filter(|it| matches!(it.tree, Tree::Int(_))).map(|it| it.path).collect::<Vec<_>>()
        };
        let (names, mut stepped) = (words(std::slice::from_ref(program)), Vec::new());
        for span in numbers(program).iter().filter_map(|it| span_around(generator, program, it)) {
            let readers = self.book.readers.iter().filter(|it| it.0 == *span.place.slot);
            let reads: Vec<_> =
                readers.flat_map(|it| names.iter().map(|name| it.1.for_name(name))).collect();
            for operation in self.operations(span.place.slot) {
                let inside = places_among(generator.grammar, span.place.slot, &operation);
                let operands = inside.iter().filter(|it| it.slot == span.place.slot);
                let operands =
                    operands.flat_map(|it| (0..it.phrases.len()).map(|at| it.span(at..at + 1)));
                let operands = operands.filter(|it| size(&it.phrases()[0]) == 1);
                let steps =
                    operands.flat_map(|it| reads.iter().map(move |read| (it.clone(), read)));
                let steps = steps.filter_map(|(it, read)| it.filled(&operation, read));
                stepped.extend(steps.filter_map(|it| span.filled(program, it.children())));
            }
        }
        let restarted = stepped.iter().flat_map(|program| {
            let paths = numbers(program).into_iter();
            paths.flat_map(move |path| [4, -2].map(|it| program.replace(&path, Tree::Int(it))))
        });
        restarted.into_iter().find_map(|it| {
            let (run, own) = self.watch(&it)?;
            let more = entry.rules.iter().filter(|&rule| own.uses(rule) >= order.uses(rule) + 2);
            let counts = run.outcome.status == Status::Ok && more.count() > 2;
            (counts && self.trials.fair(&it).is_some()).then(|| Entry::of(&it, &run))
        })
    }
}

/// The smallest phrase that holds the constant at this path.
fn span_around<'p>(
    generator: &Generator<'p>,
    program: &'p Tree,
    path: &[usize],
) -> Option<Span<'p>> {
    let mut all = places(generator.grammar, program);
    all.retain(|it| path.starts_with(&it.path) && !generator.is_flat(it.slot));
    let place = all.iter().max_by_key(|it| it.path.len())?;
    let at = if place.is_list() { *path.get(place.path.len())? } else { 0 };
    Some(place.span(at..at + 1))
}

/// The tree with phrases before each command whose first field is the name.
fn before_uses(tree: &Tree, name: &Tree, phrases: &[Tree]) -> Tree {
    tree.rewrite(&mut |tree| match &tree {
        Tree::List(elements) => {
            let each = elements.iter().flat_map(|it| {
                let is_use = it.children().first() == Some(name);
                phrases.iter().filter(move |_| is_use).chain([it]).cloned()
            });
            Tree::List(each.collect::<Vec<_>>().into())
        }
        _ => tree,
    })
}
