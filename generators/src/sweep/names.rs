//! Each binder against each other on one name, and names that are nearly alike.

use rulebench_semantics::{Outcome, Tree};

use super::Depth;
use super::kit::{Kit, heads_of};
use crate::produce::execution::probes::appended;
use crate::produce::leaves::fair_word;
use crate::produce::spans::{is_word, places, places_among, renamed, size, with_leaves, words};

/// These are taken for one another, or put in the wrong order, by one slip or another.
const LOOK_ALIKES: [&str; 13] =
    ["ab", "aa", "a", "aB", "a_b", "b", "Ab", "a10", "a1", "a9", "a'", "ab_", "AB"];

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
        let shape = (heads_of(&entry.program), entry.rules.clone());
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
    for template in templates(kit) {
        let template = kit.numbered(&template, 2);
        let own = words(std::slice::from_ref(&template));
        for (rank, first) in binders.iter().enumerate() {
            let taken = [own.clone(), words(&first.binds)].concat();
            let Some(name) = kit.spare_word(&first.name, &taken) else { continue };
            let (front, shown) = (first.binding(&name, 11), first.showing(&name));
            let taken = [&own[..], std::slice::from_ref(&name)].concat();
            let others = words(&front).into_iter().filter(|it| *it != name && own.contains(it));
            let front = others.fold(Tree::List(front.into()), |front, it| {
                kit.spare_word(&it, &taken).map_or(front.clone(), |new| renamed(&front, &it, &new))
            });
            let front = front.children();
            let mut seen: Vec<(usize, Outcome)> = Vec::new();
            for program in using(kit, &template, front, &shown, &name) {
                let mut variants: Vec<(usize, Tree)> = Vec::new();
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
            // A name that is bound only inside is used after.
            let inside = kit
                .lists(&template)
                .into_iter()
                .skip(1)
                .filter_map(|it| it.span(0..0).filled(&template, front));
            let after = inside.filter_map(|it| appended(kit.generator, &it, &shown));
            found.extend(
                after
                    .take(if depth == Depth::Whole { 3 } else { usize::from(rank == 0) })
                    .collect::<Vec<_>>(),
            );
        }
    }
    found
}

/// All are bound in one program, in both orders, and then used.
pub(super) fn look_alikes(kit: &mut Kit<'_>, _: Depth) -> Vec<Tree> {
    let (generator, mut found) = (kit.generator, Vec::new());
    for (rank, binder) in kit.parts.binders.iter().enumerate() {
        let Some(token) = generator.token_of(&binder.name) else { continue };
        let spelt = LOOK_ALIKES.iter().filter_map(|word| {
            let as_written = fair_word(generator.language, token, word);
            as_written.or_else(|| fair_word(generator.language, token, &word.to_uppercase()))
        });
        let mut names = words(
            &spelt.chain(generator.leaves.odd(token).iter().take(6).cloned()).collect::<Vec<_>>(),
        );
        names.retain(|name| {
            let alone = binder.binding(name, 1);
            kit.trials.fair(&Tree::List(alone.into())).is_some()
        });
        names.truncate(if rank == 0 { 16 } else { 8 });
        for _ in 0..if rank == 0 { 2 } else { 1 } {
            let mut phrases = Vec::new();
            for (name, number) in names.iter().zip(2..) {
                phrases.extend(binder.binding(name, number));
            }
            for name in names.iter().filter(|_| generator.language.has_output()) {
                phrases.extend(binder.showing(name));
            }
            found.push(Tree::List(phrases.into()));
            names.reverse();
        }
    }
    found
}
