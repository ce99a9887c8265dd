//! `--jsonl` and `--cmd`.

use std::time::Duration;

use rulebench_harness::{Implementation, JsonlCommand, Request, ShellCommand, Submission};
use rulebench_semantics::Status;

use crate::support::*;

const _: () = {
    const fn is_send<T: Send>() {}
    is_send::<(JsonlCommand, ShellCommand, Submission)>()
};

/// Answers with the number of requests that this process has seen.
const COUNTER: &str = r#"n=0; while read -r request; do n=$((n + 1)); case $request in
    *die*) echo last words >&2; exit 3;;
    *hang*) sleep 600;;
    *garble*) echo hello;;
    *shape*) echo '{"status":"fine"}';;
    *flood*) yes | tr -d '\n';;
    *'"steps":true'*) echo '{"status":"ok","steps":[{"rule":"push"}],"other":1}';;
    *) printf '\n{"status":"ok","output":["%s"]}\r\n' $n;;
esac; done"#;

#[test]
fn one_process_answers_until_it_fails() {
    let mut command = JsonlCommand::new(COUNTER);
    assert_eq!(output(&mut command, "a"), ["1"]);
    assert_eq!(output(&mut command, &"long\n".repeat(30_000)), ["2"]);
    for (program, reason) in [
        ("die", "exited with status 3\nlast words"),
        ("garble", "not valid JSON"),
        ("shape", "not an outcome"),
        ("flood", "wrote more than"),
    ] {
        assert_fails(ask(&mut command, program), Status::Crash, reason);
        assert_eq!(output(&mut command, "a"), ["1"]);
    }
    assert_times_out(&mut command, "hang");
    assert_eq!(output(&mut command, "a"), ["1"]);
}

#[test]
#[cfg(target_os = "linux")]
fn processor_time_is_used_up_by_computing_and_not_by_waiting() {
    let mut request = Request::new("a", PATIENCE);
    request.processor_time = Duration::from_millis(50);
    let mut spinning = JsonlCommand::new("read -r request; while :; do :; done");
    assert_fails(spinning.answer(request), Status::Timeout, "was still computing");
    let mut waiting = JsonlCommand::new(r#"read -r request; sleep 0.5; echo '{"status":"ok"}'"#);
    assert_eq!(waiting.answer(request).outcome.status, Status::Ok);
}

#[test]
#[cfg(target_os = "linux")]
fn the_clock_stops_one_that_sleeps_and_not_one_that_waits_for_a_processor() {
    let mut request = Request::new("a", Duration::from_millis(501));
    request.processor_time = Duration::from_millis(500);
    let mut sleeping = JsonlCommand::new("read -r request; sleep 600");
    assert_fails(sleeping.answer(request), Status::Timeout, "did not finish");
    // By the time that it starts to compute, the clock leaves it less than its processor time.
    let mut delayed = JsonlCommand::new("read -r request; sleep 0.3; while :; do :; done");
    assert_fails(delayed.answer(request), Status::Timeout, "was still computing");
}

#[test]
fn steps_are_asked_for_and_read() {
    let mut request = Request::new("a", PATIENCE);
    request.steps = true;
    let steps = JsonlCommand::new(COUNTER).answer(request).steps.unwrap();
    assert_eq!(steps[0].rule.as_deref(), Some("push"));
}

#[test]
fn starting_is_not_charged_to_the_case() {
    let mut command = JsonlCommand::new(format!("sleep 2; {COUNTER}"));
    let answer = command.answer(Request::new("a", Duration::from_millis(1500)));
    assert_eq!(answer.outcome.output, ["1"]);
}

#[test]
fn an_exit_between_cases_costs_none() {
    let mut command = JsonlCommand::new(r#"read -r request; printf '{"status":"ok"}'"#);
    for _ in 0..3 {
        assert_eq!(ask(&mut command, "a").outcome.status, Status::Ok);
    }
}

#[test]
fn a_missing_command_is_named() {
    let name = "rulebench-no-such-command";
    assert_fails(ask(&mut JsonlCommand::new(name), ""), Status::Crash, name);
    assert_fails(ask(&mut ShellCommand::new(name), ""), Status::Crash, name);
}

#[test]
fn the_program_comes_on_stdin_or_in_a_file() {
    for command in ["cat", "cat {}", "cat '{}'"] {
        let mut command = ShellCommand::new(command);
        assert_eq!(output(&mut command, "a 'é'\r\n\n$b"), ["a 'é'", "", "$b"]);
        assert_eq!(output(&mut command, &"x\n".repeat(200_000)).len(), 200_000);
        assert!(output(&mut command, "").is_empty());
    }
    assert_eq!(output(&mut ShellCommand::new("echo unread"), &"x".repeat(1 << 20)), ["unread"]);
}

#[test]
fn the_exit_gives_the_status() {
    for (command, status, reason) in [
        ("echo why >&2; exit 1", Status::ParseError, "why"),
        ("echo panic; exit 1", Status::Error, "status 1"),
        ("kill -KILL $$", Status::Crash, "SIGKILL"),
        ("exit 139", Status::Crash, "SIGSEGV"),
        ("exit 126", Status::Crash, "126"),
        ("echo panic; exit 255", Status::Error, "255"),
        ("yes", Status::Crash, "wrote more than"),
    ] {
        assert_fails(ask(&mut ShellCommand::new(command), ""), status, reason);
    }
    assert_times_out(&mut ShellCommand::new("yes >&2"), "");
    assert_times_out(&mut ShellCommand::new("exec >&- 2>&-; sleep 600"), "");
}

#[test]
fn a_background_child_does_not_hold_up_the_answer() {
    assert_eq!(output(&mut ShellCommand::new("sleep 600 & echo done"), ""), ["done"]);
}
