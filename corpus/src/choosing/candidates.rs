//! Gathers the programs that a corpus is chosen from.

use std::collections::BTreeMap;
use std::ops::Range;

use rulebench_generators::{Effort, Generator, Kill, Mutant, Sample, Searched, Sweeps, hunt};
use rulebench_semantics::{Limits, Runner, Status};

use super::observed::has_block;
use super::offers::{Offers, is_plain, tokens};
use super::options::BuildOptions;
use crate::error::CorpusError;

/// Longer programs are not easy to read.
const LONGEST_FILLER: usize = 45;
/// A few long runs are kept all the same: real faults lie in nestings that no mutant models.
const LONGEST_DEEP: usize = 130;

/// How many programs are offered with their blanks taken out.
const SQUEEZED: usize = 150;
const MOST_PADDED: usize = 3;

/// The user's own cases, if each is a fair test.
fn added(generator: &Generator<'_>, options: &BuildOptions) -> Result<Vec<Sample>, CorpusError> {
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
        } else if !generator.scope().holds(&sample.run) {
            "it uses a part of the language that is not selected".to_owned()
        } else {
            return Ok(sample);
        };
        Err(CorpusError::Invalid(format!("the case `{}` cannot be added: {objection}", case.id)))
    });
    judged.collect()
}

/// The candidates that every corpus takes, by their places.
pub(crate) struct Given {
    /// The teacher's own cases, in their order.
    pub added: Vec<usize>,
    /// The texts that are always tried, such as the blank ones.
    pub fixed: Range<usize>,
    pub search: Searched,
}

/// Offers the given texts, a program against each mutant, and the generated programs that are readable.
pub(crate) fn gather(
    offers: &mut Offers<'_>,
    sweeps: &Sweeps<'_>,
    options: &BuildOptions,
) -> Result<Given, CorpusError> {
    let generator = offers.generator;
    let (language, mut sampler) = (generator.language(), generator.sampler());
    offers.add(added(generator, options)?);
    let added = options.added.iter().filter_map(|case| offers.place_of(&case.program)).collect();
    let mut pool = rulebench_generators::generate(
        generator,
        options.seed,
        BuildOptions::POOL * options.effort,
    );
    let search = Searched::of(&pool, BuildOptions::BRED * options.effort);
    let fixed = fixed_texts(generator).into_iter().chain(padded(generator, &pool));
    let fixed = offers.add(fixed.map(|text| sampler.judge(text, Limits::small(10_000))).collect());
    let generated = pool.len();
    pool.extend(sweeps.members().iter().map(|it| it.sample.clone()));
    let killers = killers(generator, offers.mutants, &pool, options);
    pool.truncate(generated);
    let shown = killers.iter().filter_map(|it| it.run.program.as_ref());
    let shown = rulebench_generators::revealing(generator, shown);
    offers.add([killers, shown].concat());
    offers.add(squeezed(generator, &pool));
    // The search for killers has seen the pool, so that is not tried on every mutant again.
    offers.try_all();
    pool.truncate(BuildOptions::POOL);
    pool.retain(|sample| {
        let longest =
            if sample.run.outcome.status == Status::Ok { LONGEST_DEEP } else { LONGEST_FILLER };
        is_plain(language, sample) && tokens(language, sample) <= longest
    });
    offers.add(pool);
    Ok(Given { added, fixed, search })
}

/// The texts that are always tried. The blanks are put in one, or one fault would fail them all.
fn fixed_texts(generator: &Generator<'_>) -> Vec<String> {
    let mut texts = rulebench_generators::fixed_programs(generator);
    let points = generator.language().open_points().iter();
    texts.extend(points.flat_map(|point| point.examples.iter().cloned()));
    let (count, mut sampler) = (texts.len(), generator.sampler());
    texts.retain(|text| text.is_empty() || !text.trim().is_empty());
    let is_blank = |blank: &char| {
        let sample = sampler.judge(blank.to_string(), Limits::small(10_000));
        sample.is_closed() && (*blank == ' ' || sample.run.program.is_some())
    };
    let blanks: String = " \t\n\r\x0c".chars().filter(is_blank).collect();
    texts.extend((texts.len() < count && !blanks.is_empty()).then_some(blanks));
    texts
}

/// A short program with a blank after it, for each token that ends a block.
fn padded(generator: &Generator<'_>, pool: &[Sample]) -> Vec<String> {
    let language = generator.language();
    let mut shortest: BTreeMap<&str, &str> = BTreeMap::new();
    for sample in pool.iter().filter(|it| it.is_closed() && it.run.outcome.status == Status::Ok) {
        let last = sample.run.program.iter().flat_map(|program| program.children().last());
        if last.into_iter().any(has_block)
            && is_plain(language, sample)
            && let Some(token) = language.grammar().split(&sample.text).pop()
        {
            let best = shortest.entry(&sample.text[token]).or_insert(&sample.text);
            *best = std::cmp::min_by_key(*best, &sample.text, |text| text.len());
        }
    }
    let is_terminal = |token: &str| language.grammar().terminals().any(|it| it == token);
    let ends = shortest.into_iter().filter(|(token, _)| is_terminal(token));
    let mut sampler = generator.sampler();
    let padded = ends.filter_map(|(_, text)| Some(sampler.admit(format!("{text} "))?.text));
    padded.filter(|_| language.hints().tests_syntax).take(MOST_PADDED).collect()
}

/// Programs with no blank that they can do without. Each stands for many texts such as `1+`. Those
/// that use fewest rules are taken, so that they fail for little but their text.
fn squeezed(generator: &Generator<'_>, pool: &[Sample]) -> Vec<Sample> {
    let (language, mut sampler) = (generator.language(), generator.sampler());
    let is_fit = |it: &&Sample| {
        it.is_closed()
            && is_plain(language, it)
            && (10..=LONGEST_FILLER).contains(&tokens(language, it))
    };
    let mut fit: Vec<&Sample> = pool.iter().take(BuildOptions::POOL).filter(is_fit).collect();
    fit.sort_by_key(|sample| sample.run.rules.len());
    let squeeze = |sample: &&Sample| {
        let mut best = (*sample).clone();
        for pair in language.grammar().split(&sample.text).windows(2).rev() {
            let mut text = best.text.clone();
            text.replace_range(pair[0].end..pair[1].start, "");
            let is_alike = |it: &Sample| it.is_closed() && it.run.program == sample.run.program;
            best = sampler.admit(text).filter(is_alike).unwrap_or(best);
        }
        best
    };
    fit.iter().filter(|_| language.hints().tests_syntax).take(SQUEEZED).map(squeeze).collect()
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
