//! Divides a corpus's room among the rules' own cases, `syntax` and longer `programs`.
//!
//! Each rule's best case, then the sweeps' long programs, and then more own cases get all the room that can be spared.
//! What cannot be is a case against each mutant that they miss, the fixed texts, and a few long programs.

use rulebench_semantics::{RuleId, Runner};

use super::hangs::is_fragile;
use super::offers::{Goal, Offer, Offers};
use super::selection::Queue;
use super::subject::Subject;

/// The least of a corpus that goes to long generated programs.
const LONG_PERCENT: usize = 4;
/// The most that goes to odd words which no other case has.
const WORDS_PERCENT: usize = 3;
/// What a program costs beside its tokens. Room is short, so few and long ones are best.
const TOKENS_A_CASE: f64 = 100.0;
/// A misreading that fewer short programs show is one that a given text was written for.
const NARROW: f64 = 0.004;

/// What a case is there for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Purpose {
    Rule(RuleId),
    Program,
    Syntax,
}

/// The candidates that are taken, and the goals that they meet.
pub(crate) struct Plan<'a> {
    offers: &'a Offers<'a>,
    subjects: &'a [Subject],
    runner: Runner<'a>,
    pub cases: Vec<(usize, Purpose)>,
    pub is_met: Vec<bool>,
}

/// What a text that was given, and not chosen, is likeliest to test.
pub(crate) fn purpose_of(offers: &Offers<'_>, subjects: &[Subject], offer: usize) -> Purpose {
    let given = &offers.all[offer];
    let is_narrow_misreading = |&goal: &usize| {
        matches!(offers.goal(goal), Goal::Kill(it) if offers.mutants[it].is_syntactic)
            && offers.commonness(goal) < NARROW
    };
    let Some(rule) = offers.leading_rule(given.sample.run.rules.iter()) else {
        return Purpose::Syntax;
    };
    let is_simple = |it: &Subject| it.rule == rule && it.admits(&given.sample, given.tokens);
    if !given.is_plain && given.sample.text.ends_with(' ') {
        Purpose::Syntax
    } else if !subjects.iter().any(is_simple) {
        Purpose::Program
    } else if offers.known_kills(offer).iter().any(is_narrow_misreading) {
        Purpose::Syntax
    } else {
        Purpose::Rule(rule)
    }
}

impl<'a> Plan<'a> {
    /// At most `size` cases: the `given` ones, and as many from the front of `wanted` as can be spared.
    pub(crate) fn new(
        offers: &'a Offers<'a>,
        subjects: &'a [Subject],
        given: &[(usize, Purpose)],
        wanted: &[(usize, Purpose)],
        size: usize,
    ) -> Self {
        let required = |count: usize, overhead: f64| {
            let runner = Runner::new(offers.generator.language());
            let is_met = vec![false; offers.goal_count()];
            let mut plan = Plan { offers, subjects, runner, cases: Vec::new(), is_met };
            for &(offer, purpose) in given.iter().chain(&wanted[..count]).take(size) {
                plan.take(offer, purpose);
            }
            plan.add_programs(size.min(plan.cases.len() + size * LONG_PERCENT / 100));
            plan.add_odd_words(size.min(plan.cases.len() + size * WORDS_PERCENT / 100));
            plan.kill_the_rest(overhead, size + 1);
            plan
        };
        let fewest = subjects.len().min(size / 2).min(wanted.len());
        let mut counts = (fewest..=wanted.len()).rev().step_by(size.div_ceil(60));
        let roomy = counts.find_map(|count| {
            Some(required(count, TOKENS_A_CASE)).filter(|plan| plan.cases.len() <= size)
        });
        let mut plan = roomy.unwrap_or_else(|| {
            let mut crowded = required(fewest, 2.0 * TOKENS_A_CASE);
            crowded.drop_all_after(size);
            crowded
        });
        plan.add_programs(size);
        plan
    }

    fn take(&mut self, offer: usize, purpose: Purpose) {
        let kills = self.offers.kills(&mut self.runner, offer);
        for &goal in kills.iter().chain(&self.offers.all[offer].circumstances) {
            self.is_met[goal] = true;
        }
        self.cases.push((offer, purpose));
    }

    fn drop_all_after(&mut self, size: usize) {
        self.is_met.fill(false);
        for (offer, purpose) in std::mem::take(&mut self.cases).into_iter().take(size) {
            self.take(offer, purpose);
        }
    }

    /// `overhead` is what a case costs beside its tokens: the higher, the fewer and longer the cases.
    fn kill_the_rest(&mut self, overhead: f64, size: usize) {
        let (offers, mutants) = (self.offers, self.offers.mutants);
        let of_rules = |goal| match goal {
            Goal::Kill(it) | Goal::QuietKill(it) => usize::from(!mutants[it].is_syntactic),
            Goal::Use(_) => 3,
            Goal::Context(_) => 0,
        };
        let of_text =
            |goal| usize::from(matches!(goal, Goal::Kill(it) if mutants[it].is_syntactic));
        self.fill(Purpose::Program, |it| offers.all[it].is_plain, of_rules, overhead, size);
        self.fill(Purpose::Syntax, |_| true, |it| of_text(it) + of_rules(it), overhead, size);
    }

    /// Names and strings that a lexer may take wrongly, such as `a'b`.
    fn add_odd_words(&mut self, size: usize) {
        let offers = self.offers;
        let weight = |goal| usize::from(matches!(goal, Goal::Context(it) if it.is_of_a_word()));
        self.fill(Purpose::Syntax, |it| offers.all[it].is_plain, weight, TOKENS_A_CASE, size);
    }

    /// Real faults lie in nestings that no mutant models.
    fn add_programs(&mut self, size: usize) {
        let offers = self.offers;
        let weight = |goal| if let Goal::Context(context) = goal { context.weight() } else { 0 };
        self.fill(Purpose::Program, |it| offers.all[it].is_plain, weight, TOKENS_A_CASE, size);
    }

    /// Takes cases, the most weight of new goals for the tokens first, until `size` are taken or no
    /// goal is left.
    fn fill(
        &mut self,
        purpose: Purpose,
        is_fit: impl Fn(usize) -> bool,
        weight: impl Fn(Goal) -> usize,
        overhead: f64,
        size: usize,
    ) {
        let offers = self.offers;
        let weights: Vec<usize> =
            (0..offers.goal_count()).map(|it| weight(offers.goal(it))).collect();
        let worth = |is_met: &[bool], offer: usize| {
            let goals = offers.known_kills(offer).iter().chain(&offers.all[offer].circumstances);
            let new: usize = goals.filter(|&&goal| !is_met[goal]).map(|&goal| weights[goal]).sum();
            new as f64 / (overhead + offers.all[offer].tokens as f64)
        };
        let fit = (0..offers.all.len()).filter(|&offer| is_fit(offer));
        let mut queue = Queue::new(fit.map(|offer| (offer, worth(&self.is_met, offer))));
        while self.cases.len() < size
            && let Some(offer) = queue.best(|offer| worth(&self.is_met, offer))
        {
            if offers.avoids_hangs && is_fragile(offers, &mut self.runner, offer) {
                continue;
            }
            let purpose = if purpose == Purpose::Program { self.narrowed(offer) } else { purpose };
            self.take(offer, purpose);
        }
    }

    /// A short program that is taken against a rule's mutant is that rule's own.
    fn narrowed(&self, offer: usize) -> Purpose {
        let Offer { sample, tokens, .. } = &self.offers.all[offer];
        let kills = self.offers.known_kills(offer);
        let is_for = |subject: &&Subject| {
            subject.admits(sample, *tokens)
                && subject.mutants.iter().any(|it| !self.is_met[*it] && kills.contains(it))
        };
        let rules = self.subjects.iter().filter(is_for).map(|subject| subject.rule);
        self.offers.leading_rule(rules).map_or(Purpose::Program, Purpose::Rule)
    }
}
