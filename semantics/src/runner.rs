//! Runs programs of a language, or of one of its mutants, and observes the outcome.

use std::sync::Arc;

use crate::bits::BitSet;
use crate::course::Course;
use crate::features::Features;
use crate::grammar::{Parsed, SyntaxError};
use crate::language::Language;
use crate::limits::{Exhausted, Limits};
use crate::machine::{Audit, Code, Heap, Machine, Observer, Stop, Term, probe_memory};
use crate::mutants::Mutant;
use crate::outcome::{Outcome, Status};
use crate::signature::{Head, Type};
use crate::tree::Tree;
use crate::typeset::Typesetter;

/// One thread's machine for a language. Reuse it: it keeps its memory between runs.
pub struct Runner<'a> {
    pub(crate) language: &'a Language,
    pub(crate) machine: Machine<'a>,
    /// The first component that is a list, and neither the program nor the output.
    stack: Option<usize>,
}

/// A run's outcome, and how it came about.
#[derive(Clone, Debug)]
pub struct Run {
    /// What was observed.
    pub outcome: Outcome,
    /// How many steps it took.
    pub steps: u64,
    /// The rules in its derivations. [`Runner::run`] leaves this empty.
    pub rules: BitSet,
    /// The program, if the text is one.
    pub program: Option<Tree>,
    /// Why the text is not a program.
    pub syntax_error: Option<SyntaxError>,
    /// Which limit was passed, or where the run is stuck.
    pub reason: Option<String>,
}

/// Why a program was not compiled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompileError {
    /// The language has no `compiler` section.
    #[error("the language has no compiler")]
    NoCompiler,
    /// The text is not a program.
    #[error("the text is not a program")]
    Syntax(SyntaxError),
    /// The equations gave no program of the target language.
    #[error("{0}")]
    Failed(String),
}

impl Observer for BitSet {
    #[inline]
    fn step(&mut self, rule: usize, _: Option<usize>, _: &[Term], _: &Heap) {
        self.insert(rule);
    }

    #[inline]
    fn enclosing(&mut self, rule: usize) {
        self.insert(rule);
    }
}

impl Run {
    pub(crate) fn rejected(error: SyntaxError) -> Run {
        let outcome =
            Outcome::new(if error.is_over_limit { Status::Limit } else { Status::ParseError });
        Run {
            outcome,
            steps: 0,
            rules: BitSet::default(),
            program: None,
            syntax_error: Some(error),
            reason: None,
        }
    }

    /// Whether the language defines this run's result: it ended, or the text was rejected.
    pub fn is_defined(&self) -> bool {
        matches!(self.outcome.status, Status::Ok | Status::Error | Status::ParseError)
    }
}

/// With more combinations of readings than this, each reading is tried only by itself.
const MOST_COMBINATIONS: usize = 64;

impl<'a> Runner<'a> {
    /// A machine for this language.
    pub fn new(language: &'a Language) -> Self {
        let others = [language.program_component(), language.output];
        let stack = language.component_sorts.iter().enumerate().position(|(index, sort)| {
            matches!(sort, Type::List(_)) && !others.contains(&Some(index))
        });
        Runner { language, machine: Machine::new(&language.signature, &language.constants), stack }
    }

    /// The language that it runs.
    pub fn language(&self) -> &'a Language {
        self.language
    }

    /// Runs a program as fast as possible: neither its rules nor its open points are noted.
    pub fn run(&mut self, text: &str, limits: Limits) -> Run {
        match self.language.grammar.parse(text) {
            Ok(program) => self.execute(&self.language.code, program, limits, &mut ()),
            Err(error) => Run::rejected(error),
        }
    }

    /// Runs a program, noting its rules and the open points that it depends on.
    pub fn judge(&mut self, text: &str, limits: Limits) -> Run {
        let (mut run, open_forms) = match self.language.grammar.parse_marked(text) {
            Ok(Parsed { tree, open, .. }) => {
                let mut rules = BitSet::default();
                let run = self.execute(&self.language.code, tree, limits, &mut rules);
                (Run { rules, ..run }, open)
            }
            Err(error) => (Run::rejected(error), 0),
        };
        self.mark_open_points(&mut run, text, open_forms, limits);
        run
    }

    /// Runs a tree, and tells `features` the circumstances in which each rule is used.
    pub fn explore(&mut self, program: &Tree, limits: Limits, features: &mut Features) -> Run {
        features.clear();
        features.stack = self.stack;
        let run = self.execute(&self.language.code, program.clone(), limits, features);
        Run { rules: std::mem::take(&mut features.rules), ..run }
    }

    /// The outcome of a tree, which need not be one that the grammar can write.
    pub fn outcome(&mut self, program: &Tree, limits: Limits) -> Outcome {
        let stop = self.drive(&self.language.code, program, limits, &mut ());
        self.observe(&self.language.code, stop).0
    }

    /// Runs a tree on the reference, or on a mutant's rules, and notes the run's course.
    pub fn follow(
        &mut self,
        mutant: Option<&Mutant>,
        program: &Tree,
        limits: Limits,
        course: &mut Course,
    ) -> Outcome {
        course.clear();
        let code = mutant.map_or(&self.language.code, |mutant| mutant.compiled(self.language).1);
        let stop = self.drive(code, program, limits, course);
        mutant.iter().fold(self.observe(code, stop).0, |outcome, mutant| mutant.report(outcome))
    }

    /// Runs a text on a mutant. Give the reference's tree of it, if it is at hand, to save parsing.
    pub fn run_mutant(
        &mut self,
        mutant: &Mutant,
        text: &str,
        program: Option<&Tree>,
        limits: Limits,
    ) -> Outcome {
        let code = mutant.compiled(self.language).1;
        match mutant.parse(self.language, text, program) {
            Ok(program) => {
                let stop = self.drive(code, &program, limits, &mut ());
                mutant.report(self.observe(code, stop).0)
            }
            Err(error) => Run::rejected(error).outcome,
        }
    }

    /// Tries every rule at each of the first `limits.steps` steps.
    pub fn audit(&mut self, program: &Tree, limits: Limits) -> Audit {
        let Language { semantics, signature, constants, audit_code, .. } = self.language;
        let code =
            audit_code.get_or_init(|| Code::compile(semantics, signature, constants, true).ok());
        code.as_ref().map(|code| self.machine.audit(code, program, limits)).unwrap_or_default()
    }

    /// The text of the program in the target language.
    pub fn compile(&mut self, text: &str) -> Result<String, CompileError> {
        let (language, limits) = (self.language, Limits::default());
        let target = language.target.as_ref().ok_or(CompileError::NoCompiler)?;
        let program = language.grammar.parse(text).map_err(CompileError::Syntax)?;
        let compiled = self
            .machine
            .translate(&language.code, &program, limits)
            .map_err(|limit| CompileError::Failed(limit.describe(&limits)))?;
        let compiled = compiled.ok_or_else(|| {
            CompileError::Failed(
                "no equation of the compiler applies to some part of this program".to_owned(),
            )
        })?;
        let renumber = |head: Head| match head.0.checked_sub(target.first_head.0) {
            Some(offset) => Some(Head(Head::FIRST_DECLARED.0 + offset)),
            None => (!head.is_declared()).then_some(head),
        };
        let tree = self.machine.heap.unload(compiled, &renumber, &mut (limits.memory / 16));
        tree.and_then(|tree| target.language.grammar.print(&tree)).ok_or_else(|| {
            let shown = self.show(compiled, true, 60);
            CompileError::Failed(format!(
                "the compiler's equations give no program of {}: {shown}",
                target.language.name
            ))
        })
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
                let name =
                    self.language.rules.get(rule).map_or("a reading's rule", |rule| &rule.name);
                Some(format!(
                    "`{name}` applies, but its result is undefined: a function or an operator is given what it has no case for"
                ))
            }
            _ => {
                let shown = part.iter().enumerate().map(|(index, &term)| {
                    format!(
                        "{}: {}",
                        self.language.components[index],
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
            rules: BitSet::default(),
            program: Some(program),
            syntax_error: None,
            reason,
        }
    }

    pub(crate) fn output_term(&self, code: &Code) -> Term {
        self.language.output.map_or(Term::NIL, |component| self.machine.part(code)[component])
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
                let end = &self.language.ends[end];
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
            .spelling(term, &self.language.signature)
            .map_or_else(|| self.show(term, false, 200), |text| text.to_string())
    }

    fn show(&self, term: Term, is_code: bool, mut budget: usize) -> String {
        Typesetter::new(self.language)
            .component(&self.machine.heap.sketch(term, &mut budget, 120), is_code)
    }

    pub(crate) fn show_component(&self, component: usize, term: Term, budget: usize) -> String {
        self.show(term, Some(component) == self.language.program_component(), budget)
    }

    pub(crate) fn mark_open_points(
        &mut self,
        run: &mut Run,
        text: &str,
        open_forms: u64,
        limits: Limits,
    ) {
        let language = self.language;
        let open = run
            .rules
            .iter()
            .fold(open_forms | self.differing_readings(run, limits), |open, rule| {
                open | language.rules[rule].open
            });
        let points = language.open_points.iter().enumerate().filter(|(index, point)| {
            open >> index & 1 == 1
                || point
                    .triggers
                    .iter()
                    .any(|trigger| trigger.holds(&language.grammar, text, run.program.as_ref()))
        });
        run.outcome.open = points.map(|(_, point)| point.name.clone()).collect();
    }

    /// The points with a reading that changes the outcome, by itself or together with others.
    fn differing_readings(&mut self, run: &Run, limits: Limits) -> u64 {
        let points = &self.language.open_points;
        let is_touched = |point: &crate::open::OpenPoint| {
            point.readings.iter().any(|reading| reading.after.meets(&run.rules))
        };
        let Some(program) =
            run.program.as_ref().filter(|_| run.is_defined() && points.iter().any(is_touched))
        else {
            return 0;
        };
        let mut combinations = vec![vec![0; points.len()]];
        for (index, point) in points.iter().enumerate() {
            let earlier =
                if combinations.len() > MOST_COMBINATIONS { 1 } else { combinations.len() };
            for (reading, _) in point
                .readings
                .iter()
                .enumerate()
                .filter(|(_, reading)| reading.after.meets(&run.rules))
            {
                for base in 0..earlier {
                    let mut combination = combinations[base].clone();
                    combination[index] = reading + 1;
                    combinations.push(combination);
                }
            }
        }
        let limits = Limits { steps: run.steps.saturating_mul(2).saturating_add(100), ..limits };
        let mut open = 0;
        for combination in &combinations[1..] {
            let involved = combination
                .iter()
                .enumerate()
                .fold(0, |bits, (index, &reading)| bits | u64::from(reading > 0) << index);
            let Some(code) =
                self.language.code_for_readings(combination).filter(|_| involved & open == 0)
            else {
                continue;
            };
            let stop = self.drive(&code, program, limits, &mut ());
            if !self.observe(&code, stop).0.looks_like(&run.outcome) {
                open |= involved;
            }
        }
        open
    }
}

impl Language {
    fn code_for_readings(&self, taken: &[usize]) -> Option<Arc<Code>> {
        let mut known = self.reading_code.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if !known.contains_key(taken) {
            let mut semantics = self.semantics.clone();
            let readings = self
                .open_points
                .iter()
                .zip(taken)
                .filter_map(|(point, index)| point.readings.get(index.checked_sub(1)?));
            readings.for_each(|reading| reading.apply(&mut semantics));
            known.insert(
                taken.to_vec(),
                Code::compile(&semantics, &self.signature, &self.constants, false)
                    .ok()
                    .map(Arc::new),
            );
        }
        known[taken].clone()
    }

    /// The component that the program is put in at the start.
    pub(crate) fn program_component(&self) -> Option<usize> {
        self.semantics.start.outputs.iter().position(|output| output.mentions("program"))
    }
}
