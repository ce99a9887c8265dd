//! The binary formats of IEEE 754. A float is the unsigned integer of its bits, so it needs no term of
//! its own, and two floats are equal terms just when they are the same bit for bit.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

/// `binary32` or `binary64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatFormat {
    /// How many bits a float has.
    pub width: u32,
    /// How many of them hold the fraction.
    pub fraction_bits: u32,
}

impl FloatFormat {
    /// The format of this width, if there is one.
    pub fn of_width(width: u32) -> Option<FloatFormat> {
        let fraction_bits = match width {
            32 => 23,
            64 => 52,
            _ => return None,
        };
        Some(FloatFormat { width, fraction_bits })
    }

    /// The sign bit.
    pub fn sign(self) -> u64 {
        1 << (self.width - 1)
    }

    /// Positive infinity. Every greater magnitude is a NaN.
    pub fn infinity(self) -> u64 {
        self.sign() - (1 << self.fraction_bits)
    }

    /// The one NaN that arithmetic gives: positive and quiet, with no other payload.
    pub fn nan(self) -> u64 {
        self.infinity() | 1 << (self.fraction_bits - 1)
    }

    /// The least positive float is 2 to this power.
    fn least_exponent(self) -> i64 {
        2 - (1 << (self.width - self.fraction_bits - 2)) - i64::from(self.fraction_bits)
    }

    /// A finite float's magnitude, as an integer times a power of 2.
    pub(crate) fn parts(self, bits: u64) -> Option<(u64, i64)> {
        let magnitude = Some(bits & (self.sign() - 1)).filter(|&it| it < self.infinity())?;
        let steps = (magnitude >> self.fraction_bits).saturating_sub(1);
        Some((magnitude - (steps << self.fraction_bits), self.least_exponent() + steps as i64))
    }

    /// The float nearest to `numerator / denominator * 2^exponent`; of two as near, the even one.
    pub fn round(self, numerator: &BigUint, denominator: &BigUint, exponent: i64) -> u64 {
        let least = self.least_exponent();
        // The value lies between 2^(size - 1) and 2^(size + 1).
        let size = exponent.saturating_add(numerator.bits() as i64 - denominator.bits() as i64);
        if numerator.is_zero() || size < least - 2 {
            return 0;
        }
        if size > -least {
            return self.infinity();
        }
        let in_units = |unit: i64| {
            let divisor = denominator << (unit - exponent).max(0);
            let (whole, rest) = (numerator << (exponent - unit).max(0)).div_rem(&divisor);
            (whole.to_u64().unwrap_or(u64::MAX), (rest << 1u8).cmp(&divisor))
        };
        let mut unit = (size - 1 - i64::from(self.fraction_bits)).max(least);
        unit += i64::from(in_units(unit).0 >> self.fraction_bits > 1);
        let (whole, rest) = in_units(unit);
        let rounded = whole + u64::from(rest.is_gt() || (rest.is_eq() && whole % 2 == 1));
        // A fraction that overflows carries into the exponent, which is just right.
        ((((unit - least) as u64) << self.fraction_bits) + rounded).min(self.infinity())
    }

    /// The shortest decimal that reads back as this float, as in `0.1`, `-2.0` and `1e100`; or `inf` or `nan`.
    pub(crate) fn decimal(self, bits: u64) -> String {
        match self.width {
            32 => format!("{:?}", f32::from_bits(bits as u32)),
            _ => format!("{:?}", f64::from_bits(bits)),
        }
        .to_lowercase()
    }
}
