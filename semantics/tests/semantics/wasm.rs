//! What the stored cases of `wasm` leave out: its sizes, its open points and its malformed texts.

use rulebench_semantics::{Language, Limits, Runner};

/// The status, the output and the open points of a module with this `main` and these other fields.
fn shown(runner: &mut Runner<'_>, main: &str, fields: &str) -> String {
    let text = format!(r#"(module (func {main}) {fields} (export "main" (func 0)))"#);
    let outcome = runner.judge(&text, Limits::small(1_000)).outcome;
    let words = [outcome.status.to_string()].into_iter().chain(outcome.finals.into_values());
    words.chain(outcome.output).chain(outcome.open).collect::<Vec<_>>().join(" ")
}

#[test]
fn modules_give_what_the_specification_says() {
    let language = Language::load("wasm").unwrap();
    let mut runner = Runner::new(&language);
    let at_the_top = "(result i32) i32.const -4 i32.const 7 i32.store i32.const -4 i32.load";
    for (main, fields, expected) in [
        // The limits are small, so neither 4 GiB of memory nor such a table can have been made.
        (at_the_top, "(memory 65536)", "ok i32:7 large-sizes"),
        ("i32.const -2 call_indirect", "(table 0xffffffff funcref)", "error trap large-sizes"),
        ("", "(memory 65537)", "error invalid"),
        ("(result i32) i32.const -1 i32.load offset=1", "(memory 1)", "error trap"),
        ("(result i32) i32.const 0 i32.load align=8", "(memory 1)", "error invalid"),
        ("(result i32) i32.const 1 memory.grow", "(memory 1 1)", "ok i32:-1"),
        ("(result i32) i32.const 1 memory.grow", "(memory 1 2)", "ok i32:1 memory-grow"),
        ("(result i64) i64.const -1 i64.const 1 i64.div_u", "", "ok i64:-1"),
        ("(result i32) i32.const 0x80000000 i32.const -1 i32.div_s", "", "error trap"),
        ("(result i32) i32.const 0x80000000 i32.const -1 i32.rem_s", "", "ok i32:0"),
        ("(result f32) f32.const -0.5 f32.nearest", "", "ok f32:0x80000000"),
        ("(result f64) f64.const 0 f64.const 0 f64.div", "", "ok f64:nan"),
        ("(result i32) unreachable i64.const 0 i32.add", "", "error invalid"),
        ("(result i32) unreachable i32.add", "", "error trap"),
        ("block (type 0) end", "", "ok undeclared-type"),
        ("call 0", "", "limit"),
        ("i32.const 4294967296 drop", "", "parse-error"),
        ("nopnop", "", "parse-error"),
    ] {
        assert_eq!(shown(&mut runner, main, fields), expected, "{main}");
    }
}
