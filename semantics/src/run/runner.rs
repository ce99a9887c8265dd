//! Runs a program to its end, and observes the outcome.

use super::result::Run;
use crate::core::limits::{Exhausted, Limits};
use crate::core::{Outcome, RuleId, RuleSet, Status, Tree};
use crate::language::{CompiledRules, Language};
use crate::machine::{Audit, Code, Heap, Machine, Observer, Stop, Term, probe_memory};
use crate::syntax::Parsed;
use crate::typeset::Typesetter;

/// One thread's machine for a language. Reuse it: it keeps its memory between runs.
pub struct Runner<'a> {
    pub(crate) language: &'a Language,
    pub(crate) machine: Machine<'a>,
}

impl Observer for RuleSet {
    #[inline]
    fn step(&mut self, rule: RuleId, _: Option<RuleId>, _: &[Term], _: &Heap) {
        self.insert(rule);
    }

    #[inline]
    fn enclosing(&mut self, rule: RuleId) {
        self.insert(rule);
    }
}

impl Observer for (RuleSet, &mut dyn Observer) {
    fn step(&mut self, rule: RuleId, enclosing: Option<RuleId>, part: &[Term], heap: &Heap) {
        self.0.insert(rule);
        self.1.step(rule, enclosing, part, heap);
    }

    fn enclosing(&mut self, rule: RuleId) {
        self.0.insert(rule);
        self.1.enclosing(rule);
    }
}

impl<'a> Runner<'a> {
    /// A machine for this language.
    pub fn new(language: &'a Language) -> Self {
        Runner { language, machine: Machine::new(language.signature(), &language.engine.constants) }
    }

    /// The language that it runs.
    pub fn language(&self) -> &'a Language {
        self.language
    }

    /// Runs a program as fast as possible: neither its rules nor its open points are noted.
    pub fn run(&mut self, text: &str, limits: Limits) -> Run {
        match self.language.grammar.parse(text) {
            Ok(program) => self.execute(&self.language.reference().code, program, limits, &mut ()),
            Err(error) => Run::rejected(error),
        }
    }

    /// Runs a program, noting its rules and the open points that it depends on.
    pub fn judge(&mut self, text: &str, limits: Limits) -> Run {
        let (mut run, open_forms) = match self.language.grammar.parse_marked(text) {
            Ok(Parsed { tree, open, .. }) => {
                let mut rules = RuleSet::default();
                let run = self.execute(&self.language.reference().code, tree, limits, &mut rules);
                (Run { rules, ..run }, open)
            }
            Err(error) => (Run::rejected(error), 0),
        };
        self.mark_open_points(&mut run, text, open_forms, limits);
        run
    }

    /// The outcome of a tree, which need not be one that the grammar can write, under any rules.
    pub fn outcome_under(
        &mut self,
        rules: &CompiledRules,
        program: &Tree,
        limits: Limits,
    ) -> Outcome {
        let stop = self.drive(&rules.code, program, limits, &mut ());
        self.observe(&rules.code, stop).0
    }

    /// Runs a tree under any rules, noting those that it uses, and shows each step to the observer.
    pub fn watch(
        &mut self,
        rules: &CompiledRules,
        program: &Tree,
        limits: Limits,
        observer: &mut dyn Observer,
    ) -> Run {
        let mut both = (RuleSet::default(), observer);
        let stop = self.drive(&rules.code, program, limits, &mut both);
        let (steps, outcome) = (self.machine.steps, self.observe(&rules.code, stop).0);
        let program = Some(program.clone());
        Run { outcome, steps, rules: both.0, program, syntax_error: None, reason: None }
    }

    /// Tries every rule at each of the first `limits.steps` steps.
    pub fn audit(&mut self, program: &Tree, limits: Limits) -> Audit {
        let (semantics, signature) = (self.language.semantics(), self.language.signature());
        let crate::language::Engine { constants, audit_code, .. } = &self.language.engine;
        let code =
            audit_code.get_or_init(|| Code::compile(semantics, signature, constants, true).ok());
        code.as_ref().map(|code| self.machine.audit(code, program, limits)).unwrap_or_default()
    }

    fn drive(
        &mut self,
        code: &Code,
        program: &Tree,
        limits: Limits,
        observer: &mut impl Observer,
    ) -> Result<Option<Stop>, Exhausted> {
        if !self.machine.start(code, program, limits)? {
            return Ok(None);
        }
        match self.machine.advance(code, limits.steps, observer)? {
            Stop::Paused => self.finish_or_pass_limit(code),
            stop => Ok(Some(stop)),
        }
    }

    /// A run that takes just as many steps as the limit allows is within it.
    pub(crate) fn finish_or_pass_limit(&mut self, code: &Code) -> Result<Option<Stop>, Exhausted> {
        self.machine.pinned = self.output_term(code);
        let (steps, allowed) = (self.machine.steps, self.machine.heap.limits.steps);
        match self.machine.advance(code, steps + 1, &mut ())? {
            stop if stop != Stop::Paused && steps <= allowed => Ok(Some(stop)),
            _ => {
                self.machine.steps = allowed;
                Err(Exhausted::Steps)
            }
        }
    }

    fn execute(
        &mut self,
        code: &Code,
        program: Tree,
        limits: Limits,
        observer: &mut impl Observer,
    ) -> Run {
        let stop = self.drive(code, &program, limits, observer);
        self.conclude(code, program, stop)
    }

    pub(crate) fn conclude(
        &mut self,
        code: &Code,
        program: Tree,
        stop: Result<Option<Stop>, Exhausted>,
    ) -> Run {
        let part = self.machine.part(code).to_vec();
        let (outcome, limit) = self.observe(code, stop);
        let reason = match (stop, limit) {
            (_, Some(limit)) => Some(limit.describe(&self.machine.heap.limits)),
            _ if outcome.status != Status::Stuck => None,
            (Ok(None), _) => Some(
                "`start` is undefined for this program: no equation applies to some part of it"
                    .to_owned(),
            ),
            (Ok(Some(Stop::Broken(rule))), _) => {
                let name = self
                    .language
                    .rules()
                    .get(rule.index())
                    .map_or("a reading's rule", |rule| &rule.name);
                Some(format!(
                    "`{name}` applies, but its result is undefined: a function or an operator is given what it has no case for"
                ))
            }
            _ => {
                let shown = part.iter().enumerate().map(|(index, &term)| {
                    format!(
                        "{}: {}",
                        self.language.components()[index],
                        self.show_component(index, term, 30)
                    )
                });
                Some(format!(
                    "no rule applies, and no end matches \u{27e8}{}\u{27e9}",
                    shown.collect::<Vec<_>>().join(" | ")
                ))
            }
        };
        Run {
            outcome,
            steps: self.machine.steps,
            rules: RuleSet::default(),
            program: Some(program),
            syntax_error: None,
            reason,
        }
    }

    pub(crate) fn output_term(&self, code: &Code) -> Term {
        self.language
            .configuration()
            .output
            .map_or(Term::NIL, |component| self.machine.part(code)[component])
    }

    fn observe(
        &mut self,
        code: &Code,
        stop: Result<Option<Stop>, Exhausted>,
    ) -> (Outcome, Option<Exhausted>) {
        let printed = match stop {
            Err(Exhausted::Steps) => self.machine.pinned,
            // A collection that fails may have moved only some of the terms.
            Ok(None) | Err(Exhausted::Memory) => Term::NIL,
            _ => self.output_term(code),
        };
        let heap = &self.machine.heap;
        let output_bytes: usize = heap
            .elements(printed)
            .map(|line| 64 + heap.text(line).map_or(0, |text| text.len()))
            .sum();
        if output_bytes > heap.limits.memory || probe_memory(3 * output_bytes).is_err() {
            return (Outcome::new(Status::Limit), Some(Exhausted::Memory));
        }
        let mut outcome = Outcome::new(Status::Stuck);
        outcome.output = self.machine.heap.elements(printed).map(|line| self.spell(line)).collect();
        outcome.output.reverse();
        let end = stop.and_then(|stop| {
            if stop == Some(Stop::Halted) { self.machine.end(code) } else { Ok(None) }
        });
        match end {
            Ok(Some((end, values))) => {
                let end = &self.language.ends()[end];
                outcome.status = end.status;
                outcome.finals = end
                    .finals
                    .iter()
                    .zip(values)
                    .map(|(name, value)| (name.clone(), self.spell(value)))
                    .collect();
            }
            Ok(None) => {}
            Err(_) => outcome.status = Status::Limit,
        }
        (outcome, end.err())
    }

    pub(crate) fn spell(&self, term: Term) -> String {
        self.machine
            .heap
            .spelling(term, self.language.signature())
            .map_or_else(|| self.show(term, false, 200), |text| text.to_string())
    }

    pub(super) fn show(&self, term: Term, is_code: bool, mut budget: usize) -> String {
        Typesetter::new(self.language)
            .component(&self.machine.heap.sketch(term, &mut budget, 120), is_code)
    }

    pub(crate) fn show_component(&self, component: usize, term: Term, budget: usize) -> String {
        self.show(term, Some(component) == self.language.configuration().program, budget)
    }
}
