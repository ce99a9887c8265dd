//! Damaged language files and programs are refused or run, and never panic.
//!
//! `RULEBENCH_FUZZ_ROUNDS` and `RULEBENCH_FUZZ_SEED` turn these into a longer search.

use quickcheck::Gen;
use rulebench_generators::mutants;
use rulebench_semantics::input::read_cases;
use rulebench_semantics::{Language, Limits, LoadError, Runner, builtin_languages};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(format!("RULEBENCH_FUZZ_{name}"))
        .ok()
        .and_then(|value| value.parse().ok())
        .unwrap_or(default)
}

/// Cuts, repeats or replaces a few words of the text.
fn damaged(text: &str, random: &mut Gen) -> String {
    const JUNK: &[&str] = &[
        "\"",
        "'",
        "(",
        ")",
        "[",
        "]",
        ",",
        "_",
        "-",
        "\\",
        "\u{e9}",
        "\u{201c}",
        "\0",
        "99999999999999999999",
        "-->",
        "::",
        "*",
        "{",
        "@",
        "0",
        "[]",
        "x",
        "?",
    ];
    let mut words: Vec<&str> = text
        .split_inclusive(|c: char| !c.is_alphanumeric())
        .flat_map(|word| {
            let stem = word.trim_end_matches(|c: char| !c.is_alphanumeric());
            [stem, &word[stem.len()..]]
        })
        .filter(|word| !word.is_empty())
        .collect();
    let places: Vec<usize> =
        (0..words.len()).filter(|&place| !words[place].trim().is_empty()).collect();
    for _ in 0..*random.choose(&[1, 1, 1, 2, 4]).unwrap() {
        let (Some(&place), Some(&other)) = (random.choose(&places), random.choose(&places)) else {
            break;
        };
        let nearby = (place + other % 40).min(words.len() - 1);
        words[place] = *random
            .choose(&["", words[other], words[nearby], words[nearby], JUNK[other % JUNK.len()]])
            .unwrap();
    }
    words.concat()
}

fn programs_of(name: &str) -> Vec<String> {
    let path = format!("{}/../semantics/tests/cases/{name}.jsonl", env!("CARGO_MANIFEST_DIR"));
    read_cases(path.as_ref()).unwrap().into_iter().map(|case| case.program).collect()
}

#[test]
fn a_damaged_language_file_is_refused_with_a_place_or_it_runs() {
    let mut random = Gen::from_size_and_seed(1, setting("SEED", 1));
    let (mut loaded, mut refused) = (0, 0);
    for name in builtin_languages() {
        let (text, programs) =
            (Language::load(name).unwrap().bundle().files[name].clone(), programs_of(name));
        for _ in 0..setting("ROUNDS", if name == "wasm" { 12 } else { 60 }) {
            match Language::from_text(&damaged(&text, &mut random)) {
                Ok(language) => {
                    loaded += 1;
                    let (mutants, mut runner) = (mutants(&language), Runner::new(&language));
                    assert_eq!(language.manual().rules.len(), language.rules().len());
                    language.static_lint();
                    for program in programs.iter().step_by(7) {
                        let run = runner.judge(program, Limits::small(200));
                        run.program.inspect(|tree| drop(runner.audit(tree, Limits::small(10))));
                    }
                    random.choose(&mutants).inspect(|mutant| {
                        drop(mutant.run(&mut runner, &programs[0], None, Limits::small(200)))
                    });
                }
                Err(LoadError::Invalid(mistakes)) => {
                    refused += 1;
                    assert!(
                        !mistakes.is_empty()
                            && mistakes.iter().all(|mistake| mistake.place.is_some()),
                        "{mistakes:?}"
                    );
                }
                Err(other) => panic!("{other}"),
            }
        }
    }
    assert!(loaded > 20 && refused > 20, "{loaded} loaded, {refused} refused");
}

#[test]
fn a_damaged_program_is_refused_with_a_place_or_prints_back_to_its_tree() {
    let mut random = Gen::from_size_and_seed(1, setting("SEED", 1));
    for name in builtin_languages() {
        let (language, programs) = (Language::load(name).unwrap(), programs_of(name));
        let (grammar, mut runner) = (language.grammar(), Runner::new(&language));
        for program in programs.iter().cycle().take(20 * setting("ROUNDS", 60) as usize) {
            let text = damaged(program, &mut random);
            let run = runner.judge(&text, Limits::small(200));
            match (run.program, run.syntax_error) {
                (Some(tree), _) => assert_eq!(
                    grammar.parse(&grammar.print(&tree).expect(&text)).as_ref(),
                    Ok(&tree),
                    "{text}"
                ),
                (None, error) => assert!(
                    error.unwrap().diagnostic(grammar, "p", &text).place.unwrap().line
                        <= text.lines().count() + 1
                ),
            }
        }
    }
}
