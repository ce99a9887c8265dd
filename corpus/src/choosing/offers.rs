//! What each candidate would do for a corpus: the goals that it meets.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;
use rulebench_generators::{Generator, Kill, Mutant, Sample};
use rulebench_semantics::{Language, RuleId, Runner, Status, Tree};

use super::contexts::{Context, Contexts};

/// What a case costs for its place in the corpus. With more, cases are fewer, denser and longer.
const TOKENS_A_CASE: f64 = 25.0;
/// What it costs for each other rule that it uses.
const TOKENS_A_RULE: f64 = 15.0;

/// Something that a corpus should have a case for. Mutants are given by their places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Kill(usize),
    /// The mutant takes one value for another, and gives a wrong result with no error.
    QuietKill(usize),
    Use(RuleId),
    Context(Context),
}

/// A candidate, with the numbers of its goals.
pub(crate) struct Offer {
    pub sample: Sample,
    pub tokens: usize,
    pub is_plain: bool,
    /// The rules that it uses, and its contexts.
    pub circumstances: Vec<usize>,
    /// Trying every mutant is dear, so it is put off until the candidate is a serious one.
    kills: OnceLock<Vec<usize>>,
    pub is_fragile: OnceLock<bool>,
}

/// All candidates, and the goals, which are numbered in the order of [`Goal`]'s variants.
pub(crate) struct Offers<'a> {
    pub generator: &'a Generator<'a>,
    pub mutants: &'a [Mutant],
    pub all: Vec<Offer>,
    /// Whether the fragile ones are passed over.
    pub avoids_hangs: bool,
    places: HashMap<String, usize>,
    contexts: Vec<Context>,
    context_goals: HashMap<Context, usize>,
    /// For each goal but the contexts, the share of the tried candidates that meet it.
    commonness: Vec<f64>,
    /// For each rule, how many mutants change it alone.
    mutants_of: Vec<usize>,
}

impl<'a> Offers<'a> {
    pub(crate) fn new(generator: &'a Generator<'a>, mutants: &'a [Mutant]) -> Self {
        let (all, places, contexts, context_goals, commonness) = Default::default();
        let count = |rule| mutants.iter().filter(|mutant| mutant.rules == [rule]).count();
        let mutants_of = generator.language().rule_ids().map(count).collect();
        Offers {
            generator,
            mutants,
            all,
            avoids_hangs: false,
            places,
            contexts,
            context_goals,
            commonness,
            mutants_of,
        }
    }

    /// Adds those that are new and are fair tests, and gives their places.
    pub(crate) fn add(&mut self, mut samples: Vec<Sample>) -> Range<usize> {
        let (generator, first) = (self.generator, self.all.len());
        let (language, mut next) = (generator.language(), first..);
        samples.retain(|sample| {
            let is_fair = sample.is_closed()
                && sample.run.is_defined()
                && generator.scope().holds(&sample.run);
            let is_kept = is_fair && !self.places.contains_key(&sample.text);
            self.places.extend(is_kept.then(|| (sample.text.clone(), next.next().unwrap_or(0))));
            is_kept
        });
        let examine = |runner: &mut Runner<'_>, sample: Sample| {
            let contexts = Contexts::of(runner, generator.constructs(), &sample).all;
            let (tokens, is_plain) = (tokens(language, &sample), is_plain(language, &sample));
            let circumstances = sample.run.rules.iter().map(|it| self.use_of(it)).collect();
            let (kills, is_fragile) = Default::default();
            (Offer { sample, tokens, is_plain, circumstances, kills, is_fragile }, contexts)
        };
        let examined: Vec<(Offer, BTreeSet<Context>)> =
            samples.into_par_iter().map_init(|| Runner::new(language), examine).collect();
        for (mut offer, contexts) in examined {
            for context in contexts {
                let next = self.goal_count();
                let goal = *self.context_goals.entry(context).or_insert(next);
                self.contexts.extend((goal == next).then_some(context));
                offer.circumstances.push(goal);
            }
            self.all.push(offer);
        }
        first..self.all.len()
    }

    /// Tries all candidates so far on every mutant. They are the measure of what is common.
    pub(crate) fn try_all(&mut self) {
        let runner = || Runner::new(self.generator.language());
        (0..self.all.len())
            .into_par_iter()
            .for_each_init(runner, |it, offer| _ = self.kills(it, offer));
        let mut commonness = vec![0.0; self.first_context()];
        for (place, offer) in self.all.iter().enumerate() {
            let rules = offer.sample.run.rules.iter().map(|rule| self.use_of(rule));
            for goal in rules.chain(self.known_kills(place).iter().copied()) {
                commonness[goal] += 1.0 / self.all.len() as f64;
            }
        }
        self.commonness = commonness;
    }

    pub(crate) fn place_of(&self, text: &str) -> Option<usize> {
        self.places.get(text).copied()
    }

    /// The places of the programs that are written in the usual way.
    pub(crate) fn plain(&self) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(|&offer| self.all[offer].is_plain)
    }

    /// The goal of using a rule.
    pub(crate) fn use_of(&self, rule: RuleId) -> usize {
        2 * self.mutants.len() + rule.index()
    }

    fn first_context(&self) -> usize {
        2 * self.mutants.len() + self.generator.language().rules().len()
    }

    pub(crate) fn goal_count(&self) -> usize {
        self.first_context() + self.contexts.len()
    }

    pub(crate) fn goal(&self, number: usize) -> Goal {
        let (mutants, rules) = (self.mutants.len(), self.generator.language().rules().len());
        match number {
            _ if number < mutants => Goal::Kill(number),
            _ if number < 2 * mutants => Goal::QuietKill(number - mutants),
            _ if number < 2 * mutants + rules => Goal::Use(RuleId::at(number - 2 * mutants)),
            _ => Goal::Context(self.contexts[number - 2 * mutants - rules]),
        }
    }

    /// From 0 to 1: how many short programs kill this mutant, or use this rule.
    pub(crate) fn commonness(&self, goal: usize) -> f64 {
        self.commonness[goal].min(1.0)
    }

    /// A measure of how many ways the rule has to go wrong.
    pub(crate) fn ways(&self, rule: RuleId) -> f64 {
        ((1 + self.mutants_of[rule.index()]) as f64).sqrt()
    }

    /// The rule that a program with these is likeliest to be about: one that few others use, and of
    /// those that come together, such as a call and its return, the one with most ways to go wrong.
    pub(crate) fn leading_rule(&self, rules: impl Iterator<Item = RuleId>) -> Option<RuleId> {
        let plainness = |&rule: &RuleId| self.commonness(self.use_of(rule)) / self.ways(rule);
        rules.min_by(|a, b| plainness(a).total_cmp(&plainness(b)))
    }

    /// What a program costs as a case of a rule, in tokens: its length, the other rules that it
    /// uses, and an ending that does not show the rule's effect plainly.
    pub(crate) fn bulk(&self, rule: RuleId, sample: &Sample, tokens: usize) -> f64 {
        let others = sample.run.rules.iter().filter(|&other| other != rule);
        let others: f64 = others.map(|it| 1.0 - self.commonness(self.use_of(it))).sum();
        let outcome = &sample.run.outcome;
        let is_obscure = !self.generator.language().rules()[rule].is_error
            && (outcome.status != Status::Ok || outcome.plain_text().is_empty());
        // A number of 19 digits is one token, but is harder to read than a small one.
        let length = tokens as f64 + sample.text.len() as f64 / 8.0;
        TOKENS_A_CASE + length + TOKENS_A_RULE * (others + f64::from(u8::from(is_obscure)))
    }

    /// The goals of killing mutants that the candidate meets.
    pub(crate) fn kills(&self, runner: &mut Runner<'_>, offer: usize) -> &[usize] {
        let Offer { sample, kills, .. } = &self.all[offer];
        kills.get_or_init(|| {
            let mut goals = Vec::new();
            for (place, mutant) in self.mutants.iter().enumerate() {
                let kill = Kill::of(runner, mutant, sample);
                goals.extend(kill.map(|_| place));
                if kill == Some(Kill::Quiet) && mutant.confuses_values() {
                    goals.push(self.mutants.len() + place);
                }
            }
            goals
        })
    }

    /// As [`Offers::kills`], or none if the candidate has not been tried on the mutants.
    pub(crate) fn known_kills(&self, offer: usize) -> &[usize] {
        self.all[offer].kills.get().map_or(&[], Vec::as_slice)
    }
}

/// Whether it is a program, written in the usual way.
pub(crate) fn is_plain(language: &Language, sample: &Sample) -> bool {
    let plain = sample.run.program.as_ref().and_then(|program| language.grammar().print(program));
    plain.is_some_and(|plain| plain == sample.text)
}

pub(crate) fn tokens(language: &Language, sample: &Sample) -> usize {
    language.grammar().split(&sample.text).len()
}

pub(crate) fn is_large(tree: &Tree) -> bool {
    matches!(tree, Tree::Big(_)) || matches!(tree, Tree::Int(it) if it.unsigned_abs() >= 1 << 30)
}
