//! The functions on floats, by the processor's own arithmetic.
//!
//! A `binary32` operand is widened, and the result rounded once more. For these operations that gives
//! the same as rounding once, since `binary64` has more than twice the digits (Figueroa, 1995).

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::arena::Heap;
use super::bits::width;
use super::primitives::Computed;
use super::term::Term;
use crate::core::{FloatFormat, Integers, Primitive};

fn format_of(term: Term) -> Option<FloatFormat> {
    FloatFormat::of_width(width(term)?)
}

fn value_of(format: FloatFormat, bits: u64) -> f64 {
    if format.width == 32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

/// Processors differ in the NaNs that they make.
fn bits_of(format: FloatFormat, value: f64) -> u64 {
    match format.width {
        _ if value.is_nan() => format.nan(),
        32 => (value as f32).to_bits().into(),
        _ => value.to_bits(),
    }
}

impl Heap {
    pub(super) fn on_floats(
        &mut self,
        primitive: Primitive,
        [first, a, b]: [Term; 3],
        integers: Integers,
    ) -> Computed {
        use Primitive::*;
        let Some(format) = format_of(first) else { return Ok(None) };
        let last = if primitive.operands().len() == 3 { b } else { a };
        let (Some(left), Some(right)) =
            (self.low_bits(a, format.width), self.low_bits(last, format.width))
        else {
            return Ok(None);
        };
        let (x, y, sign) = (value_of(format, left), value_of(format, right), format.sign());
        let bits = match primitive {
            FloatEqual => return Ok(Some(Term::boolean(x == y))),
            FloatLess => return Ok(Some(Term::boolean(x < y))),
            FloatAtMost => return Ok(Some(Term::boolean(x <= y))),
            FloatIsNan => return Ok(Some(Term::boolean(x.is_nan()))),
            FloatIsFinite => return Ok(Some(Term::boolean(x.is_finite()))),
            FloatText => return self.string(format.decimal(left).into()).map(Some),
            FloatToInt if x.abs() < 1e38 => return self.narrowed(x as i128, integers).map(Some),
            FloatToInt => {
                return BigInt::from_f64(x).map(|it| self.integer(it, integers)).transpose();
            }
            FloatOfInt => self.nearest_float(format, a),
            FloatConvert => match format_of(a) {
                Some(other) => bits_of(other, y),
                None => return Ok(None),
            },
            FloatNegate => left ^ sign,
            FloatAbsolute => left & !sign,
            FloatCopySign => left & !sign | right & sign,
            _ => bits_of(format, calculate(primitive, x, y)),
        };
        self.narrowed(bits.into(), integers).map(Some)
    }

    fn nearest_float(&self, format: FloatFormat, integer: Term) -> u64 {
        match (self.as_wide(integer), format.width) {
            (Some(wide), 32) => (wide as f32).to_bits().into(),
            (Some(wide), _) => (wide as f64).to_bits(),
            (None, _) => self.as_big(integer).map_or(0, |big| {
                let sign = if *big < BigInt::ZERO { format.sign() } else { 0 };
                sign | format.round(big.magnitude(), &1u8.into(), 0)
            }),
        }
    }
}

fn calculate(primitive: Primitive, x: f64, y: f64) -> f64 {
    use Primitive::*;
    match primitive {
        FloatAdd => x + y,
        FloatSubtract => x - y,
        FloatMultiply => x * y,
        FloatDivide => x / y,
        FloatRoot => x.sqrt(),
        FloatCeiling => x.ceil(),
        FloatFloor => x.floor(),
        FloatTruncate => x.trunc(),
        FloatNearest => x.round_ties_even(),
        _ if x.is_nan() || y.is_nan() => f64::NAN,
        _ if x.total_cmp(&y).is_lt() == (primitive == FloatMinimum) => x,
        _ => y,
    }
}
