//! Joins the members of a family into few programs, in which each still shows all that it did alone.

use rulebench_semantics::{Outcome, Status, Tree};

use super::kit::Kit;
use super::member::is_normal;
use crate::produce::execution::probes::appended;
use crate::produce::sample::Sample;
use crate::produce::spans::{parentheses, size, words};

/// Programs of about `longest` bytes, or less where members get in each other's way.
pub(super) fn packed(kit: &mut Kit<'_>, members: &[&Sample], longest: usize) -> Vec<Sample> {
    let grammar = kit.generator.grammar;
    let is_bracketed = |it: &&Sample| it.run.program.iter().any(|it| parentheses(grammar, it) > 0);
    // Some parsers are slow on parentheses, so those that have any are kept together.
    let (bracketed, plain): (Vec<&Sample>, Vec<&Sample>) =
        members.iter().copied().partition(is_bracketed);
    // So are those that repeat: a small fault makes them endless, and a corpus may leave them out.
    let repeats =
        |it: &&Sample| it.run.program.iter().any(|tree| it.run.steps > 2 * size(tree) as u64);
    let (repeating, plain): (Vec<&Sample>, Vec<&Sample>) = plain.into_iter().partition(repeats);
    let mut done = Vec::new();
    for mut rest in [&plain[..], &bracketed, &repeating] {
        while let [first, ..] = rest {
            let mut bytes = 0;
            let fits = |it: &&&Sample| {
                bytes += it.text.len() + 1;
                bytes <= longest
            };
            let room = rest.iter().take_while(fits).count();
            let mut counts =
                std::iter::successors(Some(room), |it| Some(it * 2 / 3)).take_while(|&it| it > 1);
            let whole = counts.find_map(|count| Some((count, joined(kit, &rest[..count])?)));
            let (count, whole) = whole.unwrap_or_else(|| (1, (*first).clone()));
            done.push(whole);
            rest = &rest[count..];
        }
    }
    done
}

/// Puts failing members that had no room at the ends of the programs. Only output survives an error.
pub(super) fn end_in_errors(kit: &mut Kit<'_>, programs: &mut [Sample], left_out: Vec<Sample>) {
    let has_output = kit.generator.language.has_output() && kit.generator.typing.is_none();
    let mut failing =
        left_out.iter().filter(|it| has_output && it.run.outcome.status == Status::Error);
    // Half are left to end normally, so that an error which loses output does not fail them all.
    for program in programs.iter_mut().filter(|it| is_normal(it)).step_by(2) {
        if let Some(whole) = failing.by_ref().take(2).find_map(|last| joined(kit, &[program, last]))
        {
            *program = whole;
        }
    }
}

pub(super) fn joined(kit: &mut Kit<'_>, members: &[&Sample]) -> Option<Sample> {
    let mut program = members.first()?.run.program.clone()?;
    // Where only the last value of each name shows, the members must not share any.
    let shows_names = !kit.generator.language.has_output();
    let mut taken = if shows_names { words(std::slice::from_ref(&program)) } else { Vec::new() };
    for member in &members[1..] {
        let phrases: Vec<Tree> = kit.apart(&kit.phrases(member.run.program.as_ref()?), &taken);
        taken.extend(if shows_names { words(&phrases) } else { Vec::new() });
        program = appended(kit.generator, &program, &phrases).filter(|_| !phrases.is_empty())?;
    }
    let whole = kit.trials.fair(&program)?;
    let (all, last) = (&whole.run.outcome, &members[members.len() - 1].run);
    let own = || members.iter().map(|it| &it.run.outcome);
    let shown = |it: &Outcome| it.finals.values().map(String::len).sum::<usize>();
    let shows_all = all.status == last.outcome.status
        && last.rules.is_subset(&whole.run.rules)
        && all.output.iter().eq(own().flat_map(|it| &it.output))
        && (!shows_names || shown(all) >= own().map(shown).sum());
    shows_all.then_some(whole)
}
