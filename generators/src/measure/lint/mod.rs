//! Searches for programs that show a mistake in a language's definition.
//!
//! Overlaps, gaps and soundness are found by running generated programs, never proved. So each error comes
//! with a witness, and a clean result is strong evidence only.

mod ambiguity;
mod examiner;
mod finding;
mod soundness;

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rulebench_semantics::{Diagnostic, Language, Limits, RuleSet, Runner, Status, Tree};

use self::examiner::{Examiner, Symptom, WITNESSES};
pub use self::finding::{LintFinding, LintKind};
use self::soundness::stuck_program;
use super::obstacle::Obstacles;
use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::sample::Sampler;
use crate::produce::source::{Goal, Source};
use crate::produce::stream::aim_within;
use crate::produce::typed::plainly_derived;

const PROGRAMS: usize = 12_000;
/// Each of these costs about three of the others, and far more of them run to their ends.
const TYPED_PROGRAMS: usize = 3_000;
/// The first are small and plain. With those, 100 programs show each bug of `examples/stlc` from three seeds.
const PLAIN_PROGRAMS: usize = 300;
/// These are only run. About one in 3,000 goes wrong in `examples/ml.ron` without its value restriction.
const RUN_FOR_EACH_TYPED: usize = 4;

/// A quick look, beside the thousands of `lint`.
const GLANCED_AT: usize = 300;

/// The shortest of a few generated programs on which the rules are stuck.
pub fn find_gap(language: &Language) -> Option<String> {
    let generator = Generator::new(language);
    let mut source = Source::new(&generator, Random::new(1, "gap"));
    let mut runner = Runner::new(language);
    let trees = (0..GLANCED_AT).filter_map(|_| source.tree(Goal::Novelty, 3));
    let texts = trees.filter_map(|it| language.grammar().print(&it));
    let is_stuck = |it: &String| runner.run(it, Limits::small(300)).outcome.status == Status::Stuck;
    texts.filter(is_stuck).min_by_key(String::len)
}

/// Checks the definition by reading it, and by running generated programs on it.
pub fn lint(language: &Language, seed: u64, programs: Option<usize>) -> Vec<LintFinding> {
    let mut findings: Vec<LintFinding> =
        language.static_lint().into_iter().map(LintFinding::from).collect();
    let generator = Generator::new(language);
    let mut source = Source::new(&generator, Random::new(seed, "lint"));
    let mut examiner = Examiner::new(&generator);
    let mut witnesses: BTreeMap<Symptom, Vec<Tree>> = BTreeMap::new();
    let mut taken = RuleSet::default();
    let count =
        programs.unwrap_or(if generator.typing.is_some() { TYPED_PROGRAMS } else { PROGRAMS });
    for turn in 0..count {
        // Unsound typing shows only in programs that run long, and gaps mostly in short ones.
        let is_deep = turn % if generator.typing.is_some() { 2 } else { 16 } == 1;
        let goal = if is_deep {
            Goal::Depth
        } else {
            [Goal::Novelty, Goal::NewRule, Goal::NewRule][turn % 3]
        };
        let program = match generator.typing.is_some() && turn < PLAIN_PROGRAMS {
            true => plainly_derived(&generator, &mut source.random, 2 + turn % 8),
            false => source.tree(goal, 3),
        };
        let Some(program) = program.filter(|it| language.grammar().print(it).is_some()) else {
            continue;
        };
        let (symptoms, audit) = examiner.examine(&program);
        taken.absorb(&audit.taken);
        for symptom in symptoms {
            let known = witnesses.entry(symptom).or_default();
            known.extend((known.len() < WITNESSES).then(|| program.clone()));
        }
        if let Some(proposal) = source.consider(program, 3).filter(|proposal| proposal.is_novel) {
            source.take(&proposal);
        }
    }
    if generator.typing.is_some()
        && witnesses.keys().all(|it| matches!(it, Symptom::PassedOver(..)))
        && let Some(program) = stuck_program(&generator, seed, RUN_FOR_EACH_TYPED * count)
    {
        let symptoms = examiner.examine(&program).0.into_iter();
        symptoms.for_each(|it| witnesses.entry(it).or_default().push(program.clone()));
    }
    let mut sampler = Sampler::new(language);
    for point in language.open_points() {
        for example in &point.examples {
            let sample = sampler.judge(example.clone(), Limits::small(10_000));
            taken.absorb(&sample.run.rules);
            if !sample.run.outcome.open.contains(&point.name) {
                let message =
                    format!("an example of the open point `{}` does not depend on it", point.name);
                findings.push(LintFinding {
                    kind: LintKind::Example,
                    witness: Some(example.clone()),
                    ..Diagnostic { message, place: None }.into()
                });
            }
        }
    }
    let mut reported = taken.clone();
    for (symptom, programs) in &witnesses {
        if let Symptom::PassedOver(rule, _) = *symptom {
            if reported.contains(rule) {
                continue;
            }
            reported.insert(rule);
        }
        findings.extend(examiner.report(symptom, programs));
    }
    // Wrong typing rules leave no well-typed program for many right ones, and each takes long to give up on.
    if findings.iter().any(|it| it.kind == LintKind::Soundness) {
        return findings;
    }
    let obstacles = LazyCell::new(|| Obstacles::of(&generator, seed));
    for rule in language.rule_ids().filter(|&rule| {
        !reported.contains(rule) && aim_within(&generator, rule, seed, 1, 5 * count).is_err()
    }) {
        let name = &language.rules()[rule].name;
        let diagnostic = Diagnostic {
            message: format!("no generated program reaches `{name}`: {}", obstacles.to(rule)),
            place: language.place_of_rule(rule),
        };
        findings.push(LintFinding {
            kind: LintKind::Unreached,
            error: false,
            diagnostic,
            rules: vec![name.clone()],
            witness: None,
        });
    }
    findings
}
