//! Containment, tried only on files, processes and loopback servers that these tests set up.

use std::net::{TcpListener, TcpStream, UdpSocket};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use rulebench_harness::{
    Adapter, Containment, JsonlCommand, ShellCommand, Submission, User, missing_protection,
};
use rulebench_semantics::Status;
use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::support::*;

/// A submission that runs each program as a shell command.
fn shell_in(adapter: &Adapter, containment: &Containment) -> Submission {
    let files = folder(&[("main.sh", r#"solve() { eval "$1"; }"#)]);
    Submission::build(adapter, files.path(), containment).unwrap()
}

fn shell() -> Submission {
    shell_in(&shell_adapter(), &Containment::default())
}

fn adapter_with(old: &str, new: &str) -> Adapter {
    Adapter::parse(&SHELL_ADAPTER.replace(old, new), &settings(&[])).unwrap()
}

fn can(shell: &mut Submission, command: &str) -> bool {
    output(shell, &format!("if ({command}) >/dev/null; then echo yes; fi")) == ["yes"]
}

/// A guard must hold unless the user is told that it is absent.
fn is_claimed(freedom: &str) -> bool {
    missing_protection().is_none_or(|sentence| !sentence.contains(freedom))
}

#[track_caller]
fn eventually(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "never true: {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
fn assert_ends(id: &str) {
    let id: u32 = id.trim().parse().unwrap();
    let stat = format!("/proc/{id}/stat");
    eventually("the process ends", || {
        fs::read_to_string(&stat).map_or(true, |s| s.contains(") Z"))
    });
}

#[test]
fn the_environment_is_clean() {
    assert!(env::var_os("CARGO_MANIFEST_DIR").is_some());
    assert!(!can(&mut shell(), "printenv CARGO_MANIFEST_DIR"));
    let passing = adapter_with("format: 1,", r#"format: 1, environment: ["CARGO_MANIFEST_DIR"],"#);
    assert!(can(&mut shell_in(&passing, &Containment::default()), "printenv CARGO_MANIFEST_DIR"));
}

#[test]
fn files_outside_the_scratch_folder_are_out_of_reach() {
    let outside = folder(&[("corpus", "answers")]);
    let outside = outside.path().display();
    let (mut shell, mut rival) = (shell(), shell());
    let rival_scratch = output(&mut rival, "pwd").remove(0);
    assert!(can(&mut shell, "echo x > own && cat own"));
    for command in [
        format!("cat {outside}/corpus"),
        format!("echo x > {outside}/new"),
        format!("cat {rival_scratch}/submission/main.sh"),
        format!("rm {outside}/corpus"),
    ] {
        assert_eq!(can(&mut shell, &command), !is_claimed("reading"), "{command}");
    }
}

#[test]
fn the_build_is_contained_too() {
    let outside = folder(&[("corpus", "answers")]);
    let adapter = adapter_with("sh -n", &format!("cat {}/corpus", outside.path().display()));
    let files = folder(&[("main.sh", "solve() { :; }")]);
    let built = Submission::build(&adapter, files.path(), &Containment::default());
    assert_eq!(built.is_err(), is_claimed("reading"));
}

#[test]
fn a_toolchain_anywhere_is_readable_except_for_what_is_hidden_in_it() {
    let prefix = folder(&[("bin/tool", "exit 0"), ("lib/library", ""), ("lib/corpus/cases", "")]);
    let tool = prefix.path().join("bin/tool");
    fs::set_permissions(&tool, fs::Permissions::from_mode(0o755)).unwrap();
    let adapter = adapter_with(r#"program: "sh""#, &format!("program: {tool:?}"));
    let mut containment = Containment::default();
    containment.hidden.push(prefix.path().join("lib/corpus"));
    let mut shell = shell_in(&adapter, &containment);
    let lib = prefix.path().join("lib").display().to_string();
    assert!(can(&mut shell, &format!("sh $(command -v tool) && cat {lib}/library")));
    assert_eq!(can(&mut shell, &format!("cat {lib}/corpus/cases")), !is_claimed("reading"));
}

#[test]
fn the_network_is_out_of_reach() {
    // The shell has no sockets, so this test's own program is the client.
    if let Ok(address) = env::var("TEST_TCP") {
        return drop(TcpStream::connect(address).unwrap());
    } else if let Ok(address) = env::var("TEST_UDP") {
        return UdpSocket::bind("127.0.0.1:0").unwrap().connect(address).unwrap();
    }
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
    let program = env::current_exe().unwrap();
    let adapter = adapter_with(r#"program: "sh""#, &format!("program: {program:?}"));
    let mut shell = shell_in(&adapter, &Containment::default());
    assert!(can(&mut shell, &format!("'{}' --list", program.display())));
    for (name, address) in [("TEST_TCP", tcp.local_addr()), ("TEST_UDP", udp.local_addr())] {
        let client = format!("{name}={} '{}' the_network_is", address.unwrap(), program.display());
        output(&mut ShellCommand::new(&client), "");
        assert_eq!(can(&mut shell, &client), !is_claimed("network"), "{name}");
    }
}

#[test]
fn a_pair_of_sockets_sends_nothing_outside() {
    if let Ok(path) = env::var("TEST_DATAGRAM") {
        return assert_eq!(UnixDatagram::pair().unwrap().0.send_to(b"answers", path).unwrap(), 7);
    } else if env::var("TEST_STREAM").is_ok() {
        return drop(UnixStream::pair().unwrap());
    }
    let outside = tempfile::tempdir().unwrap();
    let (path, program) = (outside.path().join("socket"), env::current_exe().unwrap());
    let receiver = UnixDatagram::bind(&path).unwrap();
    receiver.set_nonblocking(true).unwrap();
    let adapter = adapter_with(r#"program: "sh""#, &format!("program: {program:?}"));
    let mut shell = shell_in(&adapter, &Containment::default());
    let client = |name| format!("{name}={} '{}' a_pair_of", path.display(), program.display());
    output(&mut ShellCommand::new(client("TEST_DATAGRAM")), "");
    assert!(receiver.recv(&mut [0; 8]).is_ok());

    can(&mut shell, &client("TEST_DATAGRAM"));
    assert_eq!(receiver.recv(&mut [0; 8]).is_ok(), !is_claimed("network"));
    assert!(can(&mut shell, &client("TEST_STREAM")));
}

#[test]
fn other_processes_cannot_be_signalled() {
    let mut bystander = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let signalled = can(&mut shell(), &format!("kill -CONT {}", bystander.id()));
    bystander.wait().unwrap();
    assert_eq!(signalled, !is_claimed("signalling"));
}

#[test]
fn each_limit_costs_one_case() {
    let mut containment = Containment::default();
    containment.memory_bytes = 16 << 20;
    containment.file_bytes = 10_000;
    containment.output_bytes = 10_000;
    containment.processes = 8;
    let mut shell = shell_in(&shell_adapter(), &containment);
    let doublings = |times| format!("s=x; for i in $(seq {times}); do s=$s$s; done");
    assert!(can(&mut shell, &doublings(10)));
    assert!(!can(&mut shell, &doublings(25)));
    assert!(can(&mut shell, "head -c 9000 /dev/zero > file"));
    assert!(!can(&mut shell, "head -c 11000 /dev/zero > file"));
    assert_fails(ask(&mut shell, "cat /dev/zero >&4"), Status::Crash, "more than 10000 bytes");
    let crowd = "for i in $(seq 12); do sleep 600 & done; wait";
    assert_fails(ask(&mut shell, crowd), Status::Crash, "more than 8 processes");
    assert!(can(&mut shell, "true"));
}

#[test]
fn only_root_runs_submissions_as_another_user() {
    let mut containment = Containment::default();
    containment.user = Some(User { uid: 65534, gid: 65534 });
    let files = folder(&[("main.sh", "solve() { echo $(id -u) $(id -G); }")]);
    let built = Submission::build(&shell_adapter(), files.path(), &containment);
    if geteuid().is_root() {
        assert_eq!(output(&mut built.unwrap(), ""), ["65534 65534"]);
    } else {
        assert!(built.unwrap_err().to_string().contains("only root"));
    }
}

#[test]
fn a_submissions_children_end_on_timeout_and_on_drop() {
    let mut shell = shell();
    let child = output(&mut shell, "sleep 600 & echo $!").remove(0);
    assert_times_out(&mut shell, "sleep 600");
    assert_ends(&child);
    let child = output(&mut shell, "sleep 600 & echo $!").remove(0);
    drop(shell);
    assert_ends(&child);
}

#[test]
fn a_commands_daemons_end_with_it() {
    let daemon = "$(setsid sh -c 'sleep 600 >/dev/null & echo $!')";
    let script =
        format!(r#"read -r _; echo '{{"status":"ok","output":["'{daemon}'"]}}'; sleep 600"#);
    let mut command = JsonlCommand::new(script);
    let child = output(&mut command, "").remove(0);
    assert_times_out(&mut command, "");
    assert_ends(&child);

    let mut command = ShellCommand::new(format!("echo {daemon}"));
    let child = output(&mut command, "").remove(0);
    drop(command);
    assert_ends(&child);
}

#[test]
fn a_fatal_signal_ends_every_tree_and_removes_its_folder() {
    // This test's own program plays the part of the tool that is interrupted.
    if let Ok(report) = env::var("TEST_REPORT") {
        let mut shell = shell();
        let found = output(&mut shell, "sleep 600 & echo $! $PWD").remove(0);
        fs::write(report, found + "\n").unwrap();
        ask(&mut shell, "sleep 600");
        panic!("the interruption was taken for an answer");
    }
    let reports = tempfile::tempdir().unwrap();
    let report = reports.path().join("report");
    let mut tool = Command::new(env::current_exe().unwrap());
    tool.arg("a_fatal_signal").env("TEST_REPORT", &report).stdout(Stdio::null());
    let mut tool = tool.spawn().unwrap();
    let read = || fs::read_to_string(&report).unwrap_or_default();
    eventually("the tool reports", || read().ends_with('\n'));
    kill_process(Pid::from_child(&tool), Signal::TERM).unwrap();
    assert_eq!(tool.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    let report = read();
    let (child, scratch) = report.trim_end().split_once(' ').unwrap();
    assert_ends(child);
    assert!(!Path::new(scratch).exists());
}
