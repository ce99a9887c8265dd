//! Joins the members of a family into few programs.

use rulebench_semantics::syntax::plain_layout;
use rulebench_semantics::{Outcome, Status, Tree};
use rustc_hash::FxHashSet;

use super::Depth;
use super::kit::Kit;
use crate::produce::execution::probes::appended;
use crate::produce::sample::Sample;
use crate::produce::spans::{parentheses, size, words};

/// The fair members, joined where each still shows all that it did alone.
pub(super) fn packed(kit: &mut Kit<'_>, mut members: Vec<Tree>, depth: Depth) -> Vec<Sample> {
    let largest = if depth == Depth::Core { 80 } else { 45 };
    let (mut seen, mut done) = (FxHashSet::default(), Vec::new());
    members.retain(|it| seen.insert(it.clone()));
    // Some parsers are slow on parentheses, so those that have any are kept together.
    members.sort_by_key(|it| parentheses(kit.generator.grammar, it) > 0);
    let mut open: Option<Sample> = None;
    for member in &members {
        let Some(own) = kit.trials.fair(member) else { continue };
        let front = open
            .as_ref()
            .filter(|it| it.run.program.iter().map(size).sum::<usize>() + size(member) <= largest);
        let joined = front.and_then(|it| joined(kit, it, &own));
        let is_joined = joined.is_some();
        let next = joined.unwrap_or(own);
        match (next.run.outcome.status, is_joined) {
            (Status::Ok, true) => open = Some(next),
            (Status::Ok, false) => done.extend(open.replace(next)),
            (_, true) => {
                open = None;
                done.push(next);
            }
            (_, false) => done.push(next),
        }
    }
    done.extend(open);
    done
}

fn joined(kit: &mut Kit<'_>, front: &Sample, back: &Sample) -> Option<Sample> {
    let (first, second) = (front.run.program.as_ref()?, back.run.program.as_ref()?);
    if back.run.outcome.status != Status::Ok {
        return None;
    }
    let phrases = kit.phrases(second);
    // Where only the last value of each name shows, the parts must not share any.
    let shows_names = !kit.generator.language.has_output();
    let taken = if shows_names { words(std::slice::from_ref(first)) } else { Vec::new() };
    let program = appended(kit.generator, first, &kit.apart(&phrases, &taken))?;
    let both = kit.trials.fair(&program).filter(|_| !phrases.is_empty())?;
    let [before, own, all] = [front, back, &both].map(|it| &it.run.outcome);
    let shown = |it: &Outcome| it.finals.values().map(String::len).sum::<usize>();
    let shows_all = all.status == Status::Ok
        && all.output == [&before.output[..], &own.output].concat()
        && (!shows_names || shown(all) >= shown(before) + shown(own));
    shows_all.then_some(both)
}

/// Every idiom with its keywords in capitals and in small letters, if case is ignored, and with a zero
/// before each number.
pub(super) fn respelt(kit: &mut Kit<'_>) -> Vec<Sample> {
    let (grammar, book) = (kit.generator.grammar, kit.book);
    if !kit.generator.hints.tests_syntax {
        return Vec::new();
    }
    let shown = book.idioms.iter().map(|it| {
        let numbered = kit.numbered(&it.program, 10);
        kit.revealed(&numbered)
    });
    let shown = shown.collect();
    let packs = packed(kit, shown, Depth::Core);
    let is_keyword =
        |word: &str| grammar.ignores_case() && grammar.terminals().any(|it| it == word);
    let is_number = |word: &str| word.bytes().all(|it| it.is_ascii_digit());
    let styles: [(&dyn Fn(&str) -> Option<String>, usize); 3] = [
        (&|word| is_number(word).then(|| format!("0{word}")), 1),
        (&|word| is_keyword(word).then(|| word.to_uppercase()), packs.len()),
        (&|word| is_keyword(word).then(|| word.to_lowercase()), packs.len()),
    ];
    let mut found = Vec::new();
    for (style, count) in styles {
        let own = packs.iter().filter_map(|pack| {
            let mut plainly = ();
            let (mut lexemes, _) = grammar.lexemes(pack.run.program.as_ref()?, &mut plainly)?;
            for lexeme in &mut lexemes {
                lexeme.text = style(&lexeme.text).map_or(lexeme.text.clone(), Into::into);
            }
            let sample = kit.trials.sampler.admit(plain_layout(&lexemes))?;
            (sample.is_closed() && sample.text != pack.text).then_some(sample)
        });
        found.extend(own.take(count));
    }
    found
}
