//! What a program is mostly about. A fault of scope needs several binders together, which an even
//! choice among all phrases seldom brings.

use rulebench_semantics::Tree;

use super::moves::Move;
use crate::produce::phrasebook::{Entry, Phrasebook};
use crate::produce::random::Random;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Theme {
    Anything,
    Names,
    Control,
}

const MOVES: [Move; 7] = {
    use Move::*;
    [Insert, Wrap, Abstract, Repeat, Read, Constant, Rename]
};

impl Theme {
    pub fn any(random: &mut Random) -> Theme {
        [Theme::Anything, Theme::Names, Theme::Control][random.below(3)]
    }

    pub fn any_move(self, random: &mut Random) -> Move {
        let weights = match self {
            Theme::Anything => [10, 5, 1, 1, 3, 3, 1],
            Theme::Names => [6, 5, 8, 3, 6, 1, 1],
            Theme::Control => [8, 8, 1, 2, 2, 1, 0],
        };
        MOVES[random.weighted(weights.into_iter()).unwrap_or(0)]
    }

    pub fn donor<'a>(self, book: &'a Phrasebook, random: &mut Random) -> Option<&'a Entry> {
        let shelves = [&book.idioms, &book.bindings, &book.recoveries, &book.loops];
        let weights = match self {
            Theme::Anything => [16, 3, 1, 1],
            Theme::Names => [4, 14, 1, 2],
            Theme::Control => [10, 4, 2, 3],
        };
        let weights = shelves.iter().zip(weights).map(|(it, weight)| weight * it.len().min(1));
        let shelf = shelves[random.weighted(weights)?];
        let draws = [(); 3].map(|()| &shelf[random.below(shelf.len())]);
        let is_wanted = |tree: &Tree| match self {
            Theme::Anything => false,
            Theme::Names => matches!(tree, Tree::Name(_)),
            Theme::Control => matches!(tree, Tree::List(_)) || tree.children().len() > 2,
        };
        let inside =
            |it: &&Entry| it.program.descendants().skip(1).filter(|it| is_wanted(it)).count();
        draws.into_iter().max_by_key(|it| inside(it).min(2))
    }
}
