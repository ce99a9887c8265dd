//! Runs one program to see what it shows of a definition, and makes a finding of the smallest such program.

use std::ops::ControlFlow;

use rulebench_semantics::solver::{Derivation, Verdict};
use rulebench_semantics::{
    Audit, Diagnostic, Head, HeadSet, Language, Limits, Overlap, RuleId, Runner, Status, Tree,
};

use super::ambiguity::describe_misreading;
use super::finding::{LintFinding, LintKind};
use crate::produce::generator::Generator;
use crate::produce::typed::is_accepted;
use crate::shrink::tree::shrink_pass;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symptom {
    Overlap(Overlap),
    /// No rule takes a step.
    Stuck,
    /// A judgment has no derivation: the rule that came nearest, or else the construct that it is about.
    Underived(Result<RuleId, Head>),
    /// Either of those, though the program is well typed.
    Unsound,
    Misread,
    Miscompiled,
    /// A rule applies, and this other one is taken.
    PassedOver(RuleId, RuleId),
}

/// Every rule is tried at each of so many steps. The run itself goes on for a few times as many.
const STEPS_AUDITED: u64 = 60;
/// Each symptom is shrunk from this many programs, as one gap may hide another.
pub(super) const WITNESSES: usize = 40;
const MOST_OF_A_KIND: usize = 8;

pub(super) struct Examiner<'a> {
    language: &'a Language,
    generator: &'a Generator<'a>,
    runner: Runner<'a>,
    target: Option<Runner<'a>>,
}

impl<'a> Examiner<'a> {
    pub fn new(generator: &'a Generator<'a>) -> Self {
        let language = generator.language();
        Examiner {
            language,
            generator,
            runner: Runner::new(language),
            target: language.target().map(Runner::new),
        }
    }

    pub fn examine(&mut self, program: &Tree) -> (Vec<Symptom>, Audit) {
        let (grammar, limits) = (self.language.grammar(), Limits::small(STEPS_AUDITED));
        let Some(text) = grammar.print(program) else { return Default::default() };
        if grammar.parse(&text).ok().as_ref() != Some(program) {
            return (vec![Symptom::Misread], Audit::default());
        }
        let (audit, run) = (
            self.runner.audit(program, limits),
            self.runner.run(&text, Limits::small(5 * STEPS_AUDITED)),
        );
        let mut symptoms: Vec<Symptom> =
            audit.overlaps.iter().copied().map(Symptom::Overlap).collect();
        symptoms.extend(
            audit.passed_over.iter().map(|&(rule, taken)| Symptom::PassedOver(rule, taken)),
        );
        if run.outcome.status == Status::Stuck {
            symptoms.push(self.kind_of_gap(program));
        }
        if let Some(target) = self.target.as_mut().filter(|_| run.is_defined()) {
            let compiled = self
                .runner
                .compile(&text)
                .map(|compiled| target.run(&compiled, Limits::near(100 * run.steps)));
            symptoms.extend(
                (!compiled.is_ok_and(|compiled| compiled.outcome.looks_like(&run.outcome)))
                    .then_some(Symptom::Miscompiled),
            );
        }
        (symptoms, audit)
    }

    fn kind_of_gap(&self, program: &Tree) -> Symptom {
        let language = self.language;
        if is_accepted(self.generator, program) {
            return Symptom::Unsound;
        }
        let solution =
            self.runner.derive(language.reference(), program, Limits::small(5 * STEPS_AUDITED), 0);
        let failed = solution
            .judgments
            .last()
            .filter(|it| !it.is_complete())
            .map(|it| it.innermost_failure());
        match failed.and_then(|failed| Some((failed, &language.judgments()[failed.judgment?]))) {
            Some((&Derivation { verdict: Verdict::FailsAt(rule, _), .. }, _)) => {
                Symptom::Underived(Ok(rule))
            }
            Some((failed, judgment)) => {
                Symptom::Underived(Err(failed.inputs[judgment.subject].head()))
            }
            None => Symptom::Stuck,
        }
    }

    /// Witnesses are stuck or misread, so they are shrunk as trees, with no reference to judge them.
    fn shrink(&mut self, symptom: &Symptom, mut program: Tree) -> Tree {
        let grammar = self.language.grammar();
        let size = |tree: &Tree| {
            (tree.descendants().count(), grammar.print(tree).map(|text| (text.len(), text)))
        };
        let mut least = size(&program);
        loop {
            let before = program.clone();
            let _ = shrink_pass(self.generator, &mut program, |smaller| {
                let is_kept = size(smaller) < least && self.examine(smaller).0.contains(symptom);
                if is_kept {
                    least = size(smaller);
                }
                ControlFlow::Continue(is_kept)
            });
            if program == before {
                return program;
            }
        }
    }

    pub fn report(&mut self, symptom: &Symptom, programs: &[Tree]) -> Vec<LintFinding> {
        let mut programs = programs.to_vec();
        programs.sort_by_key(|program| program.descendants().count());
        let may_be_several = matches!(symptom, Symptom::Stuck | Symptom::Misread);
        programs.truncate(if may_be_several { WITNESSES } else { 4 });
        let mut shrunk: Vec<Tree> =
            programs.into_iter().map(|program| self.shrink(symptom, program)).collect();
        shrunk.sort_by_key(|program| program.descendants().count());
        // A witness that holds every construct of a smaller one most likely shows the same mistake.
        let constructs = |program: &Tree| {
            program
                .descendants()
                .filter(|tree| matches!(tree, Tree::Node(..)))
                .map(|tree| tree.head())
                .collect::<HeadSet>()
        };
        let mut distinct: Vec<&Tree> = Vec::new();
        for program in &shrunk {
            let is_known =
                distinct.iter().any(|known| !constructs(program).absorb(&constructs(known)));
            distinct.extend((!is_known).then_some(program));
        }
        distinct.truncate(if may_be_several { MOST_OF_A_KIND } else { 1 });
        distinct.into_iter().map(|program| self.describe(symptom, program)).collect()
    }

    fn describe(&mut self, symptom: &Symptom, program: &Tree) -> LintFinding {
        let (language, grammar) = (self.language, self.language.grammar());
        let text = grammar.print(program).unwrap_or_default();
        let name = |rule: RuleId| language.rules()[rule].name.clone();
        let (kind, rules, message) = match *symptom {
            Symptom::Overlap(Overlap { taken, other }) => {
                let hint = "add a premise, or mark the one that gives way `otherwise: true`";
                (
                    LintKind::Overlap,
                    vec![other, taken],
                    format!(
                        "`{}` and `{}` overlap with different results; {hint}",
                        name(taken),
                        name(other)
                    ),
                )
            }
            Symptom::PassedOver(rule, taken) => (
                LintKind::Shadowed,
                vec![rule, taken],
                format!(
                    "`{}` is shadowed: wherever it applies, another rule such as `{}` is taken",
                    name(rule),
                    name(taken)
                ),
            ),
            Symptom::Stuck | Symptom::Underived(_) | Symptom::Unsound => {
                let run = self.runner.run(&text, Limits::small(5 * STEPS_AUDITED));
                let reason = run.reason.unwrap_or_default();
                let (kind, message) = match symptom {
                    Symptom::Unsound => {
                        (LintKind::Soundness, format!("a well-typed program goes wrong: {reason}"))
                    }
                    Symptom::Stuck => (LintKind::Gap, format!("the rules have a gap: {reason}")),
                    _ => (
                        LintKind::Gap,
                        format!(
                            "the rules have a gap: {reason}; if that is an error, name it with `else` after a premise"
                        ),
                    ),
                };
                (kind, Vec::new(), message)
            }
            Symptom::Misread => {
                let diagnostic = describe_misreading(language, program, &text);
                return LintFinding {
                    kind: LintKind::RoundTrip,
                    witness: Some(text),
                    ..diagnostic.into()
                };
            }
            Symptom::Miscompiled => {
                let cause = self.runner.compile(&text).map_or_else(
                    |error| error.to_string(),
                    |compiled| format!("it is compiled to `{compiled}`"),
                );
                (
                    LintKind::Compiler,
                    Vec::new(),
                    format!("the compiler and the rules disagree: {cause}"),
                )
            }
        };
        let diagnostic = Diagnostic {
            message,
            place: rules.first().and_then(|&rule| language.place_of_rule(rule)),
        };
        LintFinding {
            kind,
            error: true,
            diagnostic,
            rules: rules.into_iter().map(name).collect(),
            witness: Some(text),
        }
    }
}
