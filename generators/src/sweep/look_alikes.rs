//! Names that an implementation may take for one another, or for one of its own.

use rulebench_semantics::Tree;

use super::about::{About, Draft};
use super::kit::{Depth, Kit};
use super::parts::Binder;
use crate::produce::leaves::fair_word;
use crate::produce::spans::words;

/// These are taken for one another, or put in the wrong order, by one slip or another.
const LOOK_ALIKES: [&str; 13] =
    ["ab", "aa", "a", "aB", "a_b", "b", "Ab", "a10", "a1", "a9", "a'", "ab_", "AB"];
/// The same in groups that are short enough to read, each out of order.
const CLOSEST: [[&str; 3]; 3] = [["ab", "a", "aa"], ["ab", "aB", "a_b"], ["a1", "a", "B"]];
/// The first is bound, and the second is then looked up in vain.
const NEAR_MISSES: [[&str; 2]; 3] = [["ab", "a"], ["a", "ab"], ["ab", "aB"]];

/// Those of the words that the binder can bind, in capitals if they must be.
fn names<'w>(kit: &mut Kit<'_>, binder: &Binder, all: impl Iterator<Item = &'w str>) -> Vec<Tree> {
    let language = kit.generator.language;
    let Some(token) = kit.generator.token_of(&binder.name) else { return Vec::new() };
    let spelt = all.filter_map(|word| {
        fair_word(language, token, word)
            .or_else(|| fair_word(language, token, &word.to_uppercase()))
    });
    let mut names = words(&spelt.collect::<Vec<_>>());
    names.retain(|name| kit.trials.fair(&Tree::List(binder.binding(name, 1).into())).is_some());
    names
}

/// Binds each name to a number of its own, runs the phrases, and then shows each.
fn bound_around(kit: &mut Kit<'_>, binder: &Binder, names: &[Tree], phrases: &[Tree]) -> Tree {
    let mut all: Vec<Tree> =
        names.iter().zip(2..).flat_map(|(name, number)| binder.binding(name, number)).collect();
    all.extend(kit.apart(phrases, names));
    for name in names.iter().filter(|_| kit.generator.language.has_output()) {
        let longer = [&all[..], &binder.showing(name)].concat();
        if kit.trials.is_beyond_doubt(&Tree::List(longer.clone().into())) {
            all = longer;
        }
    }
    Tree::List(all.into())
}

/// All are bound in one program, in both orders, and then used.
pub(super) fn look_alikes(kit: &mut Kit<'_>, _: Depth) -> Vec<Draft> {
    let (generator, mut found) = (kit.generator, Vec::new());
    for (rank, binder) in kit.parts.binders.iter().enumerate() {
        let mut all = names(kit, binder, LOOK_ALIKES.into_iter());
        let odd =
            generator.token_of(&binder.name).map(|it| generator.leaves.odd(it)).unwrap_or_default();
        let is_fair =
            |name: &&Tree| kit.trials.fair(&Tree::List(binder.binding(name, 1).into())).is_some();
        all.extend(odd.iter().take(6).filter(is_fair).cloned());
        let mut all = words(&all);
        all.truncate(if rank == 0 { 16 } else { 8 });
        for _ in 0..if rank == 0 { 2 } else { 1 } {
            found.push(bound_around(kit, binder, &all, &[]));
            all.reverse();
        }
        for pair in NEAR_MISSES.into_iter().filter(|_| rank == 0) {
            if let [bound, sought] = &names(kit, binder, pair.into_iter())[..] {
                found.push(Tree::List(
                    [binder.binding(bound, 2), binder.showing(sought)].concat().into(),
                ));
            }
        }
    }
    let mut found = About::Scope.all(found);
    for binder in &kit.parts.binders {
        for group in CLOSEST {
            let all = names(kit, binder, group.into_iter());
            found.push((bound_around(kit, binder, &all, &[]), binder.about()));
        }
        // A lexer may take a keyword in any case of letters, or end a name at its prime.
        let recased = generator.grammar.terminals().filter_map(|it| {
            let (first, rest) = it.split_at_checked(1)?;
            rest.starts_with(char::is_lowercase).then(|| format!("{first}{}", rest.to_uppercase()))
        });
        let recased: Vec<String> = recased.take(3).collect();
        let all = names(kit, binder, recased.iter().map(String::as_str).chain(["a'b"]));
        found.push((bound_around(kit, binder, &all, &[]), About::Text));
        // Where a string is a name, a number that is written alike may be the same one.
        let alike = [binder.binding(&Tree::Int(5), 2), binder.showing(&Tree::Text("5".into()))];
        found.push((Tree::List(alike.concat().into()), binder.about()));
    }
    found
}

/// A compiler keeps values under names of its own, and may spell an underscore as some letter.
pub(super) fn temporaries(kit: &mut Kit<'_>, depth: Depth) -> Vec<Tree> {
    let is_wanted = kit.generator.language.target().is_some() && depth == Depth::Core;
    let Some(binder) = kit.parts.binders.first().filter(|_| is_wanted) else { return Vec::new() };
    let mut operations = Vec::new();
    for entry in kit.book.idioms.iter().filter(|it| it.size <= 4) {
        operations.extend(kit.phrases(&entry.program));
    }
    let letters: Vec<char> = ('a'..='z').collect();
    let mut found = Vec::new();
    for (letters, pattern) in letters.chunks(13).flat_map(|it| [(it, "_"), (it, "a_b")]) {
        let spelt: Vec<String> =
            letters.iter().map(|it| pattern.replace('_', &it.to_string())).collect();
        let all = names(kit, binder, spelt.iter().map(String::as_str).chain([pattern]));
        let between = if pattern == "_" { &operations[..operations.len().min(24)] } else { &[] };
        if all.len() > letters.len() || pattern == "_" {
            found.push(bound_around(kit, binder, &all, between));
        }
    }
    found
}
