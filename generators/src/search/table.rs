//! One construct over every pair of simple operands. Chance is slow to hit one cell of that table.

use rulebench_semantics::syntax::{Choice, Slot};
use rulebench_semantics::{Head, Limits, Runner, Status, Tree};

use crate::produce::execution::forms::atoms;
use crate::produce::generator::Generator;
use crate::produce::positions::positions;

const MOST_OPERANDS: usize = 20;

/// A few values of each kind that can stand in a slot.
fn constants(generator: &Generator<'_>, slot: &Slot) -> Vec<Tree> {
    atoms(generator.grammar, slot, |token| generator.leaves.typical(token))
}

/// The program with each pair of operands for its last `construct`: in its fields, or else before it.
pub(crate) fn tabulated(
    generator: &Generator<'_>,
    runner: &mut Runner<'_>,
    program: &Tree,
    construct: Head,
) -> Vec<Tree> {
    let grammar = generator.grammar;
    let all = positions(grammar, program);
    let Some(place) = all.iter().rfind(|place| place.tree.head() == construct) else {
        return Vec::new();
    };
    let fields = grammar.fields(construct).iter().enumerate();
    let own: Vec<usize> = fields.filter(|it| it.1.slot == *place.slot).map(|it| it.0).collect();
    if let Some((&first, &second)) = own.first().zip(own.get(1).or(own.first())) {
        // One of the unary constructs may print or fail, which shows when an operand is evaluated.
        let mut operands = constants(generator, place.slot);
        operands.extend(generator.unary(place.slot));
        return pairs(&operands)
            .map(|[a, b]| place.tree.replace(&[first], a).replace(&[second], b))
            .map(|phrase| program.replace(&place.path, phrase))
            .collect();
    }
    let Some((&at, outer)) = place.path.split_last() else { return Vec::new() };
    let Tree::List(elements) = outer.iter().fold(program, |tree, &it| &tree.children()[it]) else {
        return Vec::new();
    };
    // With what came before, and without, as a rule may work at one depth only.
    pairs(&self_sufficient(generator, runner, place.slot))
        .flat_map(|pair| [0, at].map(|kept| [&elements[..kept], &pair, &elements[at..]].concat()))
        .map(|elements| program.replace(outer, Tree::List(elements.into())))
        .collect()
}

/// The commands over constants that need nothing before them, such as those that push a value.
fn self_sufficient(generator: &Generator<'_>, runner: &mut Runner<'_>, slot: &Slot) -> Vec<Tree> {
    let (language, grammar) = (generator.language(), generator.grammar);
    let &Slot::Sort(sort) = slot else { return Vec::new() };
    let over_constants = |choice: &Choice| match *choice {
        Choice::Node(head) if grammar.fields(head).len() == 1 => {
            let constants = constants(generator, &grammar.fields(head)[0].slot).into_iter();
            constants.map(|constant| Tree::Node(head, vec![constant].into())).collect()
        }
        _ => Vec::new(),
    };
    let mut commands: Vec<Tree> = grammar.choices(sort).iter().flat_map(over_constants).collect();
    commands.extend(constants(generator, slot));
    commands.retain(|command| {
        let alone = Tree::List(vec![command.clone()].into());
        let run = runner.watch(language.reference(), &alone, Limits::small(3), &mut ());
        run.outcome.status == Status::Ok
            && !run.rules.iter().any(|it| language.rules()[it].is_error)
    });
    commands
}

fn pairs(operands: &[Tree]) -> impl Iterator<Item = [Tree; 2]> {
    let some = || operands.iter().step_by(operands.len().div_ceil(MOST_OPERANDS).max(1));
    some().flat_map(move |a| some().map(move |b| [a.clone(), b.clone()]))
}
