//! Who the students are, and what their zips may hold.

use std::collections::BTreeSet;
use std::io::Cursor;

use crate::support::{Desk, RIGHT, column, zip_of};

const SOURCE: &[u8] = RIGHT.as_bytes();

#[test]
fn a_folder_is_one_student_unless_each_is_given() {
    let desk = Desk::new();
    desk.write("repo/a/main.sh", RIGHT).write("repo/b/main.sh", RIGHT).write("repo/.git/HEAD", "");
    assert_eq!(column(&desk.grade("repo"), "score"), ["repo=100.0"]);
    assert_eq!(column(&desk.grade("--each repo --replace"), "score"), ["a=100.0", "b=100.0"]);
    assert_eq!(
        column(&desk.grade("repo/a/main.sh repo/b/main.sh"), "score"),
        ["a=100.0", "b=100.0"]
    );
}

#[test]
fn similar_names_get_their_own_pages() {
    let desk = Desk::new();
    let long = "x".repeat(240);
    for name in ["a b", "a-b", "a+b", "李", "王", "index", &long] {
        desk.write(&format!("class/{name}.sh"), RIGHT);
    }
    let table = desk.grade("--each class");
    let pages: BTreeSet<_> = table.values().map(|row| row["page"].to_lowercase()).collect();
    assert_eq!(pages.len(), 7);
    assert!(table.keys().all(|name| desk.page(name).contains(&format!("<h1>{name}</h1>"))));
}

#[test]
fn platforms_exports_are_recognised() {
    let desk = Desk::new();
    let nested = zip_of(&[("project\\main.sh", SOURCE), ("__MACOSX/._main.sh", b"solve() (")]);
    let metadata = "---\nsubmission_1:\n  :submitters:\n  - :name: Ada L\n    :sid: '07'\n\
        submission_2:\n  :submitters:\n  - :name: Bo\n    :sid: 8\n  - :name: Cy\n    :sid: 9\n";
    let gradescope = zip_of(&[
        ("assignment_5_export/submission_metadata.yml", metadata.as_bytes()),
        ("assignment_5_export/submission_1/main.sh", SOURCE),
        ("assignment_5_export/submission_2/main.sh", SOURCE),
        ("__MACOSX/assignment_5_export/._submission_1", b""),
    ]);
    let canvas = zip_of(&[
        ("doejo_LATE_11_9001_main-1.sh", b". submission/lib.sh # solve()"),
        ("doejo_LATE_11_9002_lib.sh", SOURCE),
        ("doejo_12_9003_work.zip", &nested),
    ]);
    desk.write("gradescope.zip", gradescope).write("canvas.zip", canvas);
    desk.write("moodle/Eve Ng_21_assignsubmission_file_/work.zip", &nested);
    desk.write("moodle/Eve Ng_21_assignsubmission_onlinetext_/onlinetext.html", "");
    desk.write("moodle/Flo_22_assignsubmission_file_main.sh", RIGHT);
    desk.write("plain.zip", zip_of(&[("class/gus.zip", &nested), ("class/hal/main.sh", SOURCE)]));

    let table = desk.grade("gradescope.zip canvas.zip moodle");
    assert_eq!(
        column(&table, "id"),
        ["Ada L=07", "Bo=8", "Cy=9", "Eve Ng=21", "Flo=22", "doejo (11)=11", "doejo (12)=12"]
    );
    assert!(table.values().all(|row| row["score"] == "100.0"), "{table:?}");
    assert_eq!(
        column(&desk.grade("--each plain.zip --replace"), "score"),
        ["gus=100.0", "hal=100.0"]
    );
}

#[test]
fn unsafe_zips_are_refused_and_harm_nobody_else() {
    let desk = Desk::new();
    let with = |name: &str, content: &[u8]| zip_of(&[("main.sh", SOURCE), (name, content)]);
    let mut link = zip::ZipWriter::new_append(Cursor::new(with("other", b""))).unwrap();
    link.add_symlink("up", "../..", zip::write::SimpleFileOptions::default()).unwrap();
    desk.write("class/link.zip", link.finish().unwrap().into_inner());
    desk.write("class/climbs.zip", with("../../../../escaped", b""));
    desk.write("class/absolute.zip", with(desk.path("escaped").to_str().unwrap(), b""));
    desk.write("class/bomb.zip", with("zeros", &vec![0; 2 << 20]));
    desk.write("class/damaged.zip", "PK").write("class/fine.zip", with("zeros", &[0; 1000]));

    let table = desk.grade("--each class --max-unzipped 1");
    assert_eq!(table.values().filter(|row| row["status"] == "refused").count(), 5);
    assert_eq!(table["fine"]["score"], "100.0");
    assert!(desk.page("bomb").contains("more than 1 MiB"));
    assert!(
        desk.refuses("grade corpus --each class/climbs.zip --out out").contains("points outside")
    );
    assert!(!desk.path("escaped").exists());
}
