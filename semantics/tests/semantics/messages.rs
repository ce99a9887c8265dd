//! Small files that once gave a wrong result, or a message that did not help.

use std::ops::ControlFlow;

use rulebench_semantics::{Language, Limits, Runner, Status};

use crate::judge;

fn input(name: &str) -> Language {
    Language::load(&format!("{}/tests/inputs/{name}.ron", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A language of one construct, `go`, with these further sections.
fn going(sections: &str) -> String {
    format!(
        r#"Language(format: 2, name: "go", grammar: [Sort(name: "p", forms: ["Go: 'go'"])], configuration: {{"c": "any"}},
        start: "program", ends: [End(config: "v", status: Ok, final: {{"v": "v"}})], {sections})"#
    )
}

#[test]
fn an_earlier_rule_is_taken_as_soon_as_it_applies_around_a_part() {
    assert_eq!(judge(&input("first-rule"), "b t 2").finals["v"], "100");
}

#[test]
fn keys_are_equal_by_what_they_hold() {
    let maps = input("maps");
    assert_eq!(judge(&maps, "key 4611686018427387904").finals["v"], "1");
    let finals = judge(&maps, "str").finals;
    assert_eq!((&*finals["same"], &*finals["alias"]), ("true", "none"));
}

#[test]
fn the_later_of_two_maps_wins() {
    let text = going(
        r#"rules: [Rule(name: "a", from: "Go", to: "entries(union({}[1 -> 2][3 -> 4], {}[3 -> 5][new_key({}) -> 6]))")]"#,
    );
    let language = Language::from_text(&text).unwrap();
    let program = language.grammar().parse("go").unwrap();
    let (_, plain) =
        Runner::new(&language).trace_plainly(language.reference(), &program, Limits::default());
    for outcome in [judge(&language, "go"), plain.outcome] {
        assert_eq!(outcome.finals["v"], "[0, 6], [1, 2], [3, 5]");
    }
}

#[test]
fn the_least_integer_can_be_written() {
    let language = input("least-literal");
    assert_eq!(judge(&language, "key -2147483648").finals["v"], "1");
    assert_eq!(judge(&language, "key -2147483649").status, Status::ParseError);
}

#[test]
fn an_undefined_result_names_the_function_its_operands_and_its_line() {
    let language = input("shadow");
    let reason = Runner::new(&language).run("go", Limits::default()).reason.unwrap();
    assert!(reason.ends_with("shadow.ron:4) has no case for update({}, 1, 2)"), "{reason}");
    let doubts = language.static_lint();
    assert!(doubts[0].diagnostic.message.contains("`update` hides the built-in"), "{doubts:?}");
}

#[test]
fn a_trace_keeps_the_parentheses_that_another_sort_needs() {
    let (language, mut shown) = (input("typed-as-equations"), String::new());
    Runner::new(&language).trace("let x : int = f (1 - 2) 3", Limits::default(), |traced| {
        shown = traced.step.config["state"].clone();
        ControlFlow::Break(())
    });
    assert!(shown.contains("f (1 - 2) 3"), "{shown}");
}

#[test]
fn a_file_may_ask_for_the_longest_token() {
    let text = input("typed-as-equations").bundle().files["typed-as-equations.ron"].clone();
    let parses = |text: &str| {
        Language::from_text(text).unwrap().grammar().parse("let x : unit = assert x -3").is_ok()
    };
    assert!(parses(&text));
    assert!(!parses(&text.replace("Lexical(", "Lexical(longest_token: true, ")));
}

#[test]
fn an_unknown_escape_suggests_a_raw_string() {
    let text = going(r#"lexical: Lexical(comments: ["\([^)]*\)"]),"#);
    let message = Language::from_text(&text).err().unwrap().to_string();
    assert!(message.contains("write the string as r\""), "{message}");
    assert!(Language::from_text(&text.replace("[\"\\(", "[r\"\\(")).is_ok());
}

#[test]
fn variables_that_go_unused_are_at_most_one_warning() {
    let doubts = |rules: &str| {
        Language::from_text(&going(&format!("rules: [{rules}]"))).unwrap().static_lint()
    };
    assert!(doubts(r#"Rule(name: "a", from: "[x, y]", to: "1")"#).is_empty());
    let found = doubts(r#"Rule(name: "a", from: "[x]", when: ["y = x", "z = x"], to: "1")"#);
    assert!(
        matches!(&found[..], [only] if only.is_warning && only.diagnostic.message.contains("`z` (line 2)"))
    );
}

#[test]
fn a_declared_constructor_may_look_like_a_variable() {
    let text = going(
        r#"terms: [Sort(name: "t", forms: ["I32", "S(t)"])], rules: [Rule(name: "a", from: "Go", to: "S(I32)")]"#,
    );
    assert_eq!(judge(&Language::from_text(&text).unwrap(), "go").finals["v"], "S(I32)");
}
