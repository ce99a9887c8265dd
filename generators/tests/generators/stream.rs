//! What the stream of programs promises, for each language.

use std::collections::HashSet;
use std::ops::ControlFlow;

use rulebench_generators::{Generator, Sample, Scope, aim_at, generate};
use rulebench_semantics::{Language, Limits, Runner, Status};

use crate::{built_in, edited};

fn unused_rules(language: &Language, samples: &[Sample]) -> Vec<String> {
    let is_unused = |&rule: &rulebench_semantics::RuleId| {
        !samples.iter().any(|sample| sample.run.rules.contains(rule))
    };
    language.rule_ids().filter(is_unused).map(|rule| language.rules()[rule].name.clone()).collect()
}

#[test]
fn two_thousand_programs_cover_every_rule_and_are_distinct_deep_and_well_behaved() {
    for language in built_in() {
        let (name, grammar, samples) =
            (language.name(), language.grammar(), generate(&Generator::new(&language), 7, 2_000));
        assert_eq!(unused_rules(&language, &samples), [""; 0], "{name}");
        assert!(
            samples.iter().map(|sample| &sample.text).collect::<HashSet<_>>().len() >= 1_900,
            "{name}"
        );
        assert!(samples.iter().filter(|sample| sample.run.steps >= 20).count() >= 1_000, "{name}");
        for sample in &samples {
            assert!(
                sample.run.is_defined() && sample.text.len() <= 1_000,
                "{name}: {}",
                sample.text
            );
            if let Some(tree) = &sample.run.program {
                assert_eq!(
                    grammar.parse(&grammar.print(tree).unwrap()).as_ref(),
                    Ok(tree),
                    "{name}: {}",
                    sample.text
                );
            }
        }
    }
}

#[test]
fn compiled_programs_give_what_their_sources_give() {
    for language in built_in().filter(|language| language.target().is_some()) {
        let (mut source, mut target) =
            (Runner::new(&language), Runner::new(language.target().unwrap()));
        for sample in generate(&Generator::new(&language), 3, 3_000)
            .iter()
            .filter(|sample| sample.run.program.is_some())
        {
            let run = target.run(&source.compile(&sample.text).unwrap(), Limits::default());
            assert!(run.outcome.looks_like(&sample.run.outcome), "{}", sample.text);
        }
    }
}

#[test]
fn the_machine_takes_the_steps_that_the_solver_takes() {
    for language in built_in() {
        let mut runner = Runner::new(&language);
        for sample in generate(&Generator::new(&language), 5, 250) {
            let Some(program) = &sample.run.program else { continue };
            let mut taken = Vec::new();
            runner.trace(&sample.text, Limits::default(), |traced| {
                taken.extend(traced.step.rule.is_some().then_some(traced.step));
                ControlFlow::Continue(())
            });
            let (steps, run) =
                runner.trace_plainly(language.reference(), program, Limits::default());
            assert!(run.outcome.looks_like(&sample.run.outcome), "{}", sample.text);
            assert_eq!(
                (steps, run.rules, run.steps),
                (taken, sample.run.rules, sample.run.steps),
                "{}",
                sample.text
            );
        }
    }
}

#[test]
fn a_seed_gives_one_stream_on_any_number_of_threads() {
    let language = Language::load("cs320-log").unwrap();
    let texts = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| generate(&Generator::new(&language), seed, 2_100))
            .into_iter()
            .map(|sample| sample.text)
            .collect::<Vec<_>>()
    };
    assert_eq!(texts(1, 4), texts(3, 4));
    assert_ne!(texts(2, 4), texts(2, 5));
}

#[test]
fn aiming_reaches_a_rule_or_says_that_it_cannot() {
    let language = Language::load("cs320-fun").unwrap();
    let rule = language.rule_named("orErr4").unwrap();
    let samples = aim_at(&Generator::new(&language), rule, 1, 20).unwrap();
    assert!(samples.len() == 20 && samples.iter().all(|sample| sample.run.rules.contains(rule)));
    let never = edited("cs320-stack", "when: [\"y != 0\"]", "when: [\"y != y\"]");
    assert!(aim_at(&Generator::new(&never), never.rule_named("div").unwrap(), 1, 1).is_err());
}

#[test]
fn a_part_holds_nothing_of_later_parts() {
    let language = Language::load("cs320-log").unwrap();
    let samples = rulebench_generators::generate(
        &Generator::within(&language, Scope::default().up_to_part(&language, 1).unwrap()),
        1,
        300,
    );
    assert_eq!(samples.len(), 300);
    for line in samples
        .iter()
        .flat_map(|sample| sample.text.lines())
        .map(str::trim)
        .filter(|line| !line.is_empty())
    {
        let is_constant = line
            .strip_prefix("Push ")
            .is_some_and(|constant| !constant.starts_with(char::is_alphabetic));
        assert!(
            is_constant || "Pop; Swap; Log; Add; Sub; Mul; Div; Rem; Neg;".contains(line),
            "{line}"
        );
    }
}

#[test]
fn chosen_rules_bring_only_what_they_need() {
    let language = Language::load("cs320-stack").unwrap();
    let kept = rulebench_generators::with_prerequisites(&language, &["sub".to_owned()]).unwrap();
    let scope = Scope::default().keeping(&language, |rule| kept.contains(rule));
    let samples = rulebench_generators::generate(&Generator::within(&language, scope), 1, 100);
    assert_eq!(language.rules().len() - unused_rules(&language, &samples).len(), 3);
    assert!(samples.iter().all(|sample| sample.run.outcome.status != Status::Error));
}
