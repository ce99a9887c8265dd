use rulebench_reports::lcov;
use rulebench_semantics::Language;

use crate::fixtures::{measured, small_coverage, stack_language};

fn values<'a>(tracefile: &'a str, key: &str) -> Vec<&'a str> {
    tracefile.lines().filter_map(|line| line.strip_prefix(key)?.strip_prefix(':')).collect()
}

#[test]
fn rules_are_lines_and_functions_and_premises_are_branches() {
    let language = stack_language();
    let coverage = small_coverage();
    let tracefile = lcov::coverage(&language, coverage, &str::to_owned);
    let line = |rule| language.place_of_rule(language.rule_named(rule).unwrap()).unwrap().line;
    for expected in [
        "SF:cs320-stack.ron".to_owned(),
        format!("FN:{},push", line("push")),
        "FNDA:2,push".to_owned(),
        format!("DA:{},2", line("push")),
        "FNDA:1,add".to_owned(),
        // `sub` and `mul` are on the same line, and unused.
        format!("DA:{},1", line("add")),
        format!("BRDA:{},0,0,1", line("add")),
        format!("BRDA:{},1,0,0", line("add")),
        format!("BRDA:{},0,0,1", line("div")),
        format!("BRDA:{},0,1,0", line("div")),
        format!("BRDA:{},0,0,-", line("if1")),
        format!("FNF:{}", coverage.rules.total),
        "FNH:4".to_owned(),
        "LH:4".to_owned(),
    ] {
        assert!(tracefile.lines().any(|line| line == expected), "no {expected} in {tracefile}");
    }
}

/// lcov 2 refuses a file in which they do not.
#[test]
fn lines_and_branches_agree() {
    let language = stack_language();
    // A premise of `div` and of `fetch` fails, and neither rule applies.
    let coverage = measured(&language, &["0 1 /", "def F ; F", "1 2 +", "1 ? ;"]);
    let tracefile = lcov::coverage(&language, &coverage, &str::to_owned);
    let branches = values(&tracefile, "BRDA");
    assert_eq!(values(&tracefile, "BRF"), [branches.len().to_string()]);
    let mut seen = [0, 0];
    for (line, count) in values(&tracefile, "DA").iter().filter_map(|it| it.split_once(',')) {
        let own: Vec<_> =
            branches.iter().filter(|it| it.starts_with(&format!("{line},"))).collect();
        let is_hit = count != "0";
        if !own.is_empty() {
            assert_eq!(own.iter().any(|it| it.ends_with(",1")), is_hit, "{line}: {own:?}");
            assert!(is_hit || own.iter().all(|it| it.ends_with('-')), "{line}: {own:?}");
            seen[usize::from(is_hit)] += 1;
        }
    }
    assert!(seen.iter().all(|lines| *lines > 0), "{tracefile}");
}

#[test]
fn a_variant_has_a_record_for_each_file() {
    let variant = r#"Language(format: 1, name: "variant", title: "A variant", extends: "cs320-stack",
        rules: [Rule(name: "dropErr", about: "Nothing happens.", from: "[], E, T, Drop :: P", to: "[], E, T, P")])"#;
    let language = Language::from_text(variant).unwrap();
    let tracefile = lcov::coverage(&language, &measured(&language, &["drop"]), &str::to_owned);
    assert_eq!(values(&tracefile, "SF"), ["cs320-stack.ron", "language.ron"]);
    assert_eq!(values(&tracefile, "FNH"), ["0", "1"]);
    assert!(tracefile.ends_with("DA:2,1\nLF:1\nLH:1\nend_of_record\n"));
}

#[test]
#[cfg(unix)]
fn a_files_name_adds_no_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a\nSF:b.ron");
    std::fs::write(&path, &stack_language().bundle().files["cs320-stack"]).unwrap();
    let language = Language::load(path.to_str().unwrap()).unwrap();
    let tracefile = lcov::coverage(&language, small_coverage(), &str::to_owned);
    assert_eq!(values(&tracefile, "SF"), [folder.path().join("a<LF>SF:b.ron").to_str().unwrap()]);
}
