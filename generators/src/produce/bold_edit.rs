//! Changes to a program that are too bold for the stream, as most of their results are thrown away.

use rulebench_semantics::Tree;
use rulebench_semantics::syntax::{Choice, Slot};

use super::edit::{mostly_retyped, varied};
use super::generator::Generator;
use super::positions::{narrowed, positions};
use super::random::Random;

/// The program with one change, small or bold.
pub fn bred(
    generator: &Generator<'_>,
    program: &Tree,
    donor: Option<&Tree>,
    random: &mut Random,
) -> Option<Tree> {
    match random.below(100) {
        _ if generator.stack_typing().is_some() => {
            super::stacks::varied(generator, program, random, 25)
        }
        20..25 => at_the_edges(generator, program, random),
        25..32 => {
            nested(generator, program, random).map(|it| mostly_retyped(generator, it, random))
        }
        32..44 => {
            recast(generator, program, random).map(|it| mostly_retyped(generator, it, random))
        }
        44..50 => respelt(generator, program, random),
        _ => varied(generator, program, donor.unwrap_or(program), random),
    }
}

/// The program with the phrase, or the list of phrases, in some place that takes it.
pub(crate) fn transplanted(
    generator: &Generator<'_>,
    program: &Tree,
    graft: Tree,
    random: &mut Random,
) -> Option<Tree> {
    let grammar = generator.grammar;
    let takes = |slot: &Slot, tree: &Tree| matches!(*slot, Slot::Sort(sort) if grammar.choices(sort).contains(&Choice::Node(tree.head())));
    let mut places = positions(grammar, program);
    places.retain(|place| match (narrowed(grammar, place.slot, place.tree), &graft) {
        (Slot::List(element, ..), Tree::List(added)) => added.iter().all(|it| takes(element, it)),
        _ => takes(place.slot, &graft),
    });
    let place = random.pick(&places)?;
    let Tree::List(added) = &graft else { return Some(program.replace(&place.path, graft)) };
    let elements = place.tree.children();
    let at = if random.percent(40) { elements.len() } else { random.below(elements.len()) };
    let elements = [&elements[..at], added, &elements[at..]].concat();
    Some(program.replace(&place.path, Tree::List(elements.into())))
}

/// The program with about half of its numbers at the edges of their range.
fn at_the_edges(generator: &Generator<'_>, program: &Tree, random: &mut Random) -> Option<Tree> {
    let grammar = generator.grammar;
    positions(grammar, program).iter().try_fold(program.clone(), |changed, place| {
        Some(match (place.tree, narrowed(grammar, place.slot, place.tree)) {
            (Tree::Int(_), &Slot::Token(token)) if random.percent(60) => {
                changed.replace(&place.path, generator.leaves.boundary(token, random)?)
            }
            _ => changed,
        })
    })
}

/// The program with an odd word for one of its names or strings, wherever that stands.
fn respelt(generator: &Generator<'_>, program: &Tree, random: &mut Random) -> Option<Tree> {
    let grammar = generator.grammar;
    let mut places = positions(grammar, program);
    places.retain(|place| matches!(place.tree, Tree::Name(_) | Tree::Text(_)));
    let place = random.pick(&places)?;
    let &Slot::Token(token) = narrowed(grammar, place.slot, place.tree) else { return None };
    let odd = random.pick(generator.leaves.odd(token))?;
    Some(program.rewrite(&mut |tree| if tree == *place.tree { odd.clone() } else { tree }))
}

/// The program with one of its phrases put inside a copy of itself.
fn nested(generator: &Generator<'_>, program: &Tree, random: &mut Random) -> Option<Tree> {
    let all = positions(generator.grammar, program);
    let inner = random.pick(&all)?;
    let around: Vec<_> = (all.iter())
        .filter(|outer| outer.slot == inner.slot && inner.path.starts_with(&outer.path))
        .collect();
    let closest = around.iter().rev().nth(1)?;
    Some(program.replace(&inner.path, closest.tree.clone()))
}

/// The program with other kinds of constant in some places of one sort, often the same in each.
fn recast(generator: &Generator<'_>, program: &Tree, random: &mut Random) -> Option<Tree> {
    let Generator { grammar, leaves, .. } = generator;
    let has_tokens = |sort| grammar.choices(sort).iter().any(|it| matches!(it, Choice::Other(_)));
    let mut places = positions(grammar, program);
    places.retain(|place| {
        place.tree.children().is_empty()
            && matches!(*place.slot, Slot::Sort(sort) if has_tokens(sort))
    });
    let slot @ &Slot::Sort(sort) = random.pick(&places)?.slot else { return None };
    let constant = |choice: &Choice| match *choice {
        Choice::Other(Slot::Token(token)) => leaves.any(token, random),
        Choice::Node(head) if grammar.fields(head).is_empty() => {
            Some(Tree::Node(head, Vec::new().into()))
        }
        _ => None,
    };
    let mut constants: Vec<Tree> = grammar.choices(sort).iter().filter_map(constant).collect();
    // One of these may print or fail, which shows when an operand is evaluated.
    for unary in generator.unary(slot) {
        constants.push(unary.with_children(vec![random.pick(&constants)?.clone()]));
    }
    let (mut changed, usual) = (program.clone(), random.pick(&constants)?);
    for place in places.iter().filter(|place| place.slot == slot) {
        let constant = match random.below(10) {
            0..5 => usual,
            5..7 => random.pick(&constants)?,
            _ => continue,
        };
        changed = changed.replace(&place.path, constant.clone());
    }
    Some(changed)
}
