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
    for part in
        ["1. dup", "program   1 dup\n", "step 2", "- stack: 1, 1\n", "+ stack: 1, 1, 1\n", "(dup)"]
    {
        assert!(check.out.contains(part), "{part}: {}", check.out);
    }
}

#[test]
fn plain_run_passes_as_a_command_in_every_language() {
    let shell = Shell::new();
    for language in rulebench_semantics::builtin_languages() {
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
            "rulebench check cs320-stack --count 200 --timeout 0.5 --json {implementation}"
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
            "rulebench check cs320-log --count 300 --json --builtin open/try-stack/fresh {options}"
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
        ["callErr", "sub"]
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
