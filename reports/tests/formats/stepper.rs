use rulebench_reports::html;
use rulebench_semantics::{Language, Traced};
use serde_json::json;

use crate::browser::evaluate;
use crate::fixtures::{stack_language, traced};

fn page(language: &Language, program: &str, most: usize) -> String {
    let (steps, run) = traced(language, program, most);
    html::trace(language, program, &[], &steps, &run)
}

#[test]
fn a_part_of_a_run_is_called_so() {
    assert!(
        page(&stack_language(), "1 2 + .", 2).contains("only the first 2 of the run's 4 steps")
    );
    assert!(!page(&stack_language(), "1 2 + .", 4).contains("only the first"));
}

#[test]
fn a_parse_error_has_no_stepper() {
    let page = page(&stack_language(), "1 ? 2", 9);
    assert!(page.contains("not a program") && !page.contains("<script"));
}

#[test]
#[ignore = "needs Chromium"]
fn buttons_and_keys_step() {
    let script = "
        const jump = () => { number.value = 3; number.dispatchEvent(new Event('change')); };
        const moves = [
            () => press('ArrowLeft'), () => click('#next'), () => press('ArrowRight'), () => press('End'),
            () => click('#previous'), () => press('Home'), jump,
        ];
        const seen = moves.map((move) => (move(), [text('#heading'), text('#output')].join('|')));
        return [seen, texts('#components th'), texts('#components del'), texts('#components ins'), texts('#derivation .name')];";
    let expected = json!([
        [
            "Start|",
            "Step 1: push|",
            "Step 2: push|",
            "Step 4: trace|3",
            "Step 3: add|",
            "Start|",
            "Step 3: add|"
        ],
        ["stack", "env", "trace", "program"],
        ["2, 1", "+ "],
        ["3"],
        ["add"],
    ]);
    assert_eq!(evaluate(&page(&stack_language(), "1 2 + .", 9), script), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn a_derivation_is_shown_from_its_top() {
    let language = Language::load("cs320-fun").unwrap();
    let program = "let _ = trace (1 + 2 * 3)";
    let (steps, _) = traced(&language, program, 9);
    let derivation: Vec<_> = steps[1].step.derivation.iter().rev().collect();
    assert!(derivation.len() > 2);
    let script = "click('#next'); return texts('#derivation .name');";
    assert_eq!(evaluate(&page(&language, program, 9), script), json!(derivation));
}

/// Jumps to each of these steps, and compares what is shown with the trace.
fn assert_shows(page: &str, steps: &[Traced], numbers: [usize; 3]) {
    let script = format!(
        "const shown = {numbers:?}.map((step) => {{
            slider.value = step;
            slider.dispatchEvent(new Event('input'));
            return all('#components .now').map((it) => it.querySelector('code')?.textContent ?? '');
        }});
        return [shown, all('*').length < 1500];"
    );
    let language = stack_language();
    let configuration = |number: usize| -> Vec<&String> {
        language.components().iter().map(|name| &steps[number].step.config[name]).collect()
    };
    assert_eq!(evaluate(page, &script), json!([numbers.map(configuration), true]));
}

#[test]
#[ignore = "needs Chromium"]
fn a_long_run_stays_small() {
    let (language, program) = (stack_language(), "def F dup ? 1 swap - #F ; ; 20000 #F");
    let (steps, run) = traced(&language, program, 100_000);
    let page = html::trace(&language, program, &[], &steps, &run);
    assert!(page.len() < 3_000_000, "{} bytes", page.len());
    assert_shows(&page, &steps, [7_777, 54_321, 100_000]);
}

#[test]
#[ignore = "needs Chromium"]
fn large_components_are_stored_as_edits_and_shown_exactly() {
    // The stack and the output grow at each turn, until they are cut short.
    let (language, program) = (stack_language(), "def F dup ? dup . dup 1 swap - #F ; ; 2000 #F");
    let (mut steps, run) = traced(&language, program, 5_000);
    for traced in &mut steps[..200] {
        // Offsets into strings must be counted as the browser counts them.
        traced.step.config.entry("stack".to_owned()).and_modify(|it| it.insert_str(0, "😀é "));
    }
    let page = html::trace(&language, program, &[], &steps, &run);
    assert!(page.len() < 300_000, "{} bytes", page.len());
    assert_shows(&page, &steps, [150, 2_345, 5_000]);
}
