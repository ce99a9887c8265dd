//! Says which rule a member of a sweep tries, of all those that it uses.

use rulebench_generators::{About, Member, Sweeps};
use rulebench_semantics::core::Premise;
use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Head, RuleId, RuleSet};

use super::offers::Offers;

/// A rule with this much less to it than another of its construct only passes work on. At 0.6,
/// `appLeftRed` of `cs320-fun` takes the members of `appRec`.
const MINOR: f64 = 0.75;

/// For each member, the rule that should lose points if it fails. One that tries the reading of text has none.
pub(crate) fn owners(offers: &Offers<'_>, sweeps: &Sweeps<'_>) -> Vec<Option<RuleId>> {
    if sweeps.members().is_empty() {
        return Vec::new();
    }
    let language = offers.generator.language();
    let mut shortest = vec![usize::MAX; language.rules().len()];
    for offer in offers.plain().map(|it| &offers.all[it]) {
        for rule in offer.sample.run.rules.iter() {
            shortest[rule.index()] = offer.tokens.min(shortest[rule.index()]);
        }
    }
    let (operators, naming) = (sweeps.operators(), sweeps.naming_rules());
    let judge = Judge { offers, operators, naming, shortest };
    sweeps.members().iter().map(|it| judge.owner(it)).collect()
}

struct Judge<'a> {
    offers: &'a Offers<'a>,
    operators: Vec<Head>,
    naming: RuleSet,
    /// For each rule, the tokens of the shortest program that uses it.
    shortest: Vec<usize>,
}

impl Judge<'_> {
    fn owner(&self, member: &Member) -> Option<RuleId> {
        let (offers, run) = (self.offers, &member.sample.run);
        let errors = || run.rules.iter().filter(|&it| self.is_error(it));
        match member.about {
            About::Construct(head) => self.of_construct(member, head),
            About::Order(head) => {
                let is_own = |&it: &RuleId| self.construct(it) == Some(head) && !self.is_error(it);
                let steps = run.rules.iter().filter(is_own).filter(|&it| self.steps_a_part(it));
                match steps.collect::<Vec<_>>()[..] {
                    [first, _, ..] => Some(first),
                    _ => self.of_construct(member, head),
                }
            }
            About::Error => offers.leading_rule(errors()).or_else(|| self.most_involved(member)),
            About::Control | About::Scope => self.most_involved(member),
            About::Text => None,
        }
    }

    fn of_construct(&self, member: &Member, head: Head) -> Option<RuleId> {
        let (offers, run) = (self.offers, &member.sample.run);
        let own = || run.rules.iter().filter(|&it| self.construct(it) == Some(head));
        let main = || own().max_by(|&a, &b| offers.ways(a).total_cmp(&offers.ways(b)));
        let first_error = offers.leading_rule(own().filter(|&it| self.is_error(it)));
        first_error.or_else(main).or_else(|| self.most_involved(member))
    }

    /// The rule of control or scope that takes most to reach, as a call does beside the `if` that ends it.
    fn most_involved(&self, member: &Member) -> Option<RuleId> {
        let (run, grammar) = (&member.sample.run, self.offers.generator.language().grammar());
        // A loop may step to an `if` that the program does not have.
        let is_written =
            |head| run.program.iter().flat_map(|it| it.descendants()).any(|it| it.head() == head);
        let rank = |&rule: &RuleId| {
            let (construct, is_scaffolding) = (self.construct(rule), self.naming.contains(rule));
            let is_of_control = construct.is_none() || !self.is_error(rule);
            // A call decides which names its body sees, and the rule that ends a block what it leaves.
            let decides = match (member.about, construct) {
                (About::Scope, Some(head)) => grammar.fields(head).is_empty(),
                (About::Control, None) => true,
                _ => false,
            };
            let only_groups =
                |head| matches!(grammar.fields(head), [it] if matches!(it.slot, Slot::List(..)));
            let is_fit =
                !is_scaffolding && construct.is_none_or(|it| is_written(it) && !only_groups(it));
            let ways = self.offers.ways(rule).to_bits();
            (is_fit, is_of_control, decides, self.shortest[rule.index()], ways)
        };
        let is_major = |&rule: &RuleId| {
            self.construct(rule).is_none_or(|it| !self.operators.contains(&it))
                && (self.is_error(rule) || !(self.is_minor(rule) || self.steps_a_part(rule)))
        };
        run.rules.iter().filter(is_major).max_by_key(rank)
    }

    fn is_minor(&self, rule: RuleId) -> bool {
        let (offers, construct) = (self.offers, self.construct(rule));
        let mut rules = offers.generator.language().rule_ids();
        construct.is_some()
            && rules.any(|it| {
                self.construct(it) == construct && offers.ways(rule) < MINOR * offers.ways(it)
            })
    }

    fn steps_a_part(&self, rule: RuleId) -> bool {
        let premises = &self.offers.generator.language().semantics().rules[rule].clause.premises;
        premises.iter().any(|it| matches!(it, Premise::Step(..)))
    }

    fn construct(&self, rule: RuleId) -> Option<Head> {
        self.offers.generator.constructs()[rule]
    }

    fn is_error(&self, rule: RuleId) -> bool {
        self.offers.generator.language().rules()[rule].is_error
    }
}
