//! Runs the commands that the docs show.
//!
//! In a `console` block, each `$` line is run, and the lines after it must be among what it prints,
//! in order. A line that ends in `...` need only begin so. A block marked `file=NAME` is saved first.
//! One marked `needs=…` needs a toolchain, and is run with the ignored tests.

use crate::{Shell, repository};

/// Runs a page's blocks of one kind, and counts the commands.
fn run_page(page: &str, with_toolchains: bool) -> usize {
    let (shell, mut commands) = (Shell::new(), 0);
    let is_run = |label: &str| {
        label.starts_with("console") && page.contains("console needs=") == with_toolchains
    };
    for block in page.split("```").skip(1).step_by(2) {
        let (label, body) = block.split_once('\n').unwrap_or_default();
        if let Some((_, name)) = label.split_once("file=") {
            shell.write(name, body);
        }
        for example in format!("\n{body}").split("\n$ ").skip(1).filter(|_| is_run(label)) {
            let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
            let run = shell.run(command);
            let printed = run.out + &run.err;
            assert!(run.code == 0 || (run.code == 1 && !shown.is_empty()), "{command}: {printed}");
            let mut lines = printed.lines().map(str::trim_end);
            for wanted in shown.lines().map(str::trim_end) {
                let is_it = |line: &str| {
                    wanted
                        .strip_suffix("...")
                        .map_or(line == wanted, |start| line.starts_with(start))
                };
                assert!(lines.any(is_it), "{command} does not print {wanted:?}:\n{printed}");
            }
            commands += 1;
        }
    }
    commands
}

fn run_pages(with_toolchains: bool) -> usize {
    let docs = repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([repository().join("README.md")])
        .map(|path| run_page(&std::fs::read_to_string(path).unwrap(), with_toolchains))
        .sum()
}

#[test]
fn the_commands_in_the_docs_print_what_is_shown() {
    assert!(run_pages(false) > 20);
}

#[test]
#[ignore = "needs OCaml"]
fn so_do_those_that_need_a_toolchain() {
    assert!(run_pages(true) > 0);
}

#[test]
fn the_page_of_languages_has_every_erratum_and_open_point() {
    let (page, shell) =
        (std::fs::read_to_string(repository().join("docs/languages.md")).unwrap(), Shell::new());
    for language in rulebench_semantics::builtin_languages() {
        let manual = shell.run(&format!("rulebench rules {language} --json")).json();
        let texts = |list: &str, key: &str| {
            manual[list]
                .as_array()
                .unwrap()
                .iter()
                .map(|entry| entry[key].as_str().unwrap().to_owned())
                .collect::<Vec<_>>()
        };
        for text in [texts("errata", "note"), texts("open", "question")].concat() {
            assert!(page.contains(&text), "{language}: {text}");
        }
    }
}
