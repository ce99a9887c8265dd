//! Runs a program to its end, and observes the outcome.

use super::result::Run;
use super::usage::Usage;
use crate::core::limits::{Exhausted, Limits};
use crate::core::{Outcome, Status, Tree, sketch};
use crate::language::{CompiledRules, Language};
use crate::machine::{Code, Machine, Observer, Started, Stop, Term, probe_memory};
use crate::syntax::Parsed;
use crate::typeset::Typesetter;

/// How much is shown of an output or a final value that has no spelling of its own.
pub(super) const SPELT_PARTS: usize = 200;

/// One thread's machine for a language. Reuse it: it keeps its memory between runs.
pub struct Runner<'a> {
    pub(crate) language: &'a Language,
    pub(crate) machine: Machine<'a>,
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
            Ok(program) => self.execute(program, limits, &mut ()),
            Err(error) => Run::rejected(error),
        }
    }

    /// Runs a program, noting its rules and the open points that it depends on.
    pub fn judge(&mut self, text: &str, limits: Limits) -> Run {
        let mut unwatched = ();
        let (mut run, open_forms) = match self.language.grammar.parse_marked(text) {
            Ok(Parsed { tree, open, .. }) => {
                let mut usage = Usage::beside(&mut unwatched);
                let run = self.execute(tree, limits, &mut usage);
                (usage.add_to(run, self.language), open)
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
        let mut usage = Usage::beside(observer);
        let stop = self.drive(&rules.code, program, limits, &mut usage);
        let (steps, outcome) = (self.machine.steps, self.observe(&rules.code, stop).0);
        usage.add_to(Run::new(outcome, steps, Some(program.clone())), self.language)
    }

    fn drive(
        &mut self,
        code: &Code,
        program: &Tree,
        limits: Limits,
        observer: &mut impl Observer,
    ) -> Result<Stop, Exhausted> {
        match self.machine.start(code, program, limits, observer)? {
            Started::Ready => match self.machine.advance(code, limits.steps, observer)? {
                Stop::Paused => self.finish_or_pass_limit(code),
                stop => Ok(stop),
            },
            unready => Ok(Stop::Unstarted(unready)),
        }
    }

    /// A run that takes just as many steps as the limit allows is within it.
    pub(crate) fn finish_or_pass_limit(&mut self, code: &Code) -> Result<Stop, Exhausted> {
        let whole = self.machine.whole(code)?;
        self.machine.pinned =
            self.language.configuration().output.map_or(Term::NIL, |it| whole[it]);
        let (steps, allowed) = (self.machine.steps, self.machine.heap.limits.steps);
        match self.machine.advance(code, steps + 1, &mut ())? {
            stop if stop != Stop::Paused && steps <= allowed => Ok(stop),
            _ => {
                self.machine.steps = allowed;
                Err(Exhausted::Steps)
            }
        }
    }

    fn execute(&mut self, program: Tree, limits: Limits, observer: &mut impl Observer) -> Run {
        let rules = self.language.reference();
        let stop = self.drive(&rules.code, &program, limits, observer);
        self.conclude(rules, program, stop)
    }

    pub(crate) fn conclude(
        &mut self,
        rules: &CompiledRules,
        program: Tree,
        stop: Result<Stop, Exhausted>,
    ) -> Run {
        let part = self.machine.part(&rules.code).to_vec();
        let (outcome, limit) = self.observe(&rules.code, stop);
        let reason = match (stop, limit) {
            (_, Some(limit)) => Some(limit.describe(&self.machine.heap.limits)),
            (Ok(stop), _) if outcome.status == Status::Stuck => {
                Some(self.why_stuck(rules, &program, stop, &part))
            }
            _ => None,
        };
        Run { reason, ..Run::new(outcome, self.machine.steps, Some(program)) }
    }

    fn output_term(&self, code: &Code) -> Term {
        self.language
            .configuration()
            .output
            .map_or(Term::NIL, |component| self.machine.part(code)[component])
    }

    fn observe(
        &mut self,
        code: &Code,
        stop: Result<Stop, Exhausted>,
    ) -> (Outcome, Option<Exhausted>) {
        if let Ok(Stop::Unstarted(Started::Failed(error))) = stop
            && self.language.definition.parse_error == Some(error)
        {
            return (Outcome::new(Status::ParseError), None);
        }
        let printed = match stop {
            Err(Exhausted::Steps) => self.machine.pinned,
            // A collection that fails may have moved only some of the terms.
            Ok(Stop::Unstarted(Started::Undefined)) | Err(Exhausted::Memory) => Term::NIL,
            Ok(Stop::Unstarted(_)) => self.machine.read(0)[0],
            // Within a derivation the first registers are no configuration.
            Err(_) if !self.machine.has_started => Term::NIL,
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
        let end = stop.and_then(|stop| match stop {
            Stop::Halted => self.machine.end(code),
            Stop::Unstarted(Started::Failed(_)) => {
                Ok(Some((self.language.ends().len() - 1, self.machine.read(1))))
            }
            _ => Ok(None),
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
            .map_or_else(|| self.show(term, false, SPELT_PARTS), |text| text.to_string())
    }

    pub(super) fn show(&self, term: Term, is_code: bool, budget: usize) -> String {
        let sketch = sketch(term, |&part| self.machine.heap.layer(part), budget);
        Typesetter::new(self.language).component(&sketch, is_code)
    }

    pub(crate) fn show_component(&self, component: usize, term: Term, budget: usize) -> String {
        self.show(term, Some(component) == self.language.configuration().program, budget)
    }
}
