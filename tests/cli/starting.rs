//! `rulebench new`, and the commands that it suggests.

use crate::Shell;

#[test]
fn a_new_language_of_either_style_runs_the_suggested_commands_and_lints_clean() {
    for (style, result) in [("small-step", "5"), ("big-step", "⇓ 5")] {
        let shell = Shell::new();
        let made = shell.run(&format!("rulebench new \"Ann's work/mine\" --style {style}"));
        let runs: Vec<_> = made.out.lines().skip(1).map(|it| shell.run(it)).collect();
        let [trace, lint, rules] = &runs[..] else { panic!("{}{}", made.out, made.err) };
        assert!(trace.code == 0 && trace.out.contains(result), "{}{}", trace.out, trace.err);
        assert_eq!(lint.out, "Ann's work/mine.ron: clean\n");
        assert!(rules.out.contains("sub"), "{}", rules.err);
    }
}

#[test]
fn new_overwrites_nothing_and_refuses_a_name_that_is_none() {
    let shell = Shell::new();
    shell.write("mine.ron", "my work");
    for (name, cause) in
        [("mine", "exists already"), ("'a\"b'", "cannot name"), ("..", "names no file")]
    {
        let refused = shell.run(&format!("rulebench new {name}"));
        assert!(refused.code == 2 && refused.err.contains(cause), "{}", refused.err);
    }
    assert_eq!(shell.run("cat mine.ron").out, "my work");
}

#[test]
fn a_beginners_slips_are_named() {
    let shell = Shell::new();
    shell.run("rulebench new mine");
    assert!(shell.run("rulebench lint mine").err.contains("did you mean `mine.ron`?"));

    shell.run("sed 's/T, Sub :: P/T, sub :: P/' mine.ron > lower.ron");
    let linted = shell.run("rulebench lint lower.ron --count 50").out;
    assert!(linted.contains("`sub` is a variable, which matches anything; did you mean `Sub`?"));

    shell.run("sed 's/length(S) < 2/length(S) < 1/' mine.ron > gap.ron");
    let check = |file| shell.run(&format!("rulebench check {file} --builtin reference --count 20"));
    assert!(check("gap.ron").err.contains("the rules give no result for `"));
    assert_eq!(check("mine.ron").err, "");

    let piped = shell.run("rulebench check mine.ron --cmd false --count 12 --json");
    assert!(piped.err.contains("standard input"), "{}", piped.err);
    let report = piped.json();
    assert_eq!(report["findings"].as_array().unwrap().len(), 1, "{report}");
    assert!(report["findings"][0].get("mutant").is_none());
    assert_eq!(report["notes"][0], "It gave the same answer to every case.");
}
