//! Learns how to make a run's hidden state show, and adds that to a program.

use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Outcome, Tree};

use super::forms::forms;
use super::trials::Trials;
use crate::produce::generator::Generator;
use crate::produce::phrasebook::{Entry, Phrasebook, Probe};
use crate::produce::spans::{Place, is_word, places, size, with_leaves, words};

/// No built-in language gains a probe from more.
const MOST_SECRETS: usize = 24;
const LARGEST: usize = 4;
/// How often one probe is repeated, as when it takes a value off a stack.
const MOST_REPEATS: usize = 5;

/// A program's outermost list.
pub(crate) fn main_list<'a>(generator: &Generator<'a>, program: &'a Tree) -> Option<Place<'a>> {
    places(generator.grammar, program).into_iter().find(Place::is_list)
}

/// The program with phrases at the end of its outermost list.
pub(crate) fn appended(
    generator: &Generator<'_>,
    program: &Tree,
    phrases: &[Tree],
) -> Option<Tree> {
    if let Tree::List(elements) = program {
        return Some(Tree::List([elements, phrases].concat().into()));
    }
    let list = main_list(generator, program)?;
    let end = list.phrases.len();
    list.span(end..end).filled(program, phrases)
}

/// Two programs that differ in a number, and whose outcomes do not.
fn secret(trials: &mut Trials<'_>, entry: &Entry) -> Option<[Tree; 2]> {
    let mut is_first = true;
    let other = with_leaves(&entry.program, &mut |leaf| {
        (matches!(leaf, Tree::Int(_)) && std::mem::take(&mut is_first)).then_some(Tree::Int(7))
    });
    let [own, changed] = [&entry.program, &other].map(|it| trials.normal_run(it));
    (!is_first && own?.outcome == changed?.outcome).then(|| [entry.program.clone(), other])
}

/// The end of each of the simplest programs that bind a name, from where that is used.
pub(super) fn readers(trials: &Trials<'_>, book: &Phrasebook) -> Vec<(Slot, Probe)> {
    let mut found = Vec::new();
    for entry in book.bindings.iter().take(6) {
        let has_word = |it: &Tree| it.descendants().any(is_word);
        let all = places(trials.generator.grammar, &entry.program);
        let runs = all.iter().filter_map(|place| {
            let last = place.phrases.iter().rposition(has_word)?;

            Some(place.span(last..place.phrases.len()))
                .filter(|_| !trials.generator.is_flat(place.slot))
        });
        let Some(run) = runs.max_by_key(|run| run.start()) else { continue };
        let reader = (run.place.slot.clone(), Probe::of(run.phrases()));
        let is_known =
            |(_, known): &(Slot, Probe)| known.phrases[0].head() == run.phrases()[0].head();
        if run.phrases().iter().map(size).sum::<usize>() <= 2 && !found.iter().any(is_known) {
            found.push(reader);
        }
    }
    found
}

/// The fewest and shortest that tell the secrets apart.
pub(super) fn learn(trials: &mut Trials<'_>, book: &Phrasebook) -> Vec<Probe> {
    let generator = trials.generator;
    let entries = book.idioms.iter().chain(book.bindings.iter().take(8));
    let mut secrets: Vec<_> = entries.filter_map(|it| secret(trials, it)).collect();
    secrets.sort_by_key(|pair| words(pair).is_empty());
    secrets.truncate(MOST_SECRETS);
    let mut candidates: Vec<Vec<Tree>> = Vec::new();
    let Some(list) = book.idioms.iter().find_map(|it| main_list(generator, &it.program)) else {
        return Vec::new();
    };
    let mut single = forms(generator, list.slot);
    single.retain(|form| !form.descendants().any(is_word));
    candidates.extend(single.iter().map(|form| vec![form.clone()]));
    for (_, reader) in book.readers.iter().filter(|it| it.0 == *list.slot) {
        let after = single.iter().map(std::slice::from_ref);
        candidates.extend(after.map(|form| [&reader.phrases, form].concat()));
    }
    for list in book.bindings.iter().filter_map(|it| main_list(generator, &it.program)) {
        let last_use = list.phrases.iter().rposition(|it| it.descendants().any(is_word));
        candidates.push(list.phrases[last_use.unwrap_or(0)..].to_vec());
    }
    for (slot, reader) in book.readers.iter().filter(|it| it.0 != *list.slot) {
        for entry in book.idioms.iter().take(30) {
            let all = places(generator.grammar, &entry.program);
            let last = all.iter().rfind(|it| it.slot == slot && !it.is_list());
            let reading = last.and_then(|it| it.whole().filled(&entry.program, &reader.phrases));
            let list = reading.as_ref().and_then(|it| main_list(generator, it));
            candidates.extend(list.map(|it| it.phrases.to_vec()));
        }
    }
    candidates.retain(|phrases| phrases.iter().map(size).sum::<usize>() <= LARGEST);
    let mut told = |probe: &Probe, pair: &[Tree; 2]| {
        let names = if probe.name.is_some() { words(&pair[..1]) } else { vec![Tree::Int(0)] };
        names.iter().any(|name| {
            let [own, other] = pair.each_ref().map(|program| {
                let program = appended(generator, program, &probe.for_name(name))?;
                trials.normal_run(&program).map(|run| run.outcome)
            });
            own.zip(other).is_some_and(|(own, other)| own != other)
        })
    };
    let mut probes: Vec<(Probe, Vec<usize>)> = Vec::new();
    for phrases in candidates {
        let probe = Probe::of(&phrases);
        let tells = (0..secrets.len()).filter(|&it| told(&probe, &secrets[it])).collect();
        probes.push((probe, tells));
    }
    let mut chosen = Vec::new();
    // The simplest is tried first, since all that it leans on must work for anything to show.
    let cost = |probe: &Probe| probe.phrases.iter().flat_map(Tree::descendants).count();
    while let Some((probe, tells)) = (probes.iter().filter(|it| !it.1.is_empty()))
        .min_by_key(|it| (std::cmp::Reverse(it.1.len()), cost(&it.0)))
        .cloned()
    {
        probes.iter_mut().for_each(|it| it.1.retain(|secret| !tells.contains(secret)));
        chosen.push(probe);
    }
    chosen.sort_by_key(|probe| probe.name.is_some());
    chosen
}

/// The program with every probe after it that shows more, and leaves it ending normally. Some are left
/// out if what they show is an open point.
pub(crate) fn revealed(trials: &mut Trials<'_>, probes: &[Probe], program: &Tree) -> Tree {
    let choices = [probes].into_iter().chain(probes.chunks(1).filter(|_| probes.len() > 1));
    let mut shown = choices.filter(|it| !it.is_empty()).filter_map(|probes| {
        let probed = with_probes(trials, probes, program);
        trials.is_beyond_doubt(&probed).then_some(probed)
    });
    shown.next().unwrap_or_else(|| program.clone())
}

fn with_probes(trials: &mut Trials<'_>, probes: &[Probe], program: &Tree) -> Tree {
    let Some(run) = trials.normal_run(program) else { return program.clone() };
    let (mut best, mut seen) = (program.clone(), run);
    let mut names = words(std::slice::from_ref(program));
    names.reverse();
    for probe in probes {
        let repeats = vec![Tree::Int(0); MOST_REPEATS];
        for name in if probe.name.is_some() { &names } else { &repeats } {
            let longer = appended(trials.generator, &best, &probe.for_name(name));
            let run = longer.as_ref().and_then(|it| trials.normal_run(it)).filter(|run| {
                let mut errors = run.rules.iter().filter(|&it| trials.errors.contains(it));
                shows_more(&run.outcome, &seen.outcome) && errors.all(|it| seen.rules.contains(it))
            });
            match longer.zip(run) {
                Some(longer) => (best, seen) = longer,
                None if probe.name.is_none() => break,
                None => {}
            }
        }
    }
    best
}

fn shows_more(after: &Outcome, before: &Outcome) -> bool {
    let length = |outcome: &Outcome| {
        let finals: usize = outcome.finals.values().map(String::len).sum();
        outcome.output.len() + finals
    };
    length(after) > length(before)
}
