//! Small closed phrases that are worth having at hand, found once for each language.

use rulebench_semantics::core::JudgmentId;
use rulebench_semantics::solver::{Value, of_program};
use rulebench_semantics::syntax::{Grammar, Slot};
use rulebench_semantics::{Head, Limits, Runner, Status, Tree};

use super::skeleton::Growth;
use crate::produce::generator::Generator;
use crate::produce::positions::positions;
use crate::produce::random::Random;
use crate::produce::typing::Typing;

/// The smallest compound types, each with a phrase.
pub(super) fn of_each_shape<'a>(
    generator: &Generator<'_>,
    typing: &'a Typing,
    slot: &Slot,
) -> &'a [(Value, Value)] {
    typing.specimens.get_or_init(|| find_shapes(generator, slot))
}

/// Well-typed phrases that end in an error, the smallest of each type. They show what is evaluated, and when.
pub(crate) fn failing_phrases<'a>(generator: &'a Generator<'_>) -> &'a [Tree] {
    generator
        .typing
        .as_ref()
        .filter(|typing| typing.stack.is_none())
        .map_or(&[], |typing| typing.failing.get_or_init(|| find_failing(generator)))
}

fn find_failing(generator: &Generator<'_>) -> Vec<Tree> {
    let (language, mut random) = (generator.language, Random::new(0, "failing"));
    let (mut runner, mut found) = (Runner::new(language), Vec::<(Value, Tree)>::new());
    for size in (1..=2).cycle().take(TRIES) {
        let typed = Growth::plain(generator, &mut random).and_then(|mut growth| {
            let skeleton =
                growth.part(&Grammar::PROGRAM, &[], 1).filter(|_| growth.holes.len() == 1)?;
            let root = growth.solver.derive_first(skeleton.clone()).ok()??;
            let program = growth.program(&skeleton, &root, size)?;
            let outcome = runner.outcome_under(language.reference(), &program, Limits::small(100));
            let places = positions(generator.grammar, &program);
            let phrase = places
                .iter()
                .find(|place| growth.typing.is_judged(place.slot) && is_closed(place.tree))?;
            let sort = growth.solver.resolve(root.results.get(1)?, &|_| 0).ok()?;
            (outcome.status == Status::Error).then(|| (sort, phrase.tree.clone()))
        });
        found.extend(typed);
    }
    found.sort_by_key(|(_, phrase)| phrase.descendants().count());
    let is_first = |&(index, (sort, _)): &(usize, &(Value, Tree))| {
        found[..index].iter().all(|(other, _)| other != sort)
    };
    found
        .iter()
        .enumerate()
        .filter(is_first)
        .map(|(_, (_, phrase))| phrase.clone())
        .take(4)
        .collect()
}

fn is_closed(phrase: &Tree) -> bool {
    phrase.descendants().all(|part| part.head() != Head::NAME)
}

/// In `cs320-typed`, about one phrase in 500 is a comparison that divides by 0.
const TRIES: usize = 4_000;

fn find_shapes(generator: &Generator<'_>, slot: &Slot) -> Vec<(Value, Value)> {
    const KEPT: usize = 20;
    let (language, mut random) = (generator.language, Random::new(0, "specimens"));
    let is_about = |judgment: &&JudgmentId| {
        let (judgment, &Slot::Sort(sort)) = (&language.judgments()[**judgment], slot) else {
            return false;
        };
        generator.grammar.sorts[sort]
            .heads
            .is_subset(language.signature().heads(&judgment.inputs[judgment.subject].sort))
    };
    let mut found = Vec::new();
    for size in (1..=2).cycle().take(TRIES) {
        let typed = Growth::plain(generator, &mut random).and_then(|mut growth| {
            let hole = growth.hole(slot);
            let root = growth
                .solver
                .assume_alone(*growth.typing.judgments.iter().find(is_about)?, hole.clone());
            let phrase = of_program(&growth.program(&hole, &root, size)?);
            let escapes =
                phrase.descendants().any(|part| growth.typing.escapes.contains(part.head()));
            Some((growth.solver.resolve(root.results.get(1)?, &|_| 0).ok()?, phrase))
                .filter(|_| !escapes)
        });
        found.extend(
            typed.filter(|(sort, _)| sort.head() != Head::UNKNOWN && !sort.children().is_empty()),
        );
    }
    let size = |tree: &Tree| tree.descendants().filter(|part| part.head() != Head::INT).count();
    // Two base types are much alike. Keeping one leaves room for larger shapes, and for polymorphic ones.
    let shape = |sort: &Value| {
        sort.rewrite(&mut |part| if part.children().is_empty() { Tree::Int(0) } else { part })
    };
    found.sort_by_key(|(sort, phrase)| (size(sort), size(phrase)));
    let is_first = |&(index, (sort, _)): &(usize, &(Value, Value))| {
        found[..index].iter().all(|(other, _)| shape(other) != shape(sort))
    };
    found.iter().enumerate().filter(is_first).map(|(_, typed)| typed.clone()).take(KEPT).collect()
}
