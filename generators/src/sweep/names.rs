//! Each binder against each other on one name.

use rulebench_semantics::{Outcome, Tree};

use super::captures::reading;
use super::kit::{Depth, Kit};
use crate::produce::execution::probes::appended;
use crate::produce::numbers::names_in_rules;
use crate::produce::spans::{is_word, places, places_among, renamed, size, with_leaves, words};

/// The phrase with another name for its one name, and another number for each.
fn bound(phrases: &[Tree], name: &Tree, number: i64) -> Vec<Tree> {
    let mut change = |leaf: &Tree| match leaf {
        Tree::Int(_) => Some(Tree::Int(number)),
        _ => is_word(leaf).then(|| name.clone()),
    };
    phrases.iter().map(|it| with_leaves(it, &mut change)).collect()
}

/// The programs that have blocks, or else that bind names in expressions.
fn templates(kit: &mut Kit<'_>) -> Vec<Tree> {
    let mut found: Vec<Tree> = kit.wrappers();
    let plain = kit.parts.binders.iter().map(|it| [&it.binds[..], &it.shows].concat());
    let (has_blocks, mut seen) = (!found.is_empty(), Vec::new());
    for entry in
        kit.book.bindings.iter().chain(kit.book.loops.iter().take(2)).filter(|_| !has_blocks)
    {
        let shape = (entry.program.constructors(), entry.rules.clone());
        if !seen.contains(&shape) {
            seen.push(shape);
            found.push(entry.program.clone());
        }
    }
    found.extend(plain.map(|it| Tree::List(it.into())));
    found
}

/// The template with the name used in every block, or else in place of each of its numbers in turn.
fn using(
    kit: &mut Kit<'_>,
    template: &Tree,
    front: &[Tree],
    shown: &[Tree],
    name: &Tree,
) -> Vec<Tree> {
    let Some(mut program) = kit.prefixed(front, template) else { return Vec::new() };
    let own_lists = kit.lists(&Tree::List(front.to_vec().into())).len().max(1);
    let blocks = own_lists..kit.lists(&program).len();
    if blocks.is_empty() {
        let mut found = vec![program];
        let all = places(kit.generator.grammar, template);
        for (slot, reader) in &kit.book.readers {
            let numbers =
                all.iter().filter(|it| it.slot == slot && matches!(it.phrases, [Tree::Int(_)]));
            let reading =
                numbers.filter_map(|it| it.whole().filled(template, &reader.for_name(name)));
            found.extend(reading.filter_map(|it| kit.prefixed(front, &it)));
        }
        return found;
    }
    for list in blocks.rev() {
        program = kit.put_last(&program, list, shown).unwrap_or(program);
    }
    vec![program]
}

/// The program with the name bound again at each place in turn.
fn rebound(kit: &Kit<'_>, program: &Tree, front: &[Tree], name: &Tree, first: usize) -> Vec<Tree> {
    let lists = kit.lists(program);
    let gaps = lists
        .iter()
        .enumerate()
        .flat_map(|(at, it)| it.gaps().into_iter().skip(if at == 0 { first } else { 0 }));
    let mut found: Vec<Tree> = gaps.filter_map(|gap| gap.filled(program, front)).collect();
    let (grammar, mut seen) = (kit.generator.grammar, Vec::new());
    for entry in kit.book.bindings.iter().filter(|it| it.size <= 8) {
        let all = places(grammar, &entry.program);
        let binds = |it: &&crate::produce::spans::Place<'_>| {
            !it.is_list() && words(it.phrases).len() == 1 && size(&it.phrases[0]) > 2
        };
        let Some(binder) =
            all.iter().find(binds).filter(|it| !seen.contains(&it.phrases[0].head()))
        else {
            continue;
        };
        seen.push(binder.phrases[0].head());
        let around = Tree::List(bound(binder.phrases, name, 9).into());
        let inside = places_among(grammar, binder.slot, &around);
        let Some(body) =
            inside.iter().rfind(|it| size(&it.phrases[0]) == 1 && !words(it.phrases).is_empty())
        else {
            continue;
        };
        for place in
            places(grammar, program).iter().skip(1 + first).filter(|it| it.slot == binder.slot)
        {
            let wrapped = body.whole().filled(&around, place.phrases);
            found.extend(wrapped.and_then(|it| place.whole().filled(program, it.children())));
        }
    }
    found
}

pub(super) fn scopes(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let (binders, mut found) = (&kit.parts.binders, Vec::new());
    let mut special = names_in_rules(kit.generator.language);
    special.retain(|it| kit.generator.token_of(it).is_some());
    special.truncate(3);
    for template in templates(kit) {
        let template = kit.numbered(&template, 2);
        let own = words(std::slice::from_ref(&template));
        let spare = binders.iter().enumerate().filter_map(|(rank, it)| {
            Some((rank, kit.spare_word(&it.name, &[own.clone(), words(&it.binds)].concat())?))
        });
        let special = special.iter().filter(|_| !binders.is_empty()).map(|it| (0, it.clone()));
        for (rank, name) in spare.chain(special).collect::<Vec<_>>() {
            let first = &binders[rank];
            let (front, shown) = (first.binding(&name, 11), first.showing(&name));
            let taken = [&own[..], std::slice::from_ref(&name)].concat();
            let others = words(&front).into_iter().filter(|it| *it != name && own.contains(it));
            let front = others.fold(Tree::List(front.into()), |front, it| {
                kit.spare_word(&it, &taken).map_or(front.clone(), |new| renamed(&front, &it, &new))
            });
            let front = front.children();
            let mut seen: Vec<(usize, Outcome)> = Vec::new();
            for program in using(kit, &template, front, &shown, &name) {
                let mut variants: Vec<(usize, Tree)> = vec![(9, program.clone())];
                let merged = own.iter().filter(|it| it.head() == name.head()).enumerate();
                variants.extend(merged.map(|(at, it)| (10 + at, renamed(&program, it, &name))));
                for (kind, second) in binders.iter().enumerate() {
                    if depth == Depth::Whole
                        || (kind == rank && (rank == 0 || kit.lists(&template).len() > 1))
                    {
                        let again = second.binding(&name, 12);
                        let all = rebound(kit, &program, &again, &name, front.len());
                        variants.extend(all.into_iter().map(|it| (kind, it)));
                    }
                }
                for (kind, variant) in variants {
                    let whole = appended(kit.generator, &variant, &shown);
                    let whole = whole.filter(|it| kit.trials.normal_run(it).is_some());
                    let whole = match whole
                        .filter(|_| kit.lists(&template).len() > 1 && depth == Depth::Core)
                    {
                        Some(whole) => whole,
                        None => kit.revealed(&variant),
                    };
                    let Some(run) = kit.trials.run(&whole) else { continue };
                    let is_wanted = depth == Depth::Whole
                        || run.outcome.status == rulebench_semantics::Status::Ok;
                    // Where it makes no difference to the rules, it may to a wrong implementation.
                    let repeats =
                        seen.iter().filter(|it| it.0 == kind && it.1 == run.outcome).count();
                    if is_wanted && repeats < if depth == Depth::Whole { 4 } else { 1 } {
                        seen.push((kind, run.outcome));
                        found.push(whole);
                    }
                }
            }
            // A name is bound only after the block that uses it is written.
            let blocks = kit.lists(&template);
            let inside =
                blocks.iter().skip(1).filter_map(|it| it.span(0..0).filled(&template, &shown));
            let late = inside.flat_map(|it| {
                let gaps = kit.lists(&it).first().map(|list| list.gaps()).unwrap_or_default();
                gaps.iter()
                    .rev()
                    .skip(1)
                    .take(1)
                    .filter_map(|gap| gap.filled(&it, front))
                    .collect::<Vec<_>>()
            });
            for program in late
                .take(if depth == Depth::Whole { 3 } else { usize::from(rank == 0) })
                .collect::<Vec<_>>()
            {
                let fails = kit.trials.normal_run(&program).is_none();
                found.extend((fails || depth == Depth::Whole).then_some(program));
            }
            // A name that is bound only inside is used after.
            let inside = kit
                .lists(&template)
                .into_iter()
                .skip(1)
                .filter_map(|it| it.span(0..0).filled(&template, front));
            let after = inside.filter_map(|it| appended(kit.generator, &it, &shown));
            found.extend(after.take(if depth == Depth::Whole { 3 } else { 2 }));
        }
    }
    found
}

/// A name that is bound to another name, or is passed as a value, where names are values.
pub(super) fn aliases(kit: &mut Kit<'_>, _: Depth) -> Vec<Tree> {
    let (generator, mut found) = (kit.generator, Vec::new());
    let Some(binder) = kit.parts.binders.first() else { return found };
    let (plain, wrappers) = (binder.binding(&binder.name, 1), kit.wrappers());
    let taken = [words(&plain), words(&wrappers)].concat();
    let Some(name) = kit.spare_word(&binder.name, &taken) else { return found };
    let bound = Tree::List([plain, binder.showing(&binder.name)].concat().into());
    let bindings = kit.book.bindings.iter().map(|it| &it.program);
    // A function that shows its parameter, or one of its other names.
    let mut readers = Vec::new();
    for function in &kit.parts.binders[1..] {
        let bodies =
            words(&function.binds).into_iter().flat_map(|it| reading(kit, &function.binds, &it));
        readers.extend(bodies.map(|it| Tree::List([it, function.shows.clone()].concat().into())));
    }
    for template in [&bound].into_iter().chain(&readers).chain(&wrappers).chain(bindings) {
        let named = renamed(template, &Tree::Int(1), &name);
        let whole = kit.prefixed(&binder.binding(&name, 11), &named).filter(|_| named != *template);
        let whole = whole.filter(|it| {
            generator.grammar.print(it).is_some() && kit.trials.normal_run(it).is_some()
        });
        found.extend(whole.map(|it| kit.revealed(&it)));
    }
    found
}
