//! Mutants, and the search for programs that kill them.

use rulebench_generators::{Effort, Generator, Kill, Mutant, generate, hunt, kills, mutants};
use rulebench_semantics::{Language, Limits, Runner};

use crate::built_in;

/// Runs are skipped where a mutant cannot differ, and texts are not always read again.
#[test]
fn shortcuts_give_what_a_whole_run_gives() {
    for language in built_in() {
        let (samples, mut runner) =
            (generate(&Generator::new(&language), 5, 40), Runner::new(&language));
        for mutant in rulebench_generators::mutants(&language).iter().step_by(5) {
            for sample in &samples {
                let limits = Limits::near(sample.run.steps);
                let whole = mutant.run(&mut runner, &sample.text, None, limits);
                let quick = mutant.outcome_on(&mut runner, sample);
                let quick = quick.as_ref().unwrap_or(&sample.run.outcome);
                assert!(whole.looks_like(quick), "{} on {:?}", mutant.name, sample.text);
            }
        }
    }
}

/// Or a finding could slide, as it shrinks, into a text that the course's own parser rejects.
#[test]
fn an_open_form_is_no_operand_in_a_program_that_is_sent() {
    let language = Language::load("cs320-fun").unwrap();
    let mut sampler = Generator::new(&language).sampler();
    assert!(sampler.admit("let k = - fun k -> 1".to_owned()).is_none());
    assert!(sampler.admit("let k = 1 <= if true then 1 else 2".to_owned()).is_none());
    assert!(sampler.admit("let k = fun k -> if true then 1 else 2".to_owned()).is_some());
}

/// A killer of the mutant, bred from a few programs none of which kills it.
fn bred(language: &Language, mutant: &Mutant, effort: Effort<'_>) -> Option<String> {
    let (generator, mut runner) = (Generator::new(language), Runner::new(language));
    let mut pool = rulebench_generators::generate(&generator, 3, 600);
    pool.retain(|sample| Kill::of(&mut runner, mutant, sample) < Some(effort.kill));
    let killer = hunt(&generator, &[mutant], &pool, 3, effort).remove(0)?;
    assert!(Kill::of(&mut runner, mutant, &killer) >= Some(effort.kill), "{}", killer.text);
    assert!(effort.avoiding.is_none_or(|avoided| !kills(&mut runner, avoided, &killer)));
    Some(killer.text)
}

#[test]
fn narrow_faults_are_bred_against() {
    for (language, mutant) in [
        ("cs320-base", "assignFun/wrong-variable.4"),
        ("cs320-log", "eqType/takes-strings"),
        ("cs320-fun", "syntax/If/needs-space-after"),
        ("cs320-fun", "syntax/If/rejects-Lambda-in-1"),
        ("cs381-stack", "times.5/drops-premise"),
        ("pfl-while", "and/short-circuits"),
    ] {
        let language = Language::load(language).unwrap();
        let found = bred(
            &language,
            &rulebench_generators::Mutant::named(&language, mutant).unwrap(),
            Effort::new(100, 3_000),
        );
        assert!(found.is_some(), "{mutant}");
    }
}

#[test]
fn a_kill_can_be_quiet_or_avoid_another_fault_and_an_equivalent_mutant_has_none() {
    let language = Language::load("cs320-stack").unwrap();
    let named = |name| rulebench_generators::Mutant::named(&language, name).unwrap();
    let (effort, avoided) = (Effort::new(100, 500), named("trace/keeps-operands"));
    assert!(
        bred(&language, &named("sub/keeps-operands"), Effort { kill: Kill::Quiet, ..effort })
            .is_some()
    );
    assert!(
        bred(&language, &named("sub/swap-operands"), Effort { avoiding: Some(&avoided), ..effort })
            .is_some()
    );
    assert_eq!(bred(&language, &named("add/swap-operands"), effort), None);
}

#[test]
fn every_mutant_has_a_name_of_its_own() {
    for name in rulebench_semantics::builtin_languages() {
        let mutants = mutants(&Language::load(name).unwrap());
        let names: std::collections::HashSet<_> =
            mutants.iter().map(|mutant| &mutant.name).collect();
        assert_eq!(names.len(), mutants.len());
        assert!(mutants.iter().all(|mutant| !mutant.name.contains(['+', ' '])
            && !mutant.subjects.is_empty()
            && mutant.description.ends_with('.')));
    }
}

#[test]
fn a_mutant_that_the_machine_cannot_hold_is_not_listed() {
    let with_premises = |count: usize| {
        let premises: Vec<_> = (0..count).map(|index| format!("x{index} = n + n")).collect();
        let rule = format!(
            "Rule(name: \"dup\", from: \"n :: S, E, T, Dup :: P\", when: {premises:?}, to: \"S, E, T, P\")"
        );
        let text = format!(
            r#"Language(format: 2, name: "large", extends: "cs320-stack", mistakes: [Mistake(name: "long", says: "", rules: [{rule}])])"#
        );
        Mutant::named(&Language::from_text(&text).unwrap(), "mistake/long").is_ok()
    };
    assert!(with_premises(100) && !with_premises(300));
}

#[test]
fn judgments_have_mutants_of_each_kind() {
    let typed = Language::load("cs320-typed").unwrap();
    let ml = Language::from_text(include_str!("../../../examples/ml.ron")).unwrap();
    let faults = [
        (&typed, "andFalse/eager", "let r : bool = false && 1 / 0 = 1", "error: DivByZero"),
        (&typed, "mistake/eager-and", "let r : bool = false && 1 / 0 = 1", "error: DivByZero"),
        (&typed, "ltTrue/at-most", "let r : bool = 1 < 1", "value: true"),
        (&typed, "lteTrue/less", "let r : bool = 1 <= 1", "value: false"),
        (&typed, "eq/takes-any-type", "let r : bool = true = true", "value: true"),
        (&typed, "add/wrong-order", "let r : int = x + y", "error: UnknownVar y"),
        (&typed, "assert/drops-premise", "let f (x : int) : unit = assert 1", "value: <fun>"),
        (
            &typed,
            "let/wrong-context",
            "let f (y : int) : int = let x : int = x in x",
            "value: <fun>",
        ),
        (
            &typed,
            "appRecEval/binding-order",
            "let rec f (f : int) : int = f let r : int = f 1",
            "value: <fun>",
        ),
        (
            &typed,
            "appEval/wrong-environment",
            "let x : int = 1 let f (y : int) : int = x let x : int = 2 let r : int = f 0",
            "value: 2",
        ),
        (&ml, "seq/stale-store", "let r = ref 1 in r := 2; !r", "value: 1"),
        (&ml, "letValue/monomorphic", "let f = fun x -> x in (f 1, f true)", "error: Mismatch"),
    ];
    for (language, name, program, shown) in faults {
        let all = mutants(language);
        let mut runner = Runner::new(language);
        assert!(
            !runner.run(program, Limits::default()).outcome.plain_text().contains(shown),
            "{name}"
        );
        let mut named = all.iter().filter(|mutant| mutant.name.contains(name));
        assert!(
            named.any(|it| it
                .run(&mut runner, program, None, Limits::default())
                .plain_text()
                .contains(shown)),
            "{name}"
        );
    }
}
