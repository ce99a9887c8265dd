//! What users stored with a released format still opens whole. The files under tests/formats never change.

use crate::{Shell, repository};

/// Scripts and manifests name mutants, so a new operator must not take an old one's number.
#[test]
fn mutants_keep_their_names() {
    let listed = Shell::new().run("rulebench mutants pfl-machine").out;
    let listed: Vec<Vec<&str>> = listed.lines().map(|it| it.split_whitespace().collect()).collect();
    let stored = std::fs::read_to_string(repository().join("tests/formats/1/mutants.txt")).unwrap();
    assert!(stored.lines().count() > 100);
    // Branch on an empty stack is an open point, so no mutant is made of that rule.
    let is_open = |line: &&str| line.starts_with("branchUnderflow/");
    for line in stored.lines().filter(|line| !is_open(line)) {
        assert!(listed.contains(&line.split_whitespace().collect()), "{line}");
    }
}

#[test]
fn a_language_file_and_a_corpus_of_format_1() {
    let (shell, stored) = (Shell::new(), repository().join("tests/formats/1"));
    let (language, corpus) = (stored.join("language.ron"), stored.join("corpus"));
    let check = shell
        .run(&format!(
            "rulebench check '{}' --builtin reference --cases '{}' --json",
            language.display(),
            corpus.display()
        ))
        .json();
    assert_eq!(
        (&check["verdict"], &check["cases"], &check["notes"]),
        (&"pass".into(), &60.into(), &serde_json::json!([]))
    );
    let loaded = rulebench_corpus::Corpus::load(&corpus).unwrap();
    assert_eq!((loaded.language.rules().len(), loaded.manifest.hidden.len()), (111, 15));
    assert!(loaded.language.target().is_some());
    let format = loaded.language.submission_format().unwrap();
    assert!(rulebench_harness::Adapter::of(format).is_ok());
}

#[test]
fn language_files_of_format_2() {
    let programs = [
        ("inference", "fst (1, ref ())"),
        ("judgments", "let f (x : int) : int = x let r : int = f 1"),
    ];
    for (name, program) in programs {
        let language = repository().join(format!("tests/formats/2/{name}.ron"));
        let run = Shell::new()
            .run(&format!("echo '{program}' | rulebench run '{}' -", language.display()));
        assert_eq!(run.out, "type: int\nvalue: 1\n");
    }
}
