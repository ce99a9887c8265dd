//! The forms in which right work is handed in.

use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::{Desk, RIGHT, STARTER, column, zip_of};

const WORK: &[u8] = RIGHT.as_bytes();

/// The names are written as they are, though a tar library would refuse some.
fn tar_gz_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut tar = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::fast()));
    for (name, content) in files {
        let mut header = tar::Header::new_ustar();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_size(content.len() as u64);
        header.set_cksum();
        tar.append(&header, *content).unwrap();
    }
    tar.into_inner().unwrap().finish().unwrap()
}

#[test]
fn right_work_gets_full_marks_in_any_form() {
    let desk = Desk::new();
    let utf16 = format!("\u{feff}{RIGHT}");
    let in_utf16 = |bytes: fn(u16) -> [u8; 2]| utf16.encode_utf16().flat_map(bytes).collect();
    let zipped = zip_of(&[("main.sh", WORK)]);
    for (path, content) in [
        ("utf16-little/main.sh", in_utf16(u16::to_le_bytes)),
        ("utf16-big/main.sh", in_utf16(u16::to_be_bytes)),
        ("marked/main.sh", utf16.clone().into_bytes()),
        ("txt/main.sh.txt", WORK.to_vec()),
        ("misnamed/answer.txt", WORK.to_vec()),
        ("tar/p.tar.gz", tar_gz_of(&[("p/main.sh", WORK)])),
        ("tar-called-zip/p.zip", tar_gz_of(&[("main.sh", WORK)])),
        ("zip-in-zip/p.zip", zip_of(&[("inner.zip", &zipped)])),
        ("zip-in-tar.tgz", tar_gz_of(&[("inner.zip", &zipped)])),
        ("zip-beside-test/p.zip", zipped.clone()),
        ("zip-beside-test/test.sh", b"true\n".to_vec()),
    ] {
        desk.write(&format!("class/{path}"), content);
    }
    let scores = column(&desk.grade("--each class"), "score");
    assert!(scores.len() == 10 && scores.iter().all(|it| it.ends_with("=100.0")), "{scores:?}");
}

#[test]
fn of_two_candidates_the_better_is_graded_and_both_are_named() {
    let desk = Desk::new();
    desk.write("class/a/main.sh", STARTER).write("class/a/main (1).sh", RIGHT);
    desk.write("class/b/main.sh", RIGHT).write("class/b/main (1).sh", STARTER);
    desk.write("class/c/main.sh", STARTER).write("class/c/final.sh", RIGHT);
    let said = desk.succeeds("grade corpus --each class --out out");
    assert_eq!(column(&desk.table(), "score"), ["a=100.0", "b=100.0", "c=100.0"]);
    for text in [said, desk.page("a"), desk.read("out/index.html"), desk.read("out/grades.csv")] {
        assert!(text.contains("main (1).sh") && text.contains("main.sh"), "{text}");
    }
}

#[test]
fn tar_files_and_nested_archives_have_the_limits_of_zips() {
    let desk = Desk::new();
    let zeros = vec![0; 700 << 10];
    let (packed, with) = (zip_of(&[("zeros", &zeros)]), |extra| [("main.sh", WORK), extra]);
    let nested = (0..6).fold(zip_of(&[("main.sh", WORK)]), |it, _| zip_of(&[("in.zip", &it)]));
    desk.write("class/climbs.tar.gz", tar_gz_of(&with(("../../../../escaped", b""))));
    desk.write("class/bomb.tar.gz", tar_gz_of(&with(("zeros", &vec![0; 2 << 20]))));
    desk.write("class/shared.zip", zip_of(&[("a.zip", &packed), ("b.zip", &packed)]));
    desk.write("class/deep.zip", nested).write("class/other.rar", "Rar!");
    let table = desk.grade("--each class --max-unzipped 1");
    for (student, cause) in [
        ("climbs", "points outside"),
        ("bomb", "more than 1 MiB"),
        ("shared", "more than 1 MiB"),
        ("deep", "nested more than"),
        ("other", "a .rar file cannot be unpacked"),
    ] {
        assert!(
            table[student]["status"] == "refused" && desk.page(student).contains(cause),
            "{student}"
        );
    }
    assert!(!desk.path("escaped").exists());
}

#[test]
fn an_interrupted_run_leaves_no_source_behind() {
    let desk = Desk::new();
    let waits = b"solve() { read -r never <&3; }";
    desk.write("class.zip", zip_of(&[("a/main.sh", waits), ("b/main.sh", waits)]));
    let mut run = desk.command("grade corpus --each class.zip --out out --timeout 600");
    let mut run = run.stderr(Stdio::null()).spawn().unwrap();
    let sources = || {
        let files = walkdir::WalkDir::new(desk.path("out")).into_iter().flatten();
        files.filter(|file| file.file_name() == "main.sh").count()
    };
    while sources() < 2 {
        assert!(run.try_wait().unwrap().is_none());
        sleep(Duration::from_millis(10));
    }
    // A shell starts its background jobs with SIGINT ignored, so that may not end it.
    let signals = format!("kill -INT {0}; kill -TERM {0}", run.id());
    Command::new("sh").args(["-c", &signals]).stderr(Stdio::null()).status().unwrap();
    assert!(run.wait().unwrap().code().is_none());
    assert_eq!(sources(), 0);
}
