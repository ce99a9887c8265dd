//! The width of a language's integers.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

/// How a language's integers behave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Integers {
    /// They grow as needed.
    Unbounded,
    /// Two's complement, in so many bits.
    Wrapping(u32),
}

impl Integers {
    /// Whether the value is in range. The least one has no positive counterpart.
    pub(crate) fn admits(self, value: &BigInt) -> bool {
        let Integers::Wrapping(bits) = self else { return true };
        let bits = u64::from(bits);
        value.bits() < bits || (value.bits() == bits && *value == BigInt::from(-1) << (bits - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::Integers;

    #[test]
    fn the_range_is_that_of_twos_complement() {
        let admitted = [-129, -128, 127, 128].map(|it| Integers::Wrapping(8).admits(&it.into()));
        assert_eq!(admitted, [false, true, true, false]);
    }
}
