//! Grows a program by moves, each of which is kept only if the run bears it out.

use rulebench_semantics::{Run, Status, Tree};

use super::moves::{Move, Mover};
use super::probes::revealed;
use super::themes::Theme;
use super::trials::Trials;
use crate::produce::phrasebook::Phrasebook;
use crate::produce::random::Random;
use crate::produce::spans::size;

/// How many moves are tried for each that is wanted.
const TRIES: usize = 5;
/// No move is made on a larger program.
const LARGEST: usize = 90;

pub(crate) struct Grower<'a, 'b> {
    pub trials: &'b mut Trials<'a>,
    pub book: &'b Phrasebook,
    pub random: &'b mut Random,
}

impl Grower<'_, '_> {
    /// A program that has had about so many moves, and shows its state at the end. Some then get one
    /// more move, which is kept however the run ends.
    pub fn program(&mut self, moves: usize, may_fail: bool) -> Option<Tree> {
        let theme = Theme::any(self.random);
        let mut program = theme.donor(self.book, self.random)?.program.clone();
        let mut run = self.trials.normal_run(&program)?;
        let mut left = moves;
        for _ in 0..TRIES * moves {
            if left == 0 || size(&program) > LARGEST {
                break;
            }
            if let Some(grown) = self.step(theme, &program, &run) {
                ((program, run), left) = (grown, left - 1);
            }
        }
        if theme == Theme::Names {
            for _ in 0..self.random.below(4) {
                let merged = self.mover().apply(Move::Merge, &program, &program);
                program =
                    merged.filter(|it| self.trials.normal_run(it).is_some()).unwrap_or(program);
            }
        }
        let program = revealed(self.trials, &self.book.probes, &program);
        Some(may_fail.then(|| self.spoilt(&program)).flatten().unwrap_or(program))
    }

    /// The program with an error somewhere that its run gets to.
    fn spoilt(&mut self, program: &Tree) -> Option<Tree> {
        (0..2 * TRIES).find_map(|_| {
            let moves = [Move::Insert, Move::Insert, Move::Constant, Move::Rename];
            let (how, donor) = (*self.random.pick(&moves)?, self.random.pick(&self.book.failures));
            let donor = donor.or(self.random.pick(&self.book.recoveries))?;
            let spoilt = self.mover().apply(how, program, &donor.program)?;
            let run = self.trials.run(&spoilt)?;
            let fails = run.outcome.status == Status::Error || run.rules.meets(&self.trials.errors);
            (run.is_defined() && fails).then_some(spoilt)
        })
    }

    fn step(&mut self, theme: Theme, program: &Tree, run: &Run) -> Option<(Tree, Run)> {
        let (how, donor) = (theme.any_move(self.random), theme.donor(self.book, self.random)?);
        let grown = self.mover().apply(how, program, &donor.program)?;
        let after = self.trials.normal_run(&grown)?;
        let is_known = |rule| run.rules.contains(rule) || donor.rules.contains(rule);
        let is_meant =
            after.rules.iter().all(|it| !self.trials.errors.contains(it) || is_known(it));
        let is_borne_out = match how {
            Move::Read | Move::Constant | Move::Rename | Move::Merge => after.steps >= run.steps,
            // What must be skipped should not be empty, so some is put where the run does not go.
            Move::Insert if after.steps == run.steps => {
                size(&grown) <= size(program) + 1 || self.random.percent(25)
            }
            _ => after.steps > run.steps && run.rules.is_subset(&after.rules),
        };
        // Where errors do not end a run, one that was not meant would soon be all that there is.
        let is_meant = is_meant || self.random.percent(10);
        (is_borne_out && is_meant && grown != *program).then_some((grown, after))
    }

    fn mover(&mut self) -> Mover<'_> {
        Mover::new(self.trials.generator, self.book, self.random)
    }
}
