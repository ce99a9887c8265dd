//! The functions on the bits of integers, by exact arithmetic and one bit at a time.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::evaluate::Evaluated;
use super::state::Solver;
use super::value::{Value, integer};
use crate::core::limits::{Exhausted, WIDTH};
use crate::core::{Integers, Primitive};

pub(super) fn power(exponent: u64) -> BigInt {
    BigInt::from(1) << exponent
}

pub(super) fn width(value: &BigInt) -> Option<u64> {
    value.to_u64().filter(|width| (1..=WIDTH.into()).contains(width))
}

impl Solver<'_> {
    pub(super) fn on_bits(&mut self, primitive: Primitive, operands: &[Value]) -> Evaluated {
        use Primitive::*;
        let operands: Vec<BigInt> =
            operands.iter().map(integer).collect::<Option<_>>().unwrap_or_default();
        let exact = match (primitive, operands.as_slice()) {
            (BitAnd, [a, b]) => a & b,
            (BitOr, [a, b]) => a + b - (a & b),
            (BitXor, [a, b]) => a + b - 2 * (a & b),
            (BitNot, [a]) => -a - 1,
            (ShiftLeft | ShiftRight, [_, distance]) if distance.is_negative() => return Ok(None),
            (ShiftLeft, [a, _]) if a.is_zero() => BigInt::ZERO,
            (ShiftLeft, [a, distance]) => {
                let distance = distance.to_u64().unwrap_or(u64::MAX);
                a * power(match self.rules.semantics.integers {
                    Integers::Wrapping(bits) => distance.min(bits.into()),
                    _ if distance > self.limits.integer_bits => return Err(Exhausted::IntegerSize),
                    _ => distance,
                })
            }
            (ShiftRight, [a, distance]) => {
                a.div_floor(&power(distance.to_u64().unwrap_or(u64::MAX).min(a.bits())))
            }
            (_, [first, a, more @ ..]) => {
                let Some(width) = width(first) else { return Ok(None) };
                let a = a.mod_floor(&power(width));
                let is_clear = |place: &u64| !a.bit(*place);
                match (primitive, more) {
                    (Signed, _) if a.bit(width - 1) => a - power(width),
                    (Signed | Unsigned, _) => a,
                    (LeadingZeros, _) => (0..width).rev().take_while(is_clear).count().into(),
                    (TrailingZeros, _) => (0..width).take_while(is_clear).count().into(),
                    (CountOnes, _) => (0..width).filter(|it| !is_clear(it)).count().into(),
                    (RotateLeft | RotateRight, [distance]) => {
                        let left =
                            if primitive == RotateLeft { distance.clone() } else { -distance };
                        let left = left.mod_floor(first).to_u64().unwrap_or(0);
                        let (high, low) = (a * power(left)).div_rem(&power(width));
                        high + low
                    }
                    _ => {
                        let digits = a.to_str_radix(16);
                        let zeros = "0".repeat(width.div_ceil(4) as usize - digits.len());
                        return self.string(zeros + &digits).map(Some);
                    }
                }
            }
            _ => return Ok(None),
        };
        self.wrapped(exact).map(Some)
    }
}
