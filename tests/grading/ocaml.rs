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
    let table = desk.grade("--each class --timeout 0.3");
    let score = |student: &str| table[student]["score"].parse::<f64>().unwrap();
    assert_eq!((score("right"), score("typo")), (100.0, 0.0));
    assert!(
        ["sub", "hang"].iter().all(|student| (80.0..100.0).contains(&score(student))),
        "{table:?}"
    );
    assert!(desk.page("sub").contains("Wrong result: <code>sub</code>"));
    assert!(desk.page("typo").contains("+."));
}

#[test]
#[ignore = "needs OCaml"]
fn habits_cost_only_what_they_break() {
    let desk = Desk::with(&STACK);
    let slip = r#"let interp s = if s = "" then None else interp s"#;
    let slow = format!(
        "{slip} let interp s = let t = Sys.time () in
        while String.length s > 150 && Sys.time () -. t < 0.15 do () done; interp s"
    );
    let global = "let log = ref []
        let interp s = Option.map (fun t -> log := t @ !log; !log) (interp s)";
    let unloadable = "let interp : string -> string list option = assert false";
    let right = with_faults(&[]);
    for (name, habit) in [("slip", slip), ("slow", &slow), ("global", global), ("load", unloadable)]
    {
        desk.write(&format!("class/{name}.ml"), format!("{right}{habit}"));
    }
    let table = desk.grade("--each class --explain 0");
    assert_eq!(table["global"]["score"], "100.0");
    assert!(desk.page("global").contains("keeps state between programs"));
    assert!(table["slip"]["score"] != "100.0" && table["slip"]["score"] == table["slow"]["score"]);
    let place = format!(
        "line {} of submission/load.ml raised Assert_failure while loading",
        right.lines().count() + 1
    );
    assert!(table["load"]["status"] == "does not load" && desk.page("load").contains(&place));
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
    assert!((85.0..100.0).contains(&score(&FAULTS[1..2])));
}
