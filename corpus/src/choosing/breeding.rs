//! Breeds the candidates for a rule's own cases.
//!
//! It keeps the best program so far for each context of the rule and for each of its mutants, and
//! breeds from those (Mouret and Clune's MAP-Elites). It goes on while children still win places, so
//! a rule with much to it gets more tries.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use rulebench_generators::{Random, Sample, bred};
use rulebench_semantics::{Runner, Status};

use super::contexts::{Context, Contexts};
use super::offers::{Offers, tokens};
use super::options::BuildOptions;
use super::subject::{Kills, Showing, Subject, USES_THE_RULE};
use super::swept::Swept;

/// How many of the given programs it starts from.
const FOUNDERS: usize = 150;
/// The most children of an ordinary rule. It starts with a third, and earns more by filling niches.
const TRIES: usize = 600;
const TRIES_A_NICHE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Niche {
    /// A bit of a [`Kills`].
    Kill(u32),
    Context(Context),
}

struct Nursery<'a> {
    subject: &'a Subject,
    offers: &'a Offers<'a>,
    runner: Runner<'a>,
    programs: Vec<(Sample, Showing)>,
    /// For each niche, the merit of its best program, and that program's place.
    best: BTreeMap<Niche, (f64, usize)>,
    killed: Kills,
    texts: HashSet<String>,
}

/// The candidates for a subject's own cases.
pub(crate) fn candidates(
    subject: &Subject,
    offers: &Offers<'_>,
    swept: &Swept<'_>,
    options: &BuildOptions,
) -> Vec<(Sample, Showing)> {
    let (generator, language) = (offers.generator, offers.generator.language());
    let rule = &language.rules()[subject.rule];
    let random = &mut Random::new(options.seed, ("own", &rule.name));
    let (programs, best, texts) = Default::default();
    let mut nursery = Nursery {
        subject,
        offers,
        runner: Runner::new(language),
        programs,
        best,
        killed: USES_THE_RULE,
        texts,
    };
    let is_fit = |sample: &Sample, tokens| {
        subject.admits(sample, tokens) && sample.run.rules.is_subset(&subject.companions)
    };
    let plain = offers.plain().map(|offer| &offers.all[offer]);
    let mut founders: Vec<_> = plain.filter(|it| is_fit(&it.sample, it.tokens)).collect();
    // A rule that every program uses would otherwise try them all.
    founders.sort_by_cached_key(|it| {
        (offers.leading_rule(it.sample.run.rules.iter()) != Some(subject.rule), it.tokens)
    });
    for offer in founders.iter().take(FOUNDERS) {
        nursery.consider(offer.sample.clone(), offer.tokens);
    }
    // An error ends a program, so a member that fails cannot be joined with others.
    let failing = swept.of_rule(subject.rule).map(|it| &it.sample);
    for sample in failing.filter(|it| it.run.outcome.status != Status::Ok).take(FOUNDERS) {
        let tokens = tokens(language, sample);
        if subject.admits(sample, tokens) {
            nursery.consider(sample.clone(), tokens);
        }
    }
    // The shortest programs may lean on more rules than they need, as a test does on its loop.
    let trees = nursery.programs.iter().filter_map(|it| it.0.run.program.as_ref());
    for sample in trees.flat_map(|it| swept.sweeps.reframed(it)).collect::<Vec<_>>() {
        let tokens = tokens(language, &sample);
        if subject.admits(&sample, tokens) {
            nursery.consider(sample, tokens);
        }
    }

    let most = if rule.is_error { TRIES / 3 } else { TRIES };
    let (mut sampler, mut left) = (generator.sampler(), most * options.effort / 3);
    for _ in 0..most * options.effort {
        let Some(parent) = nursery.any(random).filter(|_| left > 0) else { break };
        let donor = match random.percent(50) {
            true => nursery.any(random),
            false => random.pick(&offers.all).map(|it| &it.sample),
        };
        let donor = donor.and_then(|it| it.run.program.as_ref());
        let child = (0..=random.below(2))
            .fold(parent.run.program.clone(), |tree, _| bred(generator, &tree?, donor, random));
        left -= 1;
        if let Some(child) = child.and_then(|tree| sampler.admit_tree(&tree)) {
            let tokens = tokens(language, &child);
            if child.is_closed() && is_fit(&child, tokens) {
                left += TRIES_A_NICHE * nursery.consider(child, tokens);
            }
        }
    }
    let mut winners: BTreeSet<usize> = nursery.best.values().map(|&(_, place)| place).collect();
    let programs = nursery.programs.iter_mut().enumerate().filter(|_| rule.is_error);
    if let Some((place, (_, barest))) = programs.min_by_key(|(_, (sample, _))| sample.text.len()) {
        let context = Context::Barest(subject.rule);
        barest.contexts.push((context, context.weight() as f64));
        winners.insert(place);
    }
    winners.into_iter().map(|place| nursery.programs[place].clone()).collect()
}

impl Nursery<'_> {
    fn any(&self, random: &mut Random) -> Option<&Sample> {
        let &(_, place) = self.best.values().nth(random.below(self.best.len()))?;
        Some(&self.programs[place].0)
    }

    /// Gives the number of niches that it is the first in.
    fn consider(&mut self, sample: Sample, tokens: usize) -> usize {
        if !self.texts.insert(sample.text.clone()) {
            return 0;
        }
        let Nursery { subject, offers, runner, .. } = self;
        let kills = subject.kills(offers, runner, &sample, Kills::MAX);
        if kills == USES_THE_RULE && self.killed != USES_THE_RULE {
            // It does not show the rule's effect, and others do.
            return 0;
        }
        self.killed |= kills;
        let contexts = Contexts::of(runner, offers.generator.constructs(), &sample);
        let showing = Showing { kills, contexts: subject.concerns(offers, &contexts), swept: 0.0 };
        let merit =
            f64::from(kills.count_ones()).powi(2) / offers.bulk(subject.rule, &sample, tokens);
        let of_kills = (0..Kills::BITS).filter(|bit| kills >> bit & 1 == 1);
        let of_kills = of_kills.map(|bit| (Niche::Kill(bit), merit));
        let of_contexts =
            showing.contexts.iter().filter(|(it, _)| !matches!(it, Context::Fine(..)));
        let of_contexts = of_contexts.map(|&(it, weight)| (Niche::Context(it), merit * weight));
        let (known, place, mut has_won) = (self.best.len(), self.programs.len(), false);
        for (niche, merit) in of_kills.chain(of_contexts) {
            let best = self.best.entry(niche).or_insert((0.0, place));
            if merit > best.0 {
                (*best, has_won) = ((merit, place), true);
            }
        }
        self.programs.extend(has_won.then_some((sample, showing)));
        self.best.len() - known
    }
}
