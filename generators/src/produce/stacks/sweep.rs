//! Tries on purpose what chance is slow to hit. Each instruction is run on each pair of boundary values;
//! on the result of each other, which is where a compiler fuses two or forgets to normalise a value; and
//! after each that changes what it gives. It is also misused in a few ways, which must be refused.
//!
//! Several small sequences share one program, which gives all their results.

use rayon::prelude::*;
use rulebench_semantics::{Outcome, Runner, Status, Tree};

use super::units::{Bench, Unit};
use super::work::{Work, emptied, filled};
use crate::produce::boundaries::{AWKWARD, PAIRED};
use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::sample::Sample;
use crate::produce::stack_typing::{Effect, Operation};

/// With this many, all of the sweep of `wasm` fits into a default check.
const UNITS_IN_A_PROGRAM: usize = 20;
/// Each unit that fails needs a program of its own, so only so many of an instruction's are kept.
const MOST_FAILING: usize = 8;
/// An instruction is swept only if there is room for so many of its programs.
const LEAST_ROOM: usize = 4;
/// How many values a writer is tried with, and how often a form with other fields.
const VARIANTS: usize = 6;

/// At most `most` programs. The instructions take turns, so that any first part has some of each.
pub(crate) fn swept(generator: &Generator<'_>, seed: u64, most: usize) -> Vec<Sample> {
    let mut random = Random::new(seed, "sweep");
    let Some(work) = Work::new(generator, &mut random) else { return Vec::new() };
    let mut operations: Vec<&Operation> = work.operations().iter().collect();
    work.random.shuffle(&mut operations);
    operations.truncate(most.div_ceil(LEAST_ROOM));
    let of_operation = |operation: &&Operation| {
        let (mut random, mut sampler) =
            (Random::new(seed, ("sweep", operation.head)), generator.sampler());
        let mut programs = Work::new(generator, &mut random)
            .and_then(|mut work| work.sweep(operation, &mut sampler.runner))
            .unwrap_or_default();
        random.shuffle(&mut programs);
        let samples = programs.iter().filter_map(|it| sampler.admit_tree(it));
        samples.filter(Sample::is_closed).zip(0..).collect::<Vec<(Sample, usize)>>()
    };
    let mut turns: Vec<_> = operations.par_iter().flat_map_iter(of_operation).collect();
    turns.sort_by_key(|it| it.1);
    turns.into_iter().map(|it| it.0).take(most).collect()
}

impl Work<'_> {
    fn sweep(&mut self, operation: &Operation, runner: &mut Runner<'_>) -> Option<Vec<Tree>> {
        let bench = self.bench(operation, runner)?;
        let mut units = self.table(&bench);
        units.extend(match operation.pure {
            Some(_) => self.compositions(&bench),
            None => self.after_writers(&bench, runner),
        });
        let mut programs = self.misuses(operation, &bench);
        let (sound, failing) = self.sorted_out(&bench, units, runner);
        programs.extend(sound.chunks(UNITS_IN_A_PROGRAM).flat_map(|it| self.packed(&bench, it)));
        programs.extend(failing);
        Some(programs)
    }

    /// The units that end normally, and programs of some that end in an error: one for each set of rules first.
    fn sorted_out(
        &mut self,
        bench: &Bench,
        units: Vec<Unit>,
        runner: &mut Runner<'_>,
    ) -> (Vec<Unit>, Vec<Tree>) {
        let (mut sound, mut failing) = (Vec::new(), Vec::new());
        let mut run = |work: &mut Self, units: &[Unit]| {
            let program = work.packed(bench, units)?;
            work.fair_run(&program, runner).map(|run| (program, run))
        };
        for row in units.chunks(UNITS_IN_A_PROGRAM) {
            if run(self, row).is_some_and(|it| it.1.outcome.status == Status::Ok) {
                sound.extend_from_slice(row);
                continue;
            }
            for unit in row {
                match run(self, std::slice::from_ref(unit)) {
                    Some((_, run)) if run.outcome.status == Status::Ok => sound.push(unit.clone()),
                    other => failing.extend(other),
                }
            }
        }
        self.random.shuffle(&mut failing);
        let (rules, mut seen) = (self.rules_about(bench.instruction.head()), Vec::new());
        failing.sort_by_cached_key(|(_, run)| {
            let own: Vec<bool> = rules.iter().map(|&it| run.rules.contains(it)).collect();
            seen.push(own.clone());
            seen.iter().filter(|it| **it == own).count()
        });
        (sound, failing.into_iter().map(|it| it.0).take(MOST_FAILING).collect())
    }

    /// The instruction on each boundary value, or on each pair of the most telling.
    fn table(&self, bench: &Bench) -> Vec<Unit> {
        match &bench.takes[..] {
            [only] => self.boundaries(only).iter().map(|it| bench.unit([it.clone()])).collect(),
            [first, second] => {
                let (firsts, seconds) = (self.boundaries(first), self.boundaries(second));
                // One that gives nothing can show only whether it fails.
                let [rows, columns] =
                    if bench.gives.is_empty() { [firsts.len(), 1] } else { [PAIRED; 2] };
                let pairs = firsts.iter().take(rows).flat_map(|a| {
                    seconds.iter().take(columns).map(move |b| [a.clone(), b.clone()])
                });
                pairs.map(|it| bench.unit(it)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// An instruction of one operand is tried on each awkward value, as conversions are what is most often fused.
    fn compositions(&mut self, bench: &Bench) -> Vec<Unit> {
        let (mut units, mut inners) = (Vec::new(), Vec::from_iter(self.operations()));
        // A faulty instruction hides the faults of those that share its programs, so these must vary.
        self.random.shuffle(&mut inners);
        for inner in inners {
            let count = match inner.pure.as_ref().map(|it| it.takes.len()) {
                None | Some(0) => 0,
                Some(1) => AWKWARD,
                Some(_) => 2,
            };
            let first = self.random.below(AWKWARD);
            for turn in 0..count {
                let operands =
                    self.operands_through(bench, inner, (first + turn) % AWKWARD, turn % 2 == 1);
                units.extend(operands.map(|it| bench.unit(it)));
            }
        }
        units
    }

    /// The bench's operands, one of them the result of `inner`, whose own first operand is the boundary value
    /// of this `rank`. With `is_nested`, its operands come out of blocks, so that no compiler can fold them.
    fn operands_through(
        &mut self,
        Bench { takes, goal, .. }: &Bench,
        inner: &Operation,
        rank: usize,
        is_nested: bool,
    ) -> Option<Vec<Tree>> {
        let effect = inner.pure.as_ref()?;
        let places: Vec<usize> =
            (0..takes.len()).filter(|&it| effect.gives_just(&takes[it])).collect();
        let (place, mut sequence) = (*self.random.pick(&places)?, Vec::new());
        for of_type in &takes[..place] {
            sequence.push(self.literal(of_type, false)?);
        }
        for (index, of_type) in effect.takes.iter().enumerate() {
            let awkward = self.boundaries(of_type).get(rank).filter(|_| index == 0).cloned();
            let operand = awkward.or_else(|| self.literal(of_type, false))?;
            let wrapper = is_nested.then(|| self.wrapper(goal, of_type)).flatten();
            sequence.push(match wrapper {
                Some((block, holes)) => holes
                    .iter()
                    .fold(block, |it, &hole| filled(&it, hole, std::slice::from_ref(&operand))),
                None => operand,
            });
        }
        sequence.push(self.node(inner.head, 0)?);
        for of_type in &takes[place + 1..] {
            sequence.push(self.literal(of_type, false)?);
        }
        Some(sequence)
    }

    /// The instruction after each one that gives nothing and changes its result, as a store does a load's.
    fn after_writers(&mut self, bench: &Bench, runner: &mut Runner<'_>) -> Vec<Unit> {
        let Some(reader) = self.small_operands(&bench.takes).map(|it| bench.unit(it)) else {
            return Vec::new();
        };
        let mut outcome = |work: &mut Self, unit: &Unit| -> Option<Outcome> {
            let program = work.packed(bench, std::slice::from_ref(unit))?;
            Some(work.fair_run(&program, runner)?.outcome).filter(|it| it.status == Status::Ok)
        };
        let (alone, mut units) = (outcome(self, &reader), Vec::new());
        let writers = self.operations().iter().filter(|it| it.pure.is_none() && !it.nests);
        for writer in writers.filter(|_| !bench.gives.is_empty()).flat_map(|it| [it; VARIANTS]) {
            let Some(written) = self.writing(bench, writer) else { continue };
            let unit =
                Unit { sequence: [&written, &reader.sequence[..]].concat(), ..reader.clone() };
            if outcome(self, &unit).is_some_and(|it| Some(it) != alone) {
                units.push(unit);
            }
        }
        units
    }

    /// A use of the form that gives nothing. Its last operand is any value, and the others are small.
    fn writing(&mut self, bench: &Bench, writer: &Operation) -> Option<Vec<Tree>> {
        let writes = |it: &Effect| !it.takes.is_empty() && it.gives == Some(Vec::new());
        self.habits_of(writer).iter().any(writes).then_some(())?;
        let (instruction, effect, _) = self.instance(&bench.goal, writer, None, writes)?;
        let (value, others) = effect.takes.split_last()?;
        let mut sequence = self.small_operands(others)?;
        let values = self.boundaries(value);
        sequence.extend([self.random.pick(values)?.clone(), instruction]);
        Some(sequence)
    }

    /// The instruction on an operand of another type; and if it needs a context, with other fields and in
    /// the least frame. The reference says which of these are still allowed.
    fn misuses(&mut self, operation: &Operation, bench: &Bench) -> Vec<Tree> {
        let mut programs = Vec::from_iter(self.mistyped(bench));
        let operands = self.small_operands(&bench.takes).filter(|_| operation.pure.is_none());
        let Some(unit) = operands.map(|it| bench.unit(it)) else { return programs };
        let has_fields = !self.generator.grammar.fields(operation.head).is_empty();
        for _ in (0..VARIANTS).filter(|_| has_fields) {
            let mut varied = unit.clone();
            varied.sequence.pop();
            varied.sequence.extend(self.node(operation.head, 0));
            programs.extend(self.packed(bench, &[varied]));
        }
        let in_least = self.frames().first().and_then(|least| {
            let hole = least.goals.first()?.hole;
            let frame = self.with_results(&least.program, hole, &unit.leaves)?;
            Some(emptied(&filled(&frame, hole, &unit.sequence)))
        });
        programs.extend(in_least);
        programs
    }

    fn mistyped(&mut self, bench: &Bench) -> Option<Tree> {
        let (mut types, place) = (bench.takes.clone(), self.random.below(bench.takes.len()));
        let right = types.get(place)?;
        let others: Vec<&Tree> = self.typing.types.iter().filter(|it| *it != right).collect();
        types[place] = (*self.random.pick(&others)?).clone();
        let unit = bench.unit(self.small_operands(&types)?);
        self.packed(bench, &[unit])
    }
}
