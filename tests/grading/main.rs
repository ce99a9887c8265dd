//! `grade` and `export`, as a teacher uses them.

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod autograder;
#[path = "../../reports/tests/formats/browser.rs"]
mod browser;
mod classes;
mod credit;
mod examples;
mod feedback;
mod formats;
mod forms;
mod gradebooks;
mod intake;
mod ocaml;
mod ocaml_class;
mod parts;
mod platforms;
mod rescoring;
mod resuming;
mod skeletons;
mod support;
