//! A loaded language: its grammar, its clauses, and all that its file says about them.
//!
//! A [`Language`] has been checked and compiled, and never changes, so threads may share one. Each of
//! its parts has a file here; this one only hands them out.

mod compiled;
mod definition;
pub mod hints;
mod open;
mod origin;
mod testing;

use std::collections::BTreeSet;

pub use self::compiled::CompiledRules;
pub(crate) use self::compiled::Engine;
pub(crate) use self::definition::{Abbreviated, Definition};
pub use self::definition::{Configuration, End, Erratum, Function, Rule};
use self::hints::Hints;
pub(crate) use self::open::Trigger;
pub use self::open::{Mistake, OpenPoint, Reading};
pub use self::origin::Bundle;
pub(crate) use self::origin::Origin;
pub use self::testing::SubmissionFormat;
pub(crate) use self::testing::Testing;
use crate::core::diagnostic::{Place, UnknownName};
use crate::core::limits::Limits;
use crate::core::{Expr, Head, Integers, Judgment, JudgmentId, RuleId, Semantics, Signature, Tree};
use crate::machine::TooLarge;
use crate::solver::Solver;
use crate::syntax::{Form, Grammar};

/// A language: its grammar and rules, checked and compiled.
pub struct Language {
    pub(crate) heading: Heading,
    pub(crate) grammar: Grammar,
    pub(crate) definition: Definition,
    pub(crate) engine: Engine,
    pub(crate) open_points: Vec<OpenPoint>,
    pub(crate) mistakes: Vec<Mistake>,
    pub(crate) testing: Testing,
    pub(crate) target: Option<Target>,
    pub(crate) origin: Origin,
}

pub(crate) struct Heading {
    pub name: String,
    pub title: String,
    pub extension: Option<String>,
}

pub(crate) struct Target {
    pub language: Box<Language>,
    /// Where the target's constructors begin among the source's.
    pub first_head: Head,
}

impl Language {
    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        &self.heading.name
    }

    /// One line on what it is.
    pub fn title(&self) -> &str {
        &self.heading.title
    }

    /// How its programs' file names end, without the dot.
    pub fn extension(&self) -> Option<&str> {
        self.heading.extension.as_deref()
    }

    /// Its concrete syntax.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// How its integers behave.
    pub fn integers(&self) -> Integers {
        self.semantics().integers
    }

    /// Its rules, in the file's order.
    pub fn rules(&self) -> &[Rule] {
        &self.definition.rules
    }

    /// The id of each of its rules.
    pub fn rule_ids(&self) -> impl DoubleEndedIterator<Item = RuleId> + Clone + use<> {
        RuleId::all(self.rules())
    }

    /// A rule's id.
    pub fn rule_named(&self, name: &str) -> Result<RuleId, UnknownName> {
        let names = self.rules().iter().map(|rule| &rule.name);
        let is_named = |&rule: &RuleId| {
            let (own, judgment) = (&self.rules()[rule].name, self.judgment_of(rule));
            own == name || judgment.is_some_and(|it| name.split_once('.') == Some((&it.name, own)))
        };
        self.rule_ids()
            .find(is_named)
            .ok_or_else(|| UnknownName::new(self.name(), "rule", name, names))
    }

    /// The constructor of a rule's command, or else those of what it returns to.
    pub fn constructs_of(&self, rule: RuleId) -> Vec<Head> {
        let is_written = |head| self.grammar.production(head).is_some();
        let clause = &self.semantics().rules[rule].clause;
        match self.judgment_of(rule) {
            Some(judgment) => {
                definition::top_construct(&clause.inputs[judgment.subject]).into_iter().collect()
            }
            None => self.configuration().constructs(clause, is_written),
        }
    }

    /// Its judgments, in the file's order.
    pub fn judgments(&self) -> &[Judgment] {
        &self.semantics().judgments
    }

    /// The judgment that a rule concludes, unless it takes a step.
    pub fn judgment_of(&self, rule: RuleId) -> Option<&Judgment> {
        let judgment: JudgmentId = self.semantics().rules.get(rule.index())?.judgment?;
        Some(&self.judgments()[judgment])
    }

    /// Whether a run goes on by steps of a configuration, after any judgments about the program.
    pub fn takes_steps(&self) -> bool {
        !self.components().is_empty()
    }

    /// The plain reading of some rules, for one run.
    pub fn solver<'a>(&'a self, rules: &'a CompiledRules, limits: Limits) -> Solver<'a> {
        Solver::new(rules.rulebook(), self.signature(), limits)
    }

    /// The production that a rule is about, if it is about one.
    pub fn construct_of(&self, rule: RuleId) -> Option<Head> {
        let first = self.constructs_of(rule).first().copied();
        first.filter(|&head| self.grammar.production(head).is_some())
    }

    /// Whether a rule of another form steps to this one, as a loop's does to an `if`. An implementation
    /// need not go that way.
    pub fn brings_in(&self, rule: RuleId, form: Head) -> bool {
        let mut is_form = |it: &Expr| matches!(it, Expr::Node(head, _) if *head == form);
        let mut has_form = |terms: &[Expr]| terms.iter().any(|it| it.any(&mut is_form));
        let clause = &self.semantics().rules[rule].clause;
        has_form(&clause.outputs) && !has_form(&clause.inputs) && self.construct_of(rule).is_some()
    }

    /// Its constructors and sorts.
    pub fn signature(&self) -> &Signature {
        &self.definition.signature
    }

    /// Its clauses. The rules are in the order of their ids.
    pub fn semantics(&self) -> &Semantics {
        &self.engine.reference.semantics
    }

    /// Its own rules, ready to run.
    pub fn reference(&self) -> &CompiledRules {
        &self.engine.reference
    }

    /// Makes an edited copy of its clauses ready to run.
    pub fn compile_rules(&self, semantics: Semantics) -> Result<CompiledRules, TooLarge> {
        CompiledRules::new(semantics, self.signature(), &self.engine.constants)
    }

    /// What its configurations are made of.
    pub fn configuration(&self) -> &Configuration {
        &self.definition.configuration
    }

    /// Its functions, by id.
    pub fn functions(&self) -> &[Function] {
        &self.definition.functions
    }

    /// Its ends, in the order in which they are tried.
    pub fn ends(&self) -> &[End] {
        &self.definition.ends
    }

    /// The mistakes that its file knows implementers to make.
    pub fn mistakes(&self) -> &[Mistake] {
        &self.mistakes
    }

    /// Where a rule is written.
    pub fn place_of_rule(&self, rule: RuleId) -> Option<Place> {
        self.origin.sources.place(self.definition.rules[rule].span)
    }

    /// Where a form of the grammar is written.
    pub fn place_of_form(&self, form: &Form) -> Option<Place> {
        self.origin.sources.place(form.span)
    }

    /// Whether two rules are rows of one family.
    pub fn are_of_one_family(&self, a: RuleId, b: RuleId) -> bool {
        self.definition.rules[a].span == self.definition.rules[b].span
    }

    /// The open point that every use of the rule depends on, if there is one.
    pub fn open_point_of(&self, rule: RuleId) -> Option<&OpenPoint> {
        self.open_points.get(self.definition.rules[rule].open.trailing_zeros() as usize)
    }

    /// Whether one of its components is printed lines.
    pub fn has_output(&self) -> bool {
        self.definition.configuration.output.is_some()
    }

    /// The names of the final values that an outcome may have, in order.
    pub fn final_names(&self) -> BTreeSet<&str> {
        self.definition.ends.iter().flat_map(|end| &end.finals).map(String::as_str).collect()
    }

    /// The names of the configuration's components.
    pub fn components(&self) -> &[String] {
        &self.definition.configuration.names
    }

    /// Where it departs from its handout.
    pub fn errata(&self) -> &[Erratum] {
        &self.definition.errata
    }

    /// What its handout does not fix.
    pub fn open_points(&self) -> &[OpenPoint] {
        &self.open_points
    }

    /// What it tells generators.
    pub fn hints(&self) -> &Hints {
        &self.testing.hints
    }

    /// Whether the hints ask that no implementation be sent this text, whose tree is `program`.
    pub fn avoids(&self, text: &str, program: Option<&Tree>) -> bool {
        self.testing.hints.avoid.iter().any(|trigger| trigger.holds(&self.grammar, text, program))
    }

    /// Whether a name is one that the hints avoid, or that an open point is about.
    pub fn is_in_doubt(&self, name: &Tree) -> bool {
        let mut triggers =
            self.open_points.iter().flat_map(|it| &it.triggers).chain(&self.testing.hints.avoid);
        triggers.any(|it| matches!(it, Trigger::Name(_)) && it.holds(&self.grammar, "", Some(name)))
    }

    /// What students hand in, if the file says.
    pub fn submission_format(&self) -> Option<&SubmissionFormat> {
        self.testing.submission.as_ref()
    }

    /// The language that it compiles to, if it has a compiler.
    pub fn target(&self) -> Option<&Language> {
        self.target.as_ref().map(|target| &*target.language)
    }

    /// Every file that it was loaded from.
    pub fn bundle(&self) -> &Bundle {
        &self.origin.bundle
    }

    /// What an implementation's line of output counts as.
    pub fn counts_as<'a>(&'a self, line: &'a str) -> &'a str {
        self.testing
            .equivalent_lines
            .iter()
            .find(|(pattern, _)| pattern.occurs_in(line))
            .map_or(line, |(_, standard)| standard)
    }

    /// Whether implementations may report a parse error and the language's error in one way.
    pub fn errors_are_alike(&self) -> bool {
        self.testing.errors_alike
    }
}
