//! Finding, copying, building and restarting submissions, whatever their language.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::time::Duration;

use rulebench_harness::{Adapter, BuildError, Containment, Implementation, Request, Submission};
use rulebench_semantics::Status;

use crate::support::*;

const SOLVE: &str = "solve() { :; }";
const LIST_FILES: &str = "solve() { echo $(ls submission); }";

#[test]
fn the_entry_file_is_chosen_in_the_documented_order() {
    let longer = "solve() { :; :; }";
    for (taken, left) in [
        (("z/z.sh", SOLVE), ("main.sh", "other() { :; }")),
        (("z/z.sh", SOLVE), ("main.sh", "# solve() { :; }")),
        (("z/z.sh", SOLVE), (".git/main.sh", SOLVE)),
        (("z/MAIN.sh", SOLVE), ("main2.sh", longer)),
        (("z/main (2).sh", SOLVE), ("draft.sh", longer)),
        (("z.sh", SOLVE), ("old/a.sh", longer)),
        (("z.sh", longer), ("a.sh", SOLVE)),
        (("a.sh", SOLVE), ("z.sh", SOLVE)),
    ] {
        assert_eq!(build(&shell_adapter(), &[taken, left]).entry_file(), Path::new(taken.0));
    }
}

#[test]
fn a_lone_file_brings_the_neighbours_it_mentions_unless_they_are_hidden() {
    let own = format!("{LIST_FILES} # Helper rival");
    let files = folder(&[
        ("mine.txt", own.as_str()),
        ("helper.sh", "# deeper"),
        ("deeper.sh", ""),
        ("rival.sh", SOLVE),
        ("main.sh", SOLVE),
    ]);
    let mut containment = Containment::default();
    containment.hidden = vec![files.path().join("rival.sh"), files.path().join("mine.txt")];
    let built = Submission::build(&shell_adapter(), &files.path().join("mine.txt"), &containment);
    assert_eq!(output(&mut built.unwrap(), ""), ["deeper.sh helper.sh mine.txt"]);
}

#[test]
fn links_bring_in_nothing_from_outside() {
    let outside = folder(&[("secret.sh", "")]);
    let files = folder(&[("main.sh", LIST_FILES), ("report.pdf", "")]);
    symlink(outside.path().join("secret.sh"), files.path().join("file.sh")).unwrap();
    symlink(outside.path(), files.path().join("folder")).unwrap();
    symlink("main.sh", files.path().join("same.sh")).unwrap();
    assert_eq!(output(&mut build_path(&shell_adapter(), files.path()), ""), ["main.sh same.sh"]);
}

#[test]
fn build_errors_are_told_apart() {
    let mut containment = Containment::default();
    containment.source_bytes = 100;
    let large = SOLVE.repeat(10);
    let files = folder(&[("a/x.sh", ""), ("b/x.sh", "solve() { if; }"), ("c/x.sh", &large)]);
    let error = |name| {
        Submission::build(&shell_adapter(), &files.path().join(name), &containment).unwrap_err()
    };
    assert_eq!(
        error("a").to_string(),
        "no .sh file of the submission defines `solve`; it holds `x.sh`"
    );
    assert!(matches!(error("b"), BuildError::Compile { message, .. } if message.contains("x.sh")));
    assert!(matches!(error("c"), BuildError::TooLarge(_)));
    assert!(matches!(error("d"), BuildError::Io { path, .. } if path.ends_with("d")));
}

#[test]
fn a_build_and_a_start_each_have_a_time_limit() {
    let files = folder(&[("main.sh", "solve() { :; }; sleep 600")]);
    let mut containment = Containment::default();
    containment.start_time = Duration::from_millis(200);
    let error = Submission::build(&shell_adapter(), files.path(), &containment).unwrap_err();
    assert_eq!(
        error.to_string(),
        "main.sh builds, but does not load: it did not finish within 200ms"
    );

    containment.build_time = Duration::from_millis(200);
    let slow = Adapter::parse(&SHELL_ADAPTER.replace("sh -n", "sh"), &settings(&[])).unwrap();
    let error = Submission::build(&slow, files.path(), &containment).unwrap_err();
    assert!(error.to_string().contains("the build did not finish within 200ms"), "{error}");
}

#[test]
fn loading_is_not_charged_to_the_case() {
    let mut submission = build(&shell_adapter(), &[("main.sh", "solve() { echo 1; }; sleep 2")]);
    let answer = submission.answer(Request::new("", Duration::from_millis(1500)));
    assert_eq!(answer.outcome.output, ["1"]);
}

#[test]
fn a_failure_costs_one_case() {
    let source = "cat; echo noise; n=0; solve() { $1; n=$((n + 1)); echo $n; }";
    let mut submission = build(&shell_adapter(), &[("main.sh", source)]);
    assert_eq!(output(&mut submission, ""), ["1"]);
    assert_eq!(output(&mut submission, ""), ["2"]);
    assert_fails(ask(&mut submission, "exit 0"), Status::Crash, "exited with status 0");
    assert_eq!(output(&mut submission, ""), ["1"]);
    assert_times_out(&mut submission, "sleep 600");
    assert_eq!(output(&mut submission, ""), ["1"]);
}

#[test]
fn the_scratch_folder_goes_with_the_submission() {
    let source = "solve() { mkdir -p locked/in; chmod 0 locked; pwd; }";
    let mut submission = build(&shell_adapter(), &[("main.sh", source)]);
    let scratch = output(&mut submission, "").remove(0);
    assert!(Path::new(&scratch).exists());
    drop(submission);
    assert!(!Path::new(&scratch).exists());
}

#[test]
fn it_can_be_made_to_forget_what_it_stored() {
    let source = r#"solve() { kept=$kept$1; printf $1 >> notes; echo $kept $(cat notes); }"#;
    let mut containment = Containment::default();
    containment.can_forget = true;
    let files = folder(&[("main.sh", source)]);
    let mut submission = Submission::build(&shell_adapter(), files.path(), &containment).unwrap();
    assert_eq!([output(&mut submission, "a"), output(&mut submission, "b")], [["a a"], ["ab ab"]]);
    assert_eq!(output(&mut submission.forget().unwrap(), "c"), ["c c"]);
}
