//! An exact amount of points.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub};

/// Points, in whole hundredths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Points(u32);

impl Points {
    /// No points.
    pub const ZERO: Points = Points(0);
    /// Full marks.
    pub const FULL: Points = Points(10_000);

    /// So many hundredths of a point.
    pub const fn from_hundredths(hundredths: u32) -> Points {
        Points(hundredths)
    }

    /// How many hundredths of a point this is.
    pub const fn hundredths(self) -> u32 {
        self.0
    }

    /// As a number, of which full marks is 100.
    pub fn as_f64(self) -> f64 {
        f64::from(self.0) / 100.0
    }

    /// What this score comes to in a part that is worth `worth`, rounded down.
    pub fn scaled_to(self, worth: Points) -> Points {
        Points(self.0 * worth.0 / Points::FULL.0)
    }

    /// As a whole percentage of `whole`, which is 100 only if nothing is missing.
    pub fn percent_of(self, whole: Points) -> u32 {
        (self.0 * 100).checked_div(whole.0).unwrap_or(100)
    }

    /// Shares that add up to exactly this, unless no claim has a weight.
    ///
    /// A claim is a weight, and the fewest hundredths that it gets if there are enough for all.
    /// Each further hundredth goes to the claim that is furthest behind (Sainte-Laguë's method),
    /// and to the earlier of two that are level.
    pub fn divide(self, claims: &[(f64, usize)]) -> Vec<Points> {
        let least = |&(weight, least): &(f64, usize)| if weight > 0.0 { least as u32 } else { 0 };
        let is_enough = claims.iter().map(least).sum::<u32>() <= self.0;
        let mut shares: Vec<u32> =
            claims.iter().map(|claim| if is_enough { least(claim) } else { 0 }).collect();
        // Positive floats are ordered as their bits are.
        let rank = |claim: usize, share: u32| {
            ((claims[claim].0 / (f64::from(share) + 0.5)).to_bits(), Reverse(claim))
        };
        let weighted = (0..claims.len()).filter(|&claim| claims[claim].0 > 0.0);
        let mut queue: BinaryHeap<_> = weighted.map(|claim| rank(claim, shares[claim])).collect();
        for _ in shares.iter().sum()..self.0 {
            let Some((_, Reverse(claim))) = queue.pop() else { break };
            shares[claim] += 1;
            queue.push(rank(claim, shares[claim]));
        }
        shares.into_iter().map(Points).collect()
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}.{:02}", self.0 / 100, self.0 % 100))
    }
}

impl Add for Points {
    type Output = Points;

    fn add(self, other: Points) -> Points {
        Points(self.0 + other.0)
    }
}

impl AddAssign for Points {
    fn add_assign(&mut self, other: Points) {
        self.0 += other.0;
    }
}

impl Sub for Points {
    type Output = Points;

    fn sub(self, other: Points) -> Points {
        Points(self.0 - other.0)
    }
}

impl Sum for Points {
    fn sum<I: Iterator<Item = Points>>(amounts: I) -> Points {
        amounts.fold(Points::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn divided(total: u32, claims: &[(f64, usize)]) -> Vec<u32> {
        Points(total).divide(claims).into_iter().map(Points::hundredths).collect()
    }

    #[test]
    fn shares_are_proportional_and_add_up() {
        assert_eq!(divided(10_000, &[(1.0, 0); 3]), [3334, 3333, 3333]);
        assert_eq!(divided(10_000, &[(2.0, 9), (0.0, 9), (3.0, 9)]), [4000, 0, 6000]);
    }

    #[test]
    fn a_tiny_weight_still_counts_while_there_is_enough() {
        assert_eq!(divided(10_000, &[(1e9, 1), (1.0, 4)]), [9996, 4]);
        assert_eq!(divided(2, &[(1.0, 1); 3]), [1, 1, 0]);
    }

    #[test]
    fn only_all_of_a_part_gives_all_of_its_worth() {
        assert_eq!(Points::FULL.scaled_to(Points(3333)).to_string(), "33.33");
        assert_eq!(Points(9_999).scaled_to(Points(3333)).to_string(), "33.32");
        assert_eq!(Points(9_999).percent_of(Points::FULL), 99);
    }
}
