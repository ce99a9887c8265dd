//! The course's own files, and submissions that have only a build and a run command.

use std::fs;

use crate::support::{Desk, RIGHT, STARTER, column, ends_with};

/// The course gives `lib/tally.sh`, and a starter for `src/main.sh`.
fn course() -> Desk {
    let desk = Desk::new();
    let work = r#". "$RULEBENCH_ROOT/lib/tally.sh"; solve() { tally "$1"; }"#;
    desk.write("course/lib/tally.sh", RIGHT.replace("solve()", "tally()"));
    desk.write("course/src/main.sh", STARTER);
    desk.write("class/loose/main.sh", work).write("class/untouched/src/main.sh", STARTER);
    desk.write("class/altered/repo/hw/src/main.sh", work);
    let altered = RIGHT.replace("solve()", "tally()").replace("count * 2", "count * 3");
    desk.write("class/altered/repo/hw/lib/tally.sh", altered);
    desk
}

const SCORES: [&str; 3] = ["altered=100.0", "loose=100.0", "untouched=0.0"];

#[test]
fn the_skeleton_is_laid_round_each_submission_and_replaces_altered_copies() {
    let desk = course();
    assert_eq!(column(&desk.grade("--each class --skeleton course"), "score"), SCORES);
    assert!(desk.page("altered").contains("replaced the altered <code>repo/hw/lib/tally.sh"));
    desk.succeeds("rescore corpus --out out --weight up=2");

    let table =
        desk.grade("--each class --skeleton course --editable main.sh,tally.sh --explain 0");
    assert_ne!(table["altered"]["score"], "100.0");
    assert_eq!(desk.grade("--each class")["loose"]["status"], "does not load");
}

#[test]
fn it_travels_in_the_corpus_and_the_autograder() {
    let desk = course();
    desk.write("tally.ron", include_str!("tally.ron"))
        .write("shell.ron", include_str!("shell.ron"));
    desk.succeeds("corpus tally.ron --max-cases 30 --skeleton course --out corpus");
    fs::remove_dir_all(desk.path("course")).unwrap();
    assert_eq!(column(&desk.grade("--each class --explain 0"), "score"), SCORES);

    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    {
        crate::autograder::install(&desk, "--points 100");
        let work = desk.read("class/loose/main.sh");
        assert_eq!(crate::autograder::submit(&desk, "main.sh", &work)["score"], 100.0);
    }
}

/// Prints as `rulebench run` does.
const PLAIN: &str = r#"count=0 text=$(tr -d ' \t\r\n\f' < "$1")
case $text in *[!udts]*) exit 1 ;; esac
while [ -n "$text" ]; do
    case $text in
        u*) count=$((count + 1)) ;;
        t*) count=$((count * 2)) ;;
        s*) echo $count ;;
        d*) [ $count = 0 ] && { echo panic; exit 1; }; count=$((count - 1)) ;;
    esac
    text=${text#?}
done
"#;

#[test]
fn any_language_needs_only_two_commands_and_is_contained() {
    let desk = Desk::new();
    let answers = desk.path("corpus/cases.jsonl").display().to_string();
    desk.write("class/right/source.txt", PLAIN).write("class/unbuilt/other.txt", "");
    desk.write("class/curious/source.txt", format!("cat {answers} > /dev/null && exit\n{PLAIN}"));
    let mut command = desk.command("grade corpus --each class --explain 0 --out out");
    command.args(["--build", "cp source.txt built", "--run", "sh built {}"]);
    let said = ends_with(0, command.output().unwrap());
    let table = desk.table();
    assert_eq!(
        [&table["right"]["score"], &table["unbuilt"]["status"]],
        ["100.0", "does not build"]
    );
    assert_eq!(table["curious"]["score"] == "100.0", !said.contains("reading and writing files"));
}

#[test]
#[ignore = "needs strace"]
#[cfg(target_os = "linux")]
fn a_guard_that_the_system_refuses_is_named_and_stops_nothing() {
    let desk = Desk::new();
    desk.write("right.sh", RIGHT);
    for (call, freedom) in [("seccomp", "the network"), ("landlock_restrict_self", "writing files")]
    {
        let mut command = std::process::Command::new("strace");
        command.args(["-f", "-o", "/dev/null", "-e", &format!("inject={call}:error=ENOSYS")]);
        command.arg(env!("CARGO_BIN_EXE_rulebench")).current_dir(desk.path(""));
        command.args("grade corpus right.sh --regrade --out out".split(' '));
        assert!(ends_with(0, command.output().unwrap()).contains(freedom), "{call}");
        assert_eq!(desk.table()["right"]["score"], "100.0");
    }
}
