//! What a teacher does after grading: late students, waivers and weights.

use crate::support::{Desk, RIGHT, column, faulty};

fn graded_class() -> Desk {
    let desk = Desk::new();
    desk.write("class/a.sh", RIGHT).write("class/b.sh", faulty()).write("class/c.sh", faulty());
    desk.grade("--each class");
    desk
}

fn score(desk: &Desk, student: &str) -> f64 {
    desk.table()[student]["score"].parse().unwrap()
}

#[test]
fn a_late_student_joins_the_class() {
    let desk = graded_class();
    let before = column(&desk.table(), "score");
    let after = column(&desk.write("late/d.sh", RIGHT).grade("late/d.sh"), "score");
    assert_eq!((&after[..3], after[3].as_str()), (&before[..], "d=100.0"));
    assert!(desk.read("out/index.html").contains("students/b.html"));

    let said = desk.write("late/b.sh", RIGHT).succeeds("grade corpus late/b.sh --out out");
    assert!(said.contains("b was in the class already"), "{said}");
    assert_eq!((desk.table().len(), score(&desk, "b")), (4, 100.0));
    assert_eq!(desk.grade("late/d.sh --replace").len(), 1);
}

#[test]
fn rows_that_cannot_be_kept_are_set_aside() {
    let desk = graded_class();
    let (table, cases) = (desk.read("out/grades.csv"), desk.read("corpus/cases.jsonl"));
    desk.write(
        "corpus/cases.jsonl",
        cases + r#"{"id":"x","program":"usss","status":"ok","output":["1","1","1"]}"#,
    );
    assert!(desk.refuses("rescore corpus --out out").contains("another corpus"));
    assert!(desk.succeeds("grade corpus class/a.sh --out out").contains("grades-earlier-1.csv"));
    assert_eq!((desk.table().len(), desk.read("out/grades-earlier-1.csv")), (1, table));
}

#[test]
fn a_flagged_case_is_waived_without_running_anything() {
    let desk = graded_class();
    std::fs::remove_dir_all(desk.path("class")).unwrap();
    let (before, page) = (score(&desk, "b"), desk.read("out/index.html"));
    let command = page.lines().find_map(|line| line.split_once("rulebench rescore")).unwrap().1;
    let id = command.rsplit(' ').next().unwrap();
    let case =
        desk.read("corpus/cases.jsonl").lines().find(|it| it.contains(id)).unwrap().to_owned();
    let points =
        serde_json::from_str::<serde_json::Value>(&case).unwrap()["points"].as_f64().unwrap();

    desk.succeeds(&format!("rescore{command}"));
    assert!((score(&desk, "b") - before - points).abs() < 1e-9 && score(&desk, "a") == 100.0);
    assert!(desk.page("b").contains("1 waived case"));
    desk.write("late/d.sh", faulty()).grade("late/d.sh");
    assert_eq!(score(&desk, "d"), score(&desk, "b"));

    desk.succeeds(&format!("rescore corpus --out out --restore {id}"));
    assert_eq!(score(&desk, "b"), before);
}

#[test]
fn a_weight_is_changed_without_running_anything() {
    let desk = graded_class();
    let before = score(&desk, "b");
    desk.succeeds("rescore corpus --out out --weight twice=20");
    assert!(score(&desk, "b") < before - 10.0);
    assert!(desk.succeeds("grade corpus --each class --out out").contains("kept 3 results"));

    let manifest = desk.read("corpus/manifest.ron").replace("\"twice\": 20.0", "\"twice\": 1.0");
    let said =
        desk.write("corpus/manifest.ron", manifest).succeeds("grade corpus class/a.sh --out out");
    assert!(said.contains("out of date") && score(&desk, "b") == before);
}

#[test]
fn a_refused_change_changes_nothing() {
    let desk = graded_class();
    let manifest = desk.read("corpus/manifest.ron");
    for (change, cause) in [
        ("--out out --waive tally-001,tally-01", "no case `tally-01`"),
        ("--out out --weight twcie=2", "`twice`"),
        ("--out elsewhere --weight twice=2", "no results here"),
    ] {
        assert!(desk.refuses(&format!("rescore corpus {change}")).contains(cause), "{change}");
    }
    assert_eq!(desk.read("corpus/manifest.ron"), manifest);
}
