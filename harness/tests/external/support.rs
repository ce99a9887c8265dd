//! What the tests share.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use rulebench_harness::{Adapter, Answer, Containment, Implementation, Request, Setup, Submission};
use rulebench_semantics::Status;
use tempfile::TempDir;

/// Only a broken test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// A submission defines `solve`, whose one line of output is the answer.
pub const SHELL_ADAPTER: &str = r##"Adapter(
    format: 1,
    name: "shell",
    settings: {"entry": Default("solve")},
    tools: [(program: "sh", package: "dash")],
    extensions: ["sh"],
    entry: (name: "{{entry}}", file: "main.sh", pattern: r"\b{{entry}}\(\)", comments: "#.*"),
    build: r#"sh -n "$RULEBENCH_ENTRY""#,
    run: "exec sh driver.sh",
    files: {"driver.sh": r#"
        . "./$RULEBENCH_ENTRY"
        echo ready >&4
        while read -r request <&3; do
            program=${request#*:\"}
            {{entry}} "${program%\",*}" > result
            echo "{\"status\":\"ok\",\"output\":[\"$(cat result)\"]}" >&4
        done
    "#},
)"##;

pub fn settings(pairs: &[(&str, &str)]) -> BTreeMap<String, String> {
    pairs.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect()
}

pub fn setup(name: &str, given: &[(&str, &str)]) -> Setup {
    Setup { adapter_name: name.to_owned(), settings: settings(given), ..Setup::default() }
}

pub fn built_in(name: &str, given: &[(&str, &str)]) -> Adapter {
    Adapter::new(setup(name, given)).unwrap()
}

pub fn shell_adapter() -> Adapter {
    Adapter::parse(SHELL_ADAPTER, &settings(&[])).unwrap()
}

pub fn folder<T: AsRef<[u8]>>(files: &[(&str, T)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

pub fn build<T: AsRef<[u8]>>(adapter: &Adapter, files: &[(&str, T)]) -> Submission {
    build_path(adapter, folder(files).path())
}

pub fn build_path(adapter: &Adapter, path: &Path) -> Submission {
    Submission::build(adapter, path, &Containment::default()).unwrap_or_else(|e| panic!("{e}"))
}

pub fn ask(implementation: &mut impl Implementation, program: &str) -> Answer {
    implementation.answer(Request::new(program, PATIENCE))
}

/// The output of a run that must end well.
#[track_caller]
pub fn output(implementation: &mut impl Implementation, program: &str) -> Vec<String> {
    let answer = ask(implementation, program);
    assert_eq!(answer.outcome.status, Status::Ok, "{answer:?}");
    answer.outcome.output
}

#[track_caller]
pub fn assert_fails(answer: Answer, status: Status, reason: &str) {
    assert_eq!(answer.outcome.status, status, "{answer:?}");
    assert!(answer.message.as_ref().is_some_and(|text| text.contains(reason)), "{answer:?}");
}

#[track_caller]
pub fn assert_times_out(implementation: &mut impl Implementation, program: &str) {
    let answer = implementation.answer(Request::new(program, Duration::from_millis(200)));
    assert_fails(answer, Status::Timeout, "200ms");
}
