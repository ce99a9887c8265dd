//! Kept results, shards and merging.

use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use crate::support::{BROKEN, Desk, RIGHT, faulty};

fn class() -> Desk {
    let desk = Desk::new();
    desk.write("class/a.sh", RIGHT).write("class/b/main.sh", faulty()).write("class/c.sh", BROKEN);
    desk
}

#[test]
fn only_what_changed_is_graded_again() {
    let (desk, line) = (class(), "grade corpus --each class --out out");
    assert!(!desk.succeeds(line).contains("kept"));
    assert!(desk.succeeds(line).contains("kept 3 results"));
    desk.write("class/b/main.sh", RIGHT);
    assert!(desk.succeeds(line).contains("kept 2 results"));
    assert_eq!(desk.table()["b"]["score"], "100.0");
    assert!(!desk.succeeds(&format!("{line} --regrade")).contains("kept"));

    for kept in desk.path("out/results").read_dir().unwrap() {
        std::fs::write(kept.unwrap().path(), "{\"format\": 1, \"cont").unwrap();
    }
    assert!(!desk.succeeds(line).contains("kept"));
    let manifest = desk.read("corpus/manifest.ron").replace("n * 2", "2 * n");
    assert!(!desk.write("corpus/manifest.ron", manifest).succeeds(line).contains("kept"));
}

#[test]
fn a_killed_run_loses_no_result() {
    let (desk, line) = (class(), "grade corpus --each class --out out --jobs 1 --timeout 600");
    desk.write("class/d.sh", "solve() { read -r never <&3; exit; }");
    let mut run = desk.command(line).stderr(Stdio::null()).spawn().unwrap();
    let is_result = |name: String| name.ends_with(".json") && name != "shard.json";
    let results = || {
        let files = desk.path("out/results").read_dir().into_iter().flatten().flatten();
        files.filter(|file| is_result(file.file_name().into_string().unwrap())).count()
    };
    while results() < 3 {
        assert!(run.try_wait().unwrap().is_none());
        sleep(Duration::from_millis(20));
    }
    run.kill().and_then(|()| run.wait()).unwrap();
    assert!(desk.write("class/d.sh", RIGHT).succeeds(line).contains("kept 3 results"));
    assert_eq!(desk.table().len(), 4);
}

#[test]
fn merged_shards_equal_one_run() {
    let desk = class();
    desk.succeeds("grade corpus --each class --out whole");
    desk.succeeds("grade corpus --each class --shard 1/2 --out one");
    desk.succeeds("grade corpus --each class --shard 2/2 --out two");
    assert!(!desk.path("one/grades.csv").exists());
    assert!(desk.refuses("grade corpus --merge one --out out").contains("the first is b"));
    desk.succeeds("grade corpus --merge one two --out out");
    for report in ["grades.csv", "index.html", "students/b.html"] {
        let whole = desk.read(&format!("whole/{report}")).replace("--out whole", "--out out");
        assert_eq!(desk.read(&format!("out/{report}")), whole);
    }

    desk.write("class/a.sh", faulty()).succeeds("grade corpus --each class --shard 2/2 --out two");
    assert!(desk.refuses("grade corpus --merge one two --out out").contains("other submissions"));
    desk.write("one/results/shard.json", r#"{"format": 3, "content": 0}"#);
    assert!(desk.refuses("grade corpus --merge one --out out").contains("format 3"));
    assert!(desk.refuses("grade corpus class --shard 0/2 --out out").contains("from 1 to N"));
}
