//! What the sweeps have in common: marking a program's blocks, and finding names that are not in use.

use rulebench_semantics::{RuleId, Run, Tree};

use super::parts::{Parts, has_number, numbered};
use crate::produce::execution::forms::constants;
use crate::produce::execution::phrasebook;
use crate::produce::execution::probes::{main_list, revealed};
use crate::produce::execution::trials::Trials;
use crate::produce::generator::Generator;
use crate::produce::phrasebook::{Entry, Phrasebook};
use crate::produce::spans::{Place, places, renamed, with_leaves, words};

/// Each is put inside each other.
const MOST_WRAPPERS: usize = 9;

/// How much of each family is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    /// The members that most faults show on.
    Core,
    Whole,
}

pub(super) struct Kit<'a> {
    pub generator: &'a Generator<'a>,
    pub book: &'a Phrasebook,
    pub parts: &'a Parts,
    pub trials: Trials<'a>,
}

impl<'a> Kit<'a> {
    pub fn new(generator: &'a Generator<'a>, parts: &'a Parts) -> Self {
        Kit { generator, book: phrasebook(generator), parts, trials: Trials::new(generator) }
    }

    pub fn revealed(&mut self, program: &Tree) -> Tree {
        revealed(&mut self.trials, &self.book.probes, program)
    }

    pub fn numbered(&mut self, program: &Tree, first: i64) -> Tree {
        numbered(&mut self.trials, program, first)
    }

    /// The phrases of a program's outermost list.
    pub fn phrases(&self, program: &Tree) -> Vec<Tree> {
        if let Tree::List(phrases) = program {
            return phrases.to_vec();
        }
        main_list(self.generator, program).map(|it| it.phrases.to_vec()).unwrap_or_default()
    }

    /// The command that pushes the number 1, in a language that has one.
    pub fn pushed_number(&self) -> Option<Vec<Tree>> {
        let idiom = self.book.idioms.iter().find(|it| it.size == 1 && has_number(&it.program))?;
        Some(self.phrases(&idiom.program))
    }

    pub fn prefixed(&self, phrases: &[Tree], program: &Tree) -> Option<Tree> {
        main_list(self.generator, program)?.span(0..0).filled(program, phrases)
    }

    /// The lists that can hold what the outermost one does, which is the first of them.
    pub fn lists<'p>(&self, program: &'p Tree) -> Vec<Place<'p>>
    where
        'a: 'p,
    {
        let mut all = places(self.generator.grammar, program);
        let slot = all.iter().find(|it| it.is_list()).map(|it| it.slot);
        all.retain(|it| it.is_list() && Some(it.slot) == slot);
        all
    }

    /// A word of the same class as this one, and not among those taken.
    pub fn spare_word(&self, like: &Tree, taken: &[Tree]) -> Option<Tree> {
        let spare = self.generator.leaves.spare(self.generator.token_of(like)?);
        spare.iter().find(|it| !taken.contains(it)).cloned()
    }

    /// The phrases with other words for those that are taken.
    pub fn apart(&self, phrases: &[Tree], taken: &[Tree]) -> Vec<Tree> {
        let own = words(phrases);
        let (mut used, mut changes) = ([taken, &own].concat(), Vec::new());
        for word in own.iter().filter(|it| taken.contains(it)) {
            let new = self.spare_word(word, &used);
            used.extend(new.clone());
            changes.extend(new.map(|new| (word, new)));
        }
        let mut change =
            |leaf: &Tree| changes.iter().find(|it| it.0 == leaf).map(|it| it.1.clone());
        phrases.iter().map(|it| with_leaves(it, &mut change)).collect()
    }

    /// Phrases that show a number, and touch none of the program's names.
    pub fn mark(&self, number: i64, program: &Tree) -> Vec<Tree> {
        let own = self.apart(&self.parts.mark, &words(std::slice::from_ref(program)));
        own.iter().map(|it| renamed(it, &Tree::Int(1), &Tree::Int(number))).collect()
    }

    /// The program with phrases as late in its `list`th list as leaves the run using its rules.
    pub fn put_last(&mut self, program: &Tree, list: usize, phrases: &[Tree]) -> Option<Tree> {
        let run = self.trials.run(program)?;
        let gaps = self.lists(program).get(list)?.gaps();
        let fillings = gaps.iter().rev().take(4).filter_map(|gap| gap.filled(program, phrases));
        let runs = fillings.filter_map(|it| Some((self.trials.run(&it)?, it)));
        let kept = runs.filter(|it| {
            it.0.outcome.status == run.outcome.status && run.rules.is_subset(&it.0.rules)
        });
        // After a command that leaves the block, they would never run.
        kept.min_by_key(|it| it.0.steps == run.steps).map(|it| it.1)
    }

    /// The program with a mark of its own at its start and at the end of each list, run or not.
    pub fn marked(&mut self, program: &Tree) -> Tree {
        let mut marked = program.clone();
        for list in (0..self.lists(program).len()).rev() {
            let mark = self.mark(20 + list as i64, &marked);
            marked = self.put_last(&marked, list, &mark).unwrap_or(marked);
            let lists = self.lists(&marked);
            let own = lists.get(list).filter(|it| list > 0 && !it.phrases.ends_with(&mark));
            let skipped =
                own.and_then(|it| it.gaps().pop()?.filled(&marked, &self.mark(30, &marked)));
            let outcomes =
                [skipped.as_ref(), Some(&marked)].map(|it| Some(self.trials.run(it?)?.outcome));
            marked = skipped.filter(|_| outcomes[0] == outcomes[1]).unwrap_or(marked);
        }
        self.prefixed(&self.mark(19, &marked), &marked).unwrap_or(marked)
    }

    /// The smallest program for each way in which a run goes into a block, or past one.
    pub fn wrappers(&mut self) -> Vec<Tree> {
        let (generator, Phrasebook { idioms, recoveries, loops, .. }) = (self.generator, self.book);
        let owners = |program: &Tree| {
            let has_block =
                |it: &&Tree| it.descendants().skip(1).any(|it| matches!(it, Tree::List(_)));
            let nodes = program.descendants().filter(|it| matches!(it, Tree::Node(..)));
            nodes.filter(has_block).map(Tree::head).collect::<Vec<_>>()
        };
        let mut programs: Vec<Tree> = Vec::new();
        for Entry { program, .. } in idioms.iter().chain(recoveries.iter().take(1)) {
            let truths = places(generator.grammar, program).into_iter().filter(|it| !it.is_list());
            let truths = truths
                .filter(|it| matches!(&it.phrases[0], Tree::Node(_, fields) if fields.is_empty()));
            let others = truths.flat_map(|it| {
                let own = constants(generator, it.slot).into_iter();
                own.filter_map(move |other| it.whole().filled(program, &[other]))
            });
            programs.extend([program.clone()].into_iter().chain(others.collect::<Vec<_>>()));
        }
        let mut found: Vec<(Tree, Run)> = Vec::new();
        for program in programs {
            let Some(run) = self.trials.normal_run(&program) else { continue };
            let own = owners(&program);
            let is_new = |rule| {
                let mut alike = found.iter().filter(|known| owners(&known.0) == own);
                alike.all(|known| !known.1.rules.contains(rule))
            };
            // A call is a command with no fields, and no block of its own.
            let is_about_a_block = |rule: RuleId| {
                generator.constructs[rule]
                    .is_none_or(|it| own.contains(&it) || generator.grammar.fields(it).is_empty())
            };
            if self.lists(&program).len() > 1
                && run.rules.iter().any(|it| is_new(it) && is_about_a_block(it))
            {
                found.push((program, run));
            }
        }
        // A command that does nothing much alone may leave a block.
        let plain: Vec<_> = found.iter().take(MOST_WRAPPERS).cloned().collect();
        let mut exits = Vec::new();
        for (program, run) in &plain {
            exits.extend(self.exits(program, run).unwrap_or_default());
        }
        exits.truncate(3);
        let repeating = loops.iter().map(|it| &it.program).filter(|it| self.lists(it).len() > 1);
        let once = found.iter().take(MOST_WRAPPERS).map(|it| &it.0);
        once.chain(&exits).chain(repeating.take(1)).cloned().collect()
    }

    /// The program with each command in its last block that skips what comes after it there.
    fn exits(&mut self, program: &Tree, run: &Run) -> Option<Vec<Tree>> {
        let block = self.lists(program).pop()?;
        let (end, mark) = (block.gaps().pop()?, self.mark(20, program));
        let mut steps = |phrases: &[Tree]| {
            let own = self.trials.normal_run(&end.filled(program, phrases)?)?;
            (!own.rules.meets(&self.trials.errors)).then_some(own.steps)
        };
        steps(&mark).filter(|&it| it > run.steps)?;
        let commands = constants(self.generator, block.slot).into_iter();
        let exits = commands.filter(|it| {
            let alone = steps(std::slice::from_ref(it));
            alone.is_some() && alone == steps(&[std::slice::from_ref(it), &mark].concat())
        });
        exits.map(|it| end.filled(program, &[it])).collect()
    }
}
