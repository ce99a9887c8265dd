//! Makes programs, and small random changes to them that keep them well formed.

use rulebench_semantics::Tree;
use rulebench_semantics::syntax::{Choice, Grammar, Slot};

use super::execution::moves::Mover;
use super::execution::phrasebook;
use super::execution::probes::appended;
use super::execution::themes::Theme;
use super::expand::{Expansion, Site};
use super::generator::Generator;
use super::positions::{Position, narrowed, positions};
use super::random::Random;
use super::spans::words;
use super::typed::{annotated_anew, regrown};

/// A program from the file's own shapes, if it has any.
pub(crate) fn hinted(
    generator: &Generator<'_>,
    random: &mut Random,
    size: usize,
    parentheses: usize,
) -> Option<Tree> {
    generator.hints.kinds.first()?;
    Expansion::new(generator, random, size).kind(0, Site::top(parentheses))
}

pub(crate) fn grammatical(
    generator: &Generator<'_>,
    random: &mut Random,
    size: usize,
    parentheses: usize,
) -> Option<Tree> {
    if generator.stack_typing().is_some() {
        return super::stacks::grown(generator, random, size, true);
    }
    Expansion::new(generator, random, size).slot(&Grammar::PROGRAM, Site::top(parentheses))
}

/// The program with something around it that may make its state show.
fn probed(generator: &Generator<'_>, program: &Tree, random: &mut Random) -> Option<Tree> {
    if let Some(shape) = random.pick(&generator.hints.probes).filter(|_| random.percent(50)) {
        return Expansion::new(generator, random, 1).around(program).shape(shape, Site::top(0));
    }
    let (probe, names) =
        (random.pick(&phrasebook(generator).probes)?, words(std::slice::from_ref(program)));
    let phrases = match probe.name {
        Some(_) => probe.for_name(random.pick(&names)?),
        None => vec![&probe.phrases[..]; 1 + random.below(3)].concat(),
    };
    appended(generator, program, &phrases)
}

/// The program with a phrase from the phrasebook.
fn enriched(generator: &Generator<'_>, program: &Tree, random: &mut Random) -> Option<Tree> {
    let (book, theme) = (phrasebook(generator), Theme::any(random));
    let (how, donor) = (theme.any_move(random), theme.donor(book, random)?);
    let donor = random.pick(&book.failures).filter(|_| random.percent(10)).unwrap_or(donor);
    Mover::new(generator, book, random).apply(how, program, &donor.program)
}

/// The program with one change. It is not run, so the change may spoil it.
pub(crate) fn varied(
    generator: &Generator<'_>,
    program: &Tree,
    donor: &Tree,
    random: &mut Random,
) -> Option<Tree> {
    if generator.stack_typing().is_some() {
        return super::stacks::varied(generator, program, random, 5);
    }
    let by_the_rules = match random.below(100) {
        0..55 if generator.typing.is_some() => return regrown(generator, program, random),
        0..20 => probed(generator, program, random),
        20..55 => enriched(generator, program, random),
        _ => None,
    };
    by_the_rules.or_else(|| {
        changed(generator, program, donor, random).map(|it| mostly_retyped(generator, it, random))
    })
}

/// A change to a part often changes its type, and so calls for other annotations.
pub(crate) fn mostly_retyped(
    generator: &Generator<'_>,
    program: Tree,
    random: &mut Random,
) -> Tree {
    let is_wanted = generator.typing.is_some() && random.percent(75);
    is_wanted.then(|| annotated_anew(generator, &program)).flatten().unwrap_or(program)
}

/// The program with one change, which may bring in a part of `donor`.
pub(crate) fn changed(
    generator: &Generator<'_>,
    program: &Tree,
    donor: &Tree,
    random: &mut Random,
) -> Option<Tree> {
    let grammar = generator.grammar;
    let all = positions(grammar, program);
    let lists: Vec<&Position<'_>> =
        all.iter().filter(|position| matches!(position.tree, Tree::List(_))).collect();
    let position = if !lists.is_empty() && random.percent(45) {
        *random.pick(&lists)?
    } else {
        random.pick(&all)?
    };
    let Position { slot, tree, .. } = *position;
    let borrowed = |from: &Tree, wanted: &Slot, random: &mut Random| {
        let fitting: Vec<_> =
            positions(grammar, from).into_iter().filter(|other| other.slot == wanted).collect();
        random.pick(&fitting).map(|other| other.tree.clone())
    };
    let replacement = match (tree, narrowed(grammar, slot, tree), random.below(10)) {
        (Tree::List(elements), Slot::List(element, ..), choice) => {
            let mut elements = elements.to_vec();
            let (at, place) = (random.below(elements.len()), random.below(elements.len() + 1));
            match choice {
                0..=1 if !elements.is_empty() => {
                    _ = elements.drain(at..elements.len().min(at + 1 + random.below(2)))
                }
                2 if !elements.is_empty() => elements.swap(at, at.saturating_sub(1)),
                3 if !elements.is_empty() => elements.insert(place, elements[at].clone()),
                4..=6 => {
                    let other = borrowed(donor, slot, random).unwrap_or_else(|| donor.clone());
                    let start = random.below(other.children().len());
                    let run = &other.children()
                        [start..other.children().len().min(start + 1 + random.below(6))];
                    elements.splice(place..place, run.iter().cloned());
                }
                _ => elements.insert(
                    if choice == 7 { elements.len() } else { place },
                    fresh(generator, element, random)?,
                ),
            }
            Tree::List(elements.into())
        }
        (Tree::Int(_) | Tree::Big(_), Slot::Token(token), 0..=1) => {
            generator.leaves.boundary(*token, random)?
        }
        (_, Slot::Token(_), 2..=4) | (_, _, 0) => borrowed(program, slot, random)?,
        (_, token @ Slot::Token(_), 5..=6) => fresh(generator, token, random)?,
        (Tree::Node(head, fields), &Slot::Sort(sort), 1..=4) => {
            let slots = |head| grammar.fields(head).iter().map(|field| &field.slot);
            let is_alike = |choice: &&Choice| matches!(choice, Choice::Node(other) if other != head && slots(*other).eq(slots(*head)));
            match random.pick(&grammar.choices(sort).iter().filter(is_alike).collect::<Vec<_>>()) {
                Some(Choice::Node(other)) => Tree::Node(*other, fields.clone()),
                _ => fresh(generator, slot, random)?,
            }
        }
        (_, _, 5) => borrowed(donor, slot, random)?,
        (_, _, 6) => wrapped(generator, tree, slot, random)?,
        (Tree::Node(_, fields), _, 7) if fields.len() > 1 => {
            let mut fields = fields.to_vec();
            let at = 1 + random.below(fields.len() - 1);
            fields.swap(at - 1, at);
            tree.with_children(fields)
        }
        _ => fresh(generator, slot, random)?,
    };
    Some(program.replace(&position.path, replacement))
}

fn fresh(generator: &Generator<'_>, slot: &Slot, random: &mut Random) -> Option<Tree> {
    let size = 1 + random.below(2);
    Expansion::new(generator, random, size)
        .slot(slot, Site::top(generator.hints.max_parentheses).inner())
}

/// A new phrase with `tree` somewhere inside it.
fn wrapped(
    generator: &Generator<'_>,
    tree: &Tree,
    slot: &Slot,
    random: &mut Random,
) -> Option<Tree> {
    let grammar = generator.grammar;
    let outer = (0..8)
        .filter_map(|_| fresh(generator, slot, random))
        .find(|outer| outer.descendants().count() > 2)?;
    let Tree::Node(head, fields) = &outer else { return None };
    let index = random.below(fields.len());
    let inner = match &fields[index] {
        Tree::List(_) => Tree::List(vec![tree.clone()].into()),
        _ => Some(tree.clone()).filter(|_| grammar.fields(*head)[index].slot == *slot)?,
    };
    Some(outer.replace(&[index], inner))
}
