//! The smallest phrases of each form that a slot can hold.

use rulebench_semantics::core::TokenId;
use rulebench_semantics::syntax::{Choice, Grammar, Slot};
use rulebench_semantics::{Head, Tree};

use crate::produce::generator::Generator;
use crate::produce::spans::{is_word, places};

/// The forms with no fields that can stand in a slot, and what `of_token` gives for each token that can.
pub(crate) fn atoms(
    grammar: &Grammar,
    slot: &Slot,
    of_token: impl Fn(TokenId) -> Vec<Tree>,
) -> Vec<Tree> {
    let of_choice = |choice: &Choice| match *choice {
        Choice::Other(Slot::Token(token)) => of_token(token),
        Choice::Node(head) if grammar.fields(head).is_empty() => {
            vec![Tree::Node(head, Vec::new().into())]
        }
        _ => Vec::new(),
    };
    match *slot {
        Slot::Token(token) => of_token(token),
        Slot::Sort(sort) => grammar.choices(sort).iter().flat_map(of_choice).collect(),
        Slot::List(..) => Vec::new(),
    }
}

/// One or two constants of each kind that can stand in a slot.
pub(crate) fn constants(generator: &Generator<'_>, slot: &Slot) -> Vec<Tree> {
    let simplest = |token| generator.leaves.simplest(token).iter().take(2).cloned().collect();
    let mut all = atoms(generator.grammar, slot, simplest);
    if matches!(slot, Slot::Sort(_)) {
        all.sort_by_key(|it| (matches!(it, Tree::Node(..)), is_word(it)));
    }
    all
}

/// Each form over its simplest fields. A form of one field comes with each constant there. One that
/// has a list of names comes with none and with one.
pub(crate) fn forms(generator: &Generator<'_>, slot: &Slot) -> Vec<Tree> {
    let mut found = constants(generator, slot);
    for head in heads(generator, slot) {
        let fields = generator.grammar.fields(head);
        if let [only] = fields {
            let own = constants(generator, &only.slot);
            // A command over each other command would be too many.
            let few = own.iter().take(if own.len() > 12 { 2 } else { own.len() });
            found.extend(few.map(|it| Tree::Node(head, vec![it.clone()].into())));
        }
        let plain = [false, true].map(|is_full| simplest_form(generator, head, is_full));
        for form in plain.into_iter().flatten() {
            if !found.contains(&form) {
                found.push(form);
            }
        }
    }
    found.retain(|form| !generator.scope.excluded_heads.contains(form.head()));
    found
}

/// Each form of several operands, with one kind of constant in all of them.
pub(crate) fn uniform(generator: &Generator<'_>, slot: &Slot) -> Vec<Tree> {
    let mut found = Vec::new();
    for head in heads(generator, slot) {
        let fields = generator.grammar.fields(head);
        let Some(last) = fields.last().filter(|_| fields.len() > 1) else { continue };
        let Some(plain) = simplest_form(generator, head, false) else { continue };
        for constant in constants(generator, &last.slot).iter().filter(|it| !is_word(it)).take(6) {
            let own = fields.iter().zip(plain.children());
            let own = own.map(|(field, it)| if field.slot == last.slot { constant } else { it });
            found.push(plain.with_children(own.cloned().collect()));
        }
    }
    found
}

/// The constructors of a slot that have fields.
pub(crate) fn heads(generator: &Generator<'_>, slot: &Slot) -> Vec<Head> {
    let choices = if let Slot::Sort(sort) = slot { generator.grammar.choices(*sort) } else { &[] };
    let with_fields = |choice: &Choice| match *choice {
        Choice::Node(head) if !generator.grammar.fields(head).is_empty() => Some(head),
        _ => None,
    };
    choices.iter().filter_map(with_fields).collect()
}

/// The program with a block around each lone statement that may have one, so that it has room for more.
pub(crate) fn with_blocks(generator: &Generator<'_>, program: &Tree) -> Tree {
    let all = places(generator.grammar, program);
    all.iter().rev().filter(|it| !it.is_list()).fold(program.clone(), |whole, place| {
        let holds_it = |head: &Head| match generator.grammar.fields(*head) {
            [only] => matches!(&only.slot, Slot::List(element, ..) if heads(generator, element).contains(&place.phrases[0].head())),
            _ => false,
        };
        let own = place.path.iter().fold(&whole, |tree, &at| &tree.children()[at]).clone();
        match heads(generator, place.slot).into_iter().find(holds_it) {
            Some(block) if block != own.head() => {
                whole.replace(&place.path, Tree::Node(block, vec![Tree::List(vec![own].into())].into()))
            }
            _ => whole,
        }
    })
}

/// Its names differ. If it `is_full`, a list of tokens that may be empty is not.
fn simplest_form(generator: &Generator<'_>, head: Head, is_full: bool) -> Option<Tree> {
    let mut names = 0;
    let mut token = |token| {
        let own = generator.leaves.simplest(token);
        let is_name = own.first().is_some_and(is_word);
        names += usize::from(is_name);
        own.get(if is_name { (names - 1) % own.len() } else { 0 }).cloned()
    };
    let fields = generator.grammar.fields(head).iter().map(|field| match &field.slot {
        Slot::Token(own) => token(*own),
        Slot::List(element, least, _) if is_full || *least > 0 => match **element {
            Slot::Token(own) => Some(Tree::List(vec![token(own)?].into())),
            _ => generator.simplest(&field.slot).into_iter().next(),
        },
        slot => generator.simplest(slot).into_iter().next(),
    });
    Some(Tree::Node(head, fields.collect::<Option<Vec<_>>>()?.into()))
}
