//! A rule that gets cases of its own: the faults that they should show, and how simple they must be.
//!
//! A student's fault is taken to be some mutant of the rule, but only in some context: at one depth
//! of the stack, say, or inside a call. So a case shows a pair of a mutant and a context.

use rulebench_generators::{Kill, Sample};
use rulebench_semantics::{RuleId, RuleSet, Runner};

use super::contexts::{Context, Contexts};
use super::observed::Owner;
use super::offers::{Goal, Offer, Offers};

/// A rule's cases may have twice the tokens of its typical shortest program, or so many more.
const SPARE_TOKENS: usize = 12;
/// And so many more rules.
const SPARE_RULES: usize = 4;
/// Each has two bits of a [`Kills`], and one bit is left for the rule itself.
const MOST_MUTANTS: usize = 63;

/// The mutants of one subject that a program kills: a bit for any kill, and one for a quiet one.
pub(crate) type Kills = u128;
/// Stands for the faults that no mutant models, so that a rule with no mutants gets cases too.
pub(crate) const USES_THE_RULE: Kills = 1 << (2 * MOST_MUTANTS);

pub(crate) struct Subject {
    pub rule: RuleId,
    /// The places of the mutants that change it, or that take over its work, in order.
    pub mutants: Vec<usize>,
    /// The most tokens that its cases may have.
    pub longest: usize,
    /// The most rules that they may use.
    pub most_rules: usize,
    /// The rules that the simplest programs against its mutants use. Any other is clutter.
    pub companions: RuleSet,
    /// The rules that its cases must not use.
    detours: RuleSet,
}

/// What a program would show of a subject.
#[derive(Clone)]
pub(crate) struct Showing {
    pub kills: Kills,
    /// The contexts that concern the rule, each with its weight.
    pub contexts: Vec<(Context, f64)>,
    /// What it is worth for the members of sweeps in it, if it has any.
    pub swept: f64,
}

impl Subject {
    /// Each rule in scope that some candidate uses, with limits set by its simplest programs.
    pub(crate) fn all(offers: &Offers<'_>) -> Vec<Subject> {
        let (language, scope) = (offers.generator.language(), offers.generator.scope());
        let mut plain: Vec<usize> = offers.plain().collect();
        plain.sort_by_key(|&offer| offers.all[offer].tokens);
        let mut shortest_killers = vec![None; offers.mutants.len()];
        for &offer in &plain {
            for &goal in offers.known_kills(offer) {
                if let Goal::Kill(mutant) = offers.goal(goal) {
                    shortest_killers[mutant].get_or_insert(&offers.all[offer]);
                }
            }
        }
        let subject = |rule: RuleId| {
            let mutants = own_mutants(offers, rule, &shortest_killers);
            let killers = mutants.iter().filter_map(|&mutant| shortest_killers[mutant]);
            let detours = detours(offers, rule);
            let is_user = |offer: &&Offer| {
                let rules = &offer.sample.run.rules;
                rules.contains(rule) && !rules.meets(&detours)
            };
            let mut killers: Vec<_> = killers.filter(is_user).collect();
            killers.sort_by_key(|killer| killer.tokens);
            let mut users = plain.iter().map(|&offer| &offers.all[offer]);
            // The very shortest may hide most of what the rule does.
            let typical =
                killers.get(killers.len() * 3 / 4).copied().or_else(|| users.find(is_user))?;
            let longest = typical.tokens + typical.tokens.max(SPARE_TOKENS);
            let most_rules = typical.sample.run.rules.len() + SPARE_RULES;
            let companions = killers
                .iter()
                .chain([&typical])
                .flat_map(|it| it.sample.run.rules.iter())
                .collect();
            Some(Subject { rule, mutants, longest, most_rules, companions, detours })
        };
        let rules = language.rule_ids().filter(|&rule| scope.tests(language, rule));
        rules.filter_map(subject).collect()
    }

    /// Whether a program of so many tokens is simple enough to be one of its cases.
    pub(crate) fn admits(&self, sample: &Sample, tokens: usize) -> bool {
        let rules = &sample.run.rules;
        rules.contains(self.rule)
            && !rules.meets(&self.detours)
            && tokens <= self.longest
            && rules.len() <= self.most_rules
    }

    /// Which of the `wanted` kills a sample makes.
    pub(crate) fn kills(
        &self,
        offers: &Offers<'_>,
        runner: &mut Runner<'_>,
        sample: &Sample,
        wanted: Kills,
    ) -> Kills {
        let mut kills = USES_THE_RULE;
        for (bit, &place) in self.bits().filter(|(bit, _)| wanted & (3 << bit) != 0) {
            let mutant = &offers.mutants[place];
            kills |= match Kill::of(runner, mutant, sample) {
                Some(Kill::Quiet) if mutant.confuses_values() => 3 << bit,
                Some(_) => 1 << bit,
                None => 0,
            };
        }
        kills & wanted
    }

    /// Each mutant's first bit, and its place.
    pub(crate) fn bits(&self) -> impl Iterator<Item = (usize, &usize)> {
        (0..).step_by(2).zip(&self.mutants)
    }

    /// Those of a sample's contexts in which a fault would be one of this rule.
    pub(crate) fn concerns(&self, offers: &Offers<'_>, contexts: &Contexts) -> Vec<(Context, f64)> {
        let (rules, construct) =
            (offers.generator.language().rules(), offers.generator.constructs()[self.rule]);
        let construct = construct.filter(|_| !rules[self.rule].is_error);
        let owns = |owner| match owner {
            Owner::Construct(head) => construct.is_some() && head == construct,
            Owner::Error(rule) => rule == self.rule,
            Owner::Lexer => false,
        };
        // Where the rule is used often, a kill may owe nothing to the use that has the context.
        let certainty = 1.0 / (contexts.uses(self.rule).max(1) as f64).sqrt();
        let weighed = contexts.all.iter().filter_map(|&context| {
            let weight = context.weight() as f64;
            match context {
                Context::Written(pattern) => owns(pattern.owner).then_some((context, weight)),
                _ => (context.rule() == Some(self.rule)).then_some((context, weight * certainty)),
            }
        });
        weighed.collect()
    }
}

/// The rules of other forms that bring in this rule's form. A run with one shows nothing of this rule.
/// There are none if every run must.
fn detours(offers: &Offers<'_>, rule: RuleId) -> RuleSet {
    let (language, constructs) = (offers.generator.language(), offers.generator.constructs());
    let brings_it_in =
        |&it: &RuleId| constructs[rule].is_some_and(|form| language.brings_in(it, form));
    let detours: RuleSet = language.rule_ids().filter(brings_it_in).collect();
    let mut runs = offers.plain().map(|it| &offers.all[it].sample.run.rules);
    let is_needless = runs.any(|it| it.contains(rule) && !it.meets(&detours));
    if is_needless { detours } else { RuleSet::default() }
}

/// Of those that some program kills, the ones that are most its own.
fn own_mutants(offers: &Offers<'_>, rule: RuleId, killers: &[Option<&Offer>]) -> Vec<usize> {
    let is_own = |&place: &usize| {
        let mutant = &offers.mutants[place];
        // One that drops a premise, say, shows where the reference uses another rule.
        let displaces = |sample: &Sample| {
            !mutant.is_syntactic
                && !mutant.rules.iter().any(|&own| sample.run.rules.contains(own))
                && offers.leading_rule(sample.run.rules.iter()) == Some(rule)
        };
        killers[place].is_some_and(|it| mutant.rules.contains(&rule) || displaces(&it.sample))
    };
    let mut mutants: Vec<usize> = (0..offers.mutants.len()).filter(is_own).collect();
    mutants.sort_by_key(|&place| (offers.mutants[place].rules.len(), offers.mutants[place].rarity));
    mutants.truncate(MOST_MUTANTS);
    mutants.sort_unstable();
    mutants
}
