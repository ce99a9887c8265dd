//! Corpora of released formats give the scores that they gave. The files under tests/formats never change.

use std::path::Path;

use rulebench_corpus::{Assignment, Points};
use rulebench_grading::{GradeOptions, Grader, Rubric};
use rulebench_harness::Reference;
use rulebench_semantics::Limits;

use crate::credit::scored_by;
use crate::support::{Desk, RIGHT};

fn stored(format: u32) -> Assignment {
    let folder = format!("{}/tests/formats/{format}/corpus", env!("CARGO_MANIFEST_DIR"));
    Assignment::load(Path::new(&folder)).unwrap()
}

#[test]
fn format_1_gets_points_from_its_rules_and_weights() {
    let assignment = stored(1);
    let (corpus, rubric) = (&assignment.parts()[0].corpus, Rubric::new(&assignment).unwrap());
    let generator = corpus.generator().unwrap();
    let reference = Reference::new(&corpus.language, None, Limits::default());
    let grader = Grader::new(corpus, &generator, GradeOptions::default());
    let mut results = grader.examine(reference, |_| None, &mut |_| {});
    assert_eq!(scored_by(&rubric, results.clone()).score, Points::FULL);

    results.passed.remove(&corpus.cases[0].id);
    let short = scored_by(&rubric, results);
    let lost = short.credits.iter().filter(|credit| !credit.is_full()).map(|it| it.name.clone());
    assert_eq!(lost.collect::<Vec<_>>(), corpus.cases[0].rules);
    assert_eq!(short.score + corpus.points()[0], Points::FULL);
}

#[test]
fn format_2_keeps_its_parts_weights_waivers_and_skeleton() {
    let desk = Desk::with(&stored(2));
    let table =
        desk.write("main.sh", format!(". submission/lib/given.sh\n{RIGHT}")).grade("main.sh");
    assert_eq!([&table["main"]["tally"], &table["main"]["score"]], ["100.0", "89.28"]);
    assert!(desk.read("out/index.html").contains("triple-001"));
}
