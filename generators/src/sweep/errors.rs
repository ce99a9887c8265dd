//! An error in each block and after it, and each thing after an error that must not happen.

use rulebench_semantics::Tree;

use super::about::{About, Draft};
use super::control::{in_each_block, nested};
use super::kit::{Depth, Kit};
use super::parts::Binder;
use crate::produce::execution::forms::forms;
use crate::produce::execution::probes::{appended, main_list};
use crate::produce::spans::words;

/// An error in each block, with marks after it that must not show; and one after each block.
pub(super) fn failing_blocks(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let mut programs: Vec<Tree> = kit.wrappers();
    let simple = programs.len();
    if depth == Depth::Whole {
        programs.extend(nested(kit));
    }
    // An error of a missing operand may find one in a block.
    let failure = kit.book.failures.iter().filter(|it| it.size <= 3).max_by_key(|it| it.size);
    let failure = failure.map(|it| kit.phrases(&it.program)).unwrap_or_default();
    let mut found = Vec::new();
    for (rank, program) in programs.iter().enumerate().filter(|_| !failure.is_empty()) {
        let marked = kit.marked(program);
        let failure = [kit.mark(18, &marked), failure.clone()].concat();
        found.extend(in_each_block(kit, &marked, &failure));
        // A handler may outlive its block.
        let may_catch = kit.parts.handler.is_some() && rank < simple;
        found.extend(
            appended(kit.generator, &marked, &failure)
                .filter(|_| may_catch || depth == Depth::Whole),
        );
    }
    found
}

/// What throws a value away: a command that leaves no trace of it, or a name that is then bound again.
fn discarders(kit: &mut Kit<'_>) -> Vec<Vec<Tree>> {
    let (generator, mut found) = (kit.generator, Vec::new());
    let value = kit.book.idioms.iter().find(|it| it.size == 1).map(|it| &it.program);
    if let Some((value, list)) = value.and_then(|it| Some((it, main_list(generator, it)?))) {
        let empty = kit.trials.normal_run(&Tree::List(Vec::new().into())).map(|it| it.outcome);
        let drops = forms(generator, list.slot)
            .into_iter()
            .filter(|it| it.children().is_empty())
            .find(|form| {
                let after = appended(generator, value, std::slice::from_ref(form))
                    .map(|it| kit.revealed(&it));
                after
                    .and_then(|it| kit.trials.normal_run(&it))
                    .is_some_and(|it| Some(it.outcome) == empty)
            });
        found.extend(drops.map(|it| vec![it]));
    }
    let overwrites = |it: &Binder| [&it.binds[1..], &it.binds].concat();
    found.extend(
        kit.parts
            .binders
            .iter()
            .take(1)
            .filter(|_| found.is_empty())
            .map(overwrites)
            .collect::<Vec<_>>(),
    );
    found
}

/// After each error: a mark, a loop that never ends, and what throws the error's value away. The core
/// has each with the mark. It has the others for the errors of names, and the first of an operand's kind.
pub(super) fn after_errors(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let (book, mut found, mut seen) = (kit.book, Vec::new(), Vec::new());
    let discarders = discarders(kit);
    let mut endings = discarders.clone();
    // Where a mark after the error would show, a loop there only makes a wrong implementation hang.
    let needs_loop = depth == Depth::Whole || !kit.generator.language.has_output();
    endings.extend(book.endless.iter().take(needs_loop.into()).map(|it| kit.phrases(&it.program)));
    let mut kinds = Vec::new();
    // With no handler, an error that a program survives is one that does not stop it.
    let survived = book.recoveries.iter().filter(|_| kit.parts.handler.is_none());
    for entry in book.failures.iter().chain(survived) {
        if !entry.rules.iter().any(|it| kit.trials.errors.contains(it) && !seen.contains(&it)) {
            continue;
        }
        seen.extend(entry.rules.iter());
        // A mark may leave its number behind, as the operand that the error must lack.
        let cleared = discarders.iter().map(|it| [&kit.mark(7, &entry.program), &it[..]].concat());
        let fronts: Vec<_> = [kit.mark(7, &entry.program)].into_iter().chain(cleared).collect();
        let marked = fronts.iter().find_map(|front| {
            let whole = kit.prefixed(front, &entry.program)?;
            entry.rules.is_subset(&kit.trials.run(&whole)?.rules).then_some(whole)
        });
        found.extend(marked.iter().filter_map(|it| appended(kit.generator, it, &kit.mark(8, it))));
        let own = words(std::slice::from_ref(&entry.program));
        let kind = (own.is_empty(), entry.size > 1);
        let count = kinds.iter().filter(|it| **it == kind).count();
        if depth == Depth::Core && count >= if own.is_empty() { 1 } else { 3 } {
            continue;
        }
        kinds.push(kind);
        found.extend(
            endings
                .iter()
                .filter_map(|it| appended(kit.generator, &entry.program, &kit.apart(it, &own))),
        );
    }
    About::Error.all(found)
}
