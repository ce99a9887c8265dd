//! `lint`, on the `stlc` model of PLT Redex's benchmark and on its nine bugs.

use crate::Shell;

#[test]
fn the_model_is_clean() {
    let lint = Shell::new().run("rulebench lint examples/stlc/stlc.ron --count 1000");
    assert_eq!((lint.code, lint.out.trim()), (0, "examples/stlc/stlc.ron: clean"), "{}", lint.err);
}

#[test]
fn each_bug_is_found_with_a_small_witness() {
    let shell = Shell::new();
    for bug in 1..=9 {
        let file = format!("examples/stlc/bug-{bug}.ron");
        // Bug 4 takes about 400 programs on average, and the others at most about 100.
        let count = if bug == 4 { 3000 } else { 600 };
        let lint = shell.run(&format!("rulebench lint {file} --json --count {count}"));
        let report = lint.json();
        let finding = &report["findings"][0];
        assert_eq!((lint.code, finding["kind"].as_str()), (1, Some("soundness")), "{file}");
        let witness = finding["witness"].as_str().unwrap();
        assert!(witness.split_whitespace().count() <= 16, "{file}: {witness}");
    }
}
