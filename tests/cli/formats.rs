//! What users stored with a released format still opens whole. The files under tests/formats never change.

use crate::{Shell, repository};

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
    assert!(rulebench_harness::Adapter::parse(&format.adapter, &format.settings).is_ok());
}
