//! Whole classes, and their reports.

use serde_json::json;

use crate::browser::evaluate;
use crate::support::{BROKEN, Desk, RIGHT, column, ends_with, faulty};

const HOSTILE: &str = "=1+1;@x,\"<img src=x onerror=alert(1)>\u{1b}[31m\n";

fn mixed_class() -> Desk {
    let desk = Desk::new();
    let noisy = RIGHT.replace(r#"\"$count\""#, r#"\"<img src=x>\\u0007$count\""#);
    desk.write("class/right.sh", RIGHT).write("class/faulty.sh", faulty());
    desk.write("class/broken.sh", BROKEN).write("class/empty/notes.txt", "");
    desk.write(&format!("class/{HOSTILE}.sh"), noisy);
    desk
}

#[test]
fn everyone_gets_a_row_and_a_page() {
    let desk = mixed_class();
    desk.write("class/hangs.sh", "solve() { sleep 100; }");
    let table = desk.grade("--each class --timeout 0.5 --junit junit.xml");
    assert_eq!(
        column(&table, "status")[1..],
        [
            "broken=does not build",
            "empty=no entry point",
            "faulty=graded",
            "hangs=hangs",
            "right=graded"
        ]
    );
    let scores = ["right", "broken", "hangs"].map(|student| table[student]["score"].as_str());
    assert_eq!(scores, ["100.0", "0.0", "0.0"]);
    assert_eq!([&table["faulty"]["downErr"], &table["faulty"]["twice"]], ["100", "0"]);
    assert!(desk.page("faulty").contains("Wrong result"));

    assert!(desk.page("broken").contains("U123456"));
    for shared in ["out/index.html", "out/grades.csv", "junit.xml"] {
        assert!(!desk.read(shared).contains("U123456"), "{shared}");
    }
    let junit = desk.read("junit.xml");
    assert_eq!(junit.matches("<testsuite ").count(), 6);
    assert_eq!(junit.matches("<error ").count(), 2);
    assert!(junit.contains("<failure "));
}

#[test]
fn the_teacher_is_told_the_fault_and_not_the_rules_that_it_drags_down() {
    let desk = Desk::new();
    desk.write("class/faulty.sh", faulty());
    let output = desk.command("grade corpus --each class --out out").output().unwrap();
    let cost = 100.0 - desk.table()["faulty"]["score"].parse::<f64>().unwrap();
    let fault = format!("twice ({cost:.2})");
    assert!(
        String::from_utf8_lossy(&output.stdout).ends_with(&format!("  {fault}\n")),
        "{output:?}"
    );
    assert!(desk.read("out/index.html").contains(&fault));
}

#[test]
fn names_and_output_stay_text() {
    let desk = mixed_class();
    let output =
        desk.command("grade corpus --each class --out out --junit junit.xml").output().unwrap();
    assert!(!output.stdout.contains(&0x1b) && !ends_with(0, output).contains('\u{1b}'));
    let name = desk.table().into_keys().next().unwrap();
    assert!(name.starts_with("'=1+1;'@x,\"<img"), "{name}");
    let page = desk.page(&name);
    assert!(page.contains("&lt;img src=x&gt;"));
    for text in [page, desk.read("out/index.html"), desk.read("junit.xml")] {
        assert!(!text.contains("<img") && !text.contains(['\u{1b}', '\u{7}']));
    }
}

#[test]
fn a_command_grades_without_an_adapter() {
    let desk = Desk::new();
    let serve = r#". "$1"; while read -r line; do p=${line#*:\"}; solve "${p%\",*}"; done"#;
    desk.write("serve.sh", serve).write("class/faulty.sh", faulty());
    desk.write("class/it's {} $(touch owned).sh", RIGHT);
    for template in ["sh serve.sh {submission}", "sh serve.sh \"{submission}\""] {
        let mut command = desk.command("grade corpus --each class --out out --jsonl");
        ends_with(0, command.arg(template).output().unwrap());
        let scores = column(&desk.table(), "score");
        assert!(!scores[0].ends_with("100.0") && scores[1].ends_with("100.0"), "{scores:?}");
    }
    desk.write("plain/it's {} $(touch owned).sh", "exit 1");
    let mut command = desk.command("grade corpus --each plain --out out --cmd");
    ends_with(0, command.arg("sh {submission} {}").output().unwrap());
    assert!(!column(&desk.table(), "passed")[0].ends_with("=0"));
    assert!(!desk.path("owned").exists());
}

#[test]
fn what_would_fail_everyone_stops_the_run() {
    let desk = mixed_class();
    let output =
        desk.command("grade corpus --each class --out out").env("PATH", "/nowhere").output();
    assert!(ends_with(2, output.unwrap()).contains("`sh` is not on the PATH"));
    let mut command = desk.command("grade corpus --each class --out out --cmd");
    let said = ends_with(2, command.arg("no-such-program {submission}").output().unwrap());
    assert!(said.contains("not found"));
    assert!(desk.refuses("grade corpus class --out out --cmd true").contains("{submission}"));
    assert!(desk.refuses("grade corpus nobody.sh --out out").contains("nobody.sh"));
    assert!(desk.refuses("grade class class --out out").contains("is not a corpus"));
    assert!(!desk.path("out/grades.csv").exists());
}

#[test]
#[ignore = "needs Chromium"]
fn the_pages_open() {
    let desk = mixed_class();
    desk.grade("--each class");
    let script =
        "return [all('.matrix tbody tr').length, texts('.matrix th.cell').includes('twice'),
        all('.listing tbody tr').length > 0, all('img').length, overflows()]";
    assert_eq!(evaluate(&desk.read("out/index.html"), script), json!([5, true, true, 0, false]));
    let script = "return [texts('.listing tbody th').includes('twice'), all('.finding').length > 0, overflows()]";
    assert_eq!(evaluate(&desk.page("faulty"), script), json!([true, true, false]));
}

#[test]
fn a_class_in_another_programming_language_gets_a_hint() {
    let desk = Desk::new();
    desk.write("class/ada/main.py", "def solve(): pass");
    assert!(desk.succeeds("grade corpus --each class --out out").contains("--adapter"));
    desk.write("class/bo.sh", RIGHT);
    assert!(!desk.succeeds("grade corpus --each class --out out").contains("--adapter"));
}
