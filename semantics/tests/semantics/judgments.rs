//! Judgments: errors, threaded components, inference, and what a derivation costs.

use rulebench_semantics::{Language, Limits, Runner, Status};

use crate::judge;

fn ml() -> Language {
    Language::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/ml.ron")).unwrap()
}

/// Expressions that print, throw and catch, in which only `print` writes the output.
const EXCEPTIONS: &str = r#"Language(format: 2, name: "exceptions",
    tokens: [Token(name: "num", pattern: "[0-9]+", value: Int)],
    grammar: [Sort(name: "e", forms: ["Add: e '+' e @left 1", "Print: 'print' e @level 2", "Throw: 'throw' num",
        "Try: 'try' e 'catch' num '=>' e 'end'", "Odd: 'odd'", "num", "'(' e ')'"])],
    output: "O",
    main: Main(when: ["program ==> v"], final: {"value": "v"}, error: {"uncaught": "error"}),
    judgments: [Judgment(name: "eval", form: "<e, O> ==> <v, O'>", short: ["e ==> v"],
        inputs: {"e": "e"}, outputs: {"v": "int"}, threaded: {"O": "string*"}, rules: [
        Rule(name: "num", when: ["int(n)"], then: "n ==> n"),
        Rule(name: "add", when: ["a ==> m", "b ==> n"], then: "Add(a, b) ==> m + n"),
        Rule(name: "print", when: ["<a, O> ==> <n, O1>"], then: "<Print(a), O> ==> <n, text(n) :: O1>"),
        Rule(name: "throw", then: "Throw(n) ==> error(n)"),
        Rule(name: "try", when: ["a ==> v"], then: "Try(a, n, h) ==> v"),
        Rule(name: "catch", when: ["a ==> error(m)", "m == n", "h ==> v"], then: "Try(a, n, h) ==> v"),
    ])])"#;

fn shown(language: &Language, program: &str) -> String {
    let outcome = judge(language, program);
    format!("{}: {}", outcome.status, outcome.plain_text().trim().replace('\n', "; "))
}

#[test]
fn an_error_passes_upwards_with_the_state_until_a_rule_handles_it() {
    let language = Language::from_text(EXCEPTIONS).unwrap();
    assert_eq!(shown(&language, "print 1 + print 2"), "ok: 1; 2; value: 3");
    assert_eq!(shown(&language, "print 1 + throw 7 + print 2"), "error: 1; uncaught: 7");
    assert_eq!(
        shown(&language, "try print 1 + throw 7 catch 7 => print 2 end + 1"),
        "ok: 1; 2; value: 3"
    );
    assert_eq!(
        shown(&language, "try print 1 + throw 7 catch 8 => print 2 end"),
        "error: 1; uncaught: 7"
    );
}

#[test]
fn a_stuck_run_names_the_judgment_that_has_no_rule() {
    let language = Language::from_text(EXCEPTIONS).unwrap();
    let reason =
        Runner::new(&language).run("print 1 + (2 + odd)", Limits::default()).reason.unwrap();
    assert!(reason.starts_with("no rule gives ⟨odd, [\"1\"]⟩ ⇓ ⟨?, ?⟩"), "{reason}");
}

#[test]
fn mistakes_in_judgments_are_named() {
    let mistakes = [
        ("\"n ==> n\"", "\"n => n\"", "must have the form `⟨e, O⟩ ⇓ ⟨v, O'⟩` or `e ⇓ v`"),
        ("\"b ==> n\"", "\"c ==> n\"", "unbound variable `c`"),
        ("\"b ==> n\"", "\"b ==> (n\"", "expected `)`"),
        ("\"b ==> n\"", "\"b ==> n @evil\"", "did you mean `eval`"),
        ("\"m == n\"", "\"m == n else found\"", "a test gives nothing"),
        ("form: \"<e, O> ==> <v, O'>\"", "form: \"<e, O> ==> v\"", "must have `O'` once"),
        ("short: [\"e ==> v\"]", "short: [\"e v\"]", "a sign or a word between"),
        ("error(n)", "fresh()", "`infers: true`"),
        ("output: \"O\"", "output: \"P\"", "no threaded component"),
    ];
    for (old, new, cause) in mistakes {
        assert!(EXCEPTIONS.contains(old), "{old}");
        let message =
            Language::from_text(&EXCEPTIONS.replacen(old, new, 1)).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let losing = EXCEPTIONS.replace("<a, O> ==> <n, O1>", "a ==> n").replace(":: O1", ":: O");
    let doubts = Language::from_text(&losing).unwrap().static_lint();
    assert!(doubts[0].diagnostic.message.contains("loses what an earlier premise did to `O`"));
}

#[test]
fn rules_that_begin_alike_derive_their_premises_once() {
    let language = Language::load("cs320-typed").unwrap();
    let nested =
        (0..200).fold("1".to_owned(), |inner, _| format!("(if {inner} < 0 then 0 else 1)"));
    let run =
        Runner::new(&language).run(&format!("let r : int = {nested}"), Limits::with_steps(2_000));
    assert_eq!(run.outcome.finals["value"], "1");
}

#[test]
fn deep_recursion_runs_and_a_loop_needs_no_memory() {
    let language = Language::load("cs320-typed").unwrap();
    let sum =
        "let rec s (n : int) : int = if n = 0 then 0 else n + s (n - 1) let r : int = s 100000";
    assert_eq!(judge(&language, sum).finals["value"], "5000050000");

    let mut limits = Limits::with_steps(3_000_000);
    limits.memory = 1 << 20;
    let reason = |body| {
        let program = format!("let rec f (n : int) : int = {body} let r : int = f 0");
        Runner::new(&language).run(&program, limits).reason.unwrap()
    };
    assert!(
        reason("if true && n >= 0 then let m : int = n + 1 in f m else 0")
            .contains("limit of 3000000 steps")
    );
    assert!(reason("1 + f n").contains("limit on memory"));
}

#[test]
fn inference_finds_principal_types() {
    let language = ml();
    let programs = [
        ("fun f -> fun x -> f (f x)", "ok: type: ((t0 -> t0) -> (t0 -> t0)); value: <fun>"),
        ("let id = fun x -> x in (id 1, id true)", "ok: type: (int * bool); value: (1, true)"),
        ("(fun id -> (id 1, id true)) (fun x -> x)", "error: error: Mismatch"),
        ("fun x -> let y = x in (y 1, y true)", "error: error: Mismatch"),
        ("fun x -> x x", "error: error: Mismatch"),
        ("let rec f n = if n < 1 then 0 else n + f (n - 1) in f 4", "ok: type: int; value: 10"),
        (
            "let r = ref 1 in let s = ref 2 in r := !r + !s; (!r, !s)",
            "ok: type: (int * int); value: (3, 2)",
        ),
        ("let r = ref (fun x -> x) in r := (fun x -> x + 1); !r true", "error: error: Mismatch"),
        ("fun x -> y", "error: error: Unbound y"),
    ];
    for (program, outcome) in programs {
        assert_eq!(shown(&language, program), outcome, "{program}");
    }
}

#[test]
fn a_type_that_doubles_at_each_let_ends_at_a_limit() {
    let doubling = (0..60).map(|_| "let x = (x, x) in ").collect::<String>();
    let run = Runner::new(&ml())
        .run(&format!("let x = fun y -> y in {doubling} 1"), Limits::small(1_000));
    assert_eq!(run.outcome.status, Status::Limit);
}

#[test]
fn two_judgments_may_use_one_name() {
    let language = ml();
    let [typing, evaluation] =
        ["types.app", "eval.app"].map(|name| language.rule_named(name).unwrap());
    assert_ne!(typing, evaluation);
    assert_eq!(language.rule_named("eval.appRec"), language.rule_named("appRec"));
    assert!(language.rule_named("app").unwrap_err().to_string().contains("did you mean"));
}

#[test]
fn types_may_be_checked_before_small_steps() {
    let language = Language::from_text(
        r#"Language(format: 2, name: "mixed",
        grammar: [Sort(name: "e", forms: ["If: 'if' e e e", "true: 'true'", "false: 'false'", "Zero: '0'"])],
        terms: [Sort(name: "type", forms: ["Nat", "Truth"])],
        main: Main(when: ["|- program : t  else 'ill typed'"], error: {"error": "error"}),
        judgments: [
            Judgment(name: "types", form: "|- e : t", inputs: {"e": "e"}, outputs: {"t": "type"}, rules: [
                Rule(name: "zero", then: "|- Zero : Nat"),
                Rule(name: "truth", when: ["bool(b)"], then: "|- b : Truth"),
                Rule(name: "if", when: ["|- c : Truth", "|- a : t", "|- b : t"], then: "|- If(c, a, b) : t"),
            ]),
            Judgment(name: "eval", form: "e ==> v", inputs: {"e": "e"}, outputs: {"v": "e"}, rules: [
                Rule(name: "value", when: ["bool(b)"], then: "b ==> b"),
                Rule(name: "first", when: ["c ==> true", "a ==> v"], then: "If(c, a, b) ==> v"),
                Rule(name: "second", when: ["c ==> false", "b ==> v"], then: "If(c, a, b) ==> v"),
            ]),
        ],
        configuration: {"type": "type", "term": "e"}, start: "t, program",
        ends: [End(config: "t, v", status: Ok, final: {"type": "t", "value": "v"})],
        rules: [
            Rule(name: "ifTrue", from: "t, If(c, a, b)", when: ["c ==> true"], to: "t, a"),
            Rule(name: "ifFalse", from: "t, If(c, a, b)", when: ["c ==> false"], to: "t, b"),
        ])"#,
    )
    .unwrap();
    assert_eq!(
        shown(&language, "if if true false true false if true true false"),
        "ok: type: Truth; value: true"
    );
    assert_eq!(shown(&language, "if true 0 false"), "error: error: ill typed");
}
