//! The exported autograder, run from its unpacked zip in a copy of Gradescope's layout.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::support::{BROKEN, Desk, RIGHT, TALLY, ends_with, faulty};

/// Exports the desk's corpus, and lays it out as Gradescope does.
pub fn install(desk: &Desk, options: &str) {
    desk.succeeds(&format!("export corpus --gradescope autograder.zip {options}"));
    let mut zip = zip::ZipArchive::new(File::open(desk.path("autograder.zip")).unwrap()).unwrap();
    zip.extract(desk.path("autograder/source")).unwrap();
    // Another process does the copying: a file that this one has open for writing cannot be run.
    let mut copy = Command::new("cp");
    copy.args(["-p", "source/run_autograder", "."]).current_dir(desk.path("autograder"));
    assert!(copy.status().unwrap().success());
    fs::set_permissions(desk.path(""), Permissions::from_mode(0o755)).unwrap();
}

fn command(desk: &Desk) -> Command {
    let mut command = Command::new(desk.path("autograder/run_autograder"));
    command.current_dir(desk.path("autograder"));
    command
}

fn results(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("autograder/results/results.json")).unwrap()
}

pub fn submit(desk: &Desk, file: &str, source: &str) -> Value {
    desk.write(&format!("autograder/submission/{file}"), source);
    ends_with(0, command(desk).output().unwrap());
    let results = results(desk);
    assert_meets_the_specification(&results);
    results
}

fn assert_meets_the_specification(results: &Value) {
    let is_valid = |(key, value): (&String, &Value)| match key.as_str() {
        "score" | "max_score" | "execution_time" => value.as_f64().is_some_and(|it| it >= 0.0),
        "name" | "output" => value.is_string(),
        "status" => value == "passed" || value == "failed",
        "output_format" | "test_output_format" | "test_name_format" => value == "text",
        "visibility" | "stdout_visibility" => {
            ["hidden", "after_due_date", "after_published", "visible"].iter().any(|it| value == it)
        }
        _ => key == "tests",
    };
    assert!(results["score"].is_number());
    for object in results["tests"].as_array().unwrap().iter().chain([results]) {
        assert!(object.as_object().unwrap().iter().all(is_valid), "{object}");
    }
}

fn test<'a>(results: &'a Value, name: &str) -> &'a Value {
    let mut tests = results["tests"].as_array().unwrap().iter();
    tests.find(|test| test["name"].as_str().unwrap().starts_with(name)).unwrap()
}

#[test]
fn it_grades_a_right_a_faulty_and_a_broken_submission() {
    let desk = Desk::new();
    install(&desk, "--points 40 --visibility after_due_date");
    assert!(desk.read("autograder/source/setup.sh").contains("--no-install-recommends dash\n"));

    let right = submit(&desk, "main.sh", RIGHT);
    assert_eq!(right["score"], 40.0);
    let parts = right["tests"].as_array().unwrap().iter().filter_map(|it| it["max_score"].as_f64());
    assert!((parts.sum::<f64>() - 40.0).abs() < 1e-3);

    let faulty = submit(&desk, "main.sh", &faulty());
    assert!((20.0..40.0).contains(&faulty["score"].as_f64().unwrap()));
    assert_eq!(test(&faulty, "twice")["status"], "failed");
    assert_eq!(test(&faulty, "Fault 1")["visibility"], "after_due_date");
    assert!(
        TALLY.parts()[0].corpus.manifest.hidden.iter().all(|id| !faulty.to_string().contains(id))
    );

    let broken = submit(&desk, "main.sh", BROKEN);
    assert_eq!(
        (&broken["score"], &test(&broken, "Build")["visibility"]),
        (&0.0.into(), &"visible".into())
    );
    assert!(test(&broken, "Build")["output"].as_str().unwrap().contains("U123456"));

    // This one answers only if it is kept from the answers and the score, and is not root.
    let is_root = desk.path("").metadata().unwrap().uid() == 0;
    if is_root {
        let root = desk.path("autograder").display().to_string();
        let guarded = format!(
            "[ $(id -u) = 0 ] || [ -e {root}/source/corpus ] || [ -e {root}/results/results.json ] && exit\n{RIGHT}"
        );
        assert_eq!(submit(&desk, "main.sh", &guarded)["score"], 40.0);
    }

    desk.write("autograder/source/corpus/cases.jsonl", "damaged");
    ends_with(2, command(&desk).output().unwrap());
    assert!(results(&desk)["output"].as_str().unwrap().contains("no fault of the submission"));
}

#[test]
fn a_slow_submission_keeps_what_it_earned_in_time() {
    let desk = Desk::new();
    install(&desk, "--timeout 0.5 --time-limit 5");
    let slow = RIGHT.replace("solve() {", "solve() { sleep 0.15;");
    let stopped = submit(&desk, "main.sh", &slow);
    assert!(test(&stopped, "Cases")["output"].as_str().unwrap().contains("Time ran out"));
    assert!(stopped["score"].as_f64().unwrap() < 100.0);

    let settings = desk.read("autograder/source/settings.json").replace("5.0", "600.0");
    desk.write("autograder/source/settings.json", settings);
    desk.write("autograder/results/results.json", "");
    let mut run = command(&desk).stderr(Stdio::null()).spawn().unwrap();
    let has_points = || {
        let so_far = serde_json::from_str::<Value>(&desk.read("autograder/results/results.json"));
        so_far.is_ok_and(|so_far| so_far["score"].as_f64() > Some(0.0))
    };
    while !has_points() {
        assert!(run.try_wait().unwrap().is_none());
        sleep(Duration::from_millis(50));
    }
    run.kill().and_then(|()| run.wait()).unwrap();
    assert_meets_the_specification(&results(&desk));
    assert!(results(&desk)["score"].as_f64().unwrap() < 100.0);
}
