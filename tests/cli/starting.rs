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
