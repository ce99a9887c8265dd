//! Finds programs that are accepted but for their sequences: first the least, and then others by small edits.

use rulebench_semantics::solver::{hole, hole_number};
use rulebench_semantics::syntax::{Grammar, Slot};
use rulebench_semantics::{Status, Tree};

use super::work::{Work, emptied, list};
use crate::produce::positions::{narrowed, positions};
use crate::produce::random::Random;
use crate::produce::sample::Sampler;
use crate::produce::stack_typing::Frame;

/// In `wasm`, about one random module in 300 has a `main` and nothing invalid.
const FIRST_TRIES: usize = 30_000;
/// Each line of descent tries to edit so many places, each in a few ways.
const LINES: usize = 24;
const EDITS: usize = 24;
const WAYS: usize = 6;
/// In `wasm`, about one random element segment in 20 fits a table.
const WAYS_TO_DEFINE: usize = 40;
const MOST_PARTS: usize = 150;
const MOST_HOLES: usize = 4;

/// Frames that each come from the one before by an edit.
struct Line<'f, 'a> {
    last: Tree,
    frames: &'f mut Vec<Tree>,
    most_holes: usize,
    sampler: Sampler<'a>,
}

impl Line<'_, '_> {
    fn go_on(&mut self, next: Option<Tree>) {
        if let Some(next) = next {
            self.frames.push(next.clone());
            self.last = next;
        }
    }
}

impl<'a> Work<'a> {
    /// The smallest first.
    pub fn frames(&self) -> &'a [Frame] {
        self.typing.frames.get_or_init(|| {
            let mut random = Random::new(0, "frames");
            Work::new(self.generator, &mut random)
                .and_then(|mut work| work.found_frames())
                .unwrap_or_default()
        })
    }

    fn found_frames(&mut self) -> Option<Vec<Frame>> {
        let least = self.least_frame()?;
        let mut frames = vec![least.clone()];
        for number in 0..LINES {
            let (sampler, most_holes) = (self.generator.sampler(), 1 + number % MOST_HOLES);
            let mut line = Line { last: least.clone(), frames: &mut frames, most_holes, sampler };
            if number / MOST_HOLES % 2 == 1 {
                self.define_everything(&mut line);
            }
            for _ in 0..EDITS {
                let (path, slot) = self.place_in(&line.last)?;
                let next = (0..WAYS).find_map(|_| self.successor(&mut line, &path, &slot));
                line.go_on(next);
            }
        }
        frames[1..].sort_by_cached_key(|frame| frame.descendants().count());
        frames
            .iter()
            .map(renumbered)
            .map(|program| Some(Frame { goals: self.goals(&program)?, program }))
            .collect()
    }

    /// Adds definitions of every kind, as chance seldom gives one that needs another. The indices in them
    /// are then changed, since those that were accepted first are mostly 0.
    fn define_everything(&mut self, line: &mut Line<'_, '_>) {
        let (grammar, first) = (self.generator.grammar, line.last.clone());
        let size = |it: &Tree| it.descendants().count();
        let places = positions(grammar, &first);
        let lists = places.iter().filter(|it| it.path.len() == 1 && hole_number(it.tree).is_none());
        for place in lists.flat_map(|it| [it; 2]) {
            let before = size(&line.last);
            let ways =
                (0..WAYS_TO_DEFINE).filter_map(|_| self.successor(line, &place.path, place.slot));
            let next = ways.filter(|it| size(it) > before).take(3).max_by_key(size);
            line.go_on(next);
        }
        let defined = line.last.clone();
        for place in positions(grammar, &defined) {
            if matches!((place.slot, place.tree), (Slot::Token(_), Tree::Int(0))) {
                let next = (0..WAYS).find_map(|_| self.successor(line, &place.path, place.slot));
                line.go_on(next.filter(|_| self.random.percent(60)));
            }
        }
    }

    /// The line's last frame with an edit in this place, if that may follow it.
    fn successor(&mut self, line: &mut Line<'_, '_>, path: &[usize], slot: &Slot) -> Option<Tree> {
        self.edited(&line.last, path, slot).filter(|it| {
            it.descendants().filter_map(hole_number).count() <= line.most_holes
                && it.descendants().count() <= MOST_PARTS
                && *it != line.last
                && self.shows_something(it, &mut line.sampler)
        })
    }

    fn least_frame(&mut self) -> Option<Tree> {
        let is_frame =
            |work: &Self, it: &Tree| work.goals(it).is_some_and(|goals| !goals.is_empty());
        let mut frame = (0..FIRST_TRIES)
            .find_map(|_| self.phrase(&Grammar::PROGRAM, 0).filter(|it| is_frame(self, it)))?;
        let grammar = self.generator.grammar;
        loop {
            let places = positions(grammar, &frame);
            let mut smaller =
                places.iter().filter(|it| matches!(it.tree, Tree::List(_))).flat_map(|place| {
                    let elements = place.tree.children();
                    let without = |gone| list([&elements[..gone], &elements[gone + 1..]].concat());
                    (0..elements.len())
                        .map(without)
                        .map(|it| frame.replace(&place.path, it))
                        .collect::<Vec<_>>()
                });
            match smaller.find(|it| is_frame(self, it) && grammar.print(&emptied(it)).is_some()) {
                Some(found) => frame = found,
                None => return Some(frame),
            }
        }
    }

    /// Whether the frame, filled with constants, runs to a normal end with something to see.
    fn shows_something(&mut self, frame: &Tree, sampler: &mut Sampler<'_>) -> bool {
        let program = self.goals(frame).and_then(|goals| self.completed(frame, &goals, 0));
        program.and_then(|it| sampler.admit_tree(&it)).is_some_and(|sample| {
            let outcome = &sample.run.outcome;
            sample.is_closed()
                && outcome.status == Status::Ok
                && outcome.output.len() + outcome.finals.len() > 0
        })
    }

    /// A place to edit. Lists of definitions are few among the places, and matter most.
    pub fn place_in(&mut self, frame: &Tree) -> Option<(Vec<usize>, Slot)> {
        let grammar = self.generator.grammar;
        let mut places = positions(grammar, frame);
        places.retain(|it| !it.path.is_empty() && !self.typing.is_sequence(grammar, it.slot));
        let weight = |depth: usize| if depth == 1 { 4 } else { 1 };
        let place = &places[self.random.weighted(places.iter().map(|it| weight(it.path.len())))?];
        Some((place.path.clone(), place.slot.clone()))
    }

    /// The frame with one element more or less in a list, or with a part made anew.
    pub fn edited(&mut self, frame: &Tree, path: &[usize], slot: &Slot) -> Option<Tree> {
        let old = path.iter().fold(frame, |tree, &it| &tree.children()[it]);
        self.wanted.clear();
        let new = match (old, narrowed(self.generator.grammar, slot, old)) {
            (Tree::List(elements), Slot::List(element, least, most)) => {
                let mut elements = elements.to_vec();
                if elements.len() > *least && (elements.len() == *most || self.random.percent(6)) {
                    elements.remove(self.random.below(elements.len()));
                    if *most > 1 || self.random.percent(20) {
                        return Some(frame.replace(path, list(elements)));
                    }
                }
                elements.insert(self.random.below(elements.len() + 1), self.phrase(element, 1)?);
                list(elements)
            }
            _ => self.phrase(slot, 1)?,
        };
        Some(frame.replace(path, new))
    }
}

/// With its holes numbered from 0, so that those made later differ from them.
fn renumbered(frame: &Tree) -> Tree {
    let mut numbers = 0..;
    frame.rewrite(&mut |part| hole_number(&part).and_then(|_| numbers.next()).map_or(part, hole))
}
