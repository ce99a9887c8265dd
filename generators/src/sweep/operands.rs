//! Each form on each pair of boundary operands, and on each pair of kinds of value.

use num_bigint::BigInt;
use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Integers, Status, Tree};

use super::Depth;
use super::kit::{Kit, heads_of};
use crate::produce::execution::forms::{constants, forms, uniform};
use crate::produce::numbers::thresholds;
use crate::produce::spans::{Span, is_word, places, renamed, size, words};

/// A program that shows what one form does, before its state is revealed.
struct Operation {
    program: Tree,
    /// Whether it is in a frame, which shows its value already.
    frame: Option<(usize, Tree)>,
}

/// The spans of the last two constants of a program, or of the one, as operands are written there.
fn operand_spans<'p>(kit: &Kit<'p>, program: &'p Tree, slot: Option<&'p Slot>) -> Vec<Span<'p>> {
    let all = match slot {
        Some(slot) => crate::produce::spans::places_among(kit.generator.grammar, slot, program),
        None => places(kit.generator.grammar, program),
    };
    let spans = all.iter().filter(|it| !kit.generator.is_flat(it.slot));
    let spans = spans.flat_map(|it| (0..it.phrases.len()).map(|at| it.span(at..at + 1)));
    let is_value = |span: &Span<'_>| {
        let phrase = &span.phrases()[0];
        let is_alone = kit.book.idioms.iter().any(|it| kit.phrases(&it.program) == span.phrases());
        let holds_a_leaf = phrase.children().iter().all(|it| !matches!(it, Tree::List(_)));
        match span.place.is_list() && slot.is_none() {
            true => size(phrase) == 1 && holds_a_leaf && (is_alone || pushes(kit, phrase)),
            false => {
                phrase.children().is_empty() && !(slot.is_some() && span.place.path.is_empty())
            }
        }
    };
    let mut spans: Vec<Span<'p>> = spans.filter(is_value).collect();
    spans.sort_by_key(Span::start);
    spans.split_off(spans.len().saturating_sub(2))
}

/// Whether it is the same command as one that is an idiom by itself.
fn pushes(kit: &Kit<'_>, phrase: &Tree) -> bool {
    let alone = kit.book.idioms.iter().filter(|it| it.size == 1);
    alone.flat_map(|it| kit.phrases(&it.program)).any(|it| it.head() == phrase.head())
}

/// The forms of the frames' sorts, and the idioms that bring in a command.
fn operations(kit: &mut Kit<'_>) -> Vec<Operation> {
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
            found.push(Operation { program: entry.program.clone(), frame: None });
        }
    }
    found
}

impl Operation {
    /// The program with these phrases as its operands. With one operand, it takes the second.
    fn on(
        &self,
        kit: &Kit<'_>,
        operands: [&dyn Fn(&Span<'_>) -> Option<Vec<Tree>>; 2],
    ) -> Option<Tree> {
        let frame = self.frame.as_ref().map(|(index, form)| (&kit.parts.frames[*index], form));
        let whole = frame.map_or(self.program.clone(), |it| Tree::List(vec![it.1.clone()].into()));
        let spans = operand_spans(kit, &whole, frame.map(|it| &it.0.slot));
        let mut fillings = spans.iter().rev().zip(operands.into_iter().rev());
        let filled =
            fillings.try_fold(whole.clone(), |tree, (span, it)| span.filled(&tree, &it(span)?))?;
        Some(frame.map_or(filled.clone(), |it| it.0.around(kit.generator, &filled.children()[0])))
    }

    fn shown(&self, kit: &mut Kit<'_>, program: Tree) -> Tree {
        if self.frame.is_some() {
            return program;
        }
        let program = if self.has_blocks(kit) { kit.marked(&program) } else { program };
        kit.revealed(&program)
    }

    fn has_blocks(&self, kit: &Kit<'_>) -> bool {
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
        let mut outcomes = Vec::new();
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
            // A form that only moves its operands about gains nothing from more of them.
            let text = run.outcome.plain_text();
            let echoes = pair.iter().any(|it| text.contains(&it.to_string()));
            outcomes.push(echoes);
            if turn == 2
                && depth == Depth::Core
                && !operation.has_blocks(kit)
                && outcomes.iter().all(|&it| it)
            {
                break;
            }
            found.push(program);
        }
    }
    found
}

/// Strings that hold one another, that look like numbers, and that a lexer may trim.
const STRINGS: [&str; 5] = ["abab", "12", "a;", "", " a  b "];
const MOST_KINDS: usize = 24;

/// The phrase with other strings, or other numbers, for its own.
fn richer(kit: &Kit<'_>, phrase: &Tree) -> Vec<Tree> {
    let Some(leaf) = phrase.descendants().last() else { return Vec::new() };
    let others = match leaf {
        Tree::Text(text) if &**text == "a" => STRINGS.map(|it| Tree::Text(it.into())).to_vec(),
        Tree::Int(1) => [0, 20, -5].map(Tree::Int).to_vec(),
        _ => Vec::new(),
    };
    let written = others.iter().filter(|it| kit.generator.token_of(it).is_some());
    written.map(|it| renamed(phrase, leaf, it)).collect()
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

/// Each form on each pair of kinds of value.
pub(super) fn kinds(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    on_pairs(kit, depth, false)
}

/// Each form that computes with strings, on those that hold one another or look like something else.
pub(super) fn texts(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let has_text = |it: &Tree| it.descendants().any(|it| matches!(it, Tree::Text(_)));
    let (mut found, mut seen) = (on_pairs(kit, depth, true), Vec::new());
    found.retain(|program| {
        let Some(run) = kit.trials.run(program).filter(|_| has_text(program)) else { return false };
        // The core has no two on which the same rules give the same.
        let way = (run.rules, run.outcome);
        let is_new = !seen.contains(&way);
        seen.extend(is_new.then_some(way));
        is_new || depth == Depth::Whole
    });
    found
}

fn on_pairs(kit: &mut Kit<'_>, depth: Depth, are_rich: bool) -> Vec<Tree> {
    let (generator, mut found) = (kit.generator, Vec::new());
    let all = operations(kit);
    let kinds_in = |kit: &Kit<'_>, span: &Span<'_>| -> (Vec<Tree>, usize) {
        let mut own = match span.place.is_list() {
            true => forms(generator, span.place.slot),
            false => constants(generator, span.place.slot),
        };
        own.retain(|it| size(it) == 1 && (!span.place.is_list() || pushes(kit, it)));
        let kind = |it: &Tree| it.descendants().map(Tree::head).collect::<Vec<_>>();
        let words = own.iter().filter(|it| it.descendants().any(is_word)).count();
        own.dedup_by(|a, b| kind(a) == kind(b) && (words > 2 || !a.descendants().any(is_word)));
        let plain = own.len();
        let rich =
            own.iter().filter(|_| are_rich || depth == Depth::Whole).flat_map(|it| richer(kit, it));
        own.extend(rich.collect::<Vec<_>>());
        (own, plain)
    };
    for operation in &all {
        let is_rich = std::cell::Cell::new(false);
        let known = std::cell::RefCell::new(Vec::<(Slot, (Vec<Tree>, usize))>::new());
        for (a, b) in (0..MOST_KINDS).flat_map(|a| (0..MOST_KINDS).map(move |b| (a, b))) {
            is_rich.set(false);
            let [a, b] = [a, b].map(|index| {
                let (kit, known, is_rich) = (&*kit, &known, &is_rich);
                move |span: &Span<'_>| {
                    let mut known = known.borrow_mut();
                    if known.iter().all(|it| it.0 != *span.place.slot) {
                        known.push((span.place.slot.clone(), kinds_in(kit, span)));
                    }
                    let (all, plain) = &known.iter().find(|it| it.0 == *span.place.slot)?.1;
                    is_rich.set(is_rich.get() || index >= *plain);
                    Some(vec![all.get(index)?.clone()])
                }
            });
            let Some(program) = operation.on(kit, [&a, &b]) else { continue };
            let is_normal = |it: &rulebench_semantics::Run| it.outcome.status == Status::Ok;
            let run = kit.trials.run(&program);
            // Each error takes a case of its own, and a corpus has those that its mutants call for.
            if ((depth == Depth::Whole || operation.has_blocks(kit)) && !is_rich.get())
                || run.is_some_and(|it| is_normal(&it) && !it.rules.meets(&kit.trials.errors))
            {
                found.push(operation.shown(kit, program));
            }
        }
    }
    found
}
