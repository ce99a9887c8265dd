use std::time::Duration;

use rulebench_reports::junit;
use serde_json::json;

use crate::browser::evaluate;
use crate::fixtures::{NASTY, assert_no_controls, failing_report, hostile_report, passing_report};

const TIME: Duration = Duration::from_millis(1250);

/// Each test case's name, and whether it fails.
fn cases(xml: &str) -> Vec<(&str, bool)> {
    let cases = xml.split("<testcase name=\"").skip(1);
    cases.map(|case| (case.split('"').next().unwrap(), case.contains("<failure"))).collect()
}

#[test]
fn only_first_suspects_fail() {
    let xml = junit::check(&failing_report("mutant"), "ada.ml", TIME);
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
    let xml = junit::check(&passing_report(), "ada.ml", TIME);
    assert_eq!(cases(&xml), [("push", false), ("sub", false)]);
    assert!(xml.contains("open point vertical-tab"));
}

/// Jenkins refuses a file with an attribute that its schema lacks.
#[test]
fn every_attribute_is_in_the_schema_and_everything_is_timed() {
    let failed = junit::failed_build("stack", "ada.ml", "ada.ml does not build:\n1 < 2", TIME);
    assert!(failed.contains(r#"<error message="ada.ml does not build" type="build">"#), "{failed}");
    assert!(failed.contains("1 &lt; 2") && failed.contains(r#"errors="1" time="1.250""#));
    for xml in [failed, junit::check(&failing_report("mutant"), "ada.ml", TIME)] {
        for tag in xml.split('<').filter(|tag| tag.starts_with("test")) {
            let tag = tag.split('>').next().unwrap();
            let names = tag.split('"').step_by(2).filter_map(|it| it.strip_suffix('='));
            let names: Vec<_> = names.filter_map(|it| it.split(' ').next_back()).collect();
            match tag.starts_with("testcase") {
                true => assert_eq!(names, ["name", "classname", "time"]),
                false => assert_eq!(names, ["name", "tests", "failures", "errors", "time"]),
            }
        }
    }
}

#[test]
fn users_text_stays_text() {
    let xml = junit::check(&hostile_report(), NASTY, TIME);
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
    let xml =
        json!(junit::check(&hostile_report(), NASTY, TIME)).to_string().replace('<', "\\u003c");
    let script = format!(
        "const xml = new DOMParser().parseFromString({xml}, 'text/xml');
         return ['parsererror', 'failure'].map((name) => xml.getElementsByTagName(name).length);"
    );
    assert_eq!(evaluate("<head>", &script), json!([0, 1]));
}
