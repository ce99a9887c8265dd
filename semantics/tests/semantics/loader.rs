//! Each mistake in a language file is reported at its place, with its cause.

use rulebench_semantics::{Diagnostic, Language, LoadError, Status};

use crate::{edited, judge};

/// Checks that the first diagnostic has the cause, and points at the start of `culprit`.
fn assert_points_at(text: &str, found: &[Diagnostic], culprit: &str, cause: &str) {
    let first = found.first().unwrap_or_else(|| panic!("nothing is reported for {cause}"));
    assert!(first.message.contains(cause), "{first} does not say {cause}");
    let place = first.place.as_ref().unwrap();
    let rest: String =
        text.lines().nth(place.line - 1).unwrap().chars().skip(place.column - 1).collect();
    assert!(rest.starts_with(culprit), "{first} points at {rest:?}, not at {culprit:?}");
}

#[test]
fn mistakes_that_stop_loading() {
    let mistakes = [
        (
            "Swap :: P\",\n                to:   \"y",
            "Swop :: P\",\n                to:   \"y",
            "Swop",
            "did you mean `Swap`",
        ),
        ("text(n) :: T", "text(m) :: T", "m)", "unbound variable `m`"),
        ("text(n) :: T", "txet(n) :: T", "txet", "did you mean `text`"),
        ("Push(n) :: P", "Push(n, n) :: P", "Push(n, n)", "takes 1 argument, but is given 2"),
        ("\"x / y :: S,  E, T, P\"", "\"x / y :: S,  E, T\"", "x / y", "has 4 components"),
        ("x {sign} y :: S", "x {sign} z :: S", "z ::", "unbound variable `z`"),
        ("when: [\"y != 0\"]", "when: [\"\\ty != )\"]", ")", "expected a term"),
        ("when: [\"y != 0\"]", "when: [\"y != \u{2212}1\"]", "\u{2212}", "Unicode minus"),
        ("when: [\"y != 0\"]", "whne: [\"y != 0\"]", "whne", "did you mean `when`"),
        (
            "\"0 :: S, E, T, If(_) :: P\"",
            "\"x + 1 :: S, E, T, If(_) :: P\"",
            "x + 1",
            "cannot compute",
        ),
        ("'|>' ident", "'|>' idnet", "idnet", "did you mean `ident`"),
        ("[A-Z]+", "[A-Z+", "[A-Z+", "no regular expression"),
        ("name: \"dupErr\"", "name: \"dropErr\"", "dropErr", "used twice"),
        ("\"Fetch: ident\"", "\"Fetch: prog ident\"", "Fetch", "can begin with `com`"),
        ("format: ", "format: 99, later: ", "format", "reads formats 1 to"),
        ("output: \"trace\"", "output: \"trcae\"", "trcae", "did you mean `trace`"),
        (
            "submission: ",
            r#"generation: Generation(probes: ["[Push(nmu)]"]), submission: "#,
            "nmu",
            "did you mean `num`",
        ),
    ];
    for (old, new, culprit, cause) in mistakes {
        let text = edited("cs320-stack", old, new);
        match Language::from_text(&text) {
            Err(LoadError::Invalid(found)) => {
                let with_cause: Vec<_> = found
                    .into_iter()
                    .filter(|found| found.message.contains(cause) || cause == "reads formats 1 to")
                    .collect();
                assert_points_at(&text, &with_cause, culprit, cause);
            }
            _ => panic!("{new:?} loads"),
        }
    }
}

#[test]
fn mistakes_that_only_lint_reports() {
    let mistakes = [
        ("when: [\"y != 0\"]", "when: [\"z = y\"]", "z = y", "never used: `z`"),
        ("text(n) :: T", "n :: T", "n :: T", "wrong sort"),
        ("\"S,      E, T, Q ++ P\"", "\"S,      E, T, Q :: P\"", "Q :: P", "wrong sort"),
        (
            "\"0 :: S, E, T, If(_) :: P\"",
            "\"_ :: S, E, T, If(_) :: P\"",
            "if1",
            "`if1` is shadowed",
        ),
    ];
    for (old, new, culprit, cause) in mistakes {
        let text = edited("cs320-stack", old, new);
        let doubts = Language::from_text(&text).unwrap().static_lint();
        let found: Vec<_> = doubts.into_iter().map(|doubt| doubt.diagnostic).collect();
        assert_points_at(&text, &found, culprit, cause);
    }
}

#[test]
fn all_mistakes_are_reported_at_once() {
    let text = edited("cs320-stack", "text(n)", "text(m)").replace("Call(X) :: P", "Cal(X) :: P");
    let Err(LoadError::Invalid(found)) = Language::from_text(&text) else { panic!("it loads") };
    assert_eq!(found.len(), 3);
}

#[test]
fn a_variant_overrides_adds_and_removes() {
    let variant = r#"Language(format: 1, name: "next", extends: "cs320-stack",
        keywords: {"drop": "pop"},
        remove: ["Mul", "mul", "mulErr1", "mulErr0"],
        grammar: [Sort(name: "com", forms: ["Neg: 'neg'"])],
        rules: [
            Rule(name: "sub", from: "x :: y :: S, E, T, Sub :: P", to: "y - x :: S, E, T, P"),
            Rule(name: "neg", from: "x :: S, E, T, Neg :: P", to: "-x :: S, E, T, P"),
        ])"#;
    let language = Language::from_text(variant).unwrap();
    assert_eq!(judge(&language, "5 3 - neg 1 pop .").output, ["-2"]);
    assert_eq!(judge(&language, "1 drop").status, Status::ParseError);
    assert_eq!(judge(&language, "1 1 *").status, Status::ParseError);
    let stored = Language::from_bundle(language.bundle()).unwrap();
    assert_eq!(judge(&stored, "5 3 - .").output, ["2"]);
}

#[test]
fn files_that_extend_one_another_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (name, other) in [("a", "b"), ("b", "a")] {
        std::fs::write(
            folder.path().join(format!("{name}.ron")),
            format!("Language(format: 1, name: \"{name}\", extends: \"{other}.ron\")"),
        )
        .unwrap();
    }
    let error = Language::load(folder.path().join("a.ron").to_str().unwrap()).err().unwrap();
    assert!(error.to_string().contains("in a circle"), "{error}");
}
