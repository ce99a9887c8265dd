//! A run reports the open points that it depends on, and only those.

use rulebench_semantics::Language;

use crate::judge;

fn assert_open(name: &str, cases: &[(&str, &[&str])]) {
    let language = Language::load(name).unwrap();
    for (program, points) in cases {
        // The cases of cs320-log are written on one line here.
        let program =
            if name == "cs320-log" { program.replace(" / ", "\n") } else { program.to_string() };
        assert_eq!(judge(&language, &program).open, *points, "{program}");
    }
}

#[test]
fn of_the_stack_languages() {
    assert_open(
        "cs320-stack",
        &[
            ("1 d r op", &["split-keyword"]),
            ("1 dup dup", &[]),
            ("1 d rop x", &[]),
            ("4611686018427387904", &["large-literal"]),
            ("4611686018427387903", &[]),
        ],
    );
    assert_open(
        "cs320-base",
        &[
            ("fun F begin call end call lookup CC trace", &["continuation-name"]),
            ("push 1 assign CC lookup CC trace", &[]),
        ],
    );
}

#[test]
fn of_a_constant_that_is_not_set_off_by_one_space() {
    let cases: [(_, &[_]); 3] =
        [("Pushx;", &["layout"]), ("Push 1\u{c};", &["layout"]), ("Push x; / Pop;", &[])];
    assert_open("cs320-log", &cases);
}

#[test]
fn of_the_functional_language() {
    assert_open(
        "cs320-fun",
        &[
            ("let _ = if true then 1 else y", &[]),
            ("let _ = y", &["unbound-variable"]),
            ("let f n = if n < 1 then 0 else f 0 let g = f let _ = g 1", &["aliased-recursion"]),
            ("let f n = if n < 1 then 0 else f 0 let g = f let _ = g 0", &[]),
            ("let f n = if n < 1 then 0 else f 0 let _ = f 1", &[]),
            ("let twice f x = f (f x) let inc n = n + 1 let _ = trace (twice twice inc 0)", &[]),
            ("let x1 = 1", &["digits-in-names"]),
        ],
    );
}

#[test]
fn of_the_logging_language() {
    assert_open(
        "cs320-log",
        &[
            ("Push 1; / Try / Push 2; / Catch / Pop; / End; / Log; / Log;", &[]),
            ("Push 1; / Try / Pop; / Catch / Log; / End;", &["try-stack"]),
            ("Try / Push 1; / Push x; / Let; / Catch / Log; / End;", &[]),
            (
                "Try / Push 1; / Push x; / Let; / Catch / Log; / End; / Push x; / Ask;",
                &["try-bindings"],
            ),
            ("Push 0; / Throw;", &["throw-zero"]),
            ("DefFun f f / Push 1; / End; / Push f; / Ask; / Push 2; / Call; / Log;", &[]),
            ("Push \"a; b\"; /   Log; / ", &[]),
            ("Push 1; Log;", &["layout"]),
        ],
    );
}

#[test]
fn of_the_while_language() {
    assert_open(
        "pfl-while",
        &[
            ("x := 1; while x <= 1 do (x := 2;);", &[]),
            ("x := 1; while x <= 1 do (x := 2);", &["last-semicolon"]),
            ("x := 1; while x <= 1 do x := 2;", &["bare-loop-body"]),
            ("if not (not True) then x := 1; else x := 2;", &[]),
            ("done := 1;", &["unusual-name"]),
        ],
    );
}
