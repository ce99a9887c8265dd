//! Each form on each pair of kinds of value, on awkward strings, and with an operand missing.

use std::cell::RefCell;

use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Run, Status, Tree};

use super::about::{About, Draft};
use super::kit::{Depth, Kit};
use super::operations::{Operation, operations, pushes};
use super::parts::Binder;
use crate::produce::execution::forms::{constants, forms};
use crate::produce::spans::{Span, is_word, renamed, size};

/// Strings that hold one another, that look like numbers, and that a lexer may trim.
pub(super) const STRINGS: [&str; 5] = ["abab", "12", "a;", "", " a  b "];
/// No built-in language has more plain constants than this for an operand, or more awkward ones.
const MOST_KINDS: usize = 14;

/// What takes an operand's place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operand {
    /// The operation's own, which is of the right kind.
    Own,
    Missing,
    /// A constant of this kind.
    Plain(usize),
    Awkward(usize),
}

/// The plain and the awkward constants of each slot so far.
#[derive(Default)]
struct Constants(RefCell<Vec<(Slot, [Vec<Tree>; 2])>>);

impl Constants {
    fn of(kit: &Kit<'_>, span: &Span<'_>) -> [Vec<Tree>; 2] {
        let mut own = match span.place.is_list() {
            true => forms(kit.generator, span.place.slot),
            false => constants(kit.generator, span.place.slot),
        };
        own.retain(|it| size(it) == 1 && (!span.place.is_list() || pushes(kit, it)));
        let kind = |it: &Tree| it.descendants().map(Tree::head).collect::<Vec<_>>();
        let words = own.iter().filter(|it| it.descendants().any(is_word)).count();
        own.dedup_by(|a, b| kind(a) == kind(b) && (words > 2 || !a.descendants().any(is_word)));
        let awkward = own.iter().flat_map(|it| awkward(kit, it)).collect();
        [own, awkward]
    }

    fn phrases(&self, kit: &Kit<'_>, span: &Span<'_>, operand: Operand) -> Option<Vec<Tree>> {
        let (shelf, index) = match operand {
            Operand::Own => return Some(span.phrases().to_vec()),
            Operand::Missing => return Some(Vec::new()),
            Operand::Plain(index) => (0, index),
            Operand::Awkward(index) => (1, index),
        };
        let mut known = self.0.borrow_mut();
        if known.iter().all(|it| it.0 != *span.place.slot) {
            known.push((span.place.slot.clone(), Constants::of(kit, span)));
        }
        Some(vec![known.iter().find(|it| it.0 == *span.place.slot)?.1[shelf].get(index)?.clone()])
    }
}

/// The phrase with other strings, or other numbers, for its own.
fn awkward(kit: &Kit<'_>, phrase: &Tree) -> Vec<Tree> {
    let Some(leaf) = phrase.descendants().last() else { return Vec::new() };
    let others = match leaf {
        Tree::Text(text) if &**text == "a" => STRINGS.map(|it| Tree::Text(it.into())).to_vec(),
        Tree::Int(1) => [0, 3, 20, -5].map(Tree::Int).to_vec(),
        _ => Vec::new(),
    };
    let written = others.iter().filter(|it| kit.generator.token_of(it).is_some());
    written.map(|it| renamed(phrase, leaf, it)).collect()
}

/// Each operation on each of the pairs, where `is_wanted` takes the run with its state shown.
fn on_pairs(
    kit: &mut Kit<'_>,
    pairs: &[[Operand; 2]],
    depth: Depth,
    mut is_wanted: impl FnMut(&Kit<'_>, &Operation, [Operand; 2], &Run) -> bool,
) -> Vec<Draft> {
    let (constants, mut found) = (Constants::default(), Vec::new());
    for operation in operations(kit) {
        // What only moves its operands about has each kind in each place, and not each pair.
        let needs_all = depth == Depth::Whole || !operation.only_moves(kit);
        let is_plain = |it: &Operand| matches!(it, Operand::Own | Operand::Missing);
        let mut seen = Vec::new();
        for &pair in pairs.iter().filter(|it| needs_all || it.iter().any(is_plain)) {
            let [a, b] = pair.map(|operand| {
                let (kit, constants) = (&*kit, &constants);
                move |span: &Span<'_>| constants.phrases(kit, span, operand)
            });
            let program = operation.on(kit, [&a, &b]).filter(|it| !seen.contains(it));
            seen.extend(program.clone());
            let Some(shown) = program.map(|it| operation.shown(kit, it)) else { continue };
            let run = kit.trials.run(&shown);
            found.extend(
                run.filter(|it| is_wanted(kit, &operation, pair, it))
                    .map(|_| (shown, operation.about())),
            );
        }
    }
    found
}

fn has_no_error(kit: &Kit<'_>, run: &Run) -> bool {
    run.outcome.status == Status::Ok && !run.rules.meets(&kit.trials.errors)
}

/// An error that ends the run takes a case of its own, and a corpus has those that its mutants call for.
fn has_room_for_errors(kit: &Kit<'_>, operation: &Operation, run: &Run, depth: Depth) -> bool {
    depth == Depth::Whole
        || run.outcome.status == Status::Ok
        || operation.has_blocks(kit)
        || kit.parts.handler.is_some()
}

fn every_pair(first: &[Operand], second: &[Operand]) -> Vec<[Operand; 2]> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| [a, b])).collect()
}

fn each(kind: fn(usize) -> Operand) -> Vec<Operand> {
    (0..MOST_KINDS).map(kind).collect()
}

/// The core's errors have one operand of a wrong kind.
pub(super) fn kinds(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let all = [vec![Operand::Own], each(Operand::Plain)].concat();
    let mut pairs = every_pair(&all, &all);
    pairs.sort_by_key(|it| !it.contains(&Operand::Own));
    on_pairs(kit, &pairs, depth, |kit, operation, pair, run| {
        let is_plain = depth == Depth::Whole || pair.contains(&Operand::Own);
        has_no_error(kit, run) || (is_plain && has_room_for_errors(kit, operation, run, depth))
    })
}

/// Which of two errors comes first shows only where one operand is missing and the other is wrong.
pub(super) fn shortages(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let mut kinds = each(Operand::Plain);
    kinds.truncate(if depth == Depth::Core { 2 } else { MOST_KINDS });
    kinds.push(Operand::Missing);
    let pairs = every_pair(&[Operand::Missing], &kinds);
    on_pairs(kit, &pairs, depth, |kit, operation, _, run| {
        has_room_for_errors(kit, operation, run, depth)
    })
}

/// The core has numbers and strings only, and no two with one last operand on which the same rules give the same.
pub(super) fn awkward_values(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let (awkward, mut seen) = (each(Operand::Awkward), Vec::new());
    let all = [vec![Operand::Own], awkward.clone(), each(Operand::Plain)].concat();
    let pairs = [every_pair(&all, &awkward), every_pair(&awkward, &all)].concat();
    // The sweep of numbers does the rest.
    let has_strings = kit.generator.token_of(&Tree::Text("a".into())).is_some();
    on_pairs(kit, &pairs, depth, |kit, _, pair @ [_, last], run| {
        let way = (last, run.rules.clone(), run.outcome.clone());
        let is_core = has_strings
            && pair.iter().all(|it| !matches!(it, Operand::Plain(2..)))
            && !seen.contains(&way);
        seen.extend(is_core.then_some(way));
        has_no_error(kit, run) && (is_core || depth == Depth::Whole)
    })
}

/// A result that is shown as a number and is not one, as each operand of the first operator.
pub(super) fn false_numbers(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let Some(one) = kit.pushed_number().filter(|_| depth == Depth::Core) else { return Vec::new() };
    let number =
        |value| one.iter().map(|it| renamed(it, &Tree::Int(1), &Tree::Int(value))).collect();
    let number: &dyn Fn(i64) -> Vec<Tree> = &number;
    let mut all = operations(kit);
    all.retain(|it| it.is_operator(kit) && kit.phrases(&it.program).len() == 3);
    let Some(teller) = all.iter().find(|it| !it.only_moves(kit)) else { return Vec::new() };
    let teller = kit.phrases(&teller.program).split_off(2);
    // Where operators refuse strings, no result can be taken for a number unnoticed.
    let on_a_string = [number(7), vec![Tree::Text("a".into())], teller.clone()].concat();
    let run = kit.trials.fair(&Tree::List(on_a_string.into()));
    if !run.is_some_and(|it| has_no_error(kit, &it.run)) {
        return Vec::new();
    }
    let read = |it: &Binder| ([it.binding(&it.name, 12), it.shows.clone()].concat(), About::Scope);
    let mut makers: Vec<(Vec<Tree>, About)> = kit.parts.binders.iter().map(read).collect();
    makers
        .extend(awkward_values(kit, Depth::Whole).into_iter().map(|it| (kit.phrases(&it.0), it.1)));
    let (mut found, mut seen) = (Vec::new(), Vec::new());
    for (phrases, about) in makers {
        let mut outcome = |phrases: &[Tree]| {
            let shown = kit.revealed(&Tree::List(phrases.to_vec().into()));
            let run = kit.trials.run(&shown).filter(|it| has_no_error(kit, it))?;
            Some((run.outcome.plain_text(), run.rules, shown))
        };
        let Some((text, rules, _)) = outcome(&phrases) else { continue };
        let mut pieces = text.split(|it: char| it != '-' && !it.is_alphanumeric());
        let Some(value) = pieces.find_map(|it| it.parse::<i64>().ok()) else { continue };
        let (way, plain) = ((rules, value < 0), number(value));
        // What a name is bound to shows too, so its outcome has more than the number.
        let is_alike = about == About::Scope || outcome(&plain).is_some_and(|it| it.0 == text);
        if !is_alike || seen.contains(&way) {
            continue;
        }
        let seven = number(7);
        let told = [phrases, plain]
            .map(|it| outcome(&[&seven[..], &it, &teller, &it, &seven, &teller].concat()));
        if let [Some(own), Some(plain)] = told
            && own.0 != plain.0
        {
            seen.push(way);
            found.push((own.2, about));
        }
    }
    found
}
