//! Each operator beside each other, on operands for which the grouping matters.

use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Head, Outcome, Status, Tree};

use super::about::{About, Draft};
use super::kit::{Depth, Kit};
use super::parts::Frame;
use crate::produce::execution::forms::{constants, heads};
use crate::produce::spans::{is_constant, parentheses};

/// Numbers for which few groupings agree.
const NUMBERS: [[i64; 3]; 3] = [[9, 4, 2], [2, 3, 6], [7, 7, 2]];

/// The form over these operands. A form of one operand takes the last.
fn over(kit: &Kit<'_>, head: Head, operands: [Tree; 2]) -> Tree {
    let count = kit.generator.grammar.fields(head).len();
    Tree::Node(head, operands[2 - count..].to_vec().into())
}

/// The forms of one or two operands that give a frame's sort.
fn operators_of(kit: &Kit<'_>, slot: &Slot) -> Vec<Head> {
    let is_framed = |slot: &Slot| kit.parts.frames.iter().any(|it| it.slot == *slot);
    let mut all = heads(kit.generator, slot);
    all.retain(|&head| {
        let fields = kit.generator.grammar.fields(head);
        fields.len() <= 2 && fields.iter().all(|it| is_framed(&it.slot))
    });
    all
}

fn normal_outcome(kit: &mut Kit<'_>, frame: &Frame, phrase: &Tree) -> Option<Outcome> {
    let run = kit.trials.run(&frame.around(kit.generator, phrase));
    run.map(|it| it.outcome).filter(|it| it.status == Status::Ok)
}

/// An operator of one operand twice over on a wrong kind. A compiler may cancel the two, and the check.
fn doubled(kit: &mut Kit<'_>, frame: &Frame, head: Head) -> Option<Draft> {
    let around = |it: Tree| Tree::Node(head, vec![it].into());
    let operands = constants(kit.generator, &frame.slot).into_iter().filter(is_constant);
    let mut phrases = operands.map(|it| around(around(it)));
    let wrong = phrases.find(|it| normal_outcome(kit, frame, it).is_none())?;
    Some((frame.around(kit.generator, &wrong), About::Construct(head)))
}

/// An operator of one operand over each other, which a compiler may merge with it: `not (a <= a)`.
fn over_each_operator(kit: &mut Kit<'_>, frame: &Frame, head: Head, truths: &[Tree]) -> Vec<Draft> {
    let mut pairs = vec![[7, 7].map(Tree::Int)];
    pairs.extend(<&[Tree; 2]>::try_from(truths).ok().cloned());
    let mut found = Vec::new();
    for inner in operators_of(kit, &kit.generator.grammar.fields(head)[0].slot) {
        for pair in &pairs {
            let phrase = Tree::Node(head, vec![over(kit, inner, pair.clone())].into());
            let outcome = normal_outcome(kit, frame, &phrase);
            found.extend(
                outcome.map(|_| (frame.around(kit.generator, &phrase), About::Construct(head))),
            );
        }
    }
    found
}

pub(super) fn operators(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let (generator, mut found) = (kit.generator, Vec::new());
    let truths = kit.parts.frames.iter().flat_map(|it| constants(generator, &it.slot));
    let truths: Vec<Tree> = truths.filter(|it| matches!(it, Tree::Node(..))).take(2).collect();
    let mut triples: Vec<[Tree; 3]> = NUMBERS.iter().map(|it| it.map(Tree::Int)).collect();
    if let [yes, no] = &truths[..] {
        let truth = |bit: usize| if bit == 0 { yes.clone() } else { no.clone() };
        triples.extend((0..8).map(|row| [truth(row & 1), truth(row & 2), truth(row & 4)]));
        for bit in 0..2 {
            triples.push([Tree::Int(2), Tree::Int(3), truth(bit)]);
            triples.push([truth(bit), Tree::Int(2), Tree::Int(3)]);
        }
    }
    for frame in &kit.parts.frames {
        for outer in operators_of(kit, &frame.slot) {
            let fields = generator.grammar.fields(outer);
            if fields.len() == 1 {
                found.extend(doubled(kit, frame, outer));
                found.extend(over_each_operator(kit, frame, outer, &truths));
            }
            for (at, field) in fields.iter().enumerate() {
                for inner in operators_of(kit, &field.slot) {
                    let is_left = at + 1 < fields.len();
                    let mut best: Option<(bool, Tree)> = None;
                    for [a, b, c] in triples.iter().cloned() {
                        let (own, other) = match is_left {
                            true => (
                                over(
                                    kit,
                                    outer,
                                    [over(kit, inner, [a.clone(), b.clone()]), c.clone()],
                                ),
                                over(kit, inner, [a, over(kit, outer, [b, c])]),
                            ),
                            false => (
                                over(
                                    kit,
                                    outer,
                                    [a.clone(), over(kit, inner, [b.clone(), c.clone()])],
                                ),
                                over(kit, inner, [over(kit, outer, [a, b]), c]),
                            ),
                        };
                        let program = frame.around(generator, &own);
                        let Some(outcome) = normal_outcome(kit, frame, &own) else { continue };
                        if generator.grammar.print(&program).is_none() {
                            continue;
                        }
                        let differs =
                            normal_outcome(kit, frame, &other).is_none_or(|it| it != outcome);
                        // Where grouping makes no difference, a dropped operand may.
                        if depth == Depth::Whole && !differs && outer == inner {
                            found.push((program.clone(), About::Text));
                        }
                        if differs || best.is_none() {
                            best = Some((differs, program));
                        }
                        if differs {
                            break;
                        }
                    }
                    let is_core = |(differs, program): &(bool, Tree)| {
                        *differs
                            && (generator.hints.parentheses_percent > 50
                                || parentheses(generator.grammar, program) == 0)
                    };
                    found.extend(
                        best.filter(|it| depth == Depth::Whole || is_core(it))
                            .map(|it| (it.1, About::Text)),
                    );
                }
            }
        }
    }
    found
}

/// A larger phrase as each operand of each operator: one that begins or ends with a parenthesis, and
/// a form of three parts, with that same operator in its first.
pub(super) fn compounds(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let (generator, mut found) = (kit.generator, Vec::new());
    let numbers = |kit: &Kit<'_>, head, [a, b]: [i64; 2]| over(kit, head, [a, b].map(Tree::Int));
    for frame in &kit.parts.frames {
        for outer in operators_of(kit, &frame.slot) {
            let fields = generator.grammar.fields(outer);
            for (at, field) in fields.iter().enumerate() {
                let mut operands = Vec::new();
                let own = operators_of(kit, &field.slot);
                for (&top, &low) in own.iter().flat_map(|a| own.iter().map(move |b| (a, b))) {
                    let pair = [numbers(kit, low, [1, 2]), Tree::Int(2)];
                    let phrase = over(
                        kit,
                        top,
                        if at == 0 { pair } else { [pair[1].clone(), pair[0].clone()] },
                    );
                    // Within one sort, `operators` has tried the parentheses.
                    if field.slot != frame.slot && parentheses(generator.grammar, &phrase) > 0 {
                        operands.push((phrase, About::Text));
                    }
                }
                operands.truncate(if depth == Depth::Core { 1 } else { 4 });
                let choosers = heads(generator, &field.slot).into_iter().filter(|&head| {
                    matches!(generator.grammar.fields(head), [_, a, b] if a.slot == field.slot && b.slot == field.slot)
                });
                for head in choosers {
                    let truths = constants(generator, &generator.grammar.fields(head)[0].slot);
                    let truths = truths.into_iter().filter(|it| matches!(it, Tree::Node(..)));
                    for condition in [numbers(kit, outer, [1, 2]), numbers(kit, outer, [9, 1])]
                        .into_iter()
                        .chain(truths)
                    {
                        let fields = vec![condition, Tree::Int(4), Tree::Int(6)];
                        let about =
                            About::Construct(if fields[0].head() == outer { outer } else { head });
                        operands.push((Tree::Node(head, fields.into()), about));
                    }
                }
                for (operand, about) in operands {
                    let phrase = numbers(kit, outer, [6, 6]).replace(&[at], operand);
                    if normal_outcome(kit, frame, &phrase).is_some() {
                        let inner =
                            kit.parts.inner_frames.iter().filter(|it| it.slot == frame.slot);
                        found.extend(
                            inner.chain([frame]).map(|it| (it.around(generator, &phrase), about)),
                        );
                    }
                }
            }
        }
    }
    found
}
