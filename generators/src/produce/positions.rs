//! The places in a program, each with what may stand there.

use rulebench_semantics::Tree;
use rulebench_semantics::syntax::{Choice, Grammar, Slot};

/// A subtree, where it is, and what may stand there.
pub(crate) struct Position<'a> {
    pub path: Vec<usize>,
    pub slot: &'a Slot,
    pub tree: &'a Tree,
}

/// The slot of a list's elements, or of a leaf's token, given what holds the tree.
pub(crate) fn narrowed<'a>(grammar: &'a Grammar, slot: &'a Slot, tree: &Tree) -> &'a Slot {
    let Slot::Sort(sort) = slot else { return slot };
    let holds = |choice: &'a Choice| match (choice, tree) {
        (Choice::Other(list @ Slot::List(..)), Tree::List(_)) => Some(list),
        (Choice::Other(leaf @ Slot::Token(token)), _) if grammar.holds(*token, tree) => Some(leaf),
        _ => None,
    };
    grammar.choices(*sort).iter().find_map(holds).unwrap_or(slot)
}

/// Parents first.
pub(crate) fn positions<'a>(grammar: &'a Grammar, program: &'a Tree) -> Vec<Position<'a>> {
    let mut found = vec![Position { path: Vec::new(), slot: &Grammar::PROGRAM, tree: program }];
    let mut next = 0;
    while let Some(&Position { slot, tree, .. }) = found.get(next) {
        let own = if matches!(tree, Tree::List(_)) { narrowed(grammar, slot, tree) } else { slot };
        for (index, child) in tree.children().iter().enumerate() {
            let slot = match (tree, own) {
                (Tree::Node(head, _), _) => {
                    grammar.fields(*head).get(index).map(|field| &field.slot)
                }
                (_, Slot::List(element, ..)) => Some(&**element),
                _ => None,
            };
            let path = [found[next].path.as_slice(), &[index]].concat();
            found.extend(slot.map(|slot| Position { path, slot, tree: child }));
        }
        next += 1;
    }
    found
}
