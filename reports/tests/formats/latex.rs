use std::process::Command;

use rulebench_reports::latex;
use rulebench_semantics::{Language, builtin_languages};

use crate::fixtures::{assert_no_controls, hostile_language, stack_language};

#[test]
fn a_rule_is_one_macro() {
    let rule = "\\rbrule{div}\n  {y~\\neq ~\\rbcode{0}}\n  {\\langle x~::~y~::~S,~E,~T,~\\rbcode{/}~P\\rangle";
    let document = latex::rules(&stack_language());
    assert!(document.contains(rule), "{document}");
}

#[test]
fn users_text_stays_text() {
    let document = latex::rules(&hostile_language());
    assert_no_controls(&document);
    assert!(!document.contains(r"\input") && !document.contains('😀'));
    assert!(document.contains("U+1F600") && document.contains("e_{1}'"));
}

#[test]
#[ignore = "needs LaTeX"]
fn every_language_compiles_and_stays_on_the_page() {
    let builtin = builtin_languages().map(|name| Language::load(name).unwrap());
    for language in builtin.chain([hostile_language()]) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("rules.tex"), latex::rules(&language)).unwrap();
        let output = Command::new("pdflatex")
            .args(["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "rules.tex"])
            .current_dir(&folder)
            .output()
            .expect("pdflatex is not on PATH");
        let log = std::fs::read(folder.path().join("rules.log")).unwrap();
        let (name, log) = (language.name(), String::from_utf8_lossy(&log));
        assert!(output.status.success(), "{name}: {log}");
        for complaint in ["Overfull", "Missing character", "Font Warning"] {
            assert!(!log.contains(complaint), "{name}: {complaint}: {log}");
        }
    }
}
