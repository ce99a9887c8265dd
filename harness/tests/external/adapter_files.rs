//! Mistakes in adapter files and their settings.

use rulebench_harness::{Adapter, AdapterError, BuildError, Containment, Submission};

use crate::support::*;

fn edited(old: &str, new: &str) -> Result<Adapter, AdapterError> {
    assert!(SHELL_ADAPTER.contains(old));
    Adapter::parse(&SHELL_ADAPTER.replace(old, new), &settings(&[]))
}

#[test]
fn each_mistake_is_named() {
    for (old, new, reason) in [
        ("format: 1,", "format: 2, novelty: 1,", "has format 2"),
        ("format: 1,", "", "format"),
        ("format: 1,", "format: 1, novelty: 1,", "2:16: Unexpected field named `novelty`"),
        (r#"Default("solve")"#, "Required", "needs the setting `entry`"),
        ("exec sh", "{{shell}}", "no setting `shell`; it has [editable, entry, packages]"),
        (r"\(\)", "(", "`entry.pattern` is invalid"),
        (r#"["sh"]"#, r#"[".sh"]"#, "without the dot"),
        (r#"{"driver.sh""#, r#"{"../driver.sh""#, "`../driver.sh` must be in the scratch folder"),
        ("format: 1,", r#"format: 1, readable: ["lib"],"#, "`lib` must start with"),
    ] {
        let message = edited(old, new).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
    let misspelt = Adapter::parse(SHELL_ADAPTER, &settings(&[("entri", "go")]));
    assert!(matches!(misspelt, Err(AdapterError::UnknownSetting { name, .. }) if name == "entri"));
}

#[test]
fn settings_reach_the_pattern_and_the_driver() {
    let adapter = Adapter::parse(SHELL_ADAPTER, &settings(&[("entry", "go")])).unwrap();
    let files = [("main.sh", "solve() { echo no; }"), ("other.sh", "go() { echo yes; }")];
    assert_eq!(output(&mut build(&adapter, &files), ""), ["yes"]);
}

#[test]
fn a_missing_toolchain_names_its_package() {
    let adapter = edited(r#"program: "sh""#, r#"program: "rulebench-no-such-tool""#).unwrap();
    assert_eq!(adapter.packages(), ["dash"]);
    assert!(adapter.check_toolchain().unwrap_err().to_string().contains("apt install dash"));
    let files = folder(&[("main.sh", "solve() { :; }")]);
    let built = Submission::build(&adapter, files.path(), &Containment::default());
    assert!(matches!(built, Err(BuildError::MissingToolchain(_))));
}

#[test]
fn the_built_in_adapters_load() {
    assert_eq!(crate::ocaml::adapter().extensions(), ["ml"]);
    assert_eq!(crate::haskell::text_adapter().packages(), ["ghc", "libghc-split-dev"]);
}

#[test]
#[ignore = "needs Python"]
fn the_manuals_example_works() {
    let manual = include_str!("../../../docs/adapters.md");
    let example = &manual[manual.rfind("Adapter(").unwrap()..];
    let example = &example[..example.find("```").unwrap()];
    let adapter = Adapter::parse(example, &settings(&[("entry", "run")])).unwrap();
    let source = "print('loading')\ndef run(text):\n    return [str(1 // int(text))]\n";
    let mut submission = build(&adapter, &[("mine.py", source)]);
    assert_fails(ask(&mut submission, "0"), rulebench_semantics::Status::Crash, "ZeroDivision");
    assert_eq!(output(&mut submission, "1"), ["1"]);
}
