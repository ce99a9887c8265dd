//! `check`, on commands and on submissions.

use serde_json::json;

use crate::Shell;

#[test]
fn a_rule_changed_in_a_copy_of_the_file_changes_run_and_check() {
    let shell = Shell::new();
    let source = shell.run("rulebench languages --source cs320-stack").out;
    shell.write("mine.ron", &source.replace("x / y :: S", "x % y :: S"));
    assert_eq!(shell.feed("rulebench run mine.ron -", "4 7 / .").out, "3\n");
    let check = shell.run("rulebench check mine.ron --builtin native --json --count 300");
    assert_eq!(
        (check.code, &check.json()["verdict"], &check.json()["findings"][0]["rules"][0]),
        (1, &json!("fail"), &json!("div"))
    );
}

#[test]
fn a_wrong_step_is_shown_with_its_rule_and_a_diff() {
    let check = Shell::new().run("rulebench check cs320-stack --count 300 --jsonl 'rulebench serve cs320-stack --mutant dup/keeps-operands'");
    for part in ["1. dup", "the configuration after it", "rule: dup", "(dup)"] {
        assert!(check.out.contains(part), "{part}: {}", check.out);
    }
    let [expected, actual] = ["- stack: ", "+ stack: "].map(|start| {
        let stack = check.out.lines().find_map(|line| line.trim().strip_prefix(start));
        stack.expect(&check.out).split(", ").collect::<Vec<_>>()
    });
    assert_eq!(actual, [&expected[..1], &expected].concat());
}

#[test]
fn plain_run_passes_as_a_command_in_every_language() {
    let shell = Shell::new();
    // Trying the mutants of `wasm` takes as long as all the rest.
    for language in rulebench_semantics::builtin_languages().filter(|name| *name != "wasm") {
        let check = shell.run(&format!("rulebench check {language} --count 60 --timeout 60 --cmd 'rulebench run {language} {{}}' --json"));
        assert_eq!(
            (check.code, &check.json()["warnings"]),
            (0, &json!([])),
            "{language}: {}",
            check.out
        );
    }
}

#[test]
fn what_hangs_floods_or_exits_is_failed() {
    let shell = Shell::new();
    for (implementation, kind) in [
        ("--jsonl 'cat >/dev/null'", "timeout"),
        ("--jsonl true", "crash"),
        ("--jsonl yes", "crash"),
        ("--cmd yes", "crash"),
        ("--cmd 'sleep 99'", "timeout"),
    ] {
        let check = shell.run(&format!(
            "rulebench check cs320-stack --count 40 --timeout 0.3 --json {implementation}"
        ));
        let findings = check.json()["findings"].as_array().unwrap().clone();
        assert_eq!(
            (check.code, findings.len(), &findings[0]["kind"]),
            (1, 1, &json!(kind)),
            "{implementation}"
        );
    }
}

#[test]
fn an_open_point_warns_until_it_is_settled() {
    let shell = Shell::new();
    let check = |options: &str| {
        shell.run(&format!(
            "rulebench check cs320-log --count 500 --json --builtin open/try-stack/fresh {options}"
        ))
    };
    let lenient = check("");
    assert_eq!(
        (lenient.code, &lenient.json()["warnings"][0]["expected"]["open"]),
        (0, &json!(["try-stack"]))
    );
    assert_eq!((check("--settle try-stack").code, check("--strict").code), (1, 1));
}

#[test]
fn an_implementation_s_control_characters_do_not_reach_the_terminal() {
    let check =
        Shell::new().run(r#"rulebench check cs320-stack --count 20 --cmd 'printf "\033[2J\007"'"#);
    assert!(
        check.out.contains(r"\u{1b}[2J") && !check.out.contains(['\u{1b}', '\u{7}']),
        "{}",
        check.out
    );
}

#[test]
fn a_finding_marks_what_its_twin_lacks_and_shows_its_pattern() {
    let shell = Shell::new();
    let faults = "syntax/prog/rejects-only-blanks+ltErr0/loses-output";
    let check = shell.run(&format!(
        "rulebench check cs320-stack --count 300 --builtin {faults} --html page.html"
    ));
    for part in [
        "program   \" \"\n              ^\n",
        "passes    \"\" (the empty",
        "pattern   \u{2039}any num\u{203a} ",
    ] {
        assert!(check.out.contains(part), "{part}: {}{}", check.out, check.err);
    }
    assert!(shell.run("cat page.html").out.contains("<mark><span class=\"space\"> </span></mark>"));
}

#[test]
fn a_case_that_the_rules_dispute_is_reported_with_its_line_and_fails_nobody() {
    let shell = Shell::new();
    let case = |program, line| json!({"program": program, "status": "ok", "output": [line]});
    shell
        .write("typo.jsonl", &format!("{}\r\n\r\n{}\r\n", case("1 .", "1"), case("1 3 - .", "-2")));
    let check =
        shell.run("rulebench check cs320-stack --builtin reference --cases typo.jsonl --json");
    assert!(check.err.contains("disagrees with the rules at typo.jsonl, line 3"), "{}", check.err);
    let report = check.json();
    assert_eq!((check.code, &report["cases"], &report["findings"]), (0, &json!(1), &json!([])));
    assert!(report["notes"][0].as_str().unwrap().contains("line 3"));
    shell.write("dash.jsonl", &case("1 3 \u{2013} .", "2").to_string());
    let check = shell.run("rulebench check cs320-stack --builtin reference --cases dash.jsonl");
    assert!(check.code == 2 && check.err.contains("dash.jsonl, line 1"), "{}", check.err);
}

#[test]
fn a_rule_that_never_ran_is_listed_and_is_no_pass_if_it_was_named() {
    let shell = Shell::new();
    shell.write("one.jsonl", r#"{"program": "1 .", "status": "ok", "output": ["1"]}"#);
    let check = |options| {
        shell.run(&format!(
            "rulebench check cs320-stack --builtin native --cases one.jsonl {options}"
        ))
    };
    assert!(check("").out.contains("39 rules never ran: drop, dropErr, "), "{}", check("").out);
    assert_eq!(check("--json").json()["untested"][0], "drop");
    let named = check("--rules swap");
    assert!(
        named.code == 2 && named.out.is_empty() && named.err.contains("could not reach `swap`"),
        "{}",
        named.err
    );
}

#[test]
fn one_empty_line_is_told_from_no_output() {
    let check = Shell::new().run("rulebench check cs320-stack --count 20 --cmd echo");
    assert!(
        check.out.contains("ok  output []\n") && check.out.contains("ok  output [\"\"]\n"),
        "{}",
        check.out
    );
}

#[test]
fn a_command_may_print_the_words_of_a_refusal_when_the_program_does() {
    let shell = Shell::new();
    shell.write("words.txt", "\"syntax error\" Echo");
    shell.run("mkdir cases && mv words.txt cases");
    let check =
        shell.run("rulebench check cs381-stack --cases cases --cmd 'rulebench run cs381-stack {}'");
    assert_eq!(check.code, 0, "{}", check.out);
}

#[test]
#[ignore = "needs OCaml"]
fn a_submission_s_faults_are_named_and_a_mended_one_passes() {
    let shell = Shell::new();
    let check = shell
        .run(
            "rulebench check cs320-stack --submission examples/implementations/interp_01.ml --json",
        )
        .json();
    assert_eq!(
        check["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|finding| &finding["rules"][0])
            .collect::<Vec<_>>(),
        ["sub", "callErr"]
    );
    let source = shell.run("cat examples/implementations/interp_01.ml").out;
    shell.write(
        "mended.ml",
        &source
            .replace("y - x", "x - y")
            .replace("run s env (\"panic\" :: trace) rest", "\"panic\" :: trace"),
    );
    assert_eq!(shell.run("rulebench check cs320-stack --submission mended.ml").code, 0);
    shell.write("broken.ml", &source.replace("y - x", "y -. x"));
    let broken = shell.run("rulebench check cs320-stack --submission broken.ml");
    assert!(broken.code == 2 && broken.err.contains("float"), "{}", broken.err);
}

/// The other languages would take CI past its time. `tests/faults/README.md` runs them all.
#[test]
#[ignore = "needs Python"]
fn corpora_expose_separately_written_faults_and_pass_right_implementations() {
    let script = crate::repository().join("tests/faults/run.py");
    let run = Shell::new().run(&format!(
        "python3 '{}' '{}' --corpus-only cs320-stack cs320-base cs320-log pfl-machine",
        script.display(),
        env!("CARGO_BIN_EXE_rulebench")
    ));
    assert_eq!(run.code, 0, "{}{}", run.out, run.err);
}
