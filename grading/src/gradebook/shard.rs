//! A part of a class, for grading on several machines.

use std::str::FromStr;

/// The `I`th of `N` even parts of a class, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err("expected I/N, with I from 1 to N"),
        }
    }
}

impl Shard {
    /// The whole class.
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    /// The places in a class of this size that are in the shard.
    pub fn places(self, size: usize) -> impl Iterator<Item = usize> {
        (self.index - 1..size).step_by(self.count)
    }

    /// A name for the folder in which it unpacks, which no other shard has.
    pub fn scratch_name(self) -> String {
        format!(".unpacked-{}-of-{}", self.index, self.count)
    }
}
