//! `run`, `trace`, `compile`, `rules`, `lint`, `generate` and `serve`.

use serde_json::json;

use crate::Shell;

#[test]
fn the_example_programs_give_their_results() {
    let results = [
        ("cs320-stack/squared-distance.my", "25"),
        ("cs320-stack/fibonacci.my", "55|12586269025"),
        ("cs320-stack/factorial.my", "1|3628800"),
        ("cs320-base/adder.my", "42"),
        ("cs320-base/countdown.my", "3|2|1|0|unit"),
        ("cs320-fun/twice.myml", "4"),
        ("cs320-fun/gcd.myml", "21|7"),
        ("cs320-fun/order.myml", "2|1|3|4|true|panic"),
        ("cs320-log/safe-division.txt", "12|3|\"no quotient\"|code: 0"),
        ("cs320-log/scopes.txt", "\"inner\"|\"outer\"|code: 7"),
        ("cs381-stack/square.txt", "144|files: result.txt=144|stack: "),
        (
            "cs381-stack/loose-types.txt",
            "ababab|19|ERROR: Sub|files: |stack: ERROR: Sub,x,True,19,ababab",
        ),
        ("pfl-machine/branch.am", "stack: True,2|state: "),
        ("pfl-machine/factorial.am", "stack: |state: f=720,n=0"),
        ("pfl-while/gcd.while", "stack: |state: a=21,b=21"),
        ("pfl-while/power.while", "stack: |state: n=0,p=1180591620717411303424"),
        ("wasm/factorial.wat", "i64:2432902008176640000"),
    ];
    let shell = Shell::new();
    for (file, result) in results {
        let run = shell.run(&format!(
            "rulebench run {} examples/programs/{file}",
            file.split('/').next().unwrap()
        ));
        assert_eq!(
            (run.code, run.out.lines().collect::<Vec<_>>().join("|")),
            (0, result.to_owned()),
            "{file}"
        );
    }
    let compiled = shell.run("rulebench compile cs320-fun examples/programs/cs320-fun/gcd.myml | rulebench run cs320-base -");
    assert_eq!(compiled.out, "21\n7\n");
}

#[test]
fn the_example_variants_override_their_rules() {
    let shell = Shell::new();
    let empty_call = "DefFun f x Push 1; Log; End; Push f; Ask; Push 1; Call;";
    assert_eq!(
        shell.feed("rulebench run examples/variants/cs320-log-code1.ron -", empty_call).out,
        "1\ncode: 1\n"
    );
    assert_eq!(
        shell
            .feed("rulebench run examples/variants/pfl-machine-report.ron -", "[Push 5,Push 3,Sub]")
            .out,
        "stack: 2\nstate: \n"
    );
}

#[test]
fn each_exit_status_comes_with_its_cause() {
    let shell = Shell::new();
    shell.write("bad.ron", "Language(format: 1, name: \"x\", extends: \"cs320-stack\",\n  rules: [Rule(name: \"r\", from: \"S, E, T, Nope :: P\", to: \"S, E, T, P\")])");
    shell.write(
        "gap.ron",
        "Language(format: 1, name: \"x\", extends: \"cs320-stack\", remove: [\"dropErr\"])",
    );
    let commands = [
        ("run cs320-stack -", "drop", 0, ""),
        ("run cs320-stack -", "1 ?\n x", 1, "<stdin>:2:2: expected"),
        ("run cs320-stack - --max-steps 2", "1 2 3", 1, "limit of 2 steps"),
        ("run gap.ron -", "drop", 1, "no rule applies"),
        ("run bad.ron -", "", 2, "bad.ron:2:43: unknown constructor `Nope`"),
        ("run cs320-stak -", "", 2, "did you mean `cs320-stack`"),
        ("run cs320-stack missing.my", "", 2, "cannot read missing.my"),
        ("compile cs320-stack -", "", 2, "has no compiler"),
        ("compile cs320-fun -", "let", 1, "expected <ident>"),
        ("lint bad.ron", "", 1, ""),
        ("lint missing.ron", "", 2, "cannot read"),
        ("generate cs320-stack --rule divByZreo", "", 2, "did you mean `divByZero`"),
        ("serve cs320-stack --mutant sub/swap-operand", "", 2, "did you mean `sub/swap-operands`"),
        ("check cs320-log --builtin native", "", 2, "no native implementation"),
        (
            "check cs320-log --builtin reference --settle try-stak",
            "",
            2,
            "did you mean `try-stack`",
        ),
        ("check cs381-stack --submission x", "", 2, "names no adapter"),
    ];
    for (command, input, code, cause) in commands {
        let run = shell.feed(&format!("rulebench {command}"), input);
        assert!(run.code == code && run.err.contains(cause), "{command}: {} {}", run.code, run.err);
    }
}

#[test]
fn json_is_printed_when_the_answer_is_no() {
    let shell = Shell::new();
    let run = shell.feed("rulebench run cs320-log - --json", "Push;");
    assert_eq!(
        (run.code, run.json()),
        (1, json!({"status": "parse-error", "output": [], "open": ["ill-formed"]}))
    );
    let trace = shell.feed("rulebench trace cs320-stack - --json --max-steps 2", "1 . 2");
    assert_eq!(
        (trace.code, &trace.json()["status"], &trace.json()["output"]),
        (1, &json!("limit"), &json!(["1"]))
    );
    assert_eq!(
        trace.json()["steps"][0],
        json!({"rule": "push", "config": {"stack": "1", "env": "", "trace": "", "program": ". 2"}})
    );
}

#[test]
fn rules_lists_each_by_its_name_in_the_handout() {
    let shell = Shell::new();
    for (language, count, name) in [
        ("cs320-stack", 41, "divByZero"),
        ("cs320-base", 48, "fetchErr1"),
        ("cs320-fun", 111, "neqErr4"),
    ] {
        let listed = shell.run(&format!("rulebench rules {language} --json")).json();
        let rules = listed["rules"].as_array().unwrap();
        assert!(
            rules.len() == count
                && rules.iter().any(|rule| rule["name"] == name)
                && rules.iter().all(|rule| rule["about"] != "")
        );
    }
}

#[test]
fn serve_goes_on_after_a_bad_line() {
    let served = Shell::new().feed(
        "rulebench serve cs320-stack",
        "nonsense\n\n{\"program\": \"1 .\", \"extra\": 0}\r\n",
    );
    let answers: Vec<serde_json::Value> =
        served.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        (answers.len(), &answers[0]["status"], &answers[1]),
        (2, &json!("crash"), &json!({"status": "ok", "output": ["1"]}))
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let shell = Shell::new();
    for command in
        ["generate cs320-stack --count 100000000", "trace cs320-stack -", "mutants cs320-log"]
    {
        let run = shell.feed(
            &format!("(rulebench {command}; echo $? >&2) | head -c 1"),
            "def L dup ? 1 swap - #L ; ; 9999 #L",
        );
        assert_eq!(run.err, "0\n", "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_memory_gives_a_refusal() {
    let shell = Shell::new();
    for (language, program) in [
        ("cs320-stack", "def L 1 #L ; #L"),
        ("cs320-stack", "def L 1 . #L ; #L"),
        ("cs320-fun", "let f x = 1 + f x let _ = f 0"),
    ] {
        let run = shell.feed(&format!("ulimit -v 300000; rulebench run {language} -"), program);
        assert!(
            run.code == 1 && run.err.contains("limit on memory"),
            "{program}: {} {}",
            run.code,
            run.err
        );
    }
}

#[test]
fn colour_is_for_terminals_and_obeys_no_color() {
    let shell = Shell::new();
    let has_colour = |setting: &str| {
        shell.run(&format!("{setting} rulebench rules cs320-stack")).out.contains('\u{1b}')
    };
    assert!(
        !has_colour("")
            && has_colour("CLICOLOR_FORCE=1")
            && !has_colour("CLICOLOR_FORCE=1 NO_COLOR=1")
    );
}
