//! An effect or an error in each part of each form, whether that part runs or must be skipped.

use rulebench_semantics::{Status, Tree};

use super::Depth;
use super::kit::Kit;
use super::parts::{Binder, Frame};
use crate::produce::execution::forms::{constants, forms, uniform};
use crate::produce::execution::probes::appended;
use crate::produce::spans::{is_constant, places, places_among, renamed, size, words};

/// The program with phrases at the start of each of its blocks in turn.
fn in_each_block(kit: &Kit<'_>, program: &Tree, phrases: &[Tree]) -> Vec<Tree> {
    let phrases = kit.apart(phrases, &words(std::slice::from_ref(program)));
    kit.lists(program)
        .iter()
        .skip(1)
        .filter_map(|it| it.span(0..0).filled(program, &phrases))
        .collect()
}

/// Each block inside each other, where the run gets to it.
fn nested(kit: &mut Kit<'_>) -> Vec<Tree> {
    let (wrappers, mut found) = (kit.wrappers(), Vec::new());
    for (outer, inner) in wrappers.iter().flat_map(|a| wrappers.iter().map(move |b| (a, b))) {
        let Some(alone) = kit.trials.run(outer) else { continue };
        let mut all = in_each_block(kit, outer, &kit.phrases(inner));
        all.retain(|it| kit.trials.normal_run(it).is_some_and(|run| run.steps > alone.steps));
        found.extend(all.pop());
    }
    found
}

pub(super) fn blocks(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let mut programs: Vec<Tree> = kit.wrappers();
    let mut found = Vec::new();
    // A block may lose the values under it, or keep too many of its own.
    let value = kit
        .book
        .idioms
        .iter()
        .find(|it| it.size == 1 && it.program.descendants().any(|it| *it == Tree::Int(1)));
    for program in programs.iter().filter(|_| value.is_some()) {
        let value = value.map(|it| kit.phrases(&it.program)).unwrap_or_default();
        let two = [&value[..], &value].concat();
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

/// An error in each block, with marks after it that must not show.
pub(super) fn failing_blocks(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let mut programs: Vec<Tree> = kit.wrappers();
    if depth == Depth::Whole {
        programs.extend(nested(kit));
    }
    // An error of a missing operand may find one in a block.
    let failure = kit.book.failures.iter().filter(|it| it.size <= 3).max_by_key(|it| it.size);
    let failure = failure.map(|it| kit.phrases(&it.program)).unwrap_or_default();
    let mut found = Vec::new();
    for program in programs.iter().filter(|_| !failure.is_empty()) {
        let marked = kit.marked(program);
        let mark = kit.mark(18, &marked);
        found.extend(in_each_block(kit, &marked, &[&mark[..], &failure].concat()));
    }
    found
}

/// After each error: a mark, a loop that never ends, and what throws the error's value away.
pub(super) fn after_errors(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let (book, mut found, mut seen) = (kit.book, Vec::new(), Vec::new());
    let overwriting = kit.parts.binders.iter().take(1).flat_map(|Binder { binds, .. }| {
        [[&binds[1.min(binds.len() - 1)..], binds].concat(), binds.clone()]
    });
    let mut endings: Vec<Vec<Tree>> = overwriting.collect();
    endings.extend(book.endless.iter().take(1).map(|it| kit.phrases(&it.program)));
    for entry in book.failures.iter().filter(|_| depth == Depth::Whole) {
        if entry.rules.iter().any(|it| kit.trials.errors.contains(it) && !seen.contains(&it)) {
            seen.extend(entry.rules.iter());
            let marked = kit.prefixed(&kit.mark(7, &entry.program), &entry.program);
            let after =
                marked.iter().filter_map(|it| appended(kit.generator, it, &kit.mark(8, it)));
            found.extend(after);
            found.extend(
                endings.iter().filter_map(|it| appended(kit.generator, &entry.program, it)),
            );
        }
    }
    found
}

/// An expression that shows a constant and then gives it, and the phrases that must come before it.
struct Tracer {
    before: Vec<Tree>,
    /// It has the number 1 where the constant goes.
    phrase: Tree,
}

/// The phrases of the frame's sort in the smallest programs, the outermost of each.
fn expressions<'p>(
    kit: &Kit<'p>,
    frame: &Frame,
    programs: impl Iterator<Item = &'p Tree>,
) -> Vec<Tree> {
    let outermost = |program: &'p Tree| {
        let all = places(kit.generator.grammar, program);
        all.iter()
            .filter(|it| *it.slot == frame.slot)
            .max_by_key(|it| size(&it.phrases[0]))
            .map(|it| it.phrases[0].clone())
    };
    programs.filter_map(outermost).collect()
}

fn tracer(kit: &mut Kit<'_>, frame: &Frame) -> Option<Tracer> {
    let (generator, book) = (kit.generator, kit.book);
    let seven = Tree::Int(7);
    let plain = kit.trials.normal_run(&frame.around(generator, &seven))?.outcome;
    let traces = |kit: &mut Kit<'_>, Tracer { before, phrase }: &Tracer| {
        let program = frame.around(generator, &renamed(phrase, &Tree::Int(1), &seven));
        let run =
            kit.prefixed(before, &program).or(Some(program)).and_then(|it| kit.trials.fair(&it));
        run.is_some_and(|it| {
            let Some((first, rest)) = it.run.outcome.output.split_first() else { return false };
            first.contains('7') && rest == plain.output && it.run.outcome.finals == plain.finals
        })
    };
    let printing = forms(generator, &frame.slot).into_iter().find(|it| {
        let run = kit.trials.normal_run(&frame.around(generator, it));
        run.is_some_and(|it| it.outcome.output.len() > plain.output.len())
    })?;
    let taken = words(&[frame.around(generator, &seven)]);
    let hosts =
        expressions(kit, frame, book.idioms.iter().chain(&book.bindings).map(|it| &it.program));
    let hosts =
        hosts.iter().map(|it| Tree::List(kit.apart(std::slice::from_ref(it), &taken).into()));
    let mut candidates = vec![printing.clone()];
    for host in hosts.filter(|it| size(it) <= 5).collect::<Vec<_>>() {
        let mut atoms = places_among(generator.grammar, &frame.slot, &host);
        atoms.retain(|it| !it.is_list() && size(&it.phrases[0]) == 1);
        if let [first, .., last] = &atoms[..] {
            let filled = last.whole().filled(&host, &[Tree::Int(1)]);
            let filled =
                filled.and_then(|it| first.whole().filled(&it, std::slice::from_ref(&printing)));
            candidates.extend(filled.map(|it| it.children()[0].clone()));
        }
    }
    let direct = candidates
        .into_iter()
        .map(|phrase| Tracer { before: Vec::new(), phrase })
        .find(|it| traces(kit, it))?;
    // As a function it needs no parentheses.
    let taken = [taken, words(std::slice::from_ref(&direct.phrase))].concat();
    let called = book.bindings.iter().find_map(|entry| {
        let [definition, call] = &kit.apart(&kit.phrases(&entry.program), &taken)[..] else {
            return None;
        };
        let (body, phrase) = (definition.children().last()?, call.children().last()?.clone());
        let last = definition.children().len() - 1;
        let before =
            vec![definition.replace(&[last], renamed(&direct.phrase, &Tree::Int(1), body))];
        Some(Tracer { before, phrase }).filter(|it| traces(kit, it))
    });
    Some(called.unwrap_or(direct))
}

/// Each operator on operands that show when they are worked out, and on one that fails.
pub(super) fn effects(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let (generator, mut found) = (kit.generator, Vec::new());
    for frame in &kit.parts.frames {
        let tracer = tracer(kit, frame);
        let mut failing = expressions(kit, frame, kit.book.failures.iter().map(|it| &it.program));
        failing.extend(crate::produce::typed::failing_phrases(generator).iter().cloned());
        failing.retain(|it| {
            let run = kit.trials.run(&frame.around(generator, it));
            run.is_some_and(|it| it.outcome.status == Status::Error)
        });
        let mut all = [forms(generator, &frame.slot), uniform(generator, &frame.slot)].concat();
        all.retain(|it| words(it.children()).is_empty() && it.children().iter().any(is_constant));
        let mut seen = Vec::new();
        for form in &all {
            let fields = generator.grammar.fields(form.head());
            let values = |at: usize| {
                let own = constants(generator, &fields[at].slot).into_iter().filter(is_constant);
                own.map(|it| if it == Tree::Int(0) { Tree::Int(2 + at as i64) } else { it })
                    .collect::<Vec<_>>()
            };
            let last = fields.len() - 1;
            for (first, second) in
                values(0).iter().flat_map(|a| values(last).into_iter().map(move |b| (a, b)))
            {
                let plain = form.replace(&[0], first.clone()).replace(&[last], second);
                let Some(run) = kit.trials.run(&frame.around(generator, &plain)) else { continue };
                // One of each way through the rules is enough.
                let is_wanted = depth == Depth::Whole || run.outcome.status == Status::Ok;
                if !is_wanted || seen.contains(&(form.head(), run.rules.clone())) {
                    continue;
                }
                seen.push((form.head(), run.rules));
                if let Some(Tracer { before, phrase }) = &tracer {
                    let traced =
                        plain.children().iter().map(|it| renamed(phrase, &Tree::Int(1), it));
                    let program = frame.around(generator, &plain.with_children(traced.collect()));
                    found.push(kit.prefixed(before, &program).unwrap_or(program));
                }
                for (at, failing) in
                    (0..=last).flat_map(|at| failing.iter().take(3).map(move |it| (at, it)))
                {
                    let program = frame.around(generator, &plain.replace(&[at], failing.clone()));
                    if depth == Depth::Whole || kit.trials.normal_run(&program).is_some() {
                        found.push(program);
                    }
                }
            }
        }
    }
    found
}
