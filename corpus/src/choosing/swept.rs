//! Gives the sweeps' members to the rules that they try, and joins a few of one rule's into a case.
//!
//! A sweep is where narrow faults show: at a boundary, or where two scopes meet. If only long programs
//! held its members, such a fault would cost its own rule nothing.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use rulebench_generators::{About, Member, Sample, Sweeps};
use rulebench_semantics::{RuleId, RuleSet, Runner, Status, Tree};

use super::contexts::{Context, Contexts};
use super::knob;
use super::offers::{Offers, is_large, tokens};
use super::owners::owners;
use super::selection::Queue;
use super::subject::{Kills, Showing, Subject};

/// A case has room for this many of the shorter members, within these numbers of tokens.
const MEMBERS_A_CASE: usize = 6;
const CASE_TOKENS: (usize, usize) = (24, 66);
/// No rule has been seen to win a place for more.
const MOST_CASES: usize = 14;
/// What a member gains for being one, beside the weights of its new contexts.
const GAIN_A_MEMBER: f64 = 16.0;

/// A member of a core, in a form that ends normally if it has one.
struct Entry<'a> {
    /// Its place among all members.
    place: usize,
    family: usize,
    sample: &'a Sample,
    tokens: usize,
    contexts: Vec<Context>,
}

/// A few members of one rule, as one program.
pub(crate) struct Pack {
    pub sample: Sample,
    pub showing: Showing,
    /// Their places among all members.
    pub members: Vec<usize>,
}

/// The members, each with the rule that it tries.
pub(crate) struct Swept<'a> {
    sweeps: &'a Sweeps<'a>,
    owners: Vec<Option<RuleId>>,
    entries: Vec<Entry<'a>>,
    case_tokens: usize,
}

impl<'a> Swept<'a> {
    pub(crate) fn new(offers: &Offers<'_>, sweeps: &'a Sweeps<'a>) -> Self {
        let (generator, members) = (offers.generator, sweeps.members());
        let language = generator.language();
        let entry = |runner: &mut Runner<'_>, (place, member): (usize, &'a Member)| {
            // What follows an error is tried with no handler about it.
            let normal = member.normal().filter(|_| member.about != About::Error);
            let sample = member.is_core.then_some(normal.unwrap_or(&member.sample))?;
            let all = Contexts::of(runner, generator.constructs(), sample).all;
            let contexts = all.into_iter().collect();
            let (family, tokens) = (member.family, tokens(language, sample));
            Some(Entry { place, family, sample, tokens, contexts })
        };
        let all = members.par_iter().enumerate();
        let entries: Vec<Entry<'_>> =
            all.map_init(|| Runner::new(language), entry).flatten().collect();
        let mut lengths: Vec<usize> = entries.iter().map(|it| it.tokens).collect();
        lengths.sort_unstable();
        let short = lengths.get(lengths.len() / 10).copied().unwrap_or(0);
        let case_tokens = (MEMBERS_A_CASE * short).clamp(CASE_TOKENS.0, knob("LEN", 66.0) as usize);
        if std::env::var("BOOK").is_ok() {
            eprintln!(
                "{}",
                language
                    .rule_ids()
                    .map(|r| format!(
                        "{}{}:{:.1}{}",
                        language.rules()[r].name,
                        if language.rules()[r].is_error { "!" } else { "" },
                        offers.ways(r),
                        if generator.constructs()[r].is_some() { "" } else { "N" }
                    ))
                    .collect::<Vec<_>>()
                    .join(" ")
            );
        }
        Swept { sweeps, owners: owners(offers, sweeps), entries, case_tokens }
    }

    /// The members that try the rule.
    pub(crate) fn of_rule(&self, rule: RuleId) -> impl Iterator<Item = &Member> {
        let all = self.sweeps.members().iter().zip(&self.owners);
        all.filter(move |it| *it.1 == Some(rule)).map(|it| it.0)
    }

    /// The subject's members, a few to a program. Those that use the same rules go together, so that a
    /// fault in one of those fails few of the programs.
    pub(crate) fn packs(&self, offers: &Offers<'_>, subject: &Subject) -> Vec<Pack> {
        let longest = self.case_tokens.max(subject.longest);
        let most_rules = subject.most_rules + knob("RULES", 0.0) as usize;
let own = self.entries.iter().filter(|it| {
            self.owners[it.place] == Some(subject.rule)
                && it.tokens <= longest
                && it.sample.run.rules.len() <= most_rules
        });
        let mut left = by_novelty(own.collect(), &mut HashSet::new());
        let is_error = offers.generator.language().rules()[subject.rule].is_error;
let cases = left.iter().map(|it| it.0.tokens).sum::<usize>().div_ceil(longest) as f64;
let claim = cases.sqrt() * if is_error { knob("EPACK", 0.2) } else { knob("PACK", 0.3) };
let (runner, mut packs) = (&mut Runner::new(offers.generator.language()), Vec::new());
        let has_large =
            |it: &Sample| it.run.program.iter().flat_map(Tree::descendants).any(is_large);
        while !left.is_empty() && packs.len() < MOST_CASES {
            let (first, _) = left.remove(0);
            let (mut sample, mut members, mut length) =
                (first.sample.clone(), vec![first.place], first.tokens);
            for is_choosy in [true, false] {
                left.retain(|&(other, _)| {
                    let mut rules: RuleSet = sample.run.rules.clone();
                    let is_alike = !rules.absorb(&other.sample.run.rules)
                        && has_large(other.sample) == has_large(&sample);
                    let fits = sample.run.outcome.status == Status::Ok
                        && (is_alike || other.sample.run.outcome.status == Status::Ok)
                        && length + other.tokens <= longest
                        && rules.len() <= most_rules
                        && (is_alike || !is_choosy);
                    let Some(whole) =
                        fits.then(|| self.sweeps.joined(&[&sample, other.sample])).flatten()
                    else {
                        return true;
                    };
                    (sample, length) = (whole, length + other.tokens);
                    members.push(other.place);
                    false
                });
            }
            let contexts = Contexts::of(runner, offers.generator.constructs(), &sample);
            let showing = Showing {
                kills: subject.kills(offers, runner, &sample, Kills::MAX),
                contexts: subject.concerns(offers, &contexts),
                swept: claim / (packs.len() as f64 + 0.5),
            };
            packs.push(Pack { sample, showing, members });
        }
        packs
    }

    /// At most `most` long programs, of the members that are not `taken`. Those that add most to the
    /// taken ones come first.
    pub(crate) fn rest(&self, taken: &HashSet<usize>, most: usize) -> Vec<Sample> {
        let (done, left): (Vec<_>, Vec<_>) =
            self.entries.iter().partition(|it| taken.contains(&it.place));
        let seen = &mut done.iter().flat_map(|it| &it.contexts).copied().collect();
        let members = self.sweeps.members();
        let cores = by_novelty(left, seen).into_iter().map(|it| &members[it.0.place]);
        let others = members.iter().filter(|it| !it.is_core);
        self.sweeps.packed(&cores.chain(others).collect::<Vec<_>>(), most)
    }
}

/// The entries with their gains, the most for the tokens first. A family's later members gain less.
fn by_novelty<'e, 'a>(
    entries: Vec<&'e Entry<'a>>,
    seen: &mut HashSet<Context>,
) -> Vec<(&'e Entry<'a>, f64)> {
    let mut counts: HashMap<usize, f64> = HashMap::new();
    let gain = |entry: &Entry<'_>, seen: &HashSet<Context>, counts: &HashMap<usize, f64>| {
        let new = entry.contexts.iter().filter(|it| !seen.contains(it));
        let new = new.map(|it| it.weight()).sum::<usize>() as f64;
        (GAIN_A_MEMBER + new.sqrt() * knob("NOVEL", 2.0))
            / (1.0 + counts.get(&entry.family).unwrap_or(&0.0)).powf(knob("DECAY", 0.4))
    };
    let worth = |place: usize, seen: &_, counts: &_| {
        gain(entries[place], seen, counts) / (entries[place].tokens.max(1) as f64).powf(knob("TOK", 0.5))
    };
    let mut queue = Queue::new((0..entries.len()).map(|it| (it, worth(it, seen, &counts))));
    let mut order = Vec::new();
    while let Some(best) = queue.best(|it| worth(it, seen, &counts)) {
        let entry = entries[best];
        order.push((entry, gain(entry, seen, &counts)));
        seen.extend(&entry.contexts);
        *counts.entry(entry.family).or_default() += 1.0;
    }
    order
}
