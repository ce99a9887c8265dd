//! The functions on floats, as IEEE 754 defines them: the exact result, rounded once. No float of the
//! processor's takes part.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::bits::power;
use super::evaluate::Evaluated;
use super::state::Solver;
use super::value::{Value, constant, integer};
use crate::core::{FloatFormat, Head, Primitive};

/// Every finite float is a whole number of 2^-SCALE.
const SCALE: u64 = 1074;

#[derive(Clone, Copy)]
struct Float {
    format: FloatFormat,
    bits: u64,
}

impl Float {
    fn new(format: FloatFormat, bits: &BigInt) -> Float {
        Float { format, bits: bits.mod_floor(&power(format.width.into())).to_u64().unwrap_or(0) }
    }

    fn is_negative(self) -> bool {
        self.bits >= self.format.sign()
    }

    fn magnitude(self) -> u64 {
        self.bits % self.format.sign()
    }

    fn is_nan(self) -> bool {
        self.magnitude() > self.format.infinity()
    }

    /// The bits of magnitudes are in the order of their values. Both zeros have one rank.
    fn rank(self) -> Option<i128> {
        let sign = if self.is_negative() { -1 } else { 1 };
        (!self.is_nan()).then_some(sign * i128::from(self.magnitude()))
    }

    /// The value times 2^SCALE, if it is finite.
    fn scaled(self) -> Option<BigInt> {
        let (whole, exponent) = self.format.parts(self.bits)?;
        let magnitude = whole * power(SCALE.saturating_add_signed(exponent));
        Some(if self.is_negative() { -magnitude } else { magnitude })
    }
}

fn with_sign(format: FloatFormat, is_negative: bool, magnitude: u64) -> u64 {
    magnitude + if is_negative { format.sign() } else { 0 }
}

/// The magnitude nearest to that of `value * 2^-scale`.
fn rounded(format: FloatFormat, value: &BigInt, scale: u64) -> u64 {
    format.round(value.magnitude(), &BigUint::from(1u8), -(scale as i64))
}

fn format_of(width: &BigInt) -> Option<FloatFormat> {
    FloatFormat::of_width(width.to_u32()?)
}

impl Solver<'_> {
    pub(super) fn on_floats(&mut self, primitive: Primitive, operands: &[Value]) -> Evaluated {
        use Primitive::*;
        let operands: Vec<BigInt> =
            operands.iter().map(integer).collect::<Option<_>>().unwrap_or_default();
        let ([width, first, ..], [.., last]) = (&operands[..], &operands[..]) else {
            return Ok(None);
        };
        let Some(format) = format_of(width) else { return Ok(None) };
        let (a, b) = (Float::new(format, first), Float::new(format, last));
        let truth = |holds| Ok(Some(constant(Head::of_bool(holds))));
        let order = a.rank().zip(b.rank()).map(|(a, b)| a.cmp(&b));
        let result: Option<BigInt> = match primitive {
            FloatEqual => return truth(order.is_some_and(|it| it.is_eq())),
            FloatLess => return truth(order.is_some_and(|it| it.is_lt())),
            FloatAtMost => return truth(order.is_some_and(|it| it.is_le())),
            FloatIsNan => return truth(a.is_nan()),
            FloatIsFinite => return truth(a.scaled().is_some()),
            FloatText => return self.string(format.decimal(a.bits)).map(Some),
            FloatToInt => a.scaled().map(|scaled| scaled / power(SCALE)),
            FloatOfInt => {
                Some(with_sign(format, first.is_negative(), rounded(format, first, 0)).into())
            }
            FloatConvert => format_of(first).map(|other| converted(b, other).into()),
            FloatNegate => Some(with_sign(format, !a.is_negative(), a.magnitude()).into()),
            FloatAbsolute => Some(a.magnitude().into()),
            FloatCopySign => Some(with_sign(format, b.is_negative(), a.magnitude()).into()),
            _ if order.is_none() => Some(format.nan().into()),
            _ => Some(calculate(primitive, a, b).unwrap_or(format.nan()).into()),
        };
        result.map(|exact| self.wrapped(exact)).transpose()
    }
}

fn converted(a: Float, format: FloatFormat) -> u64 {
    let magnitude = a.scaled().map_or(format.infinity(), |it| rounded(format, &it, SCALE));
    if a.is_nan() { format.nan() } else { with_sign(format, a.is_negative(), magnitude) }
}

/// Of operands that are not NaN. An invalid operation gives nothing.
fn calculate(primitive: Primitive, a: Float, b: Float) -> Option<u64> {
    use Primitive::*;
    let (format, infinity) = (a.format, a.format.infinity());
    let signs_differ = a.is_negative() != b.is_negative();
    let product = |magnitude| Some(with_sign(format, signs_differ, magnitude));
    match (primitive, a.scaled(), b.scaled()) {
        (FloatSubtract, ..) => calculate(FloatAdd, a, Float { bits: b.bits ^ format.sign(), ..b }),
        (FloatAdd, Some(x), Some(y)) => {
            let sum = x + y;
            let is_negative = sum.is_negative() || (a.is_negative() && b.is_negative());
            Some(with_sign(format, is_negative, rounded(format, &sum, SCALE)))
        }
        (FloatAdd, None, None) if signs_differ => None,
        (FloatAdd, x, _) => Some(if x.is_none() { a.bits } else { b.bits }),
        (FloatMultiply, Some(x), Some(y)) => product(rounded(format, &(x * y), 2 * SCALE)),
        (FloatMultiply, ..) if a.magnitude() == 0 || b.magnitude() == 0 => None,
        (FloatDivide, None, None) => None,
        (FloatDivide, Some(x), Some(y)) if y.is_zero() => {
            product(infinity).filter(|_| !x.is_zero())
        }
        (FloatDivide, Some(x), Some(y)) => product(format.round(x.magnitude(), y.magnitude(), 0)),
        (FloatDivide, Some(_), None) => product(0),
        (FloatMultiply | FloatDivide, ..) => product(infinity),
        (FloatMinimum | FloatMaximum, ..) => {
            let is_less = (a.rank(), !a.is_negative()) < (b.rank(), !b.is_negative());
            Some(if is_less == (primitive == FloatMinimum) { a.bits } else { b.bits })
        }
        (FloatRoot, ..) if a.is_negative() => Some(a.bits).filter(|_| a.magnitude() == 0),
        (_, None, _) => Some(a.bits),
        (FloatRoot, Some(x), _) => {
            // Far more digits than a float has, and one more that says whether any were lost.
            let square = x * power(SCALE);
            let root = square.sqrt();
            let is_inexact = &root * &root != square;
            Some(rounded(format, &(2 * root + u8::from(is_inexact)), SCALE + 1))
        }
        (_, Some(x), _) => {
            let (floor, rest) = x.div_mod_floor(&power(SCALE));
            let goes_up = match primitive {
                FloatFloor => false,
                FloatCeiling => !rest.is_zero(),
                FloatTruncate => !rest.is_zero() && x.is_negative(),
                _ => rest > power(SCALE - 1) || (rest == power(SCALE - 1) && floor.is_odd()),
            };
            Some(with_sign(
                format,
                a.is_negative(),
                rounded(format, &(floor + u8::from(goes_up)), 0),
            ))
        }
    }
}
