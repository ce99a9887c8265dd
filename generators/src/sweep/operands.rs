//! Each form on each pair of boundary operands, and on names.

use num_bigint::BigInt;
use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Integers, Status, Tree};

use super::kit::{Depth, Kit, heads_of};
use crate::produce::execution::forms::{forms, uniform};
use crate::produce::numbers::thresholds;
use crate::produce::phrasebook::Entry;
use crate::produce::spans::{Span, places, places_among, renamed, size, words};

/// What to put in an operand's place.
type Filling<'a> = &'a dyn Fn(&Span<'_>) -> Option<Vec<Tree>>;

/// A program that shows what one form does, before its state is revealed.
pub(super) struct Operation {
    pub program: Tree,
    /// Whether it is in a frame, which shows its value already.
    frame: Option<(usize, Tree)>,
}

/// The spans of the last two constants of a program, or of the one, as operands are written there.
fn operand_spans<'p>(kit: &Kit<'p>, program: &'p Tree, slot: Option<&'p Slot>) -> Vec<Span<'p>> {
    let all = match slot {
        Some(slot) => places_among(kit.generator.grammar, slot, program),
        None => places(kit.generator.grammar, program),
    };
    let spans = all.iter().filter(|it| !kit.generator.is_flat(it.slot));
    let spans = spans.flat_map(|it| (0..it.phrases.len()).map(|at| it.span(at..at + 1)));
    let is_value = |span: &Span<'_>| {
        let phrase = &span.phrases()[0];
        let holds_a_leaf = phrase.children().iter().all(|it| !matches!(it, Tree::List(_)));
        match span.place.is_list() && slot.is_none() {
            true => size(phrase) == 1 && holds_a_leaf && pushes(kit, phrase),
            false => {
                phrase.children().is_empty() && !(slot.is_some() && span.place.path.is_empty())
            }
        }
    };
    let mut spans: Vec<Span<'p>> = spans.filter(is_value).collect();
    // What fills a command's blocks is no operand of it.
    if slot.is_none() && spans.iter().any(|it| it.place.path.is_empty()) {
        spans.retain(|it| it.place.path.is_empty());
    }
    spans.sort_by_key(Span::start);
    spans.split_off(spans.len().saturating_sub(2))
}

/// Whether it is the same command as one that is an idiom by itself.
pub(super) fn pushes(kit: &Kit<'_>, phrase: &Tree) -> bool {
    let alone = kit.book.idioms.iter().filter(|it| it.size == 1);
    alone.flat_map(|it| kit.phrases(&it.program)).any(|it| it.head() == phrase.head())
}

/// The forms of the frames' sorts, and the idioms that bring in a command.
pub(super) fn operations(kit: &mut Kit<'_>) -> Vec<Operation> {
    let (generator, mut found) = (kit.generator, Vec::new());
    for (index, frame) in kit.parts.frames.iter().enumerate() {
        let mut all = [forms(generator, &frame.slot), uniform(generator, &frame.slot)].concat();
        all.retain(|it| !it.children().is_empty() && words(it.children()).is_empty());
        let mut seen = Vec::new();
        for form in all {
            let program = frame.around(generator, &form);
            if !seen.contains(&form.head()) && kit.trials.normal_run(&program).is_some() {
                seen.push(form.head());
                found.push(Operation { program, frame: Some((index, form)) });
            }
        }
    }
    let mut seen = Vec::new();
    let commands = kit.book.idioms.iter().chain(&kit.book.recoveries).chain(&kit.book.failures);
    for entry in commands.filter(|_| kit.parts.frames.is_empty()) {
        let heads = heads_of(&entry.program);
        if heads.iter().any(|it| !seen.contains(it))
            && !operand_spans(kit, &entry.program, None).is_empty()
        {
            seen.extend(heads);
            let operation = Operation { program: entry.program.clone(), frame: None };
            found.extend(on_a_number(kit, &operation).into_iter().chain([operation]));
        }
    }
    // An error that carries a number, as one that is thrown does.
    let carries_a_number = |entry: &&Entry| {
        let [own, other] = [1, 73].map(|number| {
            kit.trials.run(&renamed(&entry.program, &Tree::Int(1), &Tree::Int(number)))
        });
        own.zip(other)
            .is_some_and(|(a, b)| a.rules == b.rules && a.outcome.finals != b.outcome.finals)
    };
    let throwing = kit.book.failures.iter().filter(|it| it.size == 2).find(carries_a_number);
    found.extend(throwing.map(|it| Operation { program: it.program.clone(), frame: None }));
    found
}

/// The same command on a number, if its smallest program has none and it takes one too.
fn on_a_number(kit: &mut Kit<'_>, operation: &Operation) -> Option<Operation> {
    let has_number = |it: &Tree| it.descendants().any(|it| matches!(it, Tree::Int(_)));
    let number = kit.book.idioms.iter().find(|it| it.size == 1 && has_number(&it.program))?;
    let number = Some(kit.phrases(&number.program)).filter(|_| !has_number(&operation.program))?;
    let program =
        operation.on(kit, [&|it| Some(it.phrases().to_vec()), &|_| Some(number.clone())])?;
    let run = kit.trials.normal_run(&program).filter(|_| size(&program) > 1)?;
    (!run.rules.meets(&kit.trials.errors)).then_some(Operation { program, frame: None })
}

impl Operation {
    /// The program with these phrases as its operands. With one operand, it takes the second.
    pub fn on(&self, kit: &Kit<'_>, operands: [Filling<'_>; 2]) -> Option<Tree> {
        let frame = self.frame.as_ref().map(|(index, form)| (&kit.parts.frames[*index], form));
        let whole = frame.map_or(self.program.clone(), |it| Tree::List(vec![it.1.clone()].into()));
        let spans = operand_spans(kit, &whole, frame.map(|it| &it.0.slot));
        let mut fillings = spans.iter().rev().zip(operands.into_iter().rev());
        let filled =
            fillings.try_fold(whole.clone(), |tree, (span, it)| span.filled(&tree, &it(span)?))?;
        Some(frame.map_or(filled.clone(), |it| it.0.around(kit.generator, &filled.children()[0])))
    }

    pub fn shown(&self, kit: &mut Kit<'_>, program: Tree) -> Tree {
        if self.frame.is_some() {
            return program;
        }
        let program = if self.has_blocks(kit) { kit.marked(&program) } else { program };
        kit.revealed(&program)
    }

    pub fn has_blocks(&self, kit: &Kit<'_>) -> bool {
        self.frame.is_none() && kit.lists(&self.program).len() > 1
    }
}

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
                let mut numbers = text.split(|it: char| it != '-' && !it.is_ascii_digit());
                numbers.any(|it| it == value.to_string()).then(|| match &operation.frame {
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

pub(super) fn numbers(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let power = |exponent: u32| -> BigInt { BigInt::from(1) << exponent };
    let (top, bottom): (BigInt, BigInt) = match kit.generator.language.integers() {
        Integers::Wrapping(bits) => (power(bits - 1) - 1, -power(bits - 1)),
        Integers::Unbounded => (power(64) + 5, -power(63) - 5),
    };
    // Beyond this a float cannot tell neighbours apart.
    let inexact: BigInt = power(53) + 1;
    let n = |value: i64| BigInt::from(value);
    let mut pairs: Vec<[BigInt; 2]> = Vec::new();
    let small = [[7, 2], [2, 7], [7, 7], [0, 7], [7, 0], [-7, 2], [2, -7], [-2, -7], [10, 9]];
    pairs.extend(small.map(|pair| pair.map(n)));
    pairs.extend([[top.clone(), n(3)], [n(3), top.clone()], [bottom.clone(), n(1)]]);
    pairs.extend([[inexact.clone(), &inexact - 1], [top.clone(), bottom.clone()]]);
    if depth == Depth::Whole {
        let small = [
            [0, 0],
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
        let mut only_moves = true;
        for (turn, pair) in pairs.iter().enumerate() {
            let [a, b] = pair.each_ref().map(|value| {
                let (kit, computed) = (&*kit, &computed);
                move |span: &Span<'_>| {
                    let made = || computed.iter().find(|it| it.0 == *value).map(|it| it.1.clone());
                    let is_number =
                        span.phrases()[0].descendants().any(|it| matches!(it, Tree::Int(_)));
                    if is_number {
                        literal(kit, span, value).or_else(made)
                    } else {
                        Some(span.phrases().to_vec())
                    }
                }
            });
            let Some(program) = operation.on(kit, [&a, &b]) else { continue };
            let program = operation.shown(kit, program);
            let Some(run) = kit.trials.run(&program) else { continue };
            // A form that only moves its operands about needs a few small pairs, and the largest number.
            let text = run.outcome.plain_text();
            only_moves &= turn > 2 || pair.iter().any(|it| text.contains(&it.to_string()));
            let is_plain = run.outcome.status == Status::Ok && !operation.has_blocks(kit);
            let is_spared = only_moves && depth == Depth::Core && is_plain;
            if !is_spared || turn <= 2 || pair[1] == top {
                found.push(program);
            }
        }
    }
    found
}

/// Each form on names, since a compiler may treat a literal apart.
pub(super) fn variables(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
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
                    let is_number =
                        span.phrases()[0].descendants().any(|it| matches!(it, Tree::Int(_)));
                    let reader =
                        readers.iter().find(|it| it.0 == *span.place.slot && reads && is_number);
                    Some(reader.map_or(span.phrases().to_vec(), |it| it.1.for_name(name)))
                }
            });
            let program = operation.on(kit, [&a, &b]).filter(|it| *it != operation.program);
            let program = program.and_then(|it| kit.prefixed(&bindings, &it));
            found.extend(program.map(|it| operation.shown(kit, it)));
        }
    }
    found
}
