//! One hand-in that is graded on several corpora, and the seed of hidden cases.

use crate::support::{Desk, RIGHT, faulty};

/// A desk whose corpus has the parts `tally` and `triple`, in which `t` triples.
fn two_parts() -> Desk {
    let (desk, tally) = (Desk::new(), include_str!("tally.ron"));
    let triple = tally.replace("\"tally\"", "\"triple\"").replace("n * 2", "n * 3");
    desk.write("triple.ron", triple).write("shell.ron", include_str!("shell.ron"));
    std::fs::rename(desk.path("corpus"), desk.path("first")).unwrap();
    desk.succeeds(
        "corpus first triple.ron --max-cases 40 --weight tally=30 --weight triple=70 --out corpus",
    );
    desk.write("class/doubles.sh", RIGHT).write("class/triples.sh", faulty());
    desk
}

#[test]
fn the_parts_give_one_grade_one_page_and_one_autograder() {
    let desk = two_parts();
    let table = desk.grade("--each class");
    let number = |student: &str, column: &str| table[student][column].parse::<f64>().unwrap();
    assert_eq!((number("doubles", "tally"), number("triples", "triple")), (100.0, 100.0));
    assert_eq!((number("doubles", "tally/twice"), number("doubles", "triple/twice")), (100.0, 0.0));
    let weighed = 30.0 + 0.7 * number("doubles", "triple");
    assert!(weighed < 99.0 && (0.0..0.01).contains(&(weighed + 1e-9 - number("doubles", "score"))));
    assert!(desk.page("doubles").contains("tally: 100.00 of 100"));

    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    {
        crate::autograder::install(&desk, "--points 100");
        let results = crate::autograder::submit(&desk, "main.sh", RIGHT);
        assert_eq!(results["score"], number("doubles", "score"));
    }

    desk.succeeds("rescore corpus --out out --weight triple=0 --weight tally/up=3");
    assert_eq!(desk.table()["doubles"]["score"], "100.0");
    assert!(desk.read("corpus/tally/manifest.ron").contains("\"up\": 3.0"));
    assert!(desk.read("corpus/triple/manifest.ron").contains("\"up\": 1.0"));
    assert!(desk.refuses("coverage triple.ron corpus").contains("several parts"));
}

#[test]
fn hidden_cases_cannot_be_built_again_without_the_seed() {
    let desk = Desk::new();
    desk.write("tally.ron", include_str!("tally.ron"))
        .write("shell.ron", include_str!("shell.ron"));
    let cases = |options: &str| {
        desk.succeeds(&format!("corpus tally.ron --max-cases 30 --hidden 50 {options}"));
        desk.read("new/cases.jsonl")
    };
    let first = cases("--out new");
    let seed = rulebench_corpus::Corpus::load(&desk.path("new")).unwrap().manifest.seed;
    assert_ne!(cases("--out new"), first);
    assert_eq!(cases(&format!("--out new --seed {seed}")), first);
}
