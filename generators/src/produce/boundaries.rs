//! The values of a width at which arithmetic changes its ways.

use rulebench_semantics::core::FloatFormat;
use rulebench_semantics::{TokenValue, Tree};

/// So many of the first boundary values fill their width, or need rounding, or have a sign.
pub(crate) const AWKWARD: usize = 4;
/// How many of the first are worth trying in every pair.
pub(crate) const PAIRED: usize = 12;

/// The usual values, the simplest first; and the boundary ones, the most telling first.
pub(crate) fn of_sized_token(value: TokenValue) -> [Vec<Tree>; 2] {
    let all = match value {
        TokenValue::Bits(width) => of_integers(width),
        TokenValue::Float(width) => FloatFormat::of_width(width).map(of_floats).unwrap_or_default(),
        _ => Default::default(),
    };
    all.map(|values| values.into_iter().map(|bits| Tree::integer(bits.into())).collect())
}

fn of_integers(width: u32) -> [Vec<u64>; 2] {
    let (all, least, size) = (u64::MAX >> (64 - width), 1u64 << (width - 1), u64::from(width));
    let mixed = 0x89ab_cdef_1234_f6d8;
    let mut boundary = vec![all, least, mixed, least - 1, 0, 1, 2, 7u64.wrapping_neg()];
    boundary.extend([size - 1, size, size + 1, 1 << (width / 2)]);
    // The ends of narrower integers, and where floats begin to round.
    for power in
        [7, 8, 15, 16, 24, 31, 32, 53].into_iter().filter(|&it| it < width).map(|it| 1u64 << it)
    {
        boundary.extend([power - 1, power, power + 1, power.wrapping_neg()]);
    }
    // The last places for a word in 2^16 bytes, and the first past them.
    boundary.extend([2, 3, 4, 7, 8].map(|it| (1 << 16) - it));
    // Just over half way between two floats, by a bit that a wider float drops.
    let past_a_tie = |top: u64| top | top >> 24 | 1;
    boundary.extend([least + 1, all - 1, past_a_tie(least), past_a_tie(least >> 1)]);
    let usual = vec![1, 0, 2, 0, 1, 3, 4, 5, 8, 42, all, all - 1];
    [usual, boundary].map(|values| values.into_iter().map(|it| it & all).collect())
}

fn of_floats(format: FloatFormat) -> [Vec<u64>; 2] {
    let bits =
        |it: f64| if format.width == 32 { (it as f32).to_bits().into() } else { it.to_bits() };
    let (sign, infinity) = (format.sign(), format.infinity());
    let mut boundary = [0.1, -1.5, -0.3, 2.5, 0.0, -0.0, 1.0].map(bits).to_vec();
    boundary.extend([infinity, sign | infinity, format.nan(), infinity - 1, 1]);
    // A signalling NaN, a negative one with a payload, and the least normal number.
    boundary.extend([
        infinity | 1 << (format.fraction_bits - 2),
        sign | format.nan() | 1,
        1 << format.fraction_bits,
    ]);
    boundary.extend(
        [0.5, -0.5, -1.0, 0.75, 1e-40, f64::from(f32::MAX) * (1.0 + 2f64.powi(-24))].map(bits),
    );
    boundary.extend([bits(0.5) - 1, bits(-1.0) - 1, bits(-(2f64.powi(31)) - 1.0)]);
    // Where fractions end, and where integers do.
    for power in [format.fraction_bits, 31, 32, 63, 64].map(|it| bits(2f64.powi(it as i32))) {
        boundary.extend([power - 1, power, power + 1, sign | power, sign | (power + 1)]);
    }
    [[1.0, 0.0, 2.0, -1.0, 0.5, 3.0, -2.5, 0.1, 100.0].map(bits).into(), boundary]
}
