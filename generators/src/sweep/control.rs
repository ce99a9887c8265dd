//! Each block inside each other, around each idiom, and over values that it must keep or may use.

use rulebench_semantics::Tree;

use super::about::{About, Draft};
use super::kit::{Depth, Kit};
use crate::produce::phrasebook::Entry;
use crate::produce::spans::{renamed, words};

/// The program with phrases at the start of each of its blocks in turn.
pub(super) fn in_each_block(kit: &Kit<'_>, program: &Tree, phrases: &[Tree]) -> Vec<Tree> {
    let phrases = kit.apart(phrases, &words(std::slice::from_ref(program)));
    kit.lists(program)
        .iter()
        .skip(1)
        .filter_map(|it| it.span(0..0).filled(program, &phrases))
        .collect()
}

/// Each block inside each other, where the run gets to it.
pub(super) fn nested(kit: &mut Kit<'_>) -> Vec<Tree> {
    let (wrappers, mut found) = (kit.wrappers(), Vec::new());
    for (outer, inner) in wrappers.iter().flat_map(|a| wrappers.iter().map(move |b| (a, b))) {
        let Some(alone) = kit.trials.run(outer) else { continue };
        let mut all = in_each_block(kit, outer, &kit.phrases(inner));
        all.retain(|it| kit.trials.normal_run(it).is_some_and(|run| run.steps > alone.steps));
        found.extend(all.pop());
    }
    found
}

/// Each block at the end of a loop's body, where what comes before it shows how often it ran.
fn last_in_loops(kit: &mut Kit<'_>) -> Vec<Tree> {
    // Where there is output, every mark shows that.
    if kit.generator.language.has_output() {
        return Vec::new();
    }
    let (wrappers, mut found) = (kit.wrappers(), Vec::new());
    for Entry { program, .. } in &kit.book.loops {
        // A count by ones may end where a count by twos does.
        let program = &renamed(program, &Tree::Int(1), &Tree::Int(3));
        let Some(end) = kit.lists(program).iter().skip(1).last().and_then(|it| it.gaps().pop())
        else {
            continue;
        };
        let taken = words(std::slice::from_ref(program));
        let inner = wrappers.iter().map(|it| kit.apart(&kit.phrases(it), &taken));
        found.extend(inner.filter_map(|it| end.filled(program, &it)));
    }
    found.retain(|it| {
        kit.trials.normal_run(it).is_some_and(|it| !it.rules.meets(&kit.trials.errors))
    });
    found
}

/// A command in each block that needs a value from under it. It may not see that, or see it and should not.
pub(super) fn reaching_under(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let (wrappers, mut found) = (kit.wrappers(), Vec::new());
    let consumers =
        kit.book.idioms.iter().filter(|it| it.size == 3).map(|it| kit.phrases(&it.program));
    let has_room = depth == Depth::Whole || kit.parts.handler.is_some();
    for phrases in consumers.filter(|it| it.len() == 3).take(2).collect::<Vec<_>>() {
        for program in &wrappers {
            let Some(opener) = kit.phrases(program).last().map(Tree::head) else { continue };
            for inside in in_each_block(kit, program, &phrases[1..]) {
                let Some(whole) = kit.prefixed(&phrases[..1], &inside) else { continue };
                let whole = kit.numbered(&whole, 2);
                if has_room || kit.trials.normal_run(&whole).is_some() {
                    found.push((kit.revealed(&whole), About::Construct(opener)));
                }
            }
        }
    }
    found
}

pub(super) fn blocks(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let mut programs: Vec<Tree> = kit.wrappers();
    let mut found = Vec::new();
    // A block may lose the values under it, or keep too many of its own.
    let value = kit.pushed_number().unwrap_or_default();
    let two = [&value[..], &value].concat();
    for program in programs.iter().filter(|_| !value.is_empty()) {
        let blocks = kit.lists(program).len();
        let filled = (1..blocks)
            .rev()
            .fold(program.clone(), |it, list| kit.put_last(&it, list, &two).unwrap_or(it));
        let variants = [(&two[..], &filled), (&[], &filled), (&two, program), (&[], program)];
        for (under, filled) in variants.into_iter().take(if depth == Depth::Core { 3 } else { 4 }) {
            let whole = kit.prefixed(under, filled).map(|it| kit.numbered(&it, 2));
            found.extend(whole.map(|it| kit.revealed(&it)));
        }
    }
    programs.extend(kit.book.loops.iter().map(|it| it.program.clone()));
    programs.extend(nested(kit));
    programs.extend(last_in_loops(kit));
    if depth == Depth::Whole {
        let idioms = &kit.book.idioms;
        for (outer, inner) in kit.wrappers().iter().flat_map(|a| idioms.iter().map(move |b| (a, b)))
        {
            programs.extend(
                in_each_block(kit, outer, &kit.phrases(&inner.program)).into_iter().take(1),
            );
        }
    }
    for program in programs {
        let marked = kit.marked(&program);
        found.push(if depth == Depth::Core { marked } else { kit.revealed(&marked) });
    }
    found
}

/// Each form that only groups phrases, around three whose order shows.
pub(super) fn groups(kit: &mut Kit<'_>, _: Depth) -> Vec<Draft> {
    let (mut found, mut seen) = (Vec::new(), Vec::new());
    for program in kit.wrappers() {
        let [first, second] = [2, 3].map(|number| kit.mark(number, &program));
        let taken = Tree::List([&first[..], std::slice::from_ref(&program)].concat().into());
        let phrases = [first, second, kit.mark(4, &taken)].concat();
        for list in kit.lists(&program).iter().skip(1) {
            let group = list.path[..list.path.len() - 1]
                .iter()
                .fold(&program, |it, &at| &it.children()[at]);
            if group.children().len() > 1 || seen.contains(&group.head()) {
                continue;
            }
            let filled = list.gaps().pop().and_then(|it| it.filled(&program, &phrases));
            let runs = [Some(&program), filled.as_ref()].map(|it| kit.trials.normal_run(it?));
            if let ([Some(before), Some(after)], Some(filled)) = (runs, filled)
                && before.steps < after.steps
            {
                seen.push(group.head());
                found.push((filled, About::Construct(group.head())));
            }
        }
    }
    found
}
