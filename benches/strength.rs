//! How well faults are found: `cargo bench --bench strength [SECTION...] [LANGUAGE...] [STRIDE]`.
//!
//! The sections are `generation`, `compilers`, `corpus`, `checks` and `diagnosis`. A number, as in `10`, makes
//! a quicker estimate: diagnosis takes every tenth mutant, and the larger search is a tenth as large.
//! `verbose` lists the diagnoses that fall short.

use std::collections::BTreeMap;
use std::time::Instant;

use rayon::prelude::*;
use rulebench_corpus::{BuildOptions, build};
use rulebench_generators::{Effort, Generator, Mutant, Random, generate, hunt, kills};
use rulebench_harness::{Checker, Finding, Reference, Report, Settings, Suite};
use rulebench_semantics::{Language, Limits, RuleSet, Runner, Status, builtin_languages};

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

fn generation(language: &Language, _: usize) {
    let samples = generate(&Generator::new(language), 1, 2_000);
    let mut used = RuleSet::default();
    samples.iter().for_each(|sample| _ = used.absorb(&sample.run.rules));
    let distinct =
        samples.iter().map(|sample| &sample.text).collect::<std::collections::HashSet<_>>().len();
    let deep = samples.iter().filter(|sample| sample.run.steps >= 20).count();
    let normal = samples.iter().filter(|sample| sample.run.outcome.status == Status::Ok).count();
    let [distinct, deep, normal] =
        [distinct, deep, normal].map(|count| percent(count, samples.len()));
    println!(
        "{} of {} rules, {distinct:.1}% distinct, {deep:.0}% of 20 steps or more, {normal:.0}% end normally",
        used.len(),
        language.rules().len()
    );
}

fn compilers(language: &Language, stride: usize) {
    let Some(target) = language.target() else { return println!("no compiler") };
    let (generator, mut results) = (Generator::new(language), Vec::new());
    for batch in rulebench_generators::batches(&generator, 1, 100_100 / stride, |sample| sample) {
        let programs = batch.par_iter().filter(|sample| sample.run.program.is_some());
        results.par_extend(programs.map_init(
            || (Runner::new(language), Runner::new(target)),
            |(source, target), sample| {
                source.compile(&sample.text).is_ok_and(|code| {
                    target.run(&code, Limits::default()).outcome.looks_like(&sample.run.outcome)
                })
            },
        ));
    }
    println!(
        "{} of {} compiled programs agree with their sources",
        results.iter().filter(|agrees| **agrees).count(),
        results.len()
    );
}

fn corpus(language: &Language, stride: usize) {
    let started = Instant::now();
    let built =
        build(Language::from_bundle(language.bundle()).unwrap(), &BuildOptions::default()).unwrap();
    let (seconds, mutants, generator) = (
        started.elapsed().as_secs_f64(),
        rulebench_generators::mutants(language),
        Generator::new(language),
    );
    let survivors: Vec<&Mutant> = mutants
        .iter()
        .filter(|mutant| built.corpus.manifest.survivors.contains(&mutant.name))
        .collect();
    // A hundred more searches of the size that the corpus makes, each from another seed.
    let mut killed = BTreeMap::new();
    for seed in (2..102).step_by(stride) {
        let pool = rulebench_generators::generate(&generator, seed, BuildOptions::POOL);
        let found =
            hunt(&generator, &survivors, &pool, seed, Effort::new(pool.len(), BuildOptions::BRED));
        killed.extend(
            survivors
                .iter()
                .zip(found)
                .filter_map(|(mutant, killer)| Some((&mutant.name, killer?.text))),
        );
    }
    let (cases, times) = (built.corpus.cases.len(), 100 / stride);
    println!(
        "{cases} cases in {seconds:.1} s kill {} of {} mutants; a search {times} times as large kills {} more {killed:?}",
        built.killed,
        mutants.len(),
        killed.len()
    );
}

/// The killable mutants that a check's cases miss, seed by seed.
fn checks(language: &Language, stride: usize) {
    let (generator, mutants) = (Generator::new(language), rulebench_generators::mutants(language));
    let (killable, seeds) = (killable(language, &mutants), 1..=10 / stride.min(10) as u64);
    let (started, mut missed) = (Instant::now(), BTreeMap::<&str, usize>::new());
    for seed in seeds.clone() {
        let suite = Suite::generated(&generator, seed, language.hints().cases);
        let survives = |runner: &mut Runner<'_>, mutant| {
            Some(mutant)
                .filter(|it: &&Mutant| !suite.samples().iter().any(|case| kills(runner, it, case)))
        };
        let survivors = killable.par_iter().copied().map_init(|| Runner::new(language), survives);
        for mutant in survivors.flatten().collect::<Vec<_>>() {
            *missed.entry(&mutant.name).or_default() += 1;
        }
    }
    let seconds = started.elapsed().as_secs_f64() / *seeds.end() as f64;
    println!("of {} mutants, seeds {seeds:?} miss {missed:?}; {seconds:.1} s each", killable.len());
}

/// Those that the default corpus kills.
fn killable<'a>(language: &Language, mutants: &'a [Mutant]) -> Vec<&'a Mutant> {
    let built = build(Language::from_bundle(language.bundle()).unwrap(), &BuildOptions::default());
    let survivors = built.unwrap().corpus.manifest.survivors;
    mutants.iter().filter(|mutant| !survivors.contains(&mutant.name)).collect()
}

fn is_verbose() -> bool {
    std::env::args().any(|argument| argument == "verbose")
}

fn summary(findings: &[Finding]) -> String {
    let line = |it: &Finding| format!("\n    {:?} {:?} {:?}", it.rules, it.mutant, it.program);
    findings.iter().map(line).collect()
}

fn diagnosis(language: &Language, stride: usize) {
    const TRIALS: usize = 60;
    let (generator, mutants) = (Generator::new(language), rulebench_generators::mutants(language));
    let mut killable = killable(language, &mutants);
    killable.retain(|mutant| !mutant.is_known_mistake);
    let checker = Checker {
        generator: &generator,
        suite: &Suite::generated(&generator, 1, language.hints().cases),
        settings: Settings::default(),
    };
    let check = |faults: &[&Mutant]| {
        checker.check(
            &mut Reference::black_box(language, Mutant::combine(faults.iter().copied())),
            &mut |_| {},
        )
    };
    let tried: Vec<(&Mutant, Report)> =
        killable.par_iter().step_by(stride).map(|&mutant| (mutant, check(&[mutant]))).collect();
    let missed: Vec<&String> = tried
        .iter()
        .filter(|(_, report)| report.findings.is_empty())
        .map(|(mutant, _)| &mutant.name)
        .collect();
    let is_named = |mutant: &Mutant, finding: &Finding| mutant.subjects.contains(&finding.rules[0]);
    let first = tried
        .iter()
        .filter(|(mutant, report)| {
            report.findings.first().is_some_and(|finding| is_named(mutant, finding))
        })
        .count();
    for (mutant, report) in tried.iter().filter(|_| is_verbose()) {
        if !matches!(&report.findings[..], [only] if is_named(mutant, only)) {
            println!("\n  {}: {}", mutant.name, summary(&report.findings));
        }
    }
    let single = tried.iter().filter(|(_, report)| report.findings.len() == 1).count();
    let mut tokens: Vec<usize> = tried
        .iter()
        .filter_map(|(_, report)| {
            Some(language.grammar().split(&report.findings.first()?.program).len())
        })
        .collect();
    tokens.sort_unstable();

    let three = (0..TRIALS).into_par_iter().step_by(stride.min(3)).map(|trial| {
        let (mut random, mut planted) = (Random::new(1, trial), Vec::<&Mutant>::new());
        while planted.len() < 3 {
            let next = *random.pick(&killable).unwrap();
            // Two changes to one rule would be one fault.
            planted.extend(
                planted
                    .iter()
                    .all(|other| {
                        other.subjects.iter().all(|subject| !next.subjects.contains(subject))
                    })
                    .then_some(next),
            );
        }
        let findings = check(&planted).findings;
        let is_reported = |mutant: &Mutant| {
            findings.iter().flat_map(|it| &it.rules).any(|rule| mutant.subjects.contains(rule))
        };
        let lost: Vec<_> =
            planted.iter().filter(|it| !is_reported(it)).map(|it| &it.name).collect();
        if is_verbose() && !lost.is_empty() {
            let all = Mutant::combine(planted.iter().copied()).name;
            println!("\n  {all} loses {lost:?}: {}", summary(&findings));
        }
        lost.is_empty()
    });
    let three: Vec<bool> = three.collect();
    println!(
        "{} of {} found {missed:?}, {:.1}% named first, {:.1}% as one finding, median {} tokens; all of three faults in {:.0}% of {} trials",
        tried.len() - missed.len(),
        tried.len(),
        percent(first, tried.len()),
        percent(single, tried.len()),
        tokens[tokens.len() / 2],
        percent(three.iter().filter(|all| **all).count(), three.len()),
        three.len(),
    );
}

fn main() {
    let asked: Vec<String> = std::env::args().skip(1).collect();
    let stride =
        asked.iter().find_map(|argument| argument.parse().ok()).unwrap_or(1usize).clamp(1, 100);
    let chosen = |all: Vec<&'static str>| {
        let named: Vec<&str> =
            all.iter().copied().filter(|name| asked.iter().any(|asked| asked == name)).collect();
        if named.is_empty() { all } else { named }
    };
    for section in chosen(vec!["generation", "compilers", "corpus", "checks", "diagnosis"]) {
        println!("\n{section}");
        let measure = match section {
            "generation" => generation,
            "compilers" => compilers,
            "corpus" => corpus,
            "checks" => checks,
            _ => diagnosis,
        };
        for name in chosen(builtin_languages().collect()) {
            print!("{name:<12} ");
            measure(&Language::load(name).unwrap(), stride);
        }
    }
}
