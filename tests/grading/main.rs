//! `grade` and `export`, as a teacher uses them.

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod autograder;
#[path = "../../reports/tests/formats/browser.rs"]
mod browser;
mod classes;
mod credit;
mod feedback;
mod intake;
mod ocaml;
mod ocaml_class;
mod parts;
mod rescoring;
mod resuming;
mod support;
