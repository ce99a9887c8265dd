//! Coverage names each gap of a suite, and what it suggests closes the gap.

use rulebench_generators::{Coverage, Sampler, coverage};
use rulebench_semantics::{Language, Limits};

fn measure(language: &Language, programs: &[String]) -> Coverage {
    let mut sampler = Sampler::new(language);
    coverage(
        language,
        &programs
            .iter()
            .map(|text| sampler.judge(text.clone(), Limits::default()))
            .collect::<Vec<_>>(),
        1,
    )
}

#[test]
fn adding_every_suggestion_closes_every_gap() {
    let language = Language::load("cs320-stack").unwrap();
    let mut programs = vec!["2 2 - .".to_owned(), "1 2 / .".to_owned()];
    let before = measure(&language, &programs);
    assert_eq!((before.rules.covered, before.rules.total), (4, 41));
    let division = &before.by_rule[language.rule_named("div").unwrap()].premises[0];
    assert!(division.held && !division.failed && division.to_fail.is_some());
    let survives = |name: &str| before.survivors.iter().any(|mutant| mutant.name == name);
    assert!(survives("sub/swap-operands") && !survives("div/swap-operands"));

    let premises = before
        .by_rule
        .iter()
        .flat_map(|rule| &rule.premises)
        .flat_map(|premise| [&premise.to_hold, &premise.to_fail]);
    let rules = before.by_rule.iter().map(|rule| &rule.suggestion);
    programs.extend(
        rules
            .chain(premises)
            .chain(before.survivors.iter().map(|mutant| &mutant.program))
            .flatten()
            .cloned(),
    );
    // So long a run is tried only on the mutants that a program is known for, and the report says so.
    programs.push("def L dup ? 1 swap - #L ; ; 200000 #L".to_owned());
    let after = measure(&language, &programs);
    assert_eq!((before.search.too_long, after.search.too_long), (0, 1));
    assert_eq!((after.rules.covered, after.premises.covered), (41, after.premises.total));
    assert_eq!(after.mutants.killed, before.mutants.killable);
    assert!(after.mutants.killed < after.mutants.total, "survivors are not counted as killed");
}
