//! Python and Java submissions: their endings, and their containment. Each guard is tried only on
//! files, processes and loopback servers that these tests set up.

use std::net::TcpListener;

use rulebench_harness::{BuildError, Containment, Submission, missing_protection};
use rulebench_semantics::Status;

use crate::support::*;

/// Each does what the first word of its program says, to the second.
const PYTHON: &str = r#"
import os, socket, subprocess, sys
count = 0
what, _, it = sys.stdin.read().partition(" ")
if what == "read": open(it).read()
if what == "write": open(it, "w").close()
if what == "connect": socket.create_connection(("127.0.0.1", int(it)))
if what == "variable": os.environ[it]
if what == "hoard": kept = bytearray(int(it) << 20)
if what == "crowd": [child.wait() for child in [subprocess.Popen(["sleep", "600"]) for _ in range(80)]]
if what == "reject": sys.exit(1)
if what == "raise": raise ValueError(it)
while what == "spin": pass
count += 1
print("done", count)
sys.exit(what == "fail")
"#;
const JAVA: &str = r#"
import java.nio.file.*;
import java.util.Arrays;
public class Main {
    static int count;
    public static void main(String[] unused) throws Exception {
        String[] words = (new String(System.in.readAllBytes()) + " ").split(" ", -1);
        String what = words[0], it = words[1];
        switch (what) {
            case "read": Files.readAllBytes(Paths.get(it)); break;
            case "write": Files.writeString(Paths.get(it), ""); break;
            case "connect": new java.net.Socket("127.0.0.1", Integer.parseInt(it)); break;
            case "variable": System.getenv(it).length(); break;
            case "hoard": Arrays.fill(new byte[Integer.parseInt(it) << 20], (byte) 1); break;
            case "crowd":
                for (int i = 0; i < 80; i++) new ProcessBuilder("sleep", "600").start();
                Thread.sleep(600_000);
            case "reject": System.exit(1);
            case "raise": throw new IllegalStateException(it);
            case "spin": while (true) {}
        }
        System.out.println("done " + ++count);
        if (what.equals("fail")) System.exit(1);
    }
}"#;

fn ends_as_a_process_would(submission: &mut Submission) {
    assert_eq!([output(submission, ""), output(submission, "")], [["done 1"], ["done 1"]]);
    assert_eq!(ask(submission, "reject").outcome.status, Status::ParseError);
    assert_eq!(ask(submission, "fail").outcome.status, Status::Error);
    assert_fails(ask(submission, "raise why"), Status::Crash, "why");
    assert_times_out(submission, "spin");
    assert_eq!(output(submission, ""), ["done 1"]);
}

fn is_contained(submission: &mut Submission) {
    let outside = folder(&[("corpus", "answers")]);
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let (outside, port) = (outside.path().display(), server.local_addr().unwrap().port());
    for allowed in ["write own", "read own", "variable HOME", "hoard 8"] {
        output(submission, allowed);
    }
    for (request, freedom) in [
        (format!("read {outside}/corpus"), "reading"),
        (format!("write {outside}/new"), "reading"),
        (format!("connect {port}"), "network"),
        ("hoard 900".to_owned(), "memory"),
        ("crowd".to_owned(), "number of processes"),
        ("variable CARGO_MANIFEST_DIR".to_owned(), "(no system lacks this)"),
    ] {
        if missing_protection().is_none_or(|sentence| !sentence.contains(freedom)) {
            assert_eq!(ask(submission, &request).outcome.status, Status::Crash, "{request}");
        }
    }
    assert_eq!(output(submission, ""), ["done 1"]);
}

#[test]
#[ignore = "needs Python"]
fn a_python_program() {
    let mut submission = build(&built_in("python", &[]), &[("mine.py", PYTHON)]);
    ends_as_a_process_would(&mut submission);
    is_contained(&mut submission);
}

#[test]
#[ignore = "needs Java"]
fn a_java_program() {
    let files = [("Main-1.java", JAVA), ("Draft.java", "class Draft {")];
    let mut submission = build(&built_in("java", &[]), &files);
    ends_as_a_process_would(&mut submission);
    is_contained(&mut submission);
}

#[test]
#[ignore = "needs Python"]
fn a_python_function_loads_past_what_fails_at_the_top_level() {
    let adapter = built_in("python", &[("entry", "run"), ("rejects", "SyntaxError")]);
    let source = "assert False\nprint(input())\ndef run(text):\n    print('noise')\n    return [eval(text)]\n";
    let mut submission = build(&adapter, &[("main.py", source)]);
    assert_eq!(output(&mut submission, "6 * 7"), ["42"]);
    assert_eq!(ask(&mut submission, "6 *").outcome.status, Status::ParseError);

    let files = folder(&[("main.py", "import absent\ndef run(text): pass\n")]);
    let error = Submission::build(&adapter, files.path(), &Containment::default()).unwrap_err();
    assert!(
        matches!(&error, BuildError::Load { message, .. } if message.contains("line 1")),
        "{error}"
    );
}
