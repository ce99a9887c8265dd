//! Each way to bind a name against each other, and what may stand in a body that has no brackets.

use rulebench_semantics::Tree;

use super::about::{About, Draft};
use super::kit::{Depth, Kit};
use super::parts::{Binder, has_number};
use crate::produce::execution::forms::{constants, heads};
use crate::produce::spans::{is_constant, places, renamed, words};

/// A name is bound again while another is bound; is bound to another kind of value; and is bound in one
/// way and used in another.
pub(super) fn bindings(kit: &mut Kit<'_>, _: Depth) -> Vec<Draft> {
    let (binders, mut found) = (&kit.parts.binders, Vec::new());
    let mut taken: Vec<Tree> = binders.iter().flat_map(|it| words(&it.binds)).collect();
    let mut add = |parts: &[&[Tree]], about| found.push((Tree::List(parts.concat().into()), about));
    for binder in binders {
        let names = [(); 2]
            .map(|()| kit.spare_word(&binder.name, &taken).inspect(|it| taken.push(it.clone())));
        taken.truncate(taken.len() - names.iter().flatten().count());
        let [Some(name), Some(other)] = names else { continue };
        let (first, shown) = (binder.binding(&name, 2), binder.showing(&name));
        let (between, again) = (binder.binding(&other, 3), binder.binding(&name, 4));
        add(&[&first, &between, &again, &binder.showing(&other), &shown], binder.about());
        for again in of_other_kinds(kit, binder, &name) {
            add(&[&first, &again, &shown], binder.about());
        }
        // Where a name is a value, only its own command may look it up.
        if let [name, _, rest @ ..] = &shown[..] {
            add(&[&first, std::slice::from_ref(name), rest], About::Error);
        }
        for second in binders.iter().filter(|it| !std::ptr::eq(*it, binder)) {
            let after = kit.mark(8, &name);
            add(&[&first, &second.showing(&name), &after], About::Error);
            add(&[&first, &second.binding(&name, 3), &shown], About::Scope);
        }
    }
    found
}

/// The name bound to each constant that is no number.
fn of_other_kinds(kit: &Kit<'_>, binder: &Binder, name: &Tree) -> Vec<Vec<Tree>> {
    let whole = Tree::List(binder.binding(name, 1).into());
    let all = places(kit.generator.grammar, &whole);
    let is_number = |it: &Tree| *it == Tree::Int(1) || it.children() == [Tree::Int(1)];
    let mut numbers = all.iter().rev().filter_map(|it| {
        let at = it.phrases.iter().position(is_number)?;
        Some((it.span(at..at + 1), constants(kit.generator, it.slot)))
    });
    let is_other = |it: &Tree| matches!(it, Tree::Node(..)) && is_constant(it);
    let Some((span, others)) = numbers.find(|it| it.1.iter().any(is_other)) else {
        return Vec::new();
    };
    let filled = others.into_iter().filter(is_other).filter_map(|it| span.filled(&whole, &[it]));
    let kit = &mut Kit::new(kit.generator, kit.parts);
    let fair = filled.filter(|it| kit.trials.normal_run(it).is_some());
    fair.take(1).map(|it| it.children().to_vec()).collect()
}

/// Where commands open and close a body, the grammar makes no block of it. Its last phrase is then each
/// idiom, and each of those commands under each form that takes a command; and so is its opener.
pub(super) fn bodies(kit: &mut Kit<'_>, _: Depth) -> Vec<Tree> {
    let (generator, mark, mut found) = (kit.generator, &kit.parts.mark, Vec::new());
    for binder in kit.parts.binders.iter().filter(|_| !mark.is_empty()) {
        let Some(at @ 1..) = binder.binds.iter().position(has_number) else { continue };
        let whole = Tree::List(binder.binds.clone().into());
        let Some(slot) = kit.lists(&whole).first().map(|it| it.slot.clone()) else { continue };
        let (front, back) = binder.binds.split_at(at + 1);
        if back.is_empty() {
            continue;
        }
        let idioms = kit.book.idioms.iter().map(|it| kit.phrases(&it.program));
        let mut endings: Vec<_> = idioms.map(|it| kit.apart(&it, &words(front))).collect();
        for head in heads(generator, &slot) {
            let under = |it: &Tree| Tree::Node(head, vec![it.clone()].into());
            endings.extend(back.iter().map(|it| vec![under(it)]));
            let opened = whole.replace(&[at - 1], under(&front[at - 1]));
            found.push(Tree::List([opened.children(), &binder.shows].concat().into()));
        }
        let after: Vec<Tree> =
            mark.iter().map(|it| renamed(it, &Tree::Int(1), &Tree::Int(8))).collect();
        for ending in endings {
            found.push(Tree::List([front, &ending, back, &binder.shows, &after].concat().into()));
        }
    }
    found
}
