//! Past each limit comes a refusal that names it. These run on a test thread's small stack.

use rulebench_semantics::{Language, Limits, Run, Runner, Status};

use crate::edited;

fn run(name: &str, program: &str, limits: Limits) -> Run {
    Runner::new(&Language::load(name).unwrap()).judge(program, limits)
}

fn assert_refused(run: &Run, words: &str) {
    assert_eq!(run.outcome.status, Status::Limit);
    assert!(run.reason.as_ref().unwrap().contains(words), "{:?}", run.reason);
}

fn with_memory(bytes: usize) -> Limits {
    let mut limits = Limits::default();
    limits.memory = bytes;
    limits
}

#[test]
fn a_run_may_take_exactly_the_steps_allowed() {
    assert_eq!(run("cs320-stack", "1 . 2 .", Limits::with_steps(4)).outcome.status, Status::Ok);
    let cut = run("cs320-stack", "1 . 2 .", Limits::with_steps(3));
    assert_refused(&cut, "3 steps");
    assert_eq!(cut.outcome.output, ["1"]);
    assert_eq!(run("cs320-stack", "", Limits::with_steps(0)).outcome.status, Status::Ok);
    assert_refused(&run("cs320-stack", "1 .", Limits::with_steps(0)), "0 steps");
}

#[test]
fn a_million_parentheses_are_refused_and_ten_thousand_are_read() {
    let nested = |depth: usize| format!("x := {}1{};", "(".repeat(depth), ")".repeat(depth));
    assert!(
        run("pfl-while", &nested(1_000_000), Limits::default()).syntax_error.unwrap().is_over_limit
    );
    assert_eq!(run("pfl-while", &nested(10_000), Limits::default()).outcome.finals["state"], "x=1");
}

#[test]
fn a_parenthesis_of_either_sort_does_not_take_exponential_time() {
    let (open, close) = ("(".repeat(2_000), ")".repeat(2_000));
    let program = format!("if {open}{open}1{close} == 1{close} then x := 1; else x := 2;");
    assert_eq!(run("pfl-while", &program, Limits::default()).outcome.finals["state"], "x=1");
    assert_eq!(
        run("pfl-while", &program.replace("== 1", "== +"), Limits::default()).outcome.status,
        Status::ParseError
    );
}

#[test]
fn a_long_chain_of_operators_does_not_overflow_the_stack() {
    let language = Language::load("cs320-fun").unwrap();
    let program = format!("let x = 1 let _ = trace (x{})", " + 1".repeat(100_000));
    let mut runner = Runner::new(&language);
    assert_eq!(runner.judge(&program, Limits::default()).outcome.output, ["100001"]);
    assert!(runner.compile(&program).is_ok());
}

#[test]
fn values_that_grow_for_ever_are_refused() {
    assert_refused(
        &run("pfl-while", "x := 2; while True do (x := x * x;);", Limits::default()),
        "bits",
    );
    assert_refused(
        &run("cs381-stack", "a f lbl dup + f ins end f ins", Limits::default()),
        "a string",
    );
    assert_refused(
        &run("cs381-stack", "a 99999999999999999999999 *", Limits::default()),
        "a string",
    );
    assert_refused(&run("cs320-stack", "def L 1 #L ; #L", with_memory(1 << 20)), "memory");
    assert_refused(
        &run("cs320-fun", "let f x = 1 + f x let _ = f 0", with_memory(1 << 20)),
        "memory",
    );
}

#[test]
fn a_loop_that_holds_nothing_needs_no_more_memory() {
    let mut limits = with_memory(1 << 20);
    limits.steps = 1_000_000;
    assert_refused(&run("cs320-stack", "def L 1 |> X #L ; #L", limits), "steps");
    assert_refused(&run("cs320-fun", "let f x = f (x + 1) let _ = f 0", limits), "steps");
    assert_refused(&run("pfl-while", "x := 0; while True do (x := x + 1;);", limits), "steps");
}

#[test]
fn equations_and_premises_that_never_end_are_refused() {
    let mut limits = with_memory(1 << 20);
    limits.calls = 1_000_000;
    for (case, words) in
        [("toString(v) = toString(v)", "never end"), ("toString(v) = 'a' ^ toString(v)", "memory")]
    {
        let language = Language::from_text(&edited(
            "cs320-base",
            "toString(v)                = text(v)",
            case,
        ))
        .unwrap();
        assert_refused(&Runner::new(&language).run("push 1 trace", limits), words);
    }
    let circular =
        Language::from_text(&edited("cs320-fun", "T, e --> T', e'", "T, Trace(e) --> T', e'"))
            .unwrap();
    assert_refused(&Runner::new(&circular).run("let _ = trace 1", limits), "memory");
}

#[test]
fn a_memory_of_four_gibibytes_costs_only_what_is_written() {
    let module = r#"(module (func (result i32) i32.const -4 i32.const 7 i32.store i32.const -4 i32.load)
        (memory 65536) (export "main" (func 0)))"#;
    assert_eq!(run("wasm", module, with_memory(1 << 20)).outcome.output, ["i32:7"]);
}
