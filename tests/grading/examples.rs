//! The example submissions in Python and Java are checked, graded and exported.

use std::fs;
use std::path::Path;

use crate::support::{Desk, STACK, ends_with};

/// `fault` is an edit of the main file that multiplies wrongly.
fn is_checked_graded_and_exported(adapter: &str, files: [&str; 2], fault: (&str, &str)) {
    let (desk, [main, other]) = (Desk::with(&STACK), files);
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/submissions").join(adapter);
    let [right, helper] = files.map(|name| fs::read_to_string(folder.join(name)).unwrap());
    let faulty = right.replace(fault.0, fault.1);
    for (student, source) in
        [("right", &right), ("faulty", &faulty), ("broken", &format!("{right}("))]
    {
        desk.write(&format!("class/{student}/{main}"), source);
        desk.write(&format!("class/{student}/{other}"), &helper);
    }

    let mut check = desk.command("check cs320-stack --submission class/faulty --count 100 --json");
    let output = check.output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    ends_with(1, output);
    assert_eq!(report["findings"][0]["rules"][0], "mul");

    let table = desk.grade(&format!("--each class --explain 0 --adapter {adapter}"));
    assert_eq!([&table["right"]["score"], &table["broken"]["status"]], ["100.0", "does not build"]);
    let score: f64 = table["faulty"]["score"].parse().unwrap();
    assert!((80.0..100.0).contains(&score), "{score}");

    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    {
        crate::autograder::install(&desk, &format!("--adapter {adapter}"));
        desk.write(&format!("autograder/submission/{other}"), &helper);
        assert_eq!(crate::autograder::submit(&desk, main, &right)["score"], 100.0);
    }
}

#[test]
#[ignore = "needs Python"]
fn python() {
    is_checked_graded_and_exported("python", ["main.py", "syntax.py"], ("x * y", "x * x"));
}

#[test]
#[ignore = "needs Java"]
fn java() {
    let fault = ("pop() * pop()", "pop() + pop()");
    is_checked_graded_and_exported("java", ["Main.java", "Parser.java"], fault);
}
