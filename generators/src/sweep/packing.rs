//! Joins the members of a family into few programs, in which each still shows all that it did alone.

use rulebench_semantics::{Outcome, Status, Tree};

use super::kit::Kit;
use super::member::is_normal;
use crate::produce::execution::probes::appended;
use crate::produce::sample::Sample;
use crate::produce::spans::{parentheses, size, words};

/// How many programs a member is tried in before it starts one.
const MOST_TRIES: usize = 3;

/// Members are joined only with others of their sort.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Company {
    Plain,
    /// Some parsers are slow on parentheses.
    Bracketed,
    /// A small fault makes these endless, and a corpus may leave them out.
    Repeating,
}

fn company(kit: &Kit<'_>, member: &Sample) -> Company {
    match &member.run.program {
        Some(tree) if parentheses(kit.generator.grammar, tree) > 0 => Company::Bracketed,
        Some(tree) if member.run.steps > 2 * size(tree) as u64 => Company::Repeating,
        _ => Company::Plain,
    }
}

/// Puts each member in turn in a program that has room, and leaves it out if none has and no more
/// may be started. `most` is of all programs, and of those with parentheses.
pub(super) fn fitted<'s>(
    kit: &mut Kit<'_>,
    members: impl Iterator<Item = &'s Sample>,
    longest: usize,
    [most, most_bracketed]: [usize; 2],
) -> Vec<Sample> {
    let mut programs: Vec<(Company, Sample)> = Vec::new();
    for member in members {
        let own = company(kit, member);
        let alike = programs.iter_mut().rev().filter(|it| it.0 == own).map(|it| &mut it.1);
        let mut roomy =
            alike.filter(|it| it.text.len() + member.text.len() < longest).take(MOST_TRIES);
        if let Some((whole, program)) = roomy.find_map(|it| Some((joined(kit, &[it, member])?, it)))
        {
            *program = whole;
            continue;
        }
        let alike = programs.iter().filter(|it| it.0 == own).count();
        if programs.len() < most && (own != Company::Bracketed || alike < most_bracketed) {
            programs.push((own, member.clone()));
        }
    }
    programs.into_iter().map(|it| it.1).collect()
}

/// Programs of about `longest` bytes, or less where members get in each other's way.
pub(super) fn packed(kit: &mut Kit<'_>, members: &[&Sample], longest: usize) -> Vec<Sample> {
    let mut done = Vec::new();
    for wanted in [Company::Plain, Company::Bracketed, Company::Repeating] {
        let own: Vec<&Sample> =
            members.iter().copied().filter(|it| company(kit, it) == wanted).collect();
        let mut rest = &own[..];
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

/// Each member has plain names of its own if it can, so that a fault of scope does not fail it. Its strings
/// and its longer names are what it tries.
pub(super) fn joined_apart(kit: &mut Kit<'_>, members: &[&Sample]) -> Option<Sample> {
    let is_plain = |it: &Tree| matches!(it, Tree::Name(name) if name.len() == 1);
    let has_names =
        members.iter().flat_map(|it| &it.run.program).flat_map(Tree::descendants).any(is_plain);
    let apart = has_names.then(|| appended_all(kit, members, Some(is_plain))).flatten();
    apart.or_else(|| joined(kit, members))
}

pub(super) fn joined(kit: &mut Kit<'_>, members: &[&Sample]) -> Option<Sample> {
    // Where only the last value of each name shows, the members must not share any.
    let shows_names = !kit.generator.language.has_output();
    let may_clash = !shows_names && members.len() == 2;
    let every: Option<fn(&Tree) -> bool> = Some(|_| true);
    appended_all(kit, members, every.filter(|_| shows_names))
        .or_else(|| may_clash.then(|| appended_all(kit, members, every))?)
}

/// `renamed` says which words a member gives up if an earlier one has them.
fn appended_all(
    kit: &mut Kit<'_>,
    members: &[&Sample],
    renamed: Option<fn(&Tree) -> bool>,
) -> Option<Sample> {
    let (mut program, renames) = (members.first()?.run.program.clone()?, renamed.is_some());
    let own_words = |phrases: &[Tree]| {
        renamed.map_or(Vec::new(), |it| words(phrases).into_iter().filter(it).collect())
    };
    let mut taken = own_words(std::slice::from_ref(&program));
    for member in &members[1..] {
        let phrases: Vec<Tree> = kit.apart(&kit.phrases(member.run.program.as_ref()?), &taken);
        taken.extend(own_words(&phrases));
        program = appended(kit.generator, &program, &phrases).filter(|_| !phrases.is_empty())?;
    }
    let whole = kit.trials.fair(&program)?;
    let (all, last) = (&whole.run.outcome, &members[members.len() - 1].run);
    let own = || members.iter().map(|it| &it.run.outcome);
    let shown = |it: &Outcome| it.finals.values().map(String::len).sum::<usize>();
    let is_used = |rule| members.iter().any(|it| it.run.rules.contains(rule));
    // A later member may use up what an earlier one left.
    let is_kept = |own: &Outcome| {
        let mut finals = own.finals.values().zip(all.finals.values());
        finals.all(
            |(own, all)| if renames { all.len() >= own.len() } else { all.contains(own.as_str()) },
        )
    };
    let shows_all = all.status == last.outcome.status
        && last.rules.is_subset(&whole.run.rules)
        && all.output.iter().eq(own().flat_map(|it| &it.output))
        && whole.run.rules.iter().filter(|&it| kit.trials.errors.contains(it)).all(is_used)
        && match kit.generator.language.has_output() {
            _ if all.status != Status::Ok => true,
            true => own().all(is_kept),
            false => shown(all) >= own().map(shown).sum(),
        };
    shows_all.then_some(whole)
}
