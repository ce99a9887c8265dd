//! One faulty copy of a language, and how to run it.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use rulebench_semantics::core::{ActiveRule, Clause, FunctionId, Replacement, Semantics};
use rulebench_semantics::machine::{Observer, surely_fits};
use rulebench_semantics::syntax::Grammar;
use rulebench_semantics::{
    CompiledRules, Head, Integers, Language, Limits, Outcome, RuleId, RuleSet, Run, Runner, Status,
    Traced, Tree,
};

use super::quirk::{Quirk, QuirkyParser};
use super::syntax_edit::SyntaxEdit;
use crate::produce::sample::Sample;

/// One fault, or several at once.
#[derive(Debug)]
pub struct Mutant {
    /// Stable for as long as the file is: what is changed, a `/`, and the operator.
    pub name: String,
    /// A sentence on what it does wrong.
    pub description: String,
    /// What a finding blames for it: rules, or else a function or a production.
    pub subjects: Vec<String>,
    /// The rules that it changes, or whose functions it changes.
    pub rules: Vec<RuleId>,
    /// Whether it reads programs wrongly.
    pub is_syntactic: bool,
    /// How far it is from a mistake that people make. Of two that fit, the lower explains better.
    pub rarity: u8,
    /// Whether it is one of the file's known mistakes, described in the teacher's own words.
    pub is_known_mistake: bool,
    /// It can differ only in a run that uses one of these rules.
    pub(super) needs: Option<RuleSet>,
    /// It puts errors off, and they come to light where no rule or end can go on.
    pub(super) fails_when_stuck: bool,
    pub(super) edits: Vec<Edit>,
    pub(super) compiled: OnceLock<Compiled>,
}

/// What a mutant has in place of the reference's grammar and rules.
#[derive(Debug)]
pub(super) struct Compiled {
    grammar: Option<Grammar>,
    quirks: Vec<Quirk>,
    rules: Option<CompiledRules>,
    /// Its fault is the compiler's, and shows only when a program is compiled and that is run.
    translates: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Edit {
    /// Puts these clauses in a rule's place. With `first`, they are tried before all other rules.
    Rule {
        id: RuleId,
        clauses: Vec<Arc<Clause>>,
        first: bool,
    },
    Equation {
        function: FunctionId,
        case: usize,
        clause: Arc<Clause>,
    },
    End(usize, Arc<Clause>),
    Integers(Integers),
    Replacement(Replacement),
    Syntax(SyntaxEdit),
}

impl Mutant {
    /// The rarity of one that is there to make cases stronger, and is no mistake that anyone makes.
    pub const FAR_FETCHED: u8 = u8::MAX;

    pub(super) fn new(name: String, description: String, rarity: u8, edits: Vec<Edit>) -> Mutant {
        let is_syntactic = edits.iter().any(|edit| matches!(edit, Edit::Syntax(_)));
        let compiled = OnceLock::new();
        Mutant {
            name,
            description,
            subjects: Vec::new(),
            rules: Vec::new(),
            is_syntactic,
            rarity,
            is_known_mistake: false,
            needs: None,
            fails_when_stuck: false,
            edits,
            compiled,
        }
    }

    pub(super) fn blaming(self, language: &Language, rules: Vec<RuleId>) -> Mutant {
        Mutant {
            subjects: rules.iter().map(|&rule| language.rules()[rule].name.clone()).collect(),
            rules,
            ..self
        }
    }

    /// All these faults at once. Where two change one rule, the later wins.
    pub fn combine<'a>(parts: impl IntoIterator<Item = &'a Mutant>) -> Mutant {
        let parts: Vec<&Mutant> = parts.into_iter().collect();
        let joined = |text: fn(&Mutant) -> &str, between| {
            parts.iter().map(|part| text(part)).collect::<Vec<_>>().join(between)
        };
        let edits = parts.iter().flat_map(|part| part.edits.clone()).collect();
        Mutant {
            subjects: parts.iter().flat_map(|part| part.subjects.clone()).collect(),
            rules: parts.iter().flat_map(|part| part.rules.clone()).collect(),
            fails_when_stuck: parts.iter().any(|part| part.fails_when_stuck),
            needs: parts.iter().try_fold(RuleSet::default(), |mut needs, part| {
                needs.absorb(part.needs.as_ref()?);
                Some(needs)
            }),
            ..Mutant::new(
                joined(|part| &part.name, "+"),
                joined(|part| &part.description, " "),
                u8::MAX,
                edits,
            )
        }
    }

    /// The operator that made it, such as `goes-on`.
    pub fn operator(&self) -> &str {
        self.name.rsplit('/').next().and_then(|last| last.split('.').next()).unwrap_or_default()
    }

    /// Whether it has the reference's rules, so that only the tree that it reads can differ.
    pub fn keeps_the_rules(&self) -> bool {
        self.edits.iter().all(|edit| matches!(edit, Edit::Syntax(_)))
    }

    /// The constructor that it rejects inside another, if that is its fault.
    pub fn misplaced(&self) -> Option<Head> {
        self.edits.iter().find_map(|edit| match edit {
            Edit::Syntax(SyntaxEdit::Quirk(Quirk::RejectsInside(_, _, inner))) => Some(*inner),
            _ => None,
        })
    }

    /// Whether it takes one value for another, as a fault of scope does.
    pub fn confuses_values(&self) -> bool {
        self.operator() == "wrong-variable" || self.operator().starts_with("keeps-")
    }

    /// Whether it can differ from the reference on this run.
    pub fn may_differ(&self, run: &Run) -> bool {
        self.needs.as_ref().is_none_or(|needs| run.reaches(needs))
    }

    /// The tree that it reads a text as. The reference's tree, if it is at hand, mostly saves parsing.
    pub fn parse(&self, language: &Language, text: &str, program: Option<&Tree>) -> Option<Tree> {
        let Compiled { grammar, quirks, .. } = self.compiled(language);
        let grammar = grammar.as_ref().unwrap_or(language.grammar());
        let may_misread =
            |edit: &Edit| matches!(edit, Edit::Syntax(edit) if edit.may_misread(grammar, text));
        let parser = QuirkyParser { grammar, quirks, text };
        match program.filter(|_| !self.edits.iter().any(may_misread)) {
            Some(program) => parser.finish(program.clone()),
            None => parser.finish(grammar.parse_deviating(text, &parser)?),
        }
    }

    /// Runs a text. Give the reference's tree of it, if that is at hand.
    pub fn run(
        &self,
        runner: &mut Runner<'_>,
        text: &str,
        program: Option<&Tree>,
        limits: Limits,
    ) -> Outcome {
        let language = runner.language();
        let program = self.parse(language, text, program);
        if self.compiled(language).translates {
            return self.report(program.map(|it| self.run_translated(runner, &it, limits)));
        }
        self.report(
            program.map(|it| runner.outcome_under(self.compiled_rules(language), &it, limits)),
        )
    }

    /// What it makes of a sample, unless that is sure to be the reference's outcome.
    pub fn outcome_on(&self, runner: &mut Runner<'_>, sample: &Sample) -> Option<Outcome> {
        let Sample { text, run } = sample;
        let program = run.program.as_ref();
        let reads_alike = || self.parse(runner.language(), text, program) == run.program;
        let is_alike =
            !self.may_differ(run) || (self.keeps_the_rules() && run.is_defined() && reads_alike());
        (!is_alike).then(|| self.run(runner, text, program, Limits::near(run.steps)))
    }

    /// Runs a text, and gives each step to `visit`.
    pub fn trace(
        &self,
        runner: &mut Runner<'_>,
        text: &str,
        limits: Limits,
        visit: impl FnMut(Traced) -> ControlFlow<()>,
    ) -> Outcome {
        let language = runner.language();
        let (rules, program) = (self.compiled_rules(language), self.parse(language, text, None));
        self.report(program.map(|it| runner.trace_under(rules, it, limits, visit).outcome))
    }

    /// Runs a tree on its rules, and shows each step to the observer.
    pub(crate) fn watch(
        &self,
        runner: &mut Runner<'_>,
        program: &Tree,
        limits: Limits,
        observer: &mut dyn Observer,
    ) -> Outcome {
        let rules = self.compiled_rules(runner.language());
        self.report(Some(runner.watch(rules, program, limits, observer).outcome))
    }

    /// There is no outcome for a text that it rejects.
    fn report(&self, outcome: Option<Outcome>) -> Outcome {
        match outcome {
            None => Outcome::new(Status::ParseError),
            Some(Outcome { status: Status::Stuck, .. }) if self.fails_when_stuck => {
                Outcome::new(Status::Error)
            }
            Some(outcome) => outcome,
        }
    }

    /// Its rules, ready to run.
    pub fn compiled_rules<'a>(&'a self, language: &'a Language) -> &'a CompiledRules {
        self.compiled(language).rules.as_ref().unwrap_or(language.reference())
    }

    /// Whether the machine can hold its clauses. That depends on each clause alone, so it holds for a
    /// combination of such mutants too. Nearly all are seen to be small, and need not be compiled yet.
    pub(super) fn compiles(&self, language: &Language) -> bool {
        let is_small = |edit: &Edit| edit.clauses().iter().all(|clause| surely_fits(clause));
        self.edits.iter().all(is_small) || self.compiled(language).rules.is_some()
    }

    fn compiled(&self, language: &Language) -> &Compiled {
        self.compiled.get_or_init(|| {
            let (mut grammar, mut quirks, mut semantics) = (None, Vec::new(), None);
            for edit in &self.edits {
                match edit {
                    Edit::Syntax(SyntaxEdit::Quirk(quirk)) => quirks.push(*quirk),
                    Edit::Syntax(edit) => {
                        edit.apply(grammar.get_or_insert_with(|| language.grammar().clone()))
                    }
                    edit => edit.apply(
                        semantics.get_or_insert_with(|| language.semantics().clone()),
                        language,
                    ),
                }
            }
            let rules = semantics.and_then(|semantics| language.compile_rules(semantics).ok());
            Compiled {
                grammar,
                quirks,
                rules,
                translates: self.changes_only_the_compiler(language),
            }
        })
    }
}

impl Edit {
    fn clauses(&self) -> Vec<&Arc<Clause>> {
        match self {
            Edit::Rule { clauses, .. } => clauses.iter().collect(),
            Edit::Equation { clause, .. } | Edit::End(_, clause) => vec![clause],
            Edit::Replacement(replacement) => replacement.clauses().collect(),
            Edit::Integers(_) | Edit::Syntax(_) => Vec::new(),
        }
    }

    fn apply(&self, semantics: &mut Semantics, language: &Language) {
        match self {
            Edit::Rule { id, clauses, first } => {
                let place = semantics
                    .rules
                    .iter()
                    .position(|rule| rule.id == *id)
                    .filter(|_| !first)
                    .unwrap_or(0);
                semantics.rules.retain(|rule| rule.id != *id);
                let own = &language.semantics().rules[*id];
                semantics.rules.splice(
                    place..place,
                    clauses.iter().map(|clause| ActiveRule { clause: clause.clone(), ..*own }),
                );
            }
            Edit::Equation { function, case, clause } => {
                semantics.functions[*function][*case] = clause.clone()
            }
            Edit::End(end, clause) => semantics.ends[*end] = clause.clone(),
            Edit::Integers(integers) => semantics.integers = *integers,
            Edit::Replacement(replacement) => replacement.apply(semantics),
            Edit::Syntax(_) => {}
        }
    }
}
