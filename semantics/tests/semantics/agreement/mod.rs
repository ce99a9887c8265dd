//! The machine takes the steps that the solver takes, on random rules and programs.

mod judgments;
mod steps;
mod terms;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rulebench_semantics::{Language, Limits, Run, Runner, Status, Step};

use self::judgments::JudgmentRules;
use self::steps::StepRules;
use self::terms::Programs;
use crate::random::check;

/// How many pairs were tried, and how many of them had each of some features.
struct Tally<const N: usize>(AtomicUsize, [AtomicUsize; N]);

impl<const N: usize> Tally<N> {
    const fn new() -> Self {
        Tally(AtomicUsize::new(0), [const { AtomicUsize::new(0) }; N])
    }

    fn add(&self, features: [bool; N]) {
        self.0.fetch_add(1, Relaxed);
        self.1
            .iter()
            .zip(features)
            .for_each(|(count, has)| _ = count.fetch_add(has.into(), Relaxed));
    }

    /// A property that only dull pairs had met would show nothing.
    fn assert_common(&self, names: [&str; N]) {
        for (name, count) in names.iter().zip(&self.1) {
            let (count, pairs) = (count.load(Relaxed), self.0.load(Relaxed));
            println!("{name}: {count} of {pairs} pairs");
            assert!(count * 50 > pairs, "{name}");
        }
    }
}

/// Runs a program in every way that there is, and gives what they agree on.
fn agreed(runner: &mut Runner<'_>, text: &str) -> (Vec<Step>, Run) {
    let (language, limits) = (runner.language(), Limits::small(40));
    let (rules, program) = (language.reference(), language.grammar().parse(text).unwrap());
    let (plain_steps, plain) = runner.trace_plainly(rules, &program, limits);
    let mut steps = Vec::new();
    let traced = runner.trace_under(rules, program.clone(), limits, |traced| {
        steps.extend(traced.step.rule.is_some().then_some(traced.step));
        ControlFlow::Continue(())
    });
    let unpaused = runner.watch(rules, &program, limits, &mut ());
    // The two count memory in different ways, so a term that doubles stops one before the other.
    if [&plain, &traced]
        .iter()
        .any(|run| run.outcome.status == Status::Limit && run.steps < limits.steps)
    {
        let shared = steps.len().min(plain_steps.len());
        assert_eq!(steps[..shared], plain_steps[..shared], "{text}");
        return (steps, traced);
    }
    assert_eq!(steps, plain_steps, "{text}");
    for run in [&traced, &unpaused] {
        assert_eq!((&run.outcome, run.steps), (&plain.outcome, plain.steps), "{text}");
        // The machine notes a rule before it knows that all around it, or its last premise, will hold.
        if run.is_defined() && run.tried.is_empty() {
            assert_eq!(run.rules, plain.rules, "{text}");
        }
    }
    (steps, unpaused)
}

#[test]
fn on_rules_that_take_steps() {
    static TALLY: Tally<4> = Tally::new();
    fn agree(rules: StepRules, Programs(programs): Programs) {
        let language = Language::from_text(&rules.file()).unwrap();
        let mut runner = Runner::new(&language);
        for program in programs {
            let (steps, run) = agreed(&mut runner, &program.text());
            let audit = runner.audit(run.program.as_ref().unwrap(), Limits::small(10));
            let has_rule = |kind| {
                steps.iter().flat_map(|step| &step.derivation).any(|it| it.starts_with(kind))
            };
            let is_nested = steps.iter().any(|step| step.derivation.len() > 2);
            TALLY.add([
                steps.len() > 2,
                is_nested,
                has_rule("reaction"),
                !audit.overlaps.is_empty(),
            ]);
        }
    }
    check(1_000, agree as fn(_, _));
    TALLY.assert_common([
        "three steps or more",
        "nested congruences",
        "a reaction",
        "overlapping rules",
    ]);
}

#[test]
fn on_judgments() {
    static TALLY: Tally<4> = Tally::new();
    fn agree(rules: JudgmentRules, Programs(programs): Programs) {
        let language = Language::from_text(&rules.file()).unwrap();
        let mut runner = Runner::new(&language);
        for program in programs {
            let (nodes, run) = agreed(&mut runner, &program.text());
            let status = run.outcome.status;
            TALLY.add([
                nodes.len() > 3,
                status == Status::Ok,
                status == Status::Error,
                !run.tried.is_empty(),
            ]);
        }
    }
    check(600, agree as fn(_, _));
    TALLY.assert_common(["four nodes or more", "a result", "an error", "a rule that gives way"]);
}
