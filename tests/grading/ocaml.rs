//! A built-in language with its real toolchain.

use crate::ocaml_class::{FAULTS, HANG, TYPE_ERROR, with_faults};
use crate::support::{Desk, STACK};

#[test]
#[ignore = "needs OCaml"]
fn a_class_is_graded() {
    let desk = Desk::with(&STACK);
    desk.write("class/right.ml", with_faults(&[])).write("class/sub.ml", with_faults(&FAULTS[..1]));
    desk.write("class/hang.ml", with_faults(&[HANG]))
        .write("class/typo.ml", with_faults(&[TYPE_ERROR]));
    let table = desk.grade("--each class --timeout 1");
    let score = |student: &str| table[student]["score"].parse::<f64>().unwrap();
    assert_eq!((score("right"), score("typo")), (100.0, 0.0));
    assert!(
        ["sub", "hang"].iter().all(|student| (85.0..100.0).contains(&score(student))),
        "{table:?}"
    );
    assert!(desk.page("sub").contains("Wrong result: <code>sub</code>"));
    assert!(desk.page("typo").contains("+."));
}

#[test]
#[ignore = "needs OCaml"]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn the_autograder_builds_with_the_toolchain() {
    use crate::autograder::{install, submit};
    let desk = Desk::with(&STACK);
    install(&desk, "--points 100");
    let score =
        |faults| submit(&desk, "interp_01.ml", &with_faults(faults))["score"].as_f64().unwrap();
    assert_eq!((score(&[]), score(&[TYPE_ERROR])), (100.0, 0.0));
    assert!((85.0..100.0).contains(&score(&FAULTS[..1])));
}
