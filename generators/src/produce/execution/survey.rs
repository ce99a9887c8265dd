//! Finds the smallest program for each thing that a run can be seen to do.
//!
//! Programs are extended by one form at a time, the smallest first. One is kept, and extended in its
//! turn, if it is the smallest in some niche. Many niches are only stepping stones: a call is reached
//! by way of a run that leaves a function under a number, and one that calls what is no function.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rulebench_semantics::machine::{Heap, Observer, Term};
use rulebench_semantics::syntax::{Grammar, Slot};
use rulebench_semantics::{Head, HeadSet, RuleId, RuleSet, Run, Status, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::{constants, forms, uniform, with_blocks};
use super::trials::Trials;
use crate::produce::phrasebook::{Entry, Phrasebook};
use crate::produce::positions::{narrowed, positions};
use crate::produce::sample::Sample;
use crate::produce::spans::{is_constant, is_word, places, renamed, size, unknown_like};

/// The built-in languages run out of programs to extend before this, but for `cs320-fun`.
const MOST_RUNS: usize = 40_000;
const MOST_STEPS: u64 = 40;

/// A field of a constructor.
type Field = Option<(Head, usize)>;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Ending {
    Normal,
    Recovered,
    Failed,
    Endless,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Niche {
    Rule(RuleId),
    /// The kinds of two values that are left, and the components that they are in.
    State([(usize, Option<Head>); 2]),
    /// A name stands in one field, and matters in a later one, which is inside a third.
    Name([Field; 3]),
    /// A component has three values or more, and the first two are of these kinds.
    Deep(usize, [Option<Head>; 2]),
    /// As `State`, of a program with no number in it, since one may serve as a name.
    Worded([(usize, Option<Head>); 2]),
    /// An error is met after so many steps.
    Late(RuleId, u64),
    /// The form is in a program that fails by no rule of its own, as when that is stuck.
    Form(Head),
}

/// The kinds of the first three values in each component, after the last step.
#[derive(Default)]
struct Left(Vec<[Option<Head>; 3]>);

impl Observer for Left {
    fn step(&mut self, _: RuleId, _: Option<RuleId>, part: &[Term], heap: &Heap) {
        self.0.clear();
        self.0.extend(part.iter().map(|&term| {
            if term.is(Head::MAP) {
                return [heap.fields(term).get(1).map(|value| value.head()), None, None];
            }
            let mut kinds = heap.elements(term).map(Term::head);
            [kinds.next(), kinds.next(), kinds.next()]
        }));
    }
}

struct Survey<'a, 'b> {
    trials: &'b mut Trials<'a>,
    entries: Vec<Entry>,
    /// The smallest entry in each niche, by whether it is a fair test.
    best: FxHashMap<(bool, Ending, Niche), usize>,
    pending: BinaryHeap<Reverse<(usize, usize, Ending)>>,
    tried: FxHashSet<Tree>,
    left: Left,
    forms: Vec<(Slot, Vec<Tree>)>,
    filler: Option<[Tree; 2]>,
    /// The forms that work on constants alone. A name is the same to all of them.
    operators: HeadSet,
}

pub(super) fn survey(trials: &mut Trials<'_>) -> Phrasebook {
    let Some(start) = trials.generator.simplest(&Grammar::PROGRAM).into_iter().next() else {
        return Phrasebook::default();
    };
    let filler = filler(trials);

    let (entries, best, pending, tried, left, forms, operators) = Default::default();
    let mut survey =
        Survey { trials, entries, best, pending, tried, left, forms, filler, operators };
    survey.extend(&start, Ending::Normal);
    survey.consider(start);
    while survey.tried.len() < MOST_RUNS
        && let Some(Reverse((_, entry, ending))) = survey.pending.pop()
    {
        if survey.best.values().any(|&best| best == entry) {
            survey.extend(&survey.entries[entry].program.clone(), ending);
        }
    }
    survey.try_numbers();
    survey.into_phrasebook()
}

/// The simplest statement may fail, or be an open point. Then this is it, and one to use in its place.
fn filler(trials: &mut Trials<'_>) -> Option<[Tree; 2]> {
    let generator = trials.generator;
    let start = generator.simplest(&Grammar::PROGRAM).into_iter().next()?;
    let list = places(generator.grammar, &start).into_iter().find(|it| it.is_list())?;
    let mut all = forms(generator, list.slot);
    all.sort_by_key(size);
    let works = |form: &&Tree| {
        let alone = list.whole().filled(&start, std::slice::from_ref(form));
        let run = alone.and_then(|it| trials.fair(&it)).map(|it| it.run);
        run.is_some_and(|it| it.outcome.status == Status::Ok && !it.rules.meets(&trials.errors))
    };
    Some([generator.simplest(list.slot).into_iter().next()?, all.iter().find(works)?.clone()])
}

/// Entries that use fewer rules lean on less that may be wrong.
fn cost(size: usize, rules: &RuleSet) -> usize {
    4 * size + rules.len()
}

/// Each later use of a name, with its path and the fields of its niche. There are none if a name occurs more often
/// than that of a function which is defined, called, and calls itself.
fn uses_of_names(program: &Tree) -> Vec<(Vec<usize>, [Field; 3])> {
    fn visit<'a>(
        tree: &'a Tree,
        fields: [Field; 2],
        path: &mut Vec<usize>,
        seen: &mut Vec<(&'a Tree, Field)>,
        found: &mut Vec<(Vec<usize>, [Field; 3])>,
    ) {
        if is_word(tree) {
            if let Some(&(_, earlier)) = seen.iter().find(|it| it.0 == tree) {
                found.push((path.clone(), [earlier, fields[0], fields[1]]));
            }
            seen.push((tree, fields[0]));
        }
        for (index, child) in tree.children().iter().enumerate() {
            let own = match tree {
                Tree::Node(head, _) => [Some((*head, index)), fields[0]],
                // A word among commands belongs to the one after it.
                _ if is_word(child) && fields[0].is_none() => {
                    [tree.children().get(index + 1).map(|next| (next.head(), 0)), None]
                }
                _ => fields,
            };
            path.push(index);
            visit(child, own, path, seen, found);
            path.pop();
        }
    }
    let (mut seen, mut found) = (Vec::new(), Vec::new());
    visit(program, [None; 2], &mut Vec::new(), &mut seen, &mut found);
    if seen.iter().any(|name| seen.iter().filter(|it| it.0 == name.0).count() > 3) {
        found.clear();
    }
    found
}

impl Survey<'_, '_> {
    /// The forms of a slot, with the filler in their blocks.
    fn forms_of(&mut self, slot: &Slot) -> Vec<Tree> {
        if let Some((_, known)) = self.forms.iter().find(|it| it.0 == *slot) {
            return known.clone();
        }
        let filled = |form: Tree| match &self.filler {
            Some([old, new]) if form != *old => renamed(&form, old, new),
            _ => form,
        };
        let all: Vec<Tree> = forms(self.trials.generator, slot).into_iter().map(filled).collect();
        self.forms.push((slot.clone(), all.clone()));
        all
    }

    /// Tries each form at the end of each list and in place of each atom, and each other token. A run
    /// that fails may lack something earlier, so there the forms go at the start too.
    fn extend(&mut self, program: &Tree, ending: Ending) {
        let generator = self.trials.generator;
        let grammar = generator.grammar;
        for place in places(grammar, program) {
            let (end, mut spans) = (place.phrases.len(), Vec::new());
            let mut forms = self.forms_of(place.slot);
            let is_atom =
                |it: &Tree| size(it) == 1 || self.filler.iter().flatten().any(|own| own == it);
            if matches!(place.phrases, [only] if is_atom(only)) {
                spans.push(place.whole());
            }
            if place.is_list() && (ending != Ending::Failed || end == 0) {
                spans.push(place.span(end..end));
            }
            if place.is_list() && ending != Ending::Normal {
                spans.push(place.span(0..0));
            }
            if size(program) <= 4 {
                forms.extend(uniform(generator, place.slot));
            }
            if let [atom] = place.phrases
                && !place.is_list()
                && atom.descendants().any(is_word)
            {
                let around = forms.clone().into_iter().flat_map(|form| {
                    let fields = grammar.fields(form.head()).iter().enumerate();
                    let own = fields.filter(|it| it.1.slot == *place.slot);
                    own.map(|it| form.replace(&[it.0], atom.clone())).collect::<Vec<_>>()
                });
                forms.extend(around);
            }
            for span in spans {
                let children =
                    forms.iter().map(|it| span.filled(program, std::slice::from_ref(it)));
                children.flatten().for_each(|child| self.consider(child));
            }
        }
        for position in positions(grammar, program) {
            let others = match narrowed(grammar, position.slot, position.tree) {
                Slot::Token(_) => {
                    let all = constants(generator, position.slot).into_iter();
                    all.filter(|it| !matches!(it, Tree::Node(..))).collect()
                }
                Slot::List(token, ..) if position.tree.children().len() < 2 => {
                    let longer = |it| [position.tree.children(), &[it]].concat().into();
                    let is_token = matches!(**token, Slot::Token(_));
                    let own = constants(generator, token).into_iter().filter(|_| is_token);
                    own.map(|it| Tree::List(longer(it))).collect()
                }
                _ => Vec::new(),
            };
            others.into_iter().for_each(|it| self.consider(program.replace(&position.path, it)));
        }
    }

    /// A rule that is still not reached may wait for a number. The programs that use its construct
    /// are tried with each number that the rules suggest, after each one-number idiom too.
    fn try_numbers(&mut self) {
        let generator = self.trials.generator;
        let (language, grammar) = (generator.language, generator.grammar);
        let fair: Vec<usize> = self.winners(|key| key.0 && matches!(key.2, Niche::Rule(_)));
        let mut reached = RuleSet::default();
        fair.iter().for_each(|&it| _ = reached.absorb(&self.entries[it].rules));
        let fair: Vec<Tree> = fair.iter().map(|&it| self.entries[it].program.clone()).collect();
        let has_number = |tree: &&Tree| tree.descendants().any(|it| matches!(it, Tree::Int(_)));
        let is_wanted =
            |&rule: &RuleId| !reached.contains(rule) && generator.scope.tests(language, rule);
        for rule in language.rule_ids().filter(is_wanted) {
            let numbers = crate::produce::numbers::sought_by(language, rule);
            let construct = generator.constructs[rule];
            let is_close = |tree: &&Tree| {
                construct.is_none_or(|head| tree.descendants().any(|it| it.head() == head))
            };
            let mut bases: Vec<Tree> = fair.iter().filter(is_close).take(3).cloned().collect();
            for base in bases.clone() {
                let before = fair.iter().filter(has_number).take(3).filter_map(|first| {
                    let list = places(grammar, &base).into_iter().next()?;
                    list.is_list().then(|| list.span(0..0).filled(&base, first.children()))?
                });
                bases.extend(before);
            }
            for base in &bases {
                let own = positions(grammar, base);
                for position in own.iter().filter(|it| matches!(it.tree, Tree::Int(_))) {
                    let children =
                        numbers.iter().map(|it| base.replace(&position.path, it.clone()));
                    children.for_each(|child| self.consider(child));
                }
            }
        }
    }

    fn consider(&mut self, program: Tree) {
        if !self.tried.insert(program.clone()) {
            return;
        }
        self.left.0.clear();
        let Some(run) = self.trials.watch(&program, MOST_STEPS, &mut self.left) else { return };
        let ending = match run.outcome.status {
            Status::Ok if run.rules.meets(&self.trials.errors) => Ending::Recovered,
            Status::Ok => Ending::Normal,
            Status::Limit => Ending::Endless,
            _ => Ending::Failed,
        };
        let own = cost(size(&program), &run.rules);
        let is_won = |best: &FxHashMap<_, usize>, entries: &[Entry], is_fair, niche| {
            let known = best.get(&(is_fair, ending, niche)).map(|&it: &usize| &entries[it]);
            known.is_none_or(|it| own < cost(it.size, &it.rules))
        };
        let mut niches = self.niches(&program, &run, ending);
        niches.retain(|&niche| is_won(&self.best, &self.entries, true, niche));
        for (path, [binder, field, outer]) in uses_of_names(&program) {
            let niche =
                Niche::Name([binder, field, outer.filter(|it| !self.operators.contains(it.0))]);
            if is_won(&self.best, &self.entries, true, niche)
                && ending != Ending::Recovered
                && self.matters(&program, &path, &run)
            {
                niches.push(niche);
            }
        }
        if niches.is_empty() {
            return;
        }
        let is_fair = match ending {
            Ending::Endless => self.trials.is_fairly_written(&program),
            _ => self.trials.fair(&program).is_some(),
        };
        niches.retain(|&niche| is_won(&self.best, &self.entries, is_fair, niche));
        if ending == Ending::Normal && niches.iter().any(|it| matches!(it, Niche::Rule(_))) {
            let is_plain =
                |it: &&Tree| !it.children().is_empty() && it.children().iter().all(is_constant);
            let last = program.descendants().filter(is_plain).last();
            self.operators.extend(last.filter(|it| matches!(it, Tree::Node(..))).map(Tree::head));
        }
        if !niches.is_empty() {
            let entry = self.entries.len();
            self.best.extend(niches.into_iter().map(|niche| ((is_fair, ending, niche), entry)));
            // Errors are many, and few of them lead anywhere.
            let delay = if matches!(ending, Ending::Failed | Ending::Recovered) { 8 } else { 0 };
            self.pending.push(Reverse((own + delay, entry, ending)));
            self.entries.push(Entry::of(&program, &run));
        }
    }

    fn niches(&self, program: &Tree, run: &Run, ending: Ending) -> Vec<Niche> {
        let is_error = |rule: RuleId| self.trials.errors.contains(rule);
        let rules = run.rules.iter().chain(run.tried.iter().filter(|_| ending == Ending::Failed));
        let has_error = run.rules.meets(&self.trials.errors);
        let mut niches: Vec<Niche> =
            rules.filter(|&it| is_error(it) || !has_error).map(Niche::Rule).collect();
        if ending == Ending::Recovered && run.steps <= 2 {
            let errors = run.rules.iter().filter(|&it| is_error(it));
            niches.extend(errors.map(|it| Niche::Late(it, run.steps)));
        }
        if ending == Ending::Failed && !has_error {
            niches.extend(program.descendants().map(|it| Niche::Form(it.head())));
        }
        if ending == Ending::Normal {
            let configuration = self.trials.generator.language.configuration();
            let is_state = |it: &(usize, _)| {
                ![configuration.output, configuration.program].contains(&Some(it.0))
            };
            let state = || self.left.0.iter().enumerate().filter(is_state);
            let first = state().next().map(|(index, kinds)| (index, kinds[0]));
            for (index, kinds) in state() {
                niches.push(Niche::State([(index, kinds[0]), (index, kinds[1])]));
                niches.extend(kinds[2].map(|_| Niche::Deep(index, [kinds[0], kinds[1]])));
                let other = first.filter(|first| first.0 != index);
                let pair = other.map(|first| [first, (index, kinds[0])]);
                niches.extend(pair.map(Niche::State));
                let has_word = kinds[0].is_some()
                    && !program.descendants().any(|it| matches!(it, Tree::Int(_)));
                niches.extend(pair.filter(|_| has_word).map(Niche::Worded));
            }
        }
        niches
    }

    /// Whether the run takes other rules with a name that occurs nowhere else in place of this one.
    fn matters(&mut self, program: &Tree, path: &[usize], run: &Run) -> bool {
        let unknown = unknown_like(path.iter().fold(program, |tree, &at| &tree.children()[at]));
        let other = self.trials.watch(&program.replace(path, unknown), MOST_STEPS, &mut ());
        other.is_some_and(|it| it.rules != run.rules || it.outcome.status != run.outcome.status)
    }

    /// The entries that are best in some of these niches, the smallest first.
    fn winners(&self, is_wanted: impl Fn(&(bool, Ending, Niche)) -> bool) -> Vec<usize> {
        let best = self.best.iter().filter(|it| is_wanted(it.0));
        let ordered: BTreeMap<_, _> =
            best.map(|(_, &it)| ((self.entries[it].size, it), it)).collect();
        ordered.into_values().collect()
    }

    fn into_phrasebook(self) -> Phrasebook {
        let of = |ending: Ending, is_wanted: fn(Niche) -> bool| -> Vec<Entry> {
            let winners = self.winners(|key| key.0 && key.1 == ending && is_wanted(key.2));
            winners.into_iter().map(|it| self.entries[it].clone()).collect()
        };
        let is_of_one_value = |niche| match niche {
            Niche::State([first, second]) => first.0 == second.0 && second.1.is_none(),
            _ => matches!(niche, Niche::Rule(_)),
        };
        let mut idioms = of(Ending::Normal, is_of_one_value);
        let (bindings, failures) =
            (of(Ending::Normal, |it| matches!(it, Niche::Name(_))), of(Ending::Failed, |_| true));
        let (recoveries, endless) =
            (of(Ending::Recovered, |_| true), of(Ending::Endless, |_| true));
        for entry in &mut idioms {
            let blocked = Some(with_blocks(self.trials.generator, &entry.program));
            let sample =
                blocked.filter(|it| *it != entry.program).and_then(|it| self.trials.fair(&it));
            if let Some(Sample { run: run @ Run { program: Some(program), .. }, .. }) = &sample {
                *entry = Entry::of(program, run);
            }
        }
        Phrasebook { idioms, bindings, failures, recoveries, endless, ..Phrasebook::default() }
    }
}
