//! Proposes programs, and keeps those that use a rule in a new way to breed from.

use rulebench_semantics::{BitSet, Limits, RuleId, RuleSet, Run, Status, Tree};

use super::edit::{grammatical, hinted, varied};
use super::execution::grow::Grower;
use super::execution::phrasebook;
use super::execution::trials::Trials;
use super::features::Features;
use super::generator::Generator;
use super::random::Random;
use super::sample::{MOST_STEPS, Sampler};
use super::typed::by_derivation;

pub(crate) struct Source<'a> {
    pub generator: &'a Generator<'a>,
    pub sampler: Sampler<'a>,
    pub random: Random,
    pub covered: RuleSet,
    features: Features,
    seen: BitSet,
    /// For each rule, the shortest program so far that uses it.
    witnesses: Vec<Option<(u64, Tree)>>,
    novel: Vec<Tree>,
    trials: Trials<'a>,
    /// The size of program that has lately given a deep run.
    size: usize,
}

/// A program that has been run but not printed.
pub(crate) struct Proposal {
    pub program: Tree,
    pub run: Run,
    /// The steps and the judgments of the run, but for those of typing.
    pub depth: u64,
    pub parentheses: usize,
    pub is_novel: bool,
}

/// What the next program is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Depth,
    Novelty,
    NewRule,
    Rule(RuleId),
}

/// A run of this many steps counts as deep.
pub(crate) const DEEP_STEPS: u64 = 20;
const MOST_KEPT: usize = 256;

impl<'a> Source<'a> {
    pub fn new(generator: &'a Generator<'a>, random: Random) -> Self {
        Source {
            generator,
            sampler: generator.sampler(),
            random,
            covered: RuleSet::default(),
            features: Features::default(),
            seen: BitSet::default(),
            witnesses: vec![None; generator.language().rules().len()],
            size: 3,
            novel: Vec::new(),
            trials: Trials::new(generator),
        }
    }

    /// A well-formed program, which may not end.
    pub fn tree(&mut self, goal: Goal, parentheses: usize) -> Option<Tree> {
        let (generator, random) = (self.generator, &mut self.random);
        let witness =
            |rule: RuleId| self.witnesses.get(rule.index())?.as_ref().map(|(_, tree)| tree);
        let choice = random.below(100);
        let parent = match goal {
            Goal::Depth => None,
            Goal::Rule(rule) if choice < 80 && witness(rule).is_some() => {
                witness(rule).filter(|_| choice < 30).or(random.pick(&self.novel))
            }
            Goal::Novelty if choice < 15 => random.pick(&self.novel),
            Goal::Novelty if choice >= 35 => None,
            _ => witness(RuleId::at(random.below(self.witnesses.len()))).filter(|_| choice < 70),
        };
        let mut program = match parent {
            Some(parent) => {
                varied(generator, parent, random.pick(&self.novel).unwrap_or(parent), random)?
            }
            None => self.fresh(goal == Goal::Depth, parentheses)?,
        };
        let random = &mut self.random;
        while random.percent(if goal == Goal::Depth { 10 } else { 20 }) {
            program =
                varied(generator, &program, random.pick(&self.novel).unwrap_or(&program), random)?;
        }
        Some(program)
    }

    /// A program by derivation or by execution. Some come from the file's hints, and some short ones
    /// from the grammar alone, which knows nothing that the others could have got wrong.
    fn fresh(&mut self, is_deep: bool, parentheses: usize) -> Option<Tree> {
        let (generator, random) = (self.generator, &mut self.random);
        let size = if is_deep { self.size - 1 + random.below(3) } else { 1 + random.below(2) };
        let has_fault = random.percent(if is_deep { 20 } else { 50 });
        let made = match random.below(100) {
            0..12 if !is_deep => None,
            50.. if !generator.hints.kinds.is_empty() => {
                hinted(generator, random, size, parentheses)
            }
            _ if generator.typing.is_some() => {
                by_derivation(generator, random, 2 * size + 1, has_fault && !is_deep)
            }
            _ => {
                let (trials, book) = (&mut self.trials, phrasebook(generator));
                trials.parentheses = parentheses;
                Grower { trials, book, random }.program(2 * size, has_fault)
            }
        };
        made.or_else(|| grammatical(generator, random, size.min(2), parentheses))
    }

    pub fn propose(&mut self, goal: Goal) -> Option<Proposal> {
        let parentheses = if matches!(goal, Goal::Depth | Goal::Novelty) {
            self.generator.parentheses(&mut self.random)
        } else {
            self.generator.hints.max_parentheses
        };
        let program = self.tree(goal, parentheses)?;
        let proposal = self.consider(program, parentheses)?;
        if goal == Goal::Depth && self.random.percent(10) {
            let is_too_short =
                proposal.depth < DEEP_STEPS && proposal.run.outcome.status == Status::Ok;
            self.size = if is_too_short {
                self.size + 1
            } else {
                self.size - usize::from(self.random.percent(40))
            }
            .clamp(3, 9);
        }
        Some(proposal)
    }

    /// Runs a program, and gives it back if it ends.
    pub fn consider(&mut self, program: Tree, parentheses: usize) -> Option<Proposal> {
        let run =
            self.features.explore(&mut self.sampler.runner, &program, Limits::small(MOST_STEPS));
        if !run.is_defined() || !self.generator.scope().holds(&run) {
            return None;
        }
        let depth = match &self.generator.typing {
            Some(typing) => self
                .features
                .depths
                .iter()
                .filter(|(rule, _)| !typing.rules.contains(*rule))
                .count() as u64,
            None => run.steps,
        };
        // Deep programs are taken whether or not they are new, so their syntax is not worth noting.
        for parent in program.descendants().take_while(|_| depth < DEEP_STEPS) {
            let siblings = parent.children().iter().map(Tree::head).enumerate();
            let is_list = matches!(parent, Tree::List(_));
            self.features.seen.extend(siblings.map(|(index, child)| {
                Features::of((parent.head(), if is_list { 0 } else { index }, child))
            }));
        }
        let is_novel =
            self.features.seen.iter().any(|&feature| !self.seen.contains(feature as usize));
        Some(Proposal { program, run, depth, parentheses, is_novel })
    }

    /// Notes the last proposal as taken.
    pub fn take(&mut self, proposal: &Proposal) {
        self.covered.absorb(&proposal.run.rules);
        self.breed_from(proposal);
    }

    /// Keeps the last proposal as a parent, if it is new or the shortest to use a rule.
    pub fn breed_from(&mut self, proposal: &Proposal) {
        self.features.seen.iter().for_each(|&feature| self.seen.insert(feature as usize));
        let size = proposal.program.descendants().count() as u64;
        for rule in proposal.run.rules.iter() {
            if self.witnesses[rule].as_ref().is_none_or(|(known, _)| size < *known) {
                self.witnesses[rule] = Some((size, proposal.program.clone()));
            }
        }
        if proposal.is_novel && self.novel.len() < MOST_KEPT {
            self.novel.push(proposal.program.clone());
        } else if proposal.is_novel {
            self.novel[self.random.below(MOST_KEPT)] = proposal.program.clone();
        }
    }
}
