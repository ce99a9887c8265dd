//! The parts that sweeps build with, each found by running candidates.

use rulebench_semantics::syntax::{Grammar, Slot};
use rulebench_semantics::{Outcome, Tree};

use super::about::About;
use crate::produce::execution::forms::{constants, forms};
use crate::produce::execution::phrasebook;
use crate::produce::execution::probes::{main_list, revealed};
use crate::produce::execution::trials::Trials;
use crate::produce::generator::Generator;
use crate::produce::phrasebook::{Entry, Phrasebook, Probe};
use crate::produce::spans::{
    Place, is_word, places, renamed, size, unknown_like, with_leaves, words,
};
use crate::produce::typed::annotated_anew;

pub(super) fn has_number(tree: &Tree) -> bool {
    tree.descendants().any(|it| matches!(it, Tree::Int(_)))
}

/// A program with a field whose value shows in the outcome, as in `if ‹› then x := 1 else x := 2`.
pub(super) struct Frame {
    pub slot: Slot,
    program: Tree,
    path: Vec<usize>,
}

/// Phrases that bind a name to the number 1, or to code that gives it, and phrases that then show it.
pub(super) struct Binder {
    pub name: Tree,
    pub binds: Vec<Tree>,
    pub shows: Vec<Tree>,
}

impl Binder {
    pub fn about(&self) -> About {
        self.binds.last().map_or(About::Scope, |it| About::Construct(it.head()))
    }

    pub fn binding(&self, name: &Tree, number: i64) -> Vec<Tree> {
        let numbered = self.binds.iter().map(|it| renamed(it, &Tree::Int(1), &Tree::Int(number)));
        numbered.map(|it| renamed(&it, &self.name, name)).collect()
    }

    pub fn showing(&self, name: &Tree) -> Vec<Tree> {
        Probe::of(&self.shows).for_name(name)
    }
}

/// A program that catches the error of one of its blocks, and shows which it was.
pub(super) struct Handler {
    program: Tree,
    path: Vec<usize>,
}

impl Handler {
    pub fn around(&self, phrases: &[Tree]) -> Tree {
        self.program.replace(&self.path, Tree::List(phrases.to_vec().into()))
    }
}

#[derive(Default)]
pub(super) struct Parts {
    pub handler: Option<Handler>,
    /// One for each sort of expression.
    pub frames: Vec<Frame>,
    /// The same, with the field in a definition that is then used, as the body of a function is.
    pub inner_frames: Vec<Frame>,
    /// Phrases of the outermost list that show a number, and change nothing else that matters.
    pub mark: Vec<Tree>,
    /// One for each way in which phrases of that list can bind a name.
    pub binders: Vec<Binder>,
}

impl Frame {
    pub fn around(&self, generator: &Generator<'_>, phrase: &Tree) -> Tree {
        let program = self.program.replace(&self.path, phrase.clone());
        let typed = generator.typing.as_ref().and_then(|_| annotated_anew(generator, &program));
        typed.unwrap_or(program)
    }
}

/// The program with other numbers, from `first` up, wherever the run then takes the same rules.
pub(super) fn numbered(trials: &mut Trials<'_>, program: &Tree, first: i64) -> Tree {
    let Some(run) = trials.run(program) else { return program.clone() };
    let count = program.descendants().filter(|it| matches!(it, Tree::Int(_))).count();
    (0..count as i64).fold(program.clone(), |best, place| {
        let mut seen = 0..;
        let other = with_leaves(&best, &mut |leaf| {
            let is_it = matches!(leaf, Tree::Int(_)) && seen.next() == Some(place);
            is_it.then_some(Tree::Int(first + place))
        });
        let is_alike =
            trials.run(&other).is_some_and(|it| it.rules == run.rules && it.steps == run.steps);
        if is_alike { other } else { best }
    })
}

impl Parts {
    pub fn of(generator: &Generator<'_>) -> Parts {
        // An instruction of a typed stack is no expression, and looking for places to show one takes minutes.
        if generator.stack_typing().is_some() {
            return Parts::default();
        }
        let (trials, book) = (&mut Trials::new(generator), phrasebook(generator));
        let mark = mark(trials, book);
        Parts {
            handler: handler(trials, book),
            frames: frames(trials, book, false),
            inner_frames: frames(trials, book, true),
            binders: binders(trials, book, &mark),
            mark,
        }
    }
}

fn frames(trials: &mut Trials<'_>, book: &Phrasebook, is_inner: bool) -> Vec<Frame> {
    let generator = trials.generator;
    let mut programs: Vec<Tree> = book.idioms.iter().map(|it| it.program.clone()).collect();
    for start in generator.simplest(&Grammar::PROGRAM).into_iter().take(1) {
        let list = main_list(generator, &start).filter(|_| generator.typing.is_some());
        let alone = list.iter().flat_map(|list| {
            let all = forms(generator, list.slot).into_iter();
            all.filter_map(|form| list.whole().filled(&start, &[form]))
        });
        programs.extend(alone.collect::<Vec<_>>().into_iter().chain([start.clone()]));
    }
    programs.retain(|it| {
        !is_inner || main_list(generator, it).is_some_and(|list| list.phrases.len() == 2)
    });
    let mut found: Vec<Frame> = Vec::new();
    for program in &programs {
        let program = numbered(trials, program, 2);
        let program = revealed(trials, &book.probes, &program);
        for place in places(generator.grammar, &program) {
            let is_new = found.iter().all(|it| it.slot != *place.slot);
            if place.is_list() || generator.is_flat(place.slot) || !is_new {
                continue;
            }
            let (slot, path) = (place.slot.clone(), place.path.clone());
            let frame = Frame { slot, program: program.clone(), path };
            let mut outcome = |it: &Tree| {
                let sample = trials.fair(&frame.around(generator, it))?;
                Some(sample.run.outcome).filter(|it| it.status == rulebench_semantics::Status::Ok)
            };
            let values = constants(generator, place.slot);
            let shown: Vec<Outcome> = values.iter().filter_map(&mut outcome).collect();
            if shown.len() == values.len() && shown.iter().any(|it| *it != shown[0]) {
                found.push(frame);
            }
        }
    }
    found
}

fn handler(trials: &mut Trials<'_>, book: &Phrasebook) -> Option<Handler> {
    let grammar = trials.generator.grammar;
    let probe = book.probes.iter().find(|it| it.name.is_none())?;
    for Entry { program, .. } in book.recoveries.iter().take(6) {
        let blocks: Vec<_> =
            places(grammar, program).into_iter().filter(Place::is_list).skip(1).collect();
        let [body, other] = &blocks[..] else { continue };
        let Some(program) = other.whole().filled(program, &probe.phrases) else { continue };
        let handler = Handler { program, path: body.path.clone() };
        let caught = book
            .failures
            .iter()
            .filter_map(|it| trials.normal_run(&handler.around(it.program.children())));
        let caught: Vec<Outcome> = caught.map(|it| it.outcome).collect();
        if caught.iter().any(|it| *it != caught[0]) {
            return Some(handler);
        }
    }
    None
}

fn mark(trials: &mut Trials<'_>, book: &Phrasebook) -> Vec<Tree> {
    let generator = trials.generator;
    let shown: Vec<Tree> =
        book.idioms.iter().take(40).map(|it| revealed(trials, &book.probes, &it.program)).collect();
    let mut candidates: Vec<&Tree> =
        book.idioms.iter().map(|it| &it.program).chain(&shown).collect();
    candidates.sort_by_key(|it| size(it));
    let prints = generator.language.has_output();
    let shows = |program: &&Tree| {
        let other = renamed(program, &Tree::Int(1), &Tree::Int(73));
        trials.normal_run(&other).is_some_and(|run| match prints {
            true => run.outcome.output.iter().any(|it| it.contains("73")),
            false => run.outcome.finals.values().any(|it| it.contains("73")),
        })
    };
    // One that is left on a stack would be in the way of what comes after it.
    candidates.sort_by_key(|it| !prints && !it.descendants().any(is_word));
    let list = candidates.into_iter().find(shows).and_then(|it| main_list(generator, it));
    list.map(|it| it.phrases.to_vec()).unwrap_or_default()
}

/// Whether the outcome has the number that stands for 1.
fn shows_number(trials: &mut Trials<'_>, phrases: &[Tree]) -> bool {
    let program = renamed(&Tree::List(phrases.to_vec().into()), &Tree::Int(1), &Tree::Int(73));
    trials.normal_run(&program).is_some_and(|run| {
        !run.rules.meets(&trials.errors) && run.outcome.plain_text().contains("73")
    })
}

/// A value, a word and a command, and then the word and another command, where that gives the value back.
fn stores(trials: &mut Trials<'_>, book: &Phrasebook, value: &[Tree]) -> Vec<Tree> {
    let generator = trials.generator;
    let word = book.idioms.iter().find(|it| it.size == 1 && it.program.descendants().any(is_word));
    let Some(word) = word.and_then(|it| main_list(generator, &it.program)) else {
        return Vec::new();
    };
    let mut commands = constants(generator, word.slot);
    commands.retain(|it| matches!(it, Tree::Node(..)));
    let other: Vec<Tree> = (word.phrases.iter())
        .map(|it| with_leaves(it, &mut |it| is_word(it).then(|| unknown_like(it))))
        .collect();
    let mut found = Vec::new();
    for (put, get) in commands.chunks(1).flat_map(|a| commands.chunks(1).map(move |b| (a, b))) {
        let [own, unbound] =
            [word.phrases, &other].map(|it| [value, word.phrases, put, it, get].concat());
        if shows_number(trials, &own) && !shows_number(trials, &unbound) {
            found.push(Tree::List(own.into()));
        }
    }
    found
}

/// The binder without the phrases that it works without, since hundreds of members repeat it.
fn trimmed(
    generator: &Generator<'_>,
    mut binder: Binder,
    mut works: impl FnMut(&Binder) -> bool,
) -> Binder {
    loop {
        let whole = Tree::List(binder.binds.clone().into());
        let lists = places(generator.grammar, &whole).into_iter().filter(Place::is_list);
        let lists: Vec<Place<'_>> = lists.collect();
        let spans = lists.iter().flat_map(|list| {
            let ranges = (0..list.phrases.len()).flat_map(|at| [at..at + 2, at..at + 1]);
            ranges.filter(|it| it.end <= list.phrases.len()).map(|it| list.span(it))
        });
        let mut shorter = spans.filter_map(|it| it.filled(&whole, &[])).map(|it| Binder {
            name: binder.name.clone(),
            binds: it.children().to_vec(),
            shows: binder.shows.clone(),
        });
        let is_numbered = |it: &Binder| it.binds.iter().any(has_number);
        let Some(next) = shorter.find(|it| is_numbered(it) && works(it)) else { return binder };
        binder = next;
    }
}

fn binders(trials: &mut Trials<'_>, book: &Phrasebook, mark: &[Tree]) -> Vec<Binder> {
    let (generator, mut found) = (trials.generator, Vec::<Binder>::new());
    let is_value =
        |it: &&Entry| it.size == 1 && it.program.descendants().any(|it| *it == Tree::Int(1));
    let value =
        book.idioms.iter().find(is_value).map(|it| it.program.children()).unwrap_or_default();
    let has_word = |it: &Tree| it.descendants().any(is_word);
    let programs = book.bindings.iter().map(|it| it.program.clone());
    for program in
        programs.chain(stores(trials, book, value)).filter(|it| matches!(it, Tree::List(_)))
    {
        let Some(last) = program.children().iter().rposition(has_word) else { continue };
        let (front, back) = program.children().split_at(last);
        let Some(name) = words(back).pop().filter(|_| !front.is_empty()) else { continue };
        // The number goes where it is bound, or into the body.
        let whole = Tree::List(front.to_vec().into());
        let lists = places(generator.grammar, &whole).into_iter().filter(Place::is_list);
        let marked = lists
            .rev()
            .flat_map(|it| it.gaps())
            .filter(|it| it.start() > vec![0] && it.start() < vec![front.len()]);
        let marked = marked.filter_map(|gap| Some(gap.filled(&whole, mark)?.children().to_vec()));
        let fronts = [front.to_vec(), [value, &front[1..]].concat()].into_iter().chain(marked);
        let probes = book.probes.iter().filter(|it| it.name.is_none());
        let mut backs = vec![back.to_vec()];
        backs.extend(probes.map(|it| [back, &it.phrases].concat()));
        let named =
            || book.probes.iter().filter(|it| it.name.is_some()).map(|it| it.for_name(&name));
        backs.extend(named());
        backs.extend(named().map(|it| [back, &it].concat()));
        let mut works = |binder: &Binder| {
            let other = Tree::List(binder.shows.clone().into());
            let other = with_leaves(&other, &mut |it| (*it == name).then(|| unknown_like(it)));
            let whole = |back: &[Tree]| [&binder.binds[..], back].concat();
            let fails_if_unbound = trials
                .normal_run(&Tree::List(whole(other.children()).into()))
                .is_none_or(|it| it.rules.meets(&trials.errors));
            binder.binds.iter().flat_map(Tree::descendants).filter(|it| **it == name).count() == 1
                && fails_if_unbound
                && shows_number(trials, &whole(&binder.shows))
        };
        let mut all = fronts.flat_map(|binds| {
            let name = &name;
            backs.iter().map(move |shows| Binder {
                name: name.clone(),
                binds: binds.clone(),
                shows: shows.clone(),
            })
        });
        let kind = |it: &Binder| {
            (
                it.binds.iter().map(Tree::head).collect::<Vec<_>>().pop(),
                words(&it.binds).len(),
                it.binds.len(),
            )
        };
        let is_new = |it: &Binder| {
            found.iter().all(|known| {
                kind(known).0 != kind(it).0
                    || (kind(known).1 != kind(it).1 && kind(known).2 == kind(it).2)
            })
        };
        if let Some(binder) = all.find(&mut works).filter(is_new) {
            found.push(trimmed(generator, binder, works));
        }
    }
    found.truncate(3);
    // The first is taken to bind a plain value.
    found.sort_by_key(|it| it.binds.iter().flat_map(Tree::descendants).count());
    found
}
