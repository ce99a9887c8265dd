//! Builds a corpus: selects among candidate cases, and says what each is for.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};

use rayon::prelude::*;
use rulebench_generators::{Generator, Kill, Mutant, Sample};
use rulebench_semantics::{Case, Language, RuleId, Runner, Status};

use crate::candidates::{add_candidates, added};
use crate::contexts::{Context, contexts};
use crate::format::{Corpus, CorpusError, FORMAT, Manifest};
use crate::options::BuildOptions;
use crate::selection::{Offer, Selection, Taken};
use crate::weights::weights;

/// A corpus, and how strong it is.
pub struct Built {
    /// The corpus.
    pub corpus: Corpus,
    /// The rules in scope that no case uses.
    pub missed_rules: Vec<String>,
    /// How many mutants its cases kill.
    pub killed: usize,
    /// How many more a program was found for, but had no room.
    pub crowded_out: usize,
}

impl BuildOptions {
    /// How many programs are generated to try mutants on.
    pub const POOL: usize = 4_000;
    /// How many more are bred for each mutant that those do not kill.
    pub const BRED: usize = 800;
}

const MOST_RULES_TESTED: usize = 3;

/// Goals are numbered: the mutants, then the rules, then the contexts.
struct Goals {
    mutants: Vec<Mutant>,
    rules: usize,
    contexts: Vec<Context>,
}

impl Goals {
    fn is_required(&self, goal: usize) -> bool {
        goal < self.mutants.len() + self.rules
    }

    fn context(&self, goal: usize) -> Option<Context> {
        self.contexts.get(goal.checked_sub(self.mutants.len() + self.rules)?).copied()
    }
}

/// Builds a corpus for the language.
pub fn build(language: Language, options: &BuildOptions) -> Result<Built, CorpusError> {
    let generator = Generator::within(&language, options.scope.clone());
    let in_scope = |mutant: &Mutant| {
        mutant.rules.is_empty() || mutant.rules.iter().any(|&rule| options.scope.keeps(rule))
    };
    let mutants: Vec<Mutant> =
        rulebench_generators::mutants(&language).into_iter().filter(in_scope).collect();
    let mut samples = added(&generator, options)?;
    let (examples, first_filler) = add_candidates(&generator, &mutants, options, &mut samples);
    let (goals, offers) = offers(&generator, mutants, &samples, first_filler);
    let selection = select(&goals, &offers, options, examples);

    let mut tested = tested_rules(&goals, &selection, &offers, &samples);
    tested.sort_by_key(|case| {
        (case.is_syntax, case.rules.first().copied(), offers[case.sample].tokens, case.sample)
    });
    let graded: Vec<RuleId> = tested
        .iter()
        .filter(|case| !case.is_syntax)
        .flat_map(|case| case.rules.clone())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let weights =
        weights(&language, &graded, tested.iter().any(|case| case.is_syntax), &options.weights)
            .map_err(CorpusError::Invalid)?;
    let survivors = (0..goals.mutants.len())
        .filter(|&mutant| !selection.met.contains(mutant))
        .map(|mutant| goals.mutants[mutant].name.clone())
        .collect();
    let settled = language
        .open_points()
        .iter()
        .map(|point| point.name.clone())
        .filter(|point| options.scope.is_settled(point))
        .collect();
    let (hidden, syntax) = Default::default();
    let mut manifest = Manifest {
        format: FORMAT,
        seed: options.seed,
        weights,
        settled,
        hidden,
        syntax,
        survivors,
        language: language.bundle().clone(),
    };
    let mut cases = Vec::new();
    for (index, case) in tested.iter().enumerate() {
        let own = options.added.get(case.sample);
        let id = own.map_or_else(
            || format!("{}-{:03}", language.name(), index + 1),
            |own| format!("own-{}", own.id),
        );
        // Cases are in order of their rules, so every rule's are split alike.
        if (index + 1) * options.hidden_percent / 100 > index * options.hidden_percent / 100 {
            manifest.hidden.insert(id.clone());
        }
        manifest.syntax.extend(case.is_syntax.then(|| id.clone()));
        let rules = case.rules.iter().map(|&rule| language.rules()[rule].name.clone()).collect();
        cases.push(Case { rules, ..samples[case.sample].to_case(&language, id) });
    }
    let killed = goals.mutants.len() - manifest.survivors.len();
    let killable = offers
        .iter()
        .flat_map(|offer| &offer.goals)
        .filter(|&&goal| goal < goals.mutants.len())
        .collect::<HashSet<_>>()
        .len();
    let is_missed = |&rule: &RuleId| {
        options.scope.tests(&language, rule)
            && !selection.met.contains(goals.mutants.len() + rule.index())
    };
    let missed_rules = (0..goals.rules)
        .map(RuleId::at)
        .filter(is_missed)
        .map(|rule| language.rules()[rule].name.clone())
        .collect();
    let corpus = Corpus { language, manifest, cases };
    corpus.check().map_err(CorpusError::Invalid)?;
    Ok(Built { corpus, missed_rules, killed, crowded_out: killable - killed })
}

fn offers(
    generator: &Generator<'_>,
    mutants: Vec<Mutant>,
    samples: &[Sample],
    first_filler: usize,
) -> (Goals, Vec<Offer>) {
    let (language, constructs) = (generator.language(), generator.constructs());
    let examine = |runner: &mut Runner<'_>, (index, sample): (usize, &Sample)| {
        // The search for killers has seen the fillers, so they are not tried on every mutant again.
        let mut contexts = contexts(runner, constructs, sample);
        let mut required: Vec<usize> =
            sample.run.rules.iter().map(|it| mutants.len() + it.index()).collect();
        for (place, mutant) in mutants.iter().enumerate().filter(|_| index < first_filler) {
            let kill = Kill::of(runner, mutant, sample);
            required.extend(kill.map(|_| place));
            if kill == Some(Kill::Quiet) && mutant.confuses_values() {
                contexts.insert(Context::Quiet { mutant: place });
            }
        }
        (required, contexts)
    };
    let examined: Vec<_> =
        samples.par_iter().enumerate().map_init(|| Runner::new(language), examine).collect();
    let contexts: Vec<Context> = examined
        .iter()
        .flat_map(|(_, contexts)| contexts)
        .copied()
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let first_context = mutants.len() + constructs.len();
    let offer = |((mut goals, own), sample): ((Vec<usize>, BTreeSet<Context>), &Sample)| {
        goals.extend(
            own.iter()
                .filter_map(|context| Some(first_context + contexts.binary_search(context).ok()?)),
        );
        Offer { goals, tokens: language.grammar().split(&sample.text).len() }
    };
    let offers = examined.into_iter().zip(samples).map(offer).collect();
    (Goals { mutants, rules: constructs.len(), contexts }, offers)
}

/// The shortest cases that meet the required goals and leave room for contexts.
fn select(
    goals: &Goals,
    offers: &[Offer],
    options: &BuildOptions,
    examples: std::ops::Range<usize>,
) -> Selection {
    let size = options.most_cases;
    let required = |overhead| {
        let mut selection = Selection::default();
        (0..options.added.len()).for_each(|own| selection.take(offers, own));
        if size < goals.rules + options.added.len() {
            selection.fill(
                offers,
                |goal| usize::from(goals.is_required(goal) && goal >= goals.mutants.len()),
                overhead,
                size,
            );
        }
        selection.fill(offers, |goal| usize::from(goals.is_required(goal)), overhead, size);
        selection
    };
    let is_roomy = |selection: &Selection| selection.taken.len() + examples.len() <= size * 3 / 5;
    let mut selection =
        [2, 8, 30].into_iter().map(required).find(is_roomy).unwrap_or_else(|| required(200));
    for example in examples {
        if selection.taken.len() < size
            && selection.taken.iter().all(|taken| taken.offer != example)
        {
            selection.take(offers, example);
        }
    }
    let weight = |goal| goals.context(goal).map_or(0, Context::weight);
    let most_short = selection.taken.len() + (size - selection.taken.len()) * 2 / 5;
    selection.fill(offers, weight, 8, most_short);
    selection.fill(offers, weight, 100, size);
    selection
}

struct Tested {
    sample: usize,
    rules: Vec<RuleId>,
    is_syntax: bool,
}

/// A case tests the rules whose goals it was taken for, and every rule is tested by some cases.
fn tested_rules(
    goals: &Goals,
    selection: &Selection,
    offers: &[Offer],
    samples: &[Sample],
) -> Vec<Tested> {
    let rules_of = |goal: usize| match goals.mutants.get(goal) {
        Some(mutant) => mutant.rules.clone(),
        None if goals.is_required(goal) => vec![RuleId::at(goal - goals.mutants.len())],
        None => goals.context(goal).and_then(Context::rule).into_iter().collect(),
    };
    let users = |rule: RuleId| {
        selection.taken.iter().filter(|taken| samples[taken.offer].run.rules.contains(rule)).count()
    };
    let users: Vec<usize> = (0..goals.rules).map(RuleId::at).map(users).collect();
    let describe = |taken: &Taken| {
        let run = &samples[taken.offer].run;
        let mut counts: BTreeMap<RuleId, usize> = BTreeMap::new();
        taken
            .goals
            .iter()
            .flat_map(|&goal| rules_of(goal))
            .filter(|&rule| run.rules.contains(rule))
            .for_each(|rule| *counts.entry(rule).or_default() += 1);
        let killed = || taken.goals.iter().filter_map(|&goal| goals.mutants.get(goal));
        let is_for_text = killed().next().is_some() && killed().all(|mutant| mutant.is_syntactic);
        let mut rules: Vec<RuleId> = if counts.is_empty() {
            run.rules.iter().collect()
        } else {
            counts.keys().copied().collect()
        };
        // The rule that fewest cases use is the one that this case is about.
        rules.sort_by_key(|&rule| (users[rule], Reverse(counts.get(&rule).copied())));
        rules.truncate(MOST_RULES_TESTED);
        Tested {
            sample: taken.offer,
            is_syntax: is_for_text || rules.is_empty() || run.outcome.status == Status::ParseError,
            rules,
        }
    };
    let mut cases: Vec<Tested> = selection.taken.iter().map(describe).collect();
    for rule in (0..goals.rules).map(RuleId::at) {
        let own = cases.iter().filter(|case| !case.is_syntax && case.rules.contains(&rule)).count();
        let mut others: Vec<&mut Tested> = cases
            .iter_mut()
            .filter(|case| {
                samples[case.sample].run.rules.contains(rule)
                    && (case.is_syntax || !case.rules.contains(&rule))
            })
            .collect();
        others.sort_by_key(|case| (case.is_syntax, offers[case.sample].tokens));
        for (index, case) in others.into_iter().take(2usize.saturating_sub(own)).enumerate() {
            if !case.is_syntax || own + index == 0 {
                case.is_syntax = false;
                case.rules.extend((!case.rules.contains(&rule)).then_some(rule));
            }
        }
    }
    cases
}
