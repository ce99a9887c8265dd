//! Reads and writes the numbers of programs. A token's pattern says which of these spellings it allows.

use num_bigint::{BigInt, BigUint};

use crate::core::FloatFormat;

/// Whether there is a minus sign, and the rest with no `_` and in lower case.
fn unsigned(text: &str) -> (bool, String) {
    let rest = text.strip_prefix(['-', '+']).unwrap_or(text);
    (text.starts_with('-'), rest.replace('_', "").to_ascii_lowercase())
}

/// In decimal, or after `0x`, `0o` or `0b`.
pub(super) fn read_integer(text: &str) -> Option<BigInt> {
    let (is_negative, rest) = unsigned(text);
    let prefixes = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)];
    let (digits, radix) =
        prefixes.into_iter().find_map(|(it, radix)| Some((rest.strip_prefix(it)?, radix)))?;
    let magnitude = BigInt::from(BigUint::parse_bytes(digits.as_bytes(), radix)?);
    Some(if is_negative { -magnitude } else { magnitude })
}

/// The bits of a decimal or hexadecimal float, `inf`, `nan` or `nan:0x` and a payload. A number that
/// rounds to infinity has none.
pub(super) fn read_float(text: &str, format: FloatFormat) -> Option<u64> {
    let (is_negative, rest) = unsigned(text);
    let magnitude = if let Some(payload) = rest.strip_prefix("nan:0x") {
        let payload = u64::from_str_radix(payload, 16).ok();
        format.infinity() | payload.filter(|it| (1..1 << format.fraction_bits).contains(it))?
    } else {
        match rest.as_str() {
            "inf" | "infinity" => format.infinity(),
            "nan" => format.nan(),
            number => finite(number, format).filter(|&bits| bits < format.infinity())?,
        }
    };
    Some(magnitude | if is_negative { format.sign() } else { 0 })
}

fn finite(number: &str, format: FloatFormat) -> Option<u64> {
    let Some(number) = number.strip_prefix("0x") else {
        return match format.width {
            32 => number.parse().ok().map(|it: f32| it.to_bits().into()),
            _ => number.parse().ok().map(f64::to_bits),
        };
    };
    let (digits, exponent) = number.split_once('p').unwrap_or((number, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = BigUint::parse_bytes([whole, fraction].concat().as_bytes(), 16)?;
    let exponent = exponent.parse::<BigInt>().ok()?.clamp(i32::MIN.into(), i32::MAX.into());
    let exponent = i64::try_from(exponent).ok()? - 4 * fraction.len() as i64;
    Some(format.round(&digits, &1u8.into(), exponent))
}

/// Ways to write an integer, the plainest first.
pub(super) fn integer_spellings(value: BigInt) -> impl Iterator<Item = String> {
    (0..5).map(move |style| match style {
        0 => value.to_string(),
        1 => format!("{value:#x}"),
        2 => format!("{value:#X}"),
        3 => format!("{value:#o}"),
        _ => format!("{value:#b}"),
    })
}

/// Ways to write a float, the plainest first.
pub(super) fn float_spellings(bits: u64, format: FloatFormat) -> Vec<String> {
    let (sign, magnitude) = (if bits >= format.sign() { "-" } else { "" }, bits % format.sign());
    let Some((whole, exponent)) = format.parts(magnitude) else {
        return vec![match magnitude - format.infinity() {
            0 => format!("{sign}inf"),
            _ if magnitude == format.nan() => format!("{sign}nan"),
            payload => format!("{sign}nan:{payload:#x}"),
        }];
    };
    let decimal = format.decimal(bits);
    let with_point =
        if decimal.contains('.') { decimal.clone() } else { decimal.replace('e', ".0e") };
    vec![decimal, with_point, format!("{sign}{whole:#x}p{exponent:+}")]
}
