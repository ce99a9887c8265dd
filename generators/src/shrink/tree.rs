//! Shrinks a syntax tree, one position at a time.

use std::ops::ControlFlow;

use rulebench_semantics::Tree;

use crate::produce::generator::Generator;
use crate::produce::positions::{Position, narrowed, positions};
use crate::produce::typed::{annotated_anew, failing_phrases};

/// One pass over the tree, parents first. After a success it stays at the same position, so `adopts`
/// must accept only what is smaller by its own measure.
pub(crate) fn shrink_pass(
    generator: &Generator<'_>,
    program: &mut Tree,
    mut adopts: impl FnMut(&Tree) -> ControlFlow<(), bool>,
) -> ControlFlow<()> {
    let mut next = 0;
    'changed: loop {
        let current = program.clone();
        for position in positions(generator.grammar, &current).iter().skip(next) {
            for candidate in candidates(generator, position) {
                let Some(changed) = replaced(&current, position, candidate) else { continue };
                // A smaller part may have another type, and so need other annotations.
                let is_retyped =
                    generator.typing.as_ref().is_some_and(|it| !it.is_annotation(position.slot));
                let retyped = is_retyped.then(|| annotated_anew(generator, &changed)).flatten();
                for changed in retyped.into_iter().chain([changed]) {
                    if adopts(&changed)? {
                        *program = changed;
                        continue 'changed;
                    }
                }
            }
            next += 1;
        }
        return ControlFlow::Continue(());
    }
}

fn candidates(generator: &Generator<'_>, &Position { slot, tree, .. }: &Position<'_>) -> Vec<Tree> {
    let mut found = match tree {
        Tree::List(_) => return smaller(tree),
        Tree::Node(_, fields) if fields.is_empty() => Vec::new(),
        Tree::Node(..) => generator.simplest(slot),
        _ => generator.simplest(narrowed(generator.grammar, slot, tree)),
    };
    found.extend(smaller(tree));
    // Annotations crowd out the parts that `smaller` finds. And a part that fails may need only to fail.
    if generator.typing.as_ref().is_some_and(|typing| typing.is_judged(slot)) {
        let (size, inside) = (tree.descendants().count(), positions(generator.grammar, tree));
        let inside = inside
            .iter()
            .skip(1)
            .filter(|inner| inner.slot == slot && !inner.tree.children().is_empty());
        found.extend(inside.take(30).map(|inner| inner.tree.clone()));
        found.extend(
            failing_phrases(generator).iter().filter(|it| it.descendants().count() < size).cloned(),
        );
    }
    found.extend(generator.unary(slot).filter(|_| tree.descendants().count() > 2));
    found
}

/// A name is changed everywhere at once, or its uses would part from its binding.
fn replaced(program: &Tree, position: &Position<'_>, new: Tree) -> Option<Tree> {
    let Tree::Name(name) = position.tree else {
        return Some(program.replace(&position.path, new));
    };
    let is_free = program.descendants().all(|tree| *tree != new);
    (name.len() > 1 && is_free).then(|| {
        program.rewrite(&mut |tree| if tree == *position.tree { new.clone() } else { tree })
    })
}

/// Trees to try in place of this one, the most promising first. Not all will fit there.
fn smaller(tree: &Tree) -> Vec<Tree> {
    let Tree::List(elements) = tree else {
        let inside = tree
            .descendants()
            .skip(1)
            .filter(|inner| !matches!(inner, Tree::List(_) | Tree::Name(_)));
        return inside.take(12).cloned().chain(halved(tree)).collect();
    };
    let replaced = |start: usize, width: usize, with: &[Tree]| {
        Tree::List([&elements[..start], with, &elements[start + width..]].concat().into())
    };
    let mut found = Vec::new();
    let mut width = elements.len();
    while width > 0 {
        let stride = if width > 4 { width } else { 1 };
        found.extend(
            (0..=elements.len() - width)
                .rev()
                .step_by(stride)
                .map(|start| replaced(start, width, &[])),
        );
        width = if width > 4 { (width / 2).max(4) } else { width - 1 };
    }
    for (index, element) in elements.iter().enumerate() {
        for inner in
            element.descendants().skip(1).filter(|inner| matches!(inner, Tree::List(_))).take(4)
        {
            // The elements before a block are often its operands.
            found.extend(
                (0..=index.min(2))
                    .map(|before| replaced(index - before, before + 1, inner.children())),
            );
        }
    }
    if elements.len() <= 12 {
        let pairs = (0..elements.len())
            .flat_map(|first| (first + 2..elements.len()).map(move |second| (first, second)));
        found.extend(pairs.map(|(first, second)| {
            replaced(first, second - first + 1, &elements[first + 1..second])
        }));
    }
    found
}

fn halved(tree: &Tree) -> Vec<Tree> {
    match tree {
        Tree::Int(value) if value.unsigned_abs() > 9 => {
            vec![Tree::Int(3 * value.signum()), Tree::Int(9 * value.signum())]
        }
        Tree::Text(text) if text.len() > 1 => {
            let without = |(at, character): (usize, char)| {
                Tree::Text([&text[..at], &text[at + character.len_utf8()..]].concat().into())
            };
            text.char_indices().take(8).map(without).collect()
        }
        _ => Vec::new(),
    }
}
