//! The exports of Canvas, Moodle and Gradescope, and classes that a teacher packed.

use crate::support::{Desk, RIGHT, STARTER, column, zip_of};

const WORK: &[u8] = RIGHT.as_bytes();
const CANVAS: [(&str, &[u8]); 2] =
    [("first_101_9001_main.sh", WORK), ("second_LATE_102_9002_main-1.sh", STARTER)];
const GROUP: &str = "---\nsubmission_1:\n  :submitters:\n  - :name: first\n    :sid: '0011'\n  \
    - :name: second\n    :sid: \n    :email: second@example.edu\n";

/// Each row's name, id, score and late mark, and what the teacher was told.
fn graded(options: &str, files: &[(&str, &[u8])]) -> (Vec<String>, String) {
    let desk = Desk::new();
    desk.write("export.zip", zip_of(files));
    let said = desk.succeeds(&format!("grade corpus --explain 0 --out out {options}export.zip"));
    let rows = desk.table().into_values();
    let row = |row: std::collections::BTreeMap<String, String>| {
        ["student", "id", "score", "late"].map(|name| row[name].as_str()).join("|")
    };
    (rows.map(row).collect(), said)
}

#[test]
fn one_odd_entry_changes_nothing_for_the_others() {
    for (entry, content, row) in [
        ("third_103_text.html", &b"<p>no file</p>"[..], "third|103|0.0|"),
        ("third_LATE_103_link.html", b"<p>a link</p>", "third|103|0.0|late"),
        ("team_red_104_9005_main.sh", WORK, "team_red|104|100.0|"),
        ("third_103_9003_work.zip", b"PK damaged", "third|103|0.0|"),
        ("stray.sh", WORK, "stray||100.0|"),
    ] {
        let (rows, _) = graded("", &[CANVAS[0], CANVAS[1], (entry, content)]);
        assert_eq!(rows, ["first|101|100.0|", "second|102|0.0|late", row]);
    }
}

#[test]
fn anonymous_and_group_hand_ins_get_a_row_each() {
    let anonymous = [("anon_aB3xZ_9001_main.sh", WORK), ("LATE_anon_Qr7Lm_9002_main.sh", STARTER)];
    assert_eq!(graded("", &anonymous).0, ["anon_Qr7Lm|Qr7Lm|0.0|late", "anon_aB3xZ|aB3xZ|100.0|"]);
    let groups = [
        ("Team 1_7_assignsubmission_file/main.sh", WORK),
        ("Default group_assignsubmission_file/main.sh", STARTER),
    ];
    assert_eq!(graded("", &groups).0, ["Default group||0.0|", "Team 1|7|100.0|"]);
}

#[test]
fn each_member_of_a_gradescope_group_gets_a_row_even_if_the_list_is_damaged() {
    let damaged = format!("{GROUP}submission_2:\n  :submitters:\n  - :name: \"cut");
    for metadata in [GROUP, &damaged] {
        let list = ("export/submission_metadata.yml", metadata.as_bytes());
        let (rows, said) = graded("", &[list, ("export/submission_1/main.sh", WORK)]);
        assert_eq!(rows, ["first|0011|100.0|", "second|second@example.edu|100.0|"]);
        assert_eq!(said.contains("submission_metadata.yml, line 11"), metadata != GROUP, "{said}");
    }
}

#[test]
fn the_folders_round_a_class_are_no_students() {
    let files = [("hw1/class/first/main.sh", WORK), ("hw1/class/second/main.sh", STARTER)];
    let (rows, said) = graded("--each ", &files);
    assert_eq!(rows, ["first||100.0|", "second||0.0|"]);
    assert!(said.contains("the entries of `hw1/class`"), "{said}");
}

#[test]
fn names_are_read_as_macos_writes_them() {
    // It writes UTF-8 without the flag that says so, and each accent apart from its letter.
    let (stand_in, name) = ("xxxlxxxve", "e\u{301}le\u{300}ve");
    let mut zip = zip_of(&[("class/xxxlxxxve/main.sh", WORK), ("class/second/main.sh", STARTER)]);
    while let Some(at) = zip.windows(name.len()).position(|it| it == stand_in.as_bytes()) {
        zip[at..at + name.len()].copy_from_slice(name.as_bytes());
    }
    let desk = Desk::new();
    let table = desk.write("mac.zip", zip).grade("--each mac.zip --explain 0");
    assert_eq!(column(&table, "score"), ["second=0.0", "élève=100.0"]);
    assert!(desk.read("out/grades.csv").starts_with("\u{feff}student,"));
}

#[test]
fn what_could_be_a_class_or_one_student_is_not_guessed() {
    let desk = Desk::new();
    let others = ["a.sh", "b.sh", "main.sh"].map(|name| (name, WORK));
    desk.write("odd.zip", zip_of(&[&CANVAS[..], &others].concat()));
    let said = desk.refuses("grade corpus odd.zip --out out");
    assert!(said.contains("`first_101_9001_main.sh`") && said.contains("--single"), "{said}");
    assert_eq!(desk.grade("odd.zip --single").len(), 1);
    assert_eq!(desk.grade("odd.zip --each --replace --explain 0").len(), 5);
}
