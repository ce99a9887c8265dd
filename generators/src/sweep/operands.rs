//! Each form on each pair of boundary operands, and on names.

use num_bigint::BigInt;
use rulebench_semantics::{Integers, Status, Tree};

use super::about::{About, Draft};
use super::kit::{Depth, Kit};
use super::operations::{Operation, operations, shows};
use super::parts::has_number;
use crate::produce::numbers::thresholds;
use crate::produce::spans::{Span, places, renamed, size, words};

/// The least integer is left out: a lexer that reads the digits and then the sign cannot take it.
fn is_written(kit: &Kit<'_>, value: &BigInt) -> bool {
    let is_least = matches!(kit.generator.language.integers(), Integers::Wrapping(bits) if value.bits() >= bits.into());
    !is_least && kit.generator.token_of(&Tree::integer(value.clone())).is_some()
}

/// The span's own phrase with another number in it, if the grammar can write that.
fn literal(kit: &Kit<'_>, span: &Span<'_>, value: &BigInt) -> Option<Vec<Tree>> {
    let number = Tree::integer(value.clone());
    let old = span.phrases()[0].descendants().find(|it| matches!(it, Tree::Int(_)))?;
    is_written(kit, value).then(|| vec![renamed(&span.phrases()[0], old, &number)])
}

/// Phrases that work out the numbers which cannot be written, such as those below zero.
fn computed(
    kit: &mut Kit<'_>,
    all: &[Operation],
    values: &[BigInt],
    top: &BigInt,
) -> Vec<(BigInt, Vec<Tree>)> {
    let mut found = Vec::new();
    for value in values.iter().filter(|it| !is_written(kit, it)).collect::<Vec<_>>() {
        let (zero, one, size) = (BigInt::ZERO, BigInt::from(1), -value);
        let pairs = [[&size, &size], [&zero, &size], [&size, &zero], [top, &one]];
        let made = all.iter().flat_map(|it| pairs.map(|pair| (it, pair))).find_map(
            |(operation, [a, b])| {
                let program =
                    operation.on(kit, [&|it| literal(kit, it, a), &|it| literal(kit, it, b)])?;
                let shown = operation.shown(kit, program.clone());
                let text = kit.trials.normal_run(&shown)?.outcome.plain_text();
                shows(&text, value).then(|| match &operation.frame {
                    None => Some(kit.phrases(&program)),
                    Some((_, form)) => program
                        .descendants()
                        .find(|it| it.head() == form.head())
                        .map(|it| vec![it.clone()]),
                })?
            },
        );
        found.extend(made.map(|phrases| (value.clone(), phrases)));
    }
    found
}

pub(super) fn numbers(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let power = |exponent: u32| -> BigInt { BigInt::from(1) << exponent };
    let (top, bottom): (BigInt, BigInt) = match kit.generator.language.integers() {
        Integers::Wrapping(bits) => (power(bits - 1) - 1, -power(bits - 1)),
        Integers::Unbounded => (power(64) + 5, -power(63) - 5),
    };
    // Beyond this a float cannot tell neighbours apart.
    let inexact: BigInt = power(53) + 1;
    let n = |value: i64| BigInt::from(value);
    let mut pairs: Vec<[BigInt; 2]> = Vec::new();
    let small =
        [[7, 2], [2, 7], [7, 7], [0, 7], [7, 0], [-7, 2], [2, -7], [-2, -7], [10, 9], [0, 0]];
    pairs.extend(small.map(|pair| pair.map(n)));
    pairs.extend([[top.clone(), n(3)], [n(3), top.clone()], [bottom.clone(), n(1)]]);
    pairs.extend([[inexact.clone(), &inexact - 1], [top.clone(), bottom.clone()]]);
    pairs.push([power(32), n(0)]);
    if depth == Depth::Whole {
        let small = [
            [1, 1],
            [1, 2],
            [2, 1],
            [-7, -2],
            [7, -2],
            [-2, 7],
            [-7, -7],
            [0, -1],
            [-1, 0],
            [9, 10],
        ];
        pairs.extend(small.map(|pair| pair.map(n)));
        let edges = [top.clone(), bottom.clone(), power(31), power(32), inexact];
        for edge in &edges {
            let others = [n(0), n(1), n(-1), edge.clone()];
            pairs.extend(
                others
                    .iter()
                    .flat_map(|it| [[edge, it], [it, edge]])
                    .map(|it| it.map(BigInt::clone)),
            );
        }
    }
    for threshold in thresholds(kit.generator.language).iter().take(12) {
        let Tree::Int(value) = *threshold else { continue };
        pairs.extend(
            [[n(value), n(1)], [n(1), n(value)]].into_iter().filter(|_| depth == Depth::Whole),
        );
    }
    let all = operations(kit);
    let mut values = pairs.concat();
    values.sort();
    values.dedup();
    let computed = computed(kit, &all, &values, &top);
    let mut found = Vec::new();
    for operation in &all {
        let only_moves = operation.only_moves(kit);
        for (turn, pair) in pairs.iter().enumerate() {
            let [a, b] = pair.each_ref().map(|value| {
                let (kit, computed) = (&*kit, &computed);
                move |span: &Span<'_>| {
                    let made = || computed.iter().find(|it| it.0 == *value).map(|it| it.1.clone());
                    if has_number(&span.phrases()[0]) {
                        literal(kit, span, value).or_else(made)
                    } else {
                        Some(span.phrases().to_vec())
                    }
                }
            });
            let Some(program) = operation.on(kit, [&a, &b]) else { continue };
            let program = operation.shown(kit, program);
            let Some(run) = kit.trials.run(&program) else { continue };
            // A form that only moves its operands about needs a small pair, a negative and the largest.
            let is_spared = only_moves && depth == Depth::Core && run.outcome.status == Status::Ok;
            if !is_spared || turn == 0 || pair[1] == n(-7) && pair[0] == n(2) || pair[1] == top {
                found.push((program, operation.about()));
            }
        }
    }
    found.extend(through_names(kit, &[n(0), n(-7), top], &computed));
    found
}

/// Each number bound to a name and read back, once as a trial of the binding and once of the reading.
fn through_names(kit: &Kit<'_>, values: &[BigInt], computed: &[(BigInt, Vec<Tree>)]) -> Vec<Draft> {
    let Some(binder) = kit.parts.binders.first() else { return Vec::new() };
    let spare = kit.spare_word(&binder.name, &words(&binder.binds));
    let mut found = Vec::new();
    for (name, about) in
        [Some(binder.name.clone()), spare].iter().flatten().zip([binder.about(), About::Scope])
    {
        let whole = Tree::List([binder.binding(name, 1), binder.showing(name)].concat().into());
        let all = places(kit.generator.grammar, &whole);
        let spans = all.iter().flat_map(|it| (0..it.phrases.len()).map(|at| it.span(at..at + 1)));
        let spans: Vec<_> = spans
            .filter(|it| size(&it.phrases()[0]) == 1 && has_number(&it.phrases()[0]))
            .collect();
        for value in values {
            let made = || computed.iter().find(|it| it.0 == *value).map(|it| it.1.clone());
            let mut filled = spans
                .iter()
                .filter_map(|it| it.filled(&whole, &literal(kit, it, value).or_else(made)?));
            found.extend(filled.next().map(|it| (it, about)));
        }
    }
    found
}

/// Each form on names, since a compiler may treat a literal apart.
pub(super) fn variables(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let Some(binder) = kit.parts.binders.first() else { return Vec::new() };
    let mut found = Vec::new();
    for operation in operations(kit) {
        let mut taken = words(&[operation.program.clone(), binder.name.clone()]);
        let names = [(); 2]
            .map(|()| kit.spare_word(&binder.name, &taken).inspect(|it| taken.push(it.clone())));
        let [Some(first), Some(second)] = names else { continue };
        let choices = [
            ([true, true], [7, 2]),
            ([true, false], [1, 1]),
            ([false, true], [1, 1]),
            ([true, false], [7, 2]),
            ([false, true], [7, 2]),
        ];
        for (reads, [a, b]) in choices.into_iter().take(if depth == Depth::Core { 2 } else { 5 }) {
            let bindings = [binder.binding(&first, a), binder.binding(&second, b)].concat();
            let [a, b] = [(&first, reads[0]), (&second, reads[1])].map(|(name, reads)| {
                let readers = &kit.book.readers;
                move |span: &Span<'_>| {
                    let is_number = has_number(&span.phrases()[0]);
                    let reader =
                        readers.iter().find(|it| it.0 == *span.place.slot && reads && is_number);
                    Some(reader.map_or(span.phrases().to_vec(), |it| it.1.for_name(name)))
                }
            });
            let program = operation.on(kit, [&a, &b]).filter(|it| *it != operation.program);
            let program = program.and_then(|it| kit.prefixed(&bindings, &it));
            found.extend(program.map(|it| (operation.shown(kit, it), operation.about())));
        }
    }
    found
}

/// Each command over values that it must leave as they are. One whose operands are put somewhere first
/// has that done twice, since it may take all that is there.
pub(super) fn depths(kit: &mut Kit<'_>, _: Depth) -> Vec<Draft> {
    let Some(one) = kit.pushed_number() else { return Vec::new() };
    let mut found = Vec::new();
    for operation in operations(kit) {
        let over_others = kit.prefixed(&[&one[..]; 3].concat(), &operation.program);
        let over_others = over_others.map(|it| kit.numbered(&it, 2));
        let other = operation
            .on(kit, [&|it| Some(it.phrases().to_vec()), &|it| literal(kit, it, &2.into())]);
        let set_up = other.map(|it| kit.phrases(&it)).filter(|it| it.len() > 3);
        let twice = set_up.and_then(|it| kit.prefixed(&it[..it.len() - 1], &operation.program));
        found.extend(
            over_others.iter().chain(&twice).map(|it| (kit.revealed(it), operation.about())),
        );
    }
    found
}
