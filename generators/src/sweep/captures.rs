//! Each name of a program in the place of each other, and a function under the names that it uses.

use rulebench_semantics::Tree;

use super::kit::{Depth, Kit};
use super::parts::{Binder, has_number};
use crate::produce::execution::forms::forms;
use crate::produce::positions::positions;
use crate::produce::spans::{is_word, places, renamed, size, words};

/// The phrases with the name read in place of each of their numbers in turn.
pub(super) fn reading(kit: &Kit<'_>, phrases: &[Tree], name: &Tree) -> Vec<Vec<Tree>> {
    let (whole, mut found) = (Tree::List(phrases.to_vec().into()), Vec::new());
    let is_number = |it: &Tree| size(it) == 1 && has_number(it);
    for place in places(kit.generator.grammar, &whole) {
        let Some((_, reader)) = kit.book.readers.iter().find(|it| it.0 == *place.slot) else {
            continue;
        };
        let numbers = (0..place.phrases.len()).filter(|&at| is_number(&place.phrases[at]));
        let read =
            numbers.filter_map(|at| place.span(at..at + 1).filled(&whole, &reader.for_name(name)));
        found.extend(read.map(|it| it.children().to_vec()));
    }
    found
}

/// A function reads an outer name, its own or its parameter's. It is then bound to each of those names,
/// or to a new one, and called by that.
fn aliased(kit: &Kit<'_>, value: &Binder, function: &Binder) -> Option<Vec<Tree>> {
    let mut taken = [words(&value.binds), words(&function.binds)].concat();
    let [outer, own, new] =
        [(); 3].map(|()| kit.spare_word(&value.name, &taken).inspect(|it| taken.push(it.clone())));
    let (outer, own, new, mut found) = (outer?, own?, new?, Vec::new());
    let definition = function.binding(&own, 12);
    let names = words(&[std::slice::from_ref(&outer), &definition].concat());
    for (read, alias) in names.iter().flat_map(|a| names.iter().chain([&new]).map(move |b| (a, b)))
    {
        let renaming = reading(kit, &value.binding(alias, 1), &own).pop()?;
        for definition in reading(kit, &definition, read) {
            let all =
                [value.binding(read, 11), definition, renaming.clone(), function.showing(alias)];
            found.push(Tree::List(all.concat().into()));
        }
    }
    Some(found)
}

/// A name is bound to each form that binds a name of its own, reads the outer one there, and is called.
fn self_referring(kit: &Kit<'_>, value: &Binder, function: &Binder) -> Vec<Tree> {
    let all = kit.parts.frames.iter().flat_map(|it| forms(kit.generator, &it.slot));
    let program = |form: Tree| {
        let name = kit.spare_word(&value.name, &words(std::slice::from_ref(&form)))?;
        let binds =
            value.binding(&name, 1).into_iter().map(|it| renamed(&it, &Tree::Int(1), &form));
        let binds = reading(kit, &binds.collect::<Vec<_>>(), &name).pop()?;
        Some(Tree::List([binds, function.showing(&name)].concat().into()))
    };
    all.filter(|it| !words(it.children()).is_empty()).filter_map(program).collect()
}

/// The program with each use or binding of a name changed to each of its other names.
fn misnamed(kit: &Kit<'_>, program: &Tree) -> Vec<Tree> {
    let names = words(std::slice::from_ref(program));
    let mut all = positions(kit.generator.grammar, program);
    all.retain(|it| is_word(it.tree));
    let changes = all.iter().flat_map(|it| names.iter().map(move |name| (it, name)));
    let changes = changes.filter(|(it, name)| it.tree != *name && it.tree.head() == name.head());
    changes.map(|(it, name)| program.replace(&it.path, name.clone())).collect()
}

/// The program with one more parameter, and one of its phrases put inside itself: `f 1` becomes `f 1 1`.
fn curried(kit: &Kit<'_>, program: &Tree) -> Vec<Tree> {
    let (grammar, taken) = (kit.generator.grammar, words(std::slice::from_ref(program)));
    let longer = positions(grammar, program).into_iter().filter_map(|it| {
        let Tree::List(names) = it.tree else { return None };
        let new = kit.spare_word(names.last().filter(|it| is_word(it))?, &taken)?;
        Some(program.replace(&it.path, Tree::List([names, &[new][..]].concat().into())))
    });
    let applied_twice = |program: Tree| {
        let calls = places(grammar, &program).into_iter().filter(|it| !it.is_list());
        let calls = calls.filter_map(|it| {
            let call @ Tree::Node(head, _) = &it.phrases[0] else { return None };
            let fits = grammar.fields(*head).first()?.slot == *it.slot;
            it.whole().filled(&program, &[call.replace(&[0], call.clone())]).filter(|_| fits)
        });
        calls.collect::<Vec<_>>()
    };
    longer.flat_map(applied_twice).collect()
}

pub(super) fn captures(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let Some((value, functions)) = kit.parts.binders.split_first() else { return Vec::new() };
    let mut found: Vec<Tree> =
        functions.iter().filter_map(|it| aliased(kit, value, it)).flatten().collect();
    found.extend(functions.iter().flat_map(|it| self_referring(kit, value, it)));
    found.retain(|it| kit.trials.normal_run(it).is_some());
    let mut seen = Vec::new();
    let mut programs: Vec<Tree> = kit.book.bindings.iter().map(|it| it.program.clone()).collect();
    let mut longer: Vec<Tree> = programs.iter().flat_map(|it| curried(kit, it)).collect();
    longer.retain(|it| kit.trials.normal_run(it).is_some());
    programs.append(&mut longer);
    for program in programs {
        let numbered = kit.numbered(&program, 2);
        for program in misnamed(kit, &numbered).into_iter().chain([numbered]) {
            let shown = kit.revealed(&program);
            let Some(run) = kit.trials.normal_run(&shown) else { continue };
            let way = (program.constructors(), run.rules, run.outcome);
            if depth == Depth::Whole || !seen.contains(&way) {
                seen.push(way);
                found.push(shown);
            }
        }
    }
    found
}
