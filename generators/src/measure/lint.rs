//! Searches for programs that show a mistake in a language's definition.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use rulebench_semantics::{
    Audit, Diagnostic, HeadSet, Language, Limits, Overlap, RuleId, RuleSet, Runner, Status, Tree,
};
use serde::Serialize;

use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::sample::Sampler;
use crate::produce::source::{Goal, Source};
use crate::produce::stream::aim_at;
use crate::shrink::tree::shrink_pass;

/// A mistake in a definition.
#[derive(Clone, Debug, Serialize)]
pub struct LintFinding {
    /// `definition`, `overlap`, `shadowed`, `gap`, `round-trip`, `compiler`, `example` or `unreached`.
    pub kind: &'static str,
    /// Whether it fails the lint. A rule that no program was found for is only a warning.
    pub error: bool,
    /// What is wrong, and where.
    #[serde(flatten)]
    pub diagnostic: Diagnostic,
    /// The rules involved.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<String>,
    /// A small program that shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<String>,
}

impl From<Diagnostic> for LintFinding {
    fn from(diagnostic: Diagnostic) -> Self {
        LintFinding {
            kind: "definition",
            error: true,
            diagnostic,
            rules: Vec::new(),
            witness: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Symptom {
    Overlap(Overlap),
    Stuck,
    Misread,
    Miscompiled,
    /// A rule applies, and this other one is taken.
    PassedOver(RuleId, RuleId),
}

const PROGRAMS: usize = 12_000;
const LIMITS_STEPS: u64 = 60;
/// Each symptom is shrunk from this many programs, as one gap may hide another.
const WITNESSES: usize = 40;
const MOST_OF_A_KIND: usize = 8;

/// Checks the definition by reading it, and by running generated programs on it.
pub fn lint(language: &Language, seed: u64) -> Vec<LintFinding> {
    let mut findings: Vec<LintFinding> =
        language.static_lint().into_iter().map(LintFinding::from).collect();
    let generator = Generator::new(language);
    let mut source = Source::new(&generator, Random::new(seed, "lint"));
    let mut examiner = Examiner {
        language,
        generator: &generator,
        runner: Runner::new(language),
        target: language.target().map(Runner::new),
    };
    let mut witnesses: BTreeMap<Symptom, Vec<Tree>> = BTreeMap::new();
    let mut taken = RuleSet::default();
    for turn in 0..PROGRAMS {
        let goal = [Goal::Novelty, Goal::NewRule, Goal::NewRule, Goal::Depth]
            [if turn % 16 == 3 { 3 } else { turn % 3 }];
        let Some(program) =
            source.tree(goal, 3).filter(|program| language.grammar().print(program).is_some())
        else {
            continue;
        };
        let (symptoms, audit) = examiner.examine(&program);
        taken.absorb(&audit.taken);
        for symptom in symptoms {
            let known = witnesses.entry(symptom).or_default();
            known.extend((known.len() < WITNESSES).then(|| program.clone()));
        }
        if let Some(proposal) = source.consider(program, 3).filter(|proposal| proposal.is_novel) {
            source.take(&proposal);
        }
    }
    let mut sampler = Sampler::new(language);
    for point in language.open_points() {
        for example in &point.examples {
            let sample = sampler.judge(example.clone(), Limits::small(10_000));
            taken.absorb(&sample.run.rules);
            if !sample.run.outcome.open.contains(&point.name) {
                let message =
                    format!("an example of the open point `{}` does not depend on it", point.name);
                findings.push(LintFinding {
                    kind: "example",
                    witness: Some(example.clone()),
                    ..Diagnostic { message, place: None }.into()
                });
            }
        }
    }
    let mut reported = taken.clone();
    for (symptom, programs) in &witnesses {
        if let Symptom::PassedOver(rule, _) = *symptom {
            if reported.contains(rule) {
                continue;
            }
            reported.insert(rule);
        }
        findings.extend(examiner.report(symptom, programs));
    }
    for rule in language
        .rule_ids()
        .filter(|&rule| !reported.contains(rule) && aim_at(&generator, rule, seed, 1).is_err())
    {
        let name = &language.rules()[rule].name;
        let diagnostic = Diagnostic {
            message: format!("no generated program reaches `{name}`"),
            place: language.place_of_rule(rule),
        };
        findings.push(LintFinding {
            kind: "unreached",
            error: false,
            diagnostic,
            rules: vec![name.clone()],
            witness: None,
        });
    }
    findings
}

struct Examiner<'a> {
    language: &'a Language,
    generator: &'a Generator<'a>,
    runner: Runner<'a>,
    target: Option<Runner<'a>>,
}

impl Examiner<'_> {
    fn examine(&mut self, program: &Tree) -> (Vec<Symptom>, Audit) {
        let (grammar, limits) = (self.language.grammar(), Limits::small(LIMITS_STEPS));
        let Some(text) = grammar.print(program) else { return Default::default() };
        if grammar.parse(&text).ok().as_ref() != Some(program) {
            return (vec![Symptom::Misread], Audit::default());
        }
        let (audit, run) = (
            self.runner.audit(program, limits),
            self.runner.run(&text, Limits::small(5 * LIMITS_STEPS)),
        );
        let mut symptoms: Vec<Symptom> =
            audit.overlaps.iter().copied().map(Symptom::Overlap).collect();
        symptoms.extend(
            audit.passed_over.iter().map(|&(rule, taken)| Symptom::PassedOver(rule, taken)),
        );
        symptoms.extend((run.outcome.status == Status::Stuck).then_some(Symptom::Stuck));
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

    fn report(&mut self, symptom: &Symptom, programs: &[Tree]) -> Vec<LintFinding> {
        let mut programs = programs.to_vec();
        programs.sort_by_key(|program| program.descendants().count());
        programs.truncate(if matches!(symptom, Symptom::Stuck | Symptom::Misread) {
            WITNESSES
        } else {
            3
        });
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
        distinct.truncate(if matches!(symptom, Symptom::Stuck | Symptom::Misread) {
            MOST_OF_A_KIND
        } else {
            1
        });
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
                    "overlap",
                    vec![other, taken],
                    format!(
                        "`{}` and `{}` overlap with different results; {hint}",
                        name(taken),
                        name(other)
                    ),
                )
            }
            Symptom::PassedOver(rule, taken) => (
                "shadowed",
                vec![rule, taken],
                format!(
                    "`{}` is shadowed: wherever it applies, another rule such as `{}` is taken",
                    name(rule),
                    name(taken)
                ),
            ),
            Symptom::Stuck => {
                let reason = self
                    .runner
                    .run(&text, Limits::small(5 * LIMITS_STEPS))
                    .reason
                    .unwrap_or_default();
                ("gap", Vec::new(), format!("the rules have a gap: {reason}"))
            }
            Symptom::Misread => {
                let cause = grammar.parse(&text).map_or_else(
                    |error| error.diagnostic(grammar, "", &text).message,
                    |_| "it is read as another tree, so the grammar is ambiguous".to_owned(),
                );
                (
                    "round-trip",
                    Vec::new(),
                    format!("a printed program does not parse back: {cause}"),
                )
            }
            Symptom::Miscompiled => {
                let cause = self.runner.compile(&text).map_or_else(
                    |error| error.to_string(),
                    |compiled| format!("it is compiled to `{compiled}`"),
                );
                ("compiler", Vec::new(), format!("the compiler and the rules disagree: {cause}"))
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
