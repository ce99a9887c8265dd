//! Finds a small program for each rule, so that no rule waits for luck.

use rulebench_semantics::{Head, RuleSet, Runner, Tree};

use super::work::{Work, filled};
use crate::produce::boundaries::PAIRED;
use crate::produce::generator::Generator;
use crate::produce::phrasebook::{Entry, Phrasebook};
use crate::produce::random::Random;
use crate::produce::stack_typing::Operation;

/// For the rules of one form. A rule that needs one pair of boundary values is met once in about 250.
const TRIES: usize = 6_000;

/// A phrasebook of such programs, and of nothing else.
pub(crate) fn witnesses(generator: &Generator<'_>) -> Phrasebook {
    let mut random = Random::new(0, "witnesses");
    let idioms = Work::new(generator, &mut random).map(|mut work| work.witnesses());
    Phrasebook { idioms: idioms.unwrap_or_default(), ..Phrasebook::default() }
}

impl Work<'_> {
    fn witnesses(&mut self) -> Vec<Entry> {
        let mut runner = Runner::new(self.generator.language);
        let (mut used, mut entries) = (RuleSet::default(), Vec::new());
        let mut forms: Vec<Head> = self.generator.constructs.iter().flatten().copied().collect();
        forms.sort_unstable();
        forms.dedup();
        for form in forms {
            let (rules, operation) =
                (self.rules_about(form), self.operations().iter().find(|it| it.head == form));
            for _ in 0..TRIES {
                if rules.iter().all(|&it| used.contains(it)) {
                    break;
                }
                let program = match operation {
                    Some(operation) => self.with_instruction(operation),
                    None => self.with_definition(form),
                };
                let Some(program) = program else { continue };
                let Some(run) = self.fair_run(&program, &mut runner) else { continue };
                if rules.iter().any(|&it| run.rules.contains(it) && !used.contains(it)) {
                    used.absorb(&run.rules);
                    let size = program.descendants().count();
                    entries.push(Entry { program, rules: run.rules, size });
                }
            }
        }
        entries.sort_by_key(|it| it.size);
        entries
    }

    /// A frame full of constants, in which one sequence begins with the instruction and its operands. If that
    /// is the only one, it gives the instruction's results.
    fn with_instruction(&mut self, operation: &Operation) -> Option<Tree> {
        let frames = self.frames();
        // Those that are larger allow more.
        let larger = &frames[self.random.below(frames.len())..];
        let frame =
            if operation.pure.is_some() { frames.first()? } else { self.random.pick(larger)? };
        let goal = self.random.pick(&frame.goals).filter(|it| it.before.is_empty())?;
        // An instruction that has the type of some definition is the likeliest to reach that.
        self.wanted = self.random.pick(&frame.goals)?.after.clone();
        let (instruction, effect, holes) = self.instance(goal, operation, None, |_| true)?;
        let (mut sequence, is_small) = (Vec::new(), self.random.percent(40));
        for of_type in &effect.takes {
            let boundaries = self.boundaries(of_type);
            let edge = self.random.pick(&boundaries[..boundaries.len().min(PAIRED)]).cloned();
            sequence.push(edge.filter(|_| !is_small).or_else(|| self.literal(of_type, true))?);
        }
        sequence.push(self.completed(&instruction, &holes, 0)?);
        let shown = effect.gives.as_ref().filter(|_| frame.goals.len() == 1);
        if let Some(frame) = shown.and_then(|it| self.with_results(&frame.program, goal.hole, it)) {
            return Some(filled(&frame, goal.hole, &sequence));
        }
        // What it leaves lies there as if the sequence had been given it.
        let mut rest = goal.clone();
        rest.before = effect.gives.unwrap_or_default();
        sequence.extend(self.sequence(&rest, 0)?);
        let others: Vec<_> =
            frame.goals.iter().filter(|it| it.hole != goal.hole).cloned().collect();
        self.completed(&filled(&frame.program, goal.hole, &sequence), &others, 0)
    }

    /// A frame that has this form outside its sequences, now and then with another constant.
    fn with_definition(&mut self, form: Head) -> Option<Tree> {
        let frames = self.frames();
        let frame = self.random.pick(frames)?;
        frame.program.descendants().find(|it| it.head() == form)?;
        let program = self.completed(&frame.program, &frame.goals, 0)?;
        if self.random.percent(50) { self.with_other_constant(&program) } else { Some(program) }
    }
}
