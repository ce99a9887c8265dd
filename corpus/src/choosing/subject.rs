//! A rule that gets cases of its own: the faults that they should show, and how simple they must be.
//!
//! Only the rules that a run uses and the mutants that it kills are looked at, so this serves any
//! style of rules.

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;
use rulebench_generators::{Generator, Random, Sample};
use rulebench_semantics::{RuleId, Runner};

use super::offers::{Goal, Offers, tokens};
use super::options::BuildOptions;

pub(crate) struct Subject {
    pub rule: RuleId,
    /// The places of the mutants that change it, or that take over its work.
    pub mutants: Vec<usize>,
    /// The most tokens that its cases may have.
    longest: usize,
    /// The most rules that they may use.
    most_rules: usize,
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
            let is_own = |&place: &usize| {
                let mutant = &offers.mutants[place];
                // One that drops a premise, say, shows where the reference uses another rule.
                let displaces = |sample: &Sample| {
                    !mutant.is_syntactic
                        && !mutant.rules.iter().any(|&own| sample.run.rules.contains(own))
                        && offers.rarest_rule(sample) == Some(rule)
                };
                mutant.rules.contains(&rule)
                    || shortest_killers[place].is_some_and(|killer| displaces(&killer.sample))
            };
            let mutants: Vec<usize> = (0..offers.mutants.len()).filter(is_own).collect();
            let killers = mutants.iter().filter_map(|&mutant| shortest_killers[mutant]);
            let mut killers: Vec<_> =
                killers.filter(|killer| killer.sample.run.rules.contains(rule)).collect();
            killers.sort_by_key(|killer| killer.tokens);
            let mut users = plain.iter().map(|&offer| &offers.all[offer]);
            // The very shortest may hide most of what the rule does.
            let typical = (killers.get(killers.len() * 3 / 4).copied())
                .or_else(|| users.find(|it| it.sample.run.rules.contains(rule)))?;
            let longest = typical.tokens + (typical.tokens / 2).max(12);
            let most_rules = typical.sample.run.rules.len() + 3;
            Some(Subject { rule, mutants, longest, most_rules })
        };
        let rules = language.rule_ids().filter(|&rule| scope.tests(language, rule));
        rules.filter_map(subject).collect()
    }

    /// Whether a program of so many tokens is simple enough to be one of its cases.
    pub(crate) fn admits(&self, sample: &Sample, tokens: usize) -> bool {
        let rules = &sample.run.rules;
        rules.contains(self.rule) && tokens <= self.longest && rules.len() <= self.most_rules
    }

    /// More candidates for it. Parents are the simplest known programs for each set of its mutants,
    /// so children come to kill several at once.
    fn breed(&self, offers: &Offers<'_>, options: &BuildOptions) -> Vec<Sample> {
        let generator: &Generator<'_> = offers.generator;
        let (language, mut sampler) = (generator.language(), generator.sampler());
        let rule = &language.rules()[self.rule];
        let random = &mut Random::new(options.seed, ("own", &rule.name));
        let (mut runner, mut parents) = (Runner::new(language), Parents::default());
        let mut donors = Vec::new();
        for offer in
            offers.plain().filter(|&it| self.admits(&offers.all[it].sample, offers.all[it].tokens))
        {
            let it = &offers.all[offer];
            parents.offer(
                offers.own_kills(&mut runner, offer, &self.mutants),
                &it.sample,
                it.tokens,
            );
            donors.extend(&it.sample.run.program);
        }
        let tries = if rule.is_error { 150 } else { 500 } * options.effort;
        let (mut children, mut texts) = (Vec::new(), HashSet::new());
        for _ in 0..tries {
            let Some(parent) = parents.pick(random) else { break };
            let donor = if random.percent(50) {
                random.pick(&donors).copied()
            } else {
                random.pick(&offers.all).and_then(|it| it.sample.run.program.as_ref())
            };
            let child = (0..=random.below(2)).fold(parent.run.program.clone(), |tree, _| {
                rulebench_generators::bred(generator, &tree?, donor, random)
            });
            let Some(child) = child.and_then(|tree| sampler.admit_tree(&tree)) else { continue };
            let tokens = tokens(language, &child);
            if child.is_closed() && self.admits(&child, tokens) && texts.insert(child.text.clone())
            {
                let kills = offers.kills_among(&mut runner, &self.mutants, &child);
                children.extend((!kills.is_empty()).then(|| child.clone()));
                parents.offer(kills, &child, tokens);
            }
        }
        children
    }
}

/// More candidates for each subject.
pub(crate) fn bred(
    subjects: &[Subject],
    offers: &Offers<'_>,
    options: &BuildOptions,
) -> Vec<Sample> {
    subjects.par_iter().with_max_len(1).flat_map_iter(|it| it.breed(offers, options)).collect()
}

/// The simplest program for each set of kills, with its size.
#[derive(Default)]
struct Parents(BTreeMap<Vec<usize>, (usize, Sample)>);

impl Parents {
    fn offer(&mut self, kills: Vec<usize>, sample: &Sample, tokens: usize) {
        let size = tokens + 2 * sample.run.rules.len();
        if self.0.get(&kills).is_none_or(|(least, _)| size <= *least) {
            self.0.insert(kills, (size, sample.clone()));
        }
    }

    /// Of a few at random, the one that kills most.
    fn pick(&self, random: &mut Random) -> Option<&Sample> {
        let drawn = (0..3).filter_map(|_| self.0.iter().nth(random.below(self.0.len())));
        drawn.max_by_key(|(kills, _)| kills.len()).map(|(_, (_, sample))| sample)
    }
}
