//! Measures a test suite: its rules, its premises both ways, and the mutants that it kills.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rayon::prelude::*;
use rulebench_semantics::{Language, Limits, RuleId, Runner};
use serde::Serialize;

use super::search::Searched;
use crate::mutants::{Mutant, kills, mutants};
use crate::produce::generator::Generator;
use crate::produce::sample::{Sample, Sampler};
use crate::produce::stream::generate;
use crate::search::effort::Effort;
use crate::search::hunt::hunt;
use crate::shrink::shrink;
use crate::sweep::sweeps;

/// What a suite covers. Its JSON is that of `coverage --json`.
#[derive(Clone, Debug, Serialize)]
pub struct Coverage {
    /// The language's name.
    pub language: String,
    /// How many programs the suite has.
    pub programs: usize,
    /// How many of them depend on an open point. Those cover rules, but kill no mutant.
    pub open: usize,
    /// Rules used.
    pub rules: Share,
    /// Premises seen to hold and seen to fail: two for each, less the ways that no program was found for.
    pub premises: Share,
    /// Mutants killed.
    pub mutants: MutantShare,
    /// Each rule, in the language's order.
    pub by_rule: Vec<RuleCoverage>,
    /// The mutants that the suite does not kill, those that a program was found for first.
    pub survivors: Vec<MutantCoverage>,
    /// How hard programs were looked for.
    pub search: Searched,
}

/// A part of a whole.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Share {
    /// The part.
    pub covered: usize,
    /// The whole.
    pub total: usize,
}

/// How many mutants a suite kills.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct MutantShare {
    /// By the suite.
    pub killed: usize,
    /// By the suite, or by a program that was found. The rest may be equivalent to the reference.
    pub killable: usize,
    /// All of them.
    pub total: usize,
}

/// How a suite covers one rule.
#[derive(Clone, Debug, Serialize)]
pub struct RuleCoverage {
    /// The rule's name.
    pub name: String,
    /// How many programs use it.
    pub programs: usize,
    /// If none does, one that would.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suggestion: Option<String>,
    /// Its premises, in order.
    pub premises: Vec<PremiseCoverage>,
}

/// Whether a premise was seen both ways, where the rule's pattern and earlier premises matched.
#[derive(Clone, Debug, Serialize)]
pub struct PremiseCoverage {
    /// The premise, as text.
    pub premise: String,
    /// Whether it was seen to hold.
    pub held: bool,
    /// Whether it was seen to fail.
    pub failed: bool,
    /// If it was not seen to hold, a program in which it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to_hold: Option<String>,
    /// If it was not seen to fail, a program in which it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to_fail: Option<String>,
}

/// A mutant that survives a suite.
#[derive(Clone, Debug, Serialize)]
pub struct MutantCoverage {
    /// Its name.
    pub name: String,
    /// What it does wrong.
    pub description: String,
    /// The rules or the production that it changes.
    pub rules: Vec<String>,
    /// A program that kills it, if one was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
}

type Way = (RuleId, usize, bool);

/// Premises are watched for this many steps of each program.
const STEPS_AUDITED: u64 = 5_000;
/// A mutant that is no fault outlives every program, and must run each to its end. A few long programs
/// of the official WebAssembly suite took two thirds of the time for that.
const LONG_STEPS: u64 = 20_000;
/// The steps of all long programs, up to which every mutant is still tried on them.
const ALL_LONG_STEPS: u64 = 1_000_000;
const POOL: usize = 4_000;
const EFFORT: Effort = Effort::new(POOL, 1_000);

fn ways(runner: &mut Runner<'_>, sample: &Sample) -> BTreeSet<Way> {
    let limits = Limits::near(sample.run.steps.min(STEPS_AUDITED));
    sample
        .run
        .program
        .as_ref()
        .map(|program| runner.audit(program, limits).premises)
        .unwrap_or_default()
}

/// Measures the suite, and finds a small program for each gap.
pub fn coverage(language: &Language, suite: &[Sample], seed: u64) -> Coverage {
    let all_ways = |samples: &[Sample]| {
        samples.par_iter().map_init(|| Runner::new(language), ways).collect::<Vec<_>>()
    };
    let generator = Generator::new(language);
    let mut pool = generate(&generator, seed, POOL);
    let mutants = mutants(language);
    let too_long =
        if tries_all_long(long_programs(suite)) { 0 } else { long_programs(suite).count() };
    let search = Searched { too_long, ..Searched::of(&pool, EFFORT.among(mutants.len()).bred) };
    // Half of a check's cases have room for all of a stack's sweep.
    let room = generator.stack_typing().map_or(POOL / 4, |_| language.hints().cases / 2);
    pool.extend(sweeps(&generator, seed, room));
    pool.sort_by_key(|sample| (!sample.is_closed(), sample.text.len()));
    let (seen, in_pool): (BTreeSet<Way>, _) =
        (all_ways(suite).into_iter().flatten().collect(), all_ways(&pool));
    let smallest = |sample: &Sample, shows: &mut dyn FnMut(&Sample) -> bool| {
        let keeps = |smaller: &Sample| {
            ControlFlow::Continue((smaller.is_closed() || !sample.is_closed()) && shows(smaller))
        };
        shrink(&generator, &mut Sampler::new(language), sample.clone(), keeps).text
    };
    let closing = |way: Way| {
        let (sample, _) = pool
            .iter()
            .zip(&in_pool)
            .find(|(_, ways)| !seen.contains(&way) && ways.contains(&way))?;
        let mut runner = Runner::new(language);
        Some(smallest(sample, &mut |smaller| ways(&mut runner, smaller).contains(&way)))
    };
    let of_rule = |rule: RuleId| {
        let uses = |sample: &Sample| sample.run.rules.contains(rule);
        let (view, programs) =
            (language.rule_view(rule), suite.iter().filter(|sample| uses(sample)).count());
        let premise =
            |(index, premise): (usize, &rulebench_semantics::typeset::Formula)| PremiseCoverage {
                premise: premise.to_string(),
                held: seen.contains(&(rule, index, true)),
                failed: seen.contains(&(rule, index, false)),
                to_hold: closing((rule, index, true)),
                to_fail: closing((rule, index, false)),
            };
        let suggestion = pool
            .iter()
            .find(|sample| programs == 0 && uses(sample))
            .map(|sample| smallest(sample, &mut |smaller| uses(smaller)));
        RuleCoverage {
            premises: view.premises.iter().enumerate().map(premise).collect(),
            name: view.name,
            programs,
            suggestion,
        }
    };
    let by_rule: Vec<RuleCoverage> =
        (0..language.rules().len()).into_par_iter().map(RuleId::at).map(of_rule).collect();
    let premises = || by_rule.iter().flat_map(|rule| &rule.premises);
    let missed: usize = premises()
        .map(|premise| {
            usize::from(premise.to_hold.is_some()) + usize::from(premise.to_fail.is_some())
        })
        .sum();

    let survivors = survivors(&generator, &mutants, suite, &pool, seed);
    Coverage {
        language: language.name().to_owned(),
        programs: suite.len(),
        open: suite.iter().filter(|sample| !sample.is_closed()).count(),
        rules: Share {
            covered: by_rule.iter().filter(|rule| rule.programs > 0).count(),
            total: by_rule.len(),
        },
        premises: Share { covered: seen.len(), total: seen.len() + missed },
        mutants: MutantShare {
            killed: mutants.len() - survivors.len(),
            killable: mutants.len()
                - survivors.iter().filter(|survivor| survivor.program.is_none()).count(),
            total: mutants.len(),
        },
        by_rule,
        survivors,
        search,
    }
}

fn long_programs(suite: &[Sample]) -> impl Iterator<Item = &Sample> {
    suite.iter().filter(|it| it.run.is_defined() && it.run.steps > LONG_STEPS)
}

fn tries_all_long<'a>(long: impl Iterator<Item = &'a Sample>) -> bool {
    long.map(|it| it.run.steps).sum::<u64>() <= ALL_LONG_STEPS
}

fn survivors(
    generator: &Generator<'_>,
    mutants: &[Mutant],
    suite: &[Sample],
    pool: &[Sample],
    seed: u64,
) -> Vec<MutantCoverage> {
    let (language, effort) = (generator.language(), EFFORT.among(mutants.len()));
    let mut suite: Vec<&Sample> = suite.iter().filter(|sample| sample.run.is_defined()).collect();
    suite.sort_by_key(|sample| sample.run.steps);
    let (short, long) = suite.split_at(suite.partition_point(|it| it.run.steps <= LONG_STEPS));
    let survives = |mutant: &Mutant, samples: &[&Sample]| {
        let runner = &mut Runner::new(language);
        !samples.iter().any(|sample| kills(runner, mutant, sample))
    };
    let surviving: Vec<&Mutant> = mutants.par_iter().filter(|it| survives(it, short)).collect();
    let killers = hunt(generator, &surviving, pool, seed, effort);
    let is_cheap = tries_all_long(long.iter().copied());
    let is_left = |(mutant, killer): &(&Mutant, Option<Sample>)| {
        (killer.is_none() && !is_cheap) || survives(mutant, long)
    };
    let describe = |(mutant, killer): (&Mutant, Option<Sample>)| MutantCoverage {
        name: mutant.name.clone(),
        description: mutant.description.clone(),
        rules: mutant.subjects.clone(),
        program: killer.map(|killer| killer.text),
    };
    let mut survivors: Vec<_> =
        surviving.into_par_iter().zip(killers).filter(is_left).map(describe).collect();
    survivors.sort_by_key(|survivor| survivor.program.is_none());
    survivors
}
