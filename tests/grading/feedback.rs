//! Feedback agrees with the score, and gives no hidden case away.

use rulebench_generators::mutants;
use rulebench_grading::{GradeOptions, Grader};
use rulebench_harness::{Implementation, Request};

use crate::credit::{Function, corpus, mutant};

fn hidden() -> Vec<&'static str> {
    let hidden = corpus().cases.iter().filter(|case| corpus().is_hidden(case));
    hidden.map(|case| case.program.as_str()).collect()
}

#[test]
fn feedback_never_shows_a_hidden_case() {
    let (grader, hidden) = (Grader::new(corpus(), GradeOptions::default()).unwrap(), hidden());
    let (mut explained, mut tried) = (0, 0);
    for name in mutants(&corpus().language).into_iter().step_by(24).map(|it| it.name) {
        // It tells, in every later answer, that it has seen a hidden program.
        let telltale = || {
            let (mut faulty, mut has_seen, hidden) = (mutant(&name), false, &hidden);
            Function(move |request: Request<'_>| {
                has_seen |= hidden.contains(&request.program);
                let mut answer = faulty.answer(request);
                answer.message = has_seen.then(|| "LEAK".to_owned());
                answer
            })
        };
        let findings = grader.examine(telltale(), |_| Some(telltale()), &mut |_| {}).findings;
        assert!(findings.iter().all(|finding| !hidden.contains(&finding.program.as_str())));
        assert!(!serde_json::to_string(&findings).unwrap().contains("LEAK"), "{name}");
        (explained, tried) = (explained + usize::from(!findings.is_empty()), tried + 1);
    }
    assert!(explained * 2 > tried, "{explained} of {tried} are explained");
}
