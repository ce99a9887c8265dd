//! What is reached from the rules alone, and what is said when something is not.

use rulebench_generators::{
    Generator, Member, Obstacles, Sample, Searched, Sweeps, aim_at, generate, kills, mutants,
    sweeps,
};
use rulebench_semantics::{Language, Runner, Status};

use crate::built_in;

const LOCK: &str = include_str!("lock.ron");

#[test]
fn no_built_in_language_has_hints() {
    for language in built_in() {
        let hints = language.hints();
        let count = hints.kinds.len() + hints.probes.len() + hints.examples.len();
        assert_eq!(count, 0, "{}", language.name());
    }
}

#[test]
fn the_sweeps_alone_show_faults_of_scope_grouping_and_laziness_on_every_seed() {
    for (name, fault) in [
        ("cs320-base", "mistake/dynamic-scope"),
        ("cs320-log", "mistake/dynamic-scope"),
        ("cs320-fun", "syntax/Mul/too-loose"),
        ("pfl-while", "syntax/Add/groups-right"),
        ("pfl-machine", "fetchUnbound/lazy"),
    ] {
        let language = Language::load(name).unwrap();
        let (generator, mut runner) = (Generator::new(&language), Runner::new(&language));
        let mutant = mutants(&language).into_iter().find(|it| it.name == fault).expect(fault);
        for seed in 1..=2 {
            let swept = sweeps(&generator, seed, 99);
            assert!(swept.len() <= 99 && swept.iter().all(|it| it.is_closed()), "{name}");
            assert!(swept.iter().any(|it| kills(&mut runner, &mutant, it)), "{fault}, {seed}");
        }
    }
}

#[test]
fn the_sweeps_find_a_store_and_pack_its_members_without_losing_what_they_show() {
    let language = Language::load("cs381-stack").unwrap();
    let generator = Generator::new(&language);
    let sweeps = Sweeps::of(&generator, 1, 0);
    let has =
        |member: &&Member, words: [&str; 2]| words.iter().all(|it| member.sample.text.contains(it));
    let files = sweeps.members().iter().filter(|it| has(it, [r#""aB" FileOut"#, r#""ab" FileIn"#]));
    let labels = sweeps.members().iter().filter(|it| has(it, ["FileOut", "Lbl"]));
    let (files, labels): (Vec<_>, Vec<_>) = (files.collect(), labels.take(8).collect());
    assert!(!files.is_empty() && !labels.is_empty());

    let members = [files, labels].concat();
    let packed = sweeps.densely(&members, 7);
    assert!(packed.len() <= 7 && packed.len() < members.len());
    let lines = |it: &Sample| it.run.outcome.output.len();
    assert_eq!(
        packed.iter().map(lines).sum::<usize>(),
        members.iter().map(|it| lines(&it.sample)).sum::<usize>()
    );
}

#[test]
fn a_third_of_the_programs_call_a_function() {
    for (name, rule) in [
        ("cs320-stack", "call"),
        ("cs320-base", "call"),
        ("cs320-log", "call"),
        ("cs320-fun", "appRec"),
        ("cs320-typed", "appEval"),
    ] {
        let language = Language::load(name).unwrap();
        let rule = language.rule_named(rule).unwrap();
        let samples = generate(&Generator::new(&language), 1, 900);
        let calls = samples.iter().filter(|it| it.run.rules.contains(rule)).count();
        assert!(calls >= 300, "{name}: {calls}");
    }
}

#[test]
fn a_premise_on_a_number_is_solved() {
    let language = Language::from_text(LOCK).unwrap();
    let open = language.rule_named("open").unwrap();
    let found = aim_at(&Generator::new(&language), open, 1, 1).unwrap();
    assert!(found[0].run.outcome.output.contains(&"open".to_owned()));
}

#[test]
fn the_premise_that_stands_in_the_way_is_named() {
    let premises = r#"["n > 0", "n * n == 2"]"#;
    let language = Language::from_text(&LOCK.replace(r#"["n * n == 1522756"]"#, premises)).unwrap();
    let said =
        Obstacles::of(&Generator::new(&language), 1).to(language.rule_named("open").unwrap());
    assert!(said.contains(" 2` stands in the way") && !said.contains("> 0"), "{said}");
}

#[test]
fn a_shallow_search_is_warned_of() {
    let language = Language::load("cs320-stack").unwrap();
    let mut pool = generate(&Generator::new(&language), 1, 300);
    assert_eq!(Searched::of(&pool, 0).warning(), None);
    pool.retain(|it| it.run.steps < 20);
    assert!(Searched::of(&pool, 0).warning().unwrap().contains("0% run 20 steps"));
}

#[test]
fn the_share_of_well_typed_programs_is_what_is_asked_for() {
    let language = Language::load("cs320-typed").unwrap();
    for percent in [0, 30, 100] {
        let generator = Generator::new(&language).with_well_typed(percent).unwrap();
        let samples = generate(&generator, 1, 200);
        let is_well_typed = |it: &&Sample| {
            let error = it.run.outcome.finals.get("error").map(String::as_str);
            it.run.outcome.status == Status::Ok || matches!(error, Some("DivByZero" | "AssertFail"))
        };
        assert_eq!(
            (samples.len(), samples.iter().filter(is_well_typed).count()),
            (200, 2 * percent)
        );
    }
    assert!(Generator::new(&Language::from_text(LOCK).unwrap()).with_well_typed(50).is_none());
}
