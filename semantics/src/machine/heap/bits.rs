//! The functions on the bits of integers, by the processor's own instructions where those suffice.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::arena::Heap;
use super::primitives::Computed;
use super::term::Term;
use crate::core::limits::{Exhausted, WIDTH};
use crate::core::{Integers, Primitive};

pub(super) fn width(term: Term) -> Option<u32> {
    u32::try_from(term.as_small()?).ok().filter(|width| (1..=WIDTH).contains(width))
}

impl Heap {
    /// The lowest bits of an integer's two's complement.
    pub(super) fn low_bits(&self, term: Term, width: u32) -> Option<u64> {
        let word = match self.as_wide(term) {
            Some(wide) => wide as u64,
            None => (&*self.as_big(term)? & BigInt::from(u64::MAX)).to_u64()?,
        };
        Some(word & u64::MAX >> (64 - width))
    }

    pub(super) fn on_bits(
        &mut self,
        primitive: Primitive,
        [first, a, b]: [Term; 3],
        integers: Integers,
    ) -> Computed {
        use Primitive::*;
        if !primitive.takes_width() {
            let second = if primitive == BitNot { Term::small(-1) } else { a };
            return self.bitwise(primitive, first, second, integers);
        }
        let Some(width) = width(first) else { return Ok(None) };
        let (Some(bits), spare) = (self.low_bits(a, width), 64 - width) else { return Ok(None) };
        let result: i128 = match primitive {
            Unsigned => bits.into(),
            Signed => ((bits << spare) as i64 >> spare).into(),
            LeadingZeros => (bits.leading_zeros() - spare).into(),
            TrailingZeros => bits.trailing_zeros().min(width).into(),
            CountOnes => bits.count_ones().into(),
            RotateLeft | RotateRight => {
                let distance = self.arithmetic(FloorRemainder, b, first, Integers::Unbounded)?;
                let Some(distance) = distance.and_then(Term::as_small) else { return Ok(None) };
                let right =
                    if primitive == RotateLeft { width - distance as u32 } else { distance as u32 };
                let doubled = u128::from(bits) << width | u128::from(bits);
                ((doubled >> right) as u64 & u64::MAX >> spare).into()
            }
            _ => {
                let digits = width.div_ceil(4) as usize;
                return self.string(format!("{bits:0digits$x}").into()).map(Some);
            }
        };
        self.narrowed(result, integers).map(Some)
    }

    fn bitwise(&mut self, primitive: Primitive, a: Term, b: Term, integers: Integers) -> Computed {
        use Primitive::*;
        let quick = self.as_wide(a).zip(self.as_wide(b)).and_then(|(a, b)| match (primitive, b) {
            (BitAnd, _) => Some(a & b),
            (BitOr, _) => Some(a | b),
            (BitXor | BitNot, _) => Some(a ^ b),
            (ShiftLeft, 0..128) => Some(a << b).filter(|shifted| shifted >> b == a),
            (ShiftRight, 0..) => Some(a >> b.min(127)),
            _ => None,
        });
        if let Some(result) = quick {
            return self.narrowed(result, integers).map(Some);
        }
        let (Some(a), Some(b)) = (self.exact(a), self.exact(b)) else { return Ok(None) };
        let (a, b, distance) = (&*a, &*b, b.to_u64().unwrap_or(u64::MAX));
        let result = match (primitive, integers) {
            (BitAnd, _) => a & b,
            (BitOr, _) => a | b,
            (BitXor | BitNot, _) => a ^ b,
            _ if *b < BigInt::ZERO => return Ok(None),
            (ShiftRight, _) => a >> distance.min(a.bits()),
            _ if a.is_zero() => BigInt::ZERO,
            (_, Integers::Wrapping(bits)) => a << distance.min(bits.into()),
            _ if distance > self.limits.integer_bits => return Err(Exhausted::IntegerSize),
            _ => a << distance,
        };
        self.integer(result, integers).map(Some)
    }
}
