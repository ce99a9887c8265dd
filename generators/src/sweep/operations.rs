//! For each form, a program that shows what it does, and in which its operands can be changed.

use num_bigint::BigInt;
use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Head, Tree};

use super::about::About;
use super::kit::Kit;
use super::parts::has_number;
use crate::produce::execution::forms::{forms, uniform};
use crate::produce::phrasebook::Entry;
use crate::produce::spans::{Span, places, places_among, renamed, size, words};

/// What to put in an operand's place.
type Filling<'a> = &'a dyn Fn(&Span<'_>) -> Option<Vec<Tree>>;

/// A program that shows what one form does, before its state is revealed.
pub(super) struct Operation {
    pub program: Tree,
    pub construct: Head,
    /// Whether it is in a frame, which shows its value already.
    pub frame: Option<(usize, Tree)>,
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
                found.push(Operation {
                    program,
                    construct: form.head(),
                    frame: Some((index, form)),
                });
            }
        }
    }
    let mut seen = Vec::new();
    let survived = kit.book.recoveries.iter().filter(|_| kit.parts.handler.is_none());
    let commands = kit.book.idioms.iter().chain(survived).chain(&kit.book.failures);
    for entry in commands.filter(|_| kit.parts.frames.is_empty()) {
        let is_new = |it: &&Tree| matches!(it, Tree::Node(..)) && !seen.contains(&it.head());
        let last = kit.phrases(&entry.program).iter().rfind(is_new).map(Tree::head);
        let new = last.or_else(|| entry.program.descendants().find(is_new).map(Tree::head));
        if let Some(construct) = new
            && !operand_spans(kit, &entry.program, None).is_empty()
        {
            seen.extend(entry.program.constructors());
            let operation = Operation { program: entry.program.clone(), construct, frame: None };
            found.extend(on_a_number(kit, &operation).into_iter().chain([operation]));
        }
    }
    // An idiom may work its operands out, as a call looks its function up. Its error has constants.
    let indirect = found.iter().filter(|it| it.frame.is_none() && size(&it.program) > 4);
    let direct = indirect.filter_map(|operation| {
        let failing = kit.book.failures.iter().filter(|it| it.size == 3);
        let mut own = failing.filter_map(|it| Operation::of_last(kit, &it.program));
        own.find(|it| it.construct == operation.construct)
    });
    found.extend(direct.collect::<Vec<_>>());
    // An error that carries a number, as one that is thrown does.
    let carries_a_number = |entry: &&Entry| {
        let [own, other] = [1, 73].map(|number| {
            kit.trials.run(&renamed(&entry.program, &Tree::Int(1), &Tree::Int(number)))
        });
        own.zip(other)
            .is_some_and(|(a, b)| a.rules == b.rules && a.outcome.finals != b.outcome.finals)
    };
    let throwing = kit.book.failures.iter().filter(|it| it.size == 2).find(carries_a_number);
    found.extend(throwing.and_then(|it| Operation::of_last(kit, &it.program)));
    found
}

/// The same command on a number, if its smallest program has none and it takes one too.
fn on_a_number(kit: &mut Kit<'_>, operation: &Operation) -> Option<Operation> {
    let number = kit.pushed_number().filter(|_| !has_number(&operation.program))?;
    let program =
        operation.on(kit, [&|it| Some(it.phrases().to_vec()), &|_| Some(number.clone())])?;
    let run = kit.trials.normal_run(&program).filter(|_| size(&program) > 1)?;
    (!run.rules.meets(&kit.trials.errors)).then_some(Operation {
        program,
        construct: operation.construct,
        frame: None,
    })
}

impl Operation {
    /// That of the program's last command.
    pub fn of_last(kit: &Kit<'_>, program: &Tree) -> Option<Operation> {
        let construct = kit.phrases(program).last()?.head();
        Some(Operation { program: program.clone(), construct, frame: None })
    }

    pub fn about(&self) -> About {
        About::Construct(self.construct)
    }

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

    /// Whether it passes numbers on as they are, or does the same whatever they are.
    pub fn only_moves(&self, kit: &mut Kit<'_>) -> bool {
        let outcomes = [[73, 91], [91, 73], [0, 0]].map(|pair| {
            let [a, b] = pair.map(|number| {
                move |span: &Span<'_>| {
                    let own = span.phrases().iter();
                    Some(own.map(|it| renamed(it, &Tree::Int(1), &Tree::Int(number))).collect())
                }
            });
            let program = self.on(kit, [&a, &b]).filter(|it| *it != self.program)?;
            let shown = self.shown(kit, program);
            Some(kit.trials.normal_run(&shown)?.outcome.plain_text())
        });
        let [Some(first), Some(second), Some(third)] = outcomes else { return false };
        let shows_one = |text: &str| [73, 91].iter().any(|&it| shows(text, &it.into()));
        (shows_one(&first) && shows_one(&second)) || (first == second && first == third)
    }

    /// Whether it only works on values: it has no block, and needs no name.
    pub fn is_operator(&self, kit: &Kit<'_>) -> bool {
        let has_names = self.program.descendants().any(|it| matches!(it, Tree::Name(_)));
        self.frame.is_some() || !(self.has_blocks(kit) || has_names)
    }

    pub fn has_blocks(&self, kit: &Kit<'_>) -> bool {
        self.frame.is_none() && kit.lists(&self.program).len() > 1
    }
}

/// Whether the text of an outcome has this number in it.
pub(super) fn shows(text: &str, number: &BigInt) -> bool {
    text.split(|it: char| it != '-' && !it.is_ascii_digit()).any(|it| it == number.to_string())
}
