//! What the engine must get right for any language.

use std::ops::ControlFlow;

use rulebench_semantics::{Language, Limits, Runner, Status};

use crate::{edited, judge};

#[test]
fn a_step_shows_its_whole_derivation() {
    let language = Language::load("cs320-fun").unwrap();
    let mut steps = Vec::new();
    Runner::new(&language).trace("let _ = (1 / 0 + 2 * 3) - 4", Limits::default(), |traced| {
        steps.push(traced.step);
        ControlFlow::Continue(())
    });
    assert_eq!(steps[1].derivation, ["appRightRed", "subLeft", "addRight", "mulNum"]);
    assert_eq!(steps[1].config["expr"], "(fun _ -> ()) (1 / 0 + 6 - 4)");
    assert_eq!(steps[2].derivation, ["appErr3", "subErr3", "addErr3", "divZeroErr"]);
    assert_eq!(steps.len(), 3);
}

#[test]
fn substitution_does_not_capture() {
    let language = Language::load("cs320-fun").unwrap();
    assert_eq!(judge(&language, "let f x = y let y = 1 let _ = f 0").output, ["panic"]);
    // More names than fit a word of bits, and then more than are listed at all.
    for count in [40, 100] {
        let names: Vec<String> = (1..=count).map(|length| "v".repeat(length)).collect();
        let definitions: String =
            names.iter().map(|name| format!("let {name} = {} ", name.len())).collect();
        let outcome =
            judge(&language, &format!("{definitions} let _ = trace ({})", names.join(" + ")));
        assert_eq!(outcome.output, [(count * (count + 1) / 2).to_string()]);
    }
}

#[test]
fn terms_survive_collection() {
    let run = |name: &str, program: &str| judge(&Language::load(name).unwrap(), program);
    assert_eq!(
        run("cs320-fun", "let s n = if n = 0 then 0 else n + s (n - 1) let _ = trace (s 20000)")
            .output,
        ["200010000"]
    );
    assert_eq!(
        run("cs320-stack", "def L dup ? dup . 1 swap - #L ; ; 30000 #L")
            .output
            .iter()
            .map(|line| line.parse::<u64>().unwrap())
            .sum::<u64>(),
        450_015_000
    );
    let halved = run(
        "pfl-while",
        "n := 5000; p := 1; while 1 <= n do (p := p * 2; q := p - p + n; n := n - 1;); p := p - p;",
    );
    assert_eq!(halved.finals["state"], "n=0,p=0,q=1");
}

#[test]
fn integers_have_the_width_that_the_file_gives() {
    let with = |width: &str, program: &str| {
        judge(&Language::from_text(&edited("cs320-stack", "Wrapping(63)", width)).unwrap(), program)
    };
    assert_eq!(with("Wrapping(32)", "2147483647 1 + .").output, ["-2147483648"]);
    assert_eq!(with("Wrapping(32)", "2147483648").status, Status::ParseError);
    assert_eq!(
        with("Wrapping(64)", "9223372036854775807 dup 1 + . 2 * .").output,
        ["-9223372036854775808", "-2"]
    );
    assert_eq!(
        with("Unbounded", "4611686018427387903 dup * 4611686018427387903 swap / .").output,
        ["4611686018427387903"]
    );
}

/// The context changes the environment on the way in, so the machine cannot stay inside it.
#[test]
fn a_premise_may_step_in_another_environment() {
    let text = r#"Language(format: 1, name: "scoped",
        tokens: [Token(name: "id", pattern: "[a-z]", value: Name), Token(name: "num", pattern: "[0-9]+", value: Int)],
        grammar: [Sort(name: "e", forms: ["Add: e '+' e @left 1", "Let: '[' id '=' num ']' e @right 2", "Var: id", "num", "'(' e ')'"])],
        configuration: {"env": "map", "expr": "e"},
        start: "{}, program",
        ends: [End(config: "_, n", when: ["int(n)"], status: Ok, final: {"value": "n"})],
        rules: [
            Rule(name: "var", from: "E, Var(x)", when: ["n = fetch(E, x)", "int(n)"], to: "E, n"),
            Rule(name: "body", from: "E, Let(x, n, a)", when: ["update(E, x, n), a --> _, b"], to: "E, Let(x, n, b)"),
            Rule(name: "leave", from: "E, Let(_, _, n)", when: ["int(n)"], to: "E, n"),
            Rule(name: "left", from: "E, Add(a, c)", when: ["E, a --> E, b"], to: "E, Add(b, c)"),
            Rule(name: "right", from: "E, Add(n, a)", when: ["E, a --> E, b", "int(n)"], to: "E, Add(n, b)"),
            Rule(name: "add", from: "E, Add(m, n)", when: ["int(m)", "int(n)"], to: "E, m + n"),
        ])"#;
    let language = Language::from_text(text).unwrap();
    assert_eq!(judge(&language, "[x=1] ([x=10] (x + x) + x)").finals["value"], "21");
    assert_eq!(judge(&language, "[x=1] x + x").status, Status::Stuck);
}

#[test]
fn the_printer_adds_only_the_parentheses_that_precedence_needs() {
    let language = Language::load("pfl-while").unwrap();
    let tree = language.grammar().parse("x:=((1-(2-3))*(4*5))-(6*7);").unwrap();
    assert_eq!(language.grammar().print(&tree).unwrap(), "x := (1 - (2 - 3)) * (4 * 5) - 6 * 7;");
}

#[test]
fn a_parse_error_gives_its_place_and_cause() {
    let errors = [
        ("cs320-stack", "1 .\n2 ? 3", "p:2:6: expected <com> or `;`, found the end of the text"),
        ("cs320-fun", "let x = 1 \u{2212} 2", "p:1:11: found a Unicode minus"),
        ("cs320-log", "Push \u{201c}a\u{201d};", "p:1:6: found a curly quote"),
        ("cs320-stack", "4611686018427387904", "p:1:1: this number is too large"),
    ];
    for (name, program, message) in errors {
        let language = Language::load(name).unwrap();
        let found = language
            .grammar()
            .parse(program)
            .unwrap_err()
            .diagnostic(language.grammar(), "p", program)
            .to_string();
        assert!(found.starts_with(message), "{found}");
    }
}

/// Each variant is nearly a shuffle, which the machine takes with no instruction.
#[test]
fn a_stack_rule_is_no_shuffle_if_more_decides_whether_it_applies() {
    let swap = "x :: y :: S, E, T, Swap :: P";
    let variants = [
        (
            r#"Rule(name: "swap", from: "x :: x :: S, E, T, Swap :: P", to: "x :: S, E, T, P")"#
                .to_owned(),
            None,
        ),
        (
            format!(
                r#"Rule(name: "swap", from: "{swap}", when: ["x < y"], to: "y :: x :: S, E, T, P")"#
            ),
            None,
        ),
        (
            format!(r#"Rule(name: "swap", from: "{swap}", to: "y - x :: y :: S, E, T, P")"#),
            Some("-5 2"),
        ),
        (
            format!(r#"Rule(name: "swap", from: "{swap}", to: "y - x :: x + y :: S, E, T, P")"#),
            Some("-5 9"),
        ),
        (
            format!(
                r#"Rule(name: "swap", from: "{swap}", to: "x :: x :: S, E, 'swapped' :: T, P")"#
            ),
            Some("swapped 7 7"),
        ),
    ];
    for (rule, printed) in variants {
        let text =
            format!(r#"Language(format: 2, name: "odd", extends: "cs320-stack", rules: [{rule}])"#);
        let outcome = judge(&Language::from_text(&text).unwrap(), "2 7 swap . .");
        let found = (outcome.status == Status::Ok).then(|| outcome.output.join(" "));
        assert_eq!(found.as_deref(), printed, "{rule}");
    }
}

#[test]
fn a_recursive_function_is_unrolled_anew_for_another_body() {
    let program = "let f n = if n = 0 then 1 else f (n - 1) let _ = trace (f 2)
                   let f n = if n = 0 then 2 else f (n - 1) let _ = trace (f 2)";
    assert_eq!(judge(&Language::load("cs320-fun").unwrap(), program).output, ["1", "2"]);
}
