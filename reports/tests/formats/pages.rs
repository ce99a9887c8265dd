use rulebench_reports::html;
use rulebench_semantics::Language;
use serde_json::json;

use crate::browser::evaluate;
use crate::fixtures::*;

fn hostile_pages() -> [String; 4] {
    let language = hostile_language();
    let program = format!("</script><img> «{NASTY}» _#$%&{{}}~^⟦²😀 7");
    let (steps, run) = traced(&language, &program, 9);
    assert_eq!(run.steps, 3);
    [
        html::rules(&language),
        html::check(&language, &hostile_report(), NASTY),
        html::coverage(&language, &hostile_coverage(&language)),
        html::trace(&language, &program, &[], &steps, &run),
    ]
}

#[test]
fn users_text_stays_text() {
    for (page, scripts) in hostile_pages().iter().zip([0, 0, 0, 2]) {
        assert_no_controls(page);
        assert!(!page.contains("<img") && !page.contains("<!--"));
        assert!(page.contains("&lt;/script&gt;&lt;img src=x&gt;"));
        assert_eq!(page.matches("</script").count(), scripts);
    }
}

#[test]
fn a_metavariable_has_its_subscript_and_prime() {
    let page = html::rules(&hostile_language());
    assert!(
        page.contains("<var>e<sub>1</sub>′</var>") && page.contains("<var>s<sub>old</sub></var>")
    );
}

#[test]
fn steps_are_called_the_implementations_only_if_they_are() {
    let columns = |source| {
        let page = html::check(&stack_language(), &failing_report(source), "ada.ml");
        [">Implementation</th>", ">Model of the fault</th>"].map(|heading| page.contains(heading))
    };
    assert_eq!(columns("implementation"), [true, false]);
    assert_eq!(columns("mutant"), [false, true]);
    assert_eq!(columns("output"), [false, false]);
}

#[test]
fn a_long_output_is_shown_around_its_first_wrong_line() {
    let mut report = failing_report("output");
    let finding = &mut report.findings[0];
    finding.expected.output = (0..1000).map(|line| line.to_string()).collect();
    finding.actual.output = finding.expected.output.clone();
    finding.actual.output[500] = "wrong".to_owned();
    let page = html::check(&stack_language(), &report, "ada.ml");
    for expected in ["490 earlier lines", "line 501 ≠", "489 later lines"] {
        assert!(page.contains(expected), "{expected}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn hostile_pages_fit_and_gain_no_elements() {
    for page in hostile_pages() {
        let script = "press('End'); return [all('img').length, overflows(), deadLinks()];";
        assert_eq!(evaluate(&page, script), json!([0, false, []]));
    }
}

#[test]
#[ignore = "needs Chromium"]
fn premises_stand_above_the_bar_and_the_name_beside_it() {
    let language = Language::load("cs320-fun").unwrap();
    let script = "
        const isWellSet = (rule) => {
            const [above, bar, name, below] = [...rule.children].map((it) => it.getBoundingClientRect());
            return above.bottom <= bar.top && bar.bottom <= below.top && bar.right < name.left;
        };
        return [all('.inference').filter(isWellSet).length, overflows(), deadLinks()];";
    assert_eq!(
        evaluate(&html::rules(&language), script),
        json!([language.rules().len(), false, []])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_check_shows_each_finding() {
    let page = html::check(&stack_language(), &failing_report("implementation"), "ada.ml");
    let script = "return [
        text('.verdict strong'), text('#finding-1 .name'), texts('#finding-1 .parting mark'),
        text('#finding-2 .grammar code'), all('#finding-2 :is(.space, .tab, .control, .newline)').length,
        text('#finding-3 .program'), text('#warnings').includes('Is a vertical tab whitespace?'), overflows(),
    ];";
    let expected =
        json!(["✗ Fail", "sub", ["-1", "1"], "def", 6, "the empty program", true, false]);
    assert_eq!(evaluate(&page, script), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn coverage_shows_each_gap_and_survivor() {
    let language = stack_language();
    let coverage = small_coverage();
    let script = "return [
        all('.heat [data-heat=\"0\"]').length, text('#gap-div .pair div'), all('#survivors .program').length,
        all('#equivalent .pair').length, overflows(), deadLinks(),
    ];";
    let mutants = coverage.mutants;
    let expected = json!([
        language.rules().len() - 4,
        "In div, y ≠ 0 never fails.",
        mutants.killable - mutants.killed,
        mutants.total - mutants.killable,
        false,
        [],
    ]);
    assert_eq!(evaluate(&html::coverage(&language, coverage), script), expected);
}
