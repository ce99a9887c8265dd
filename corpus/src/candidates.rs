//! Gathers the programs that a corpus is chosen from.

use std::collections::HashSet;

use rayon::prelude::*;
use rulebench_generators::{Effort, Generator, Kill, Mutant, Random, Sample, Sampler, hunt};
use rulebench_semantics::{Limits, Runner, Status};

use crate::format::CorpusError;
use crate::options::BuildOptions;

/// Longer programs are not easy to read.
const LONGEST_FILLER: usize = 45;
/// A few long runs are kept all the same: real faults lie in nestings that no mutant models.
const LONGEST_DEEP: usize = 130;
/// How many changed copies of the short cases are made, to put each rule in more contexts.
const VARIANTS: usize = 12_000;

/// The user's own cases, if each is a fair test.
pub(crate) fn added(
    generator: &Generator<'_>,
    options: &BuildOptions,
) -> Result<Vec<Sample>, CorpusError> {
    if options.added.len() > options.most_cases {
        return Err(CorpusError::Invalid(format!(
            "{} cases are added, but the corpus may have only {}",
            options.added.len(),
            options.most_cases
        )));
    }
    let mut sampler = generator.sampler();
    let judged = options.added.iter().map(|case| {
        let sample = sampler.judge(case.program.clone(), Limits::with_steps(10_000_000));
        let outcome = &sample.run.outcome;
        let objection = if !sample.run.is_defined() {
            sample.run.reason.clone().unwrap_or_else(|| "it passes a limit".to_owned())
        } else if !outcome.looks_like(&case.outcome) {
            format!(
                "it expects something other than what the rules give, which is {} with {:?}",
                outcome.status,
                outcome.plain_text()
            )
        } else if let Some(point) = outcome.open.first() {
            format!("it depends on the open point `{point}`; `--settle {point}` would allow it")
        } else if !options.scope.holds(&sample.run) {
            "it uses a part of the language that is not selected".to_owned()
        } else {
            return Ok(sample);
        };
        Err(CorpusError::Invalid(format!("the case `{}` cannot be added: {objection}", case.id)))
    });
    judged.collect()
}

/// Gives the places among the samples of the fixed examples, and of the first that only fills room.
pub(crate) fn add_candidates(
    generator: &Generator<'_>,
    mutants: &[Mutant],
    options: &BuildOptions,
    samples: &mut Vec<Sample>,
) -> (std::ops::Range<usize>, usize) {
    let (language, mut sampler) = (generator.language(), generator.sampler());
    let pool = rulebench_generators::generate(
        generator,
        options.seed,
        BuildOptions::POOL * options.effort,
    );
    let killers = killers(generator, mutants, &pool, options);

    let mut texts: HashSet<String> = samples.iter().map(|sample| sample.text.clone()).collect();
    let mut add = |samples: &mut Vec<Sample>, more: Vec<Sample>| {
        samples.extend(more.into_iter().filter(|sample| {
            sample.is_closed()
                && sample.run.is_defined()
                && generator.scope().holds(&sample.run)
                && texts.insert(sample.text.clone())
        }));
    };
    let first_example = samples.len();
    let fixed = rulebench_generators::fixed_programs(generator);
    let examples =
        fixed.iter().chain(language.open_points().iter().flat_map(|point| &point.examples));
    add(samples, examples.map(|text| sampler.judge(text.clone(), Limits::small(10_000))).collect());
    let first_killer = samples.len();
    add(samples, killers);
    let mut random = Random::new(options.seed, "probes");
    let programs = samples[first_killer..].iter().filter_map(|killer| killer.run.program.as_ref());
    let probed = programs.flat_map(|program| {
        (0..generator.language().hints().probes.len()).map(move |probe| (program, probe))
    });
    let probed = probed
        .filter_map(|(program, probe)| {
            sampler.admit_tree(&rulebench_generators::probed(
                generator,
                program,
                probe,
                &mut random,
            )?)
        })
        .collect();
    add(samples, probed);
    let first_filler = samples.len();
    let variants = variants(generator, &samples[first_killer..], options.seed);
    let is_readable = |sample: &Sample| {
        let is_plain = sample
            .run
            .program
            .as_ref()
            .and_then(|program| language.grammar().print(program))
            .is_some_and(|plain| plain == sample.text);
        let longest =
            if sample.run.outcome.status == Status::Ok { LONGEST_DEEP } else { LONGEST_FILLER };
        is_plain && language.grammar().split(&sample.text).len() <= longest
    };
    add(
        samples,
        pool.into_iter().take(BuildOptions::POOL).chain(variants).filter(is_readable).collect(),
    );
    (first_example..first_killer, first_filler)
}

/// A short program against each mutant, and where that makes it fail, another on which it does not.
fn killers(
    generator: &Generator<'_>,
    mutants: &[Mutant],
    pool: &[Sample],
    options: &BuildOptions,
) -> Vec<Sample> {
    let bred = BuildOptions::BRED * options.effort;
    let effort = Effort::new(pool.len(), bred);
    let found = hunt(generator, &mutants.iter().collect::<Vec<_>>(), pool, options.seed, effort);
    let mut runner = Runner::new(generator.language());
    let mut may_be_quiet = |mutant: &Mutant, killer: &Sample| {
        mutant.confuses_values() && Kill::of(&mut runner, mutant, killer) < Some(Kill::Quiet)
    };
    let loud: Vec<&Mutant> = (mutants.iter().zip(&found))
        .filter(|(mutant, killer)| killer.as_ref().is_some_and(|it| may_be_quiet(mutant, it)))
        .map(|(mutant, _)| mutant)
        .collect();
    let effort = Effort { scanned: pool.len() / 4, bred: bred / 4, kill: Kill::Quiet, ..effort };
    found.into_iter().chain(hunt(generator, &loud, pool, options.seed, effort)).flatten().collect()
}

fn variants(generator: &Generator<'_>, samples: &[Sample], seed: u64) -> Vec<Sample> {
    let parents: Vec<_> = samples.iter().flat_map(|it| it.run.program.clone()).collect();
    let vary = |sampler: &mut Sampler<'_>, index: usize| {
        let random = &mut Random::new(seed, ("variant", index));
        let (mut child, donor) = (random.pick(&parents)?.clone(), random.pick(&parents));
        for _ in 0..=random.below(3) {
            child = rulebench_generators::bred(generator, &child, donor, random)?;
        }
        sampler.admit_tree(&child)
    };
    let variants = (0..VARIANTS).into_par_iter().map_init(|| generator.sampler(), vary);
    variants.flatten().collect()
}
