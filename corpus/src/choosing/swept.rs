//! Gives the sweeps' members to the rules that they try, and joins a few of one rule's into a case.
//!
//! A sweep is where narrow faults show: at a boundary, or where two scopes meet. If only long programs
//! held its members, such a fault would cost its own rule nothing.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use rulebench_generators::{About, Member, Sample, Sweeps};
use rulebench_semantics::{RuleId, Runner, Status, Tree};

use super::contexts::{Context, Contexts};
use super::offers::{Offers, is_large, tokens};
use super::owners::owners;
use super::selection::Queue;
use super::subject::{Kills, Showing, Subject};

/// A case has room for this many of the shorter members, within these numbers of tokens.
const MEMBERS_A_CASE: usize = 6;
const CASE_TOKENS: (usize, usize) = (24, 66);
/// A rule whose members would fill more cases than this gets longer ones, up to so many tokens, since a member
/// that is left to `programs` costs its rule nothing. With 3 and 200, no more planted faults cost their own rule most.
const FULL_CASES: usize = 4;
const MOST_TOKENS: usize = 130;
/// This bounds the work for a rule that has hundreds of members.
const MOST_CASES: usize = 14;
/// What the first case of a rule is worth for each root of the cases that its members would fill, beside
/// a first kill's 0.5 or so. With errors at 0.3, 2 fewer of the 105 faults of `one-rule` cost their own rule most.
const WORTH_OF_ORDINARY: f64 = 0.9;
const WORTH_OF_ERROR: f64 = 0.7;
/// What a member gains for being one, beside the root of the weights of its new contexts.
const GAIN_A_MEMBER: f64 = 8.0;
/// How fast a family's later members lose their gain, so that each family gets its turn.
const DECAY: f64 = 0.4;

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
    pub sweeps: &'a Sweeps<'a>,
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
        let case_tokens = (MEMBERS_A_CASE * short).clamp(CASE_TOKENS.0, CASE_TOKENS.1);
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
        let (generator, members) = (offers.generator, self.sweeps.members());
        let usual = self.case_tokens.max(subject.longest);
        let longest = usual.max(MOST_TOKENS);
        // A member shows its result in one way, which may take a rule more than the simplest.
        let most_rules = subject.most_rules + 1;
        let own = self.entries.iter().filter(|it| {
            self.owners[it.place] == Some(subject.rule)
                && it.tokens <= longest
                && it.sample.run.rules.len() <= most_rules
        });
        let mut left = by_novelty(own.collect(), &mut HashSet::new(), f64::sqrt);
        // What follows an error is the first thing to know of it.
        left.sort_by_key(|it| members[it.place].about != About::Error);
        let is_error = generator.language().rules()[subject.rule].is_error;
        let cases = left.iter().map(|it| it.tokens).sum::<usize>().div_ceil(usual);
        let length = (cases * usual / FULL_CASES).clamp(usual, longest);
        let worth =
            (cases as f64).sqrt() * if is_error { WORTH_OF_ERROR } else { WORTH_OF_ORDINARY };
        let (runner, mut packs) = (&mut Runner::new(generator.language()), Vec::new());
        while !left.is_empty() && packs.len() < MOST_CASES {
            let (sample, members) = self.take_some(&mut left, length, most_rules);
            let contexts = Contexts::of(runner, generator.constructs(), &sample);
            let showing = Showing {
                kills: subject.kills(offers, runner, &sample, Kills::MAX),
                contexts: subject.concerns(offers, &contexts),
                swept: worth / (packs.len() as f64 + 0.5),
            };
            packs.push(Pack { sample, showing, members });
        }
        packs
    }

    /// Takes out the first entry and those that fit after it, and gives their program and their places.
    fn take_some(
        &self,
        left: &mut Vec<&Entry<'_>>,
        longest: usize,
        most_rules: usize,
    ) -> (Sample, Vec<usize>) {
        let first = left.remove(0);
        let (mut sample, mut places, mut length) =
            (first.sample.clone(), vec![first.place], first.tokens);
        let has_large =
            |it: &Sample| it.run.program.iter().flat_map(Tree::descendants).any(is_large);
        let is_normal = |it: &Sample| it.run.outcome.status == Status::Ok;
        for takes_unlike in [false, true] {
            left.retain(|other| {
                let mut rules = sample.run.rules.clone();
                let is_alike = !rules.absorb(&other.sample.run.rules)
                    && has_large(other.sample) == has_large(&sample);
                let fits = is_normal(&sample)
                    && (is_alike || (takes_unlike && is_normal(other.sample)))
                    && length + other.tokens <= longest
                    && rules.len() <= most_rules;
                let whole = fits.then(|| self.sweeps.joined(&[&sample, other.sample]));
                let Some(whole) = whole.flatten() else { return true };
                (sample, length) = (whole, length + other.tokens);
                places.push(other.place);
                false
            });
        }
        (sample, places)
    }

    /// At most `most` long programs, of the members that are not `taken`. Those that add most to the
    /// taken ones come first.
    pub(crate) fn rest(&self, taken: &HashSet<usize>, most: usize) -> Vec<Sample> {
        let (done, left): (Vec<_>, Vec<_>) =
            self.entries.iter().partition(|it| taken.contains(&it.place));
        let seen = &mut done.iter().flat_map(|it| &it.contexts).copied().collect();
        let members = self.sweeps.members();
        let cores = by_novelty(left, seen, |it| it).into_iter().map(|it| &members[it.place]);
        let mut others: Vec<(usize, &Member)> = Vec::new();
        for family in members.chunk_by(|a, b| a.family == b.family) {
            others.extend(family.iter().filter(|it| !it.is_core).enumerate());
        }
        others.sort_by_key(|it| it.0);
        let others = others.into_iter().map(|it| it.1);
        self.sweeps.densely(&cores.chain(others).collect::<Vec<_>>(), most)
    }
}

/// The entries, the most gain for the `cost` of their tokens first.
fn by_novelty<'e, 'a>(
    entries: Vec<&'e Entry<'a>>,
    seen: &mut HashSet<Context>,
    cost: fn(f64) -> f64,
) -> Vec<&'e Entry<'a>> {
    let mut counts: HashMap<usize, f64> = HashMap::new();
    let worth = |place: usize, seen: &HashSet<Context>, counts: &HashMap<usize, f64>| {
        let entry = entries[place];
        let new = entry.contexts.iter().filter(|it| !seen.contains(it));
        let gain = GAIN_A_MEMBER + (new.map(|it| it.weight()).sum::<usize>() as f64).sqrt();
        let earlier = counts.get(&entry.family).unwrap_or(&0.0);
        gain / (1.0 + earlier).powf(DECAY) / cost(entry.tokens.max(1) as f64)
    };
    let mut queue = Queue::new((0..entries.len()).map(|it| (it, worth(it, seen, &counts))));
    let mut order = Vec::new();
    while let Some(best) = queue.best(|it| worth(it, seen, &counts)) {
        order.push(entries[best]);
        seen.extend(&entries[best].contexts);
        *counts.entry(entries[best].family).or_default() += 1.0;
    }
    order
}
