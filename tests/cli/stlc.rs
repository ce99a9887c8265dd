//! `lint`, on the `stlc` model of PLT Redex's benchmark and on its nine bugs.

use crate::Shell;

/// For each bug, the rules that it cuts off. Lint would spend seconds on looking for each.
const UNREACHED: [&[&str]; 9] = [
    &["head", "add", "headErr", "leftErr"],
    &[],
    &["head", "tail", "add", "headErr"],
    &["head", "tail"],
    &[],
    &["head"],
    &["leftErr"],
    &[],
    &[],
];

#[test]
fn the_model_is_clean() {
    let lint = Shell::new().run("rulebench lint examples/stlc/stlc.ron --count 1000");
    assert_eq!((lint.code, lint.out.trim()), (0, "examples/stlc/stlc.ron: clean"), "{}", lint.err);
}

#[test]
fn each_bug_is_found_with_a_small_witness() {
    let shell = Shell::new();
    for (index, unreached) in UNREACHED.iter().enumerate() {
        let file = format!("examples/stlc/bug-{}.ron", index + 1);
        let pruned =
            format!("Language(format: 2, name: \"bug\", extends: {file:?}, remove: {unreached:?})");
        shell.write("bug.ron", &pruned);
        // Bug 4 takes about 400 programs on average, and the others at most about 100.
        let count = if index + 1 == 4 { 3000 } else { 600 };
        let lint = shell.run(&format!("rulebench lint bug.ron --json --count {count}"));
        let report = lint.json();
        let finding = &report["findings"][0];
        assert_eq!((lint.code, finding["kind"].as_str()), (1, Some("soundness")), "{file}");
        let witness = finding["witness"].as_str().unwrap();
        assert!(witness.split_whitespace().count() <= 16, "{file}: {witness}");
    }
}
