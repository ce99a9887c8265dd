use rulebench_reports::junit;
use serde_json::json;

use crate::browser::evaluate;
use crate::fixtures::{NASTY, assert_no_controls, failing_report, hostile_report, passing_report};

/// Each test case's name, and whether it fails.
fn cases(xml: &str) -> Vec<(&str, bool)> {
    let cases = xml.split("<testcase name=\"").skip(1);
    cases.map(|case| (case.split('"').next().unwrap(), case.contains("<failure"))).collect()
}

#[test]
fn only_first_suspects_fail() {
    let xml = junit::check(&failing_report("mutant"), "ada.ml");
    let expected =
        [("push", false), ("sub", true), ("trace", false), ("Def", true), ("(no suspect)", true)];
    assert_eq!(cases(&xml), expected);
    assert!(
        xml.contains("program:\n    1 0 - .\nexpected: ok\n    -1\nactual: ok\n    1"),
        "{xml}"
    );
}

#[test]
fn a_warning_is_told_but_fails_nothing() {
    let xml = junit::check(&passing_report(), "ada.ml");
    assert_eq!(cases(&xml), [("push", false), ("sub", false)]);
    assert!(xml.contains("open point vertical-tab"));
}

#[test]
fn users_text_stays_text() {
    let xml = junit::check(&hostile_report(), NASTY);
    assert_no_controls(&xml);
    assert!(!xml.contains("<img") && !xml.contains("]]>"));
    assert!(
        xml.contains("&lt;U+0000&gt;&lt;U+001B&gt;[31m&lt;CR&gt;"),
        "a control character is shown, not dropped"
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_hostile_report_is_well_formed() {
    let xml = json!(junit::check(&hostile_report(), NASTY)).to_string().replace('<', "\\u003c");
    let script = format!(
        "const xml = new DOMParser().parseFromString({xml}, 'text/xml');
         return ['parsererror', 'failure'].map((name) => xml.getElementsByTagName(name).length);"
    );
    assert_eq!(evaluate("<head>", &script), json!([0, 1]));
}
