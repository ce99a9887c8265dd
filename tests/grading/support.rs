//! A teacher's folder with a corpus of a tiny language in it, and submissions in sh.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::LazyLock;

use rulebench_corpus::{Assignment, BuildOptions, build};
use rulebench_semantics::Language;
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

pub const RIGHT: &str = include_str!("tally.sh");
pub const STARTER: &[u8] = br#"solve() { echo '{"status":"parse-error"}'; }"#;
pub const BROKEN: &str = "# student number U123456\nsolve() { if }";

/// Triples where it should double.
pub fn faulty() -> String {
    RIGHT.replace("count * 2", "count * 3")
}

pub fn corpus_of(language: &str, most_cases: usize) -> Assignment {
    let mut options = BuildOptions::default();
    (options.hidden_percent, options.most_cases) = (50, most_cases);
    build(Language::load(language).unwrap(), &options).unwrap().corpus.into()
}

pub static STACK: LazyLock<Assignment> = LazyLock::new(|| corpus_of("cs320-stack", 300));
pub static TALLY: LazyLock<Assignment> = LazyLock::new(|| {
    corpus_of(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/grading/tally.ron"), 60)
});

pub type Table = BTreeMap<String, BTreeMap<String, String>>;

pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Desk {
        Desk::with(&TALLY)
    }

    pub fn with(corpus: &Assignment) -> Desk {
        let desk = Desk(tempfile::tempdir().unwrap());
        corpus.save(&desk.path("corpus")).unwrap();
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Desk {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// `line` is split at its spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rulebench"));
        command.current_dir(self.0.path()).args(line.split(' '));
        command
    }

    /// Gives standard error.
    pub fn succeeds(&self, line: &str) -> String {
        ends_with(0, self.command(line).output().unwrap())
    }

    pub fn refuses(&self, line: &str) -> String {
        ends_with(2, self.command(line).output().unwrap())
    }

    pub fn grade(&self, arguments: &str) -> Table {
        self.succeeds(&format!("grade corpus --out out {arguments}"));
        self.table()
    }

    pub fn table(&self) -> Table {
        let rows = csv::Reader::from_path(self.path("out/grades.csv")).unwrap().into_deserialize();
        rows.map(Result::unwrap)
            .map(|row: BTreeMap<_, String>| (row["student"].clone(), row))
            .collect()
    }

    pub fn page(&self, student: &str) -> String {
        self.read(&format!("out/{}", self.table()[student]["page"]))
    }
}

pub fn ends_with(code: i32, output: Output) -> String {
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(code), "{said}");
    said
}

/// Each student's name and one column, as `name=value`.
pub fn column(table: &Table, name: &str) -> Vec<String> {
    table.iter().map(|(student, row)| format!("{student}={}", row[name])).collect()
}

pub fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
