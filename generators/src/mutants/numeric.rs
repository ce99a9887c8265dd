//! The mistakes that are made with bits, widths, floats and bytes.

use rulebench_semantics::core::{Expr, Primitive};
use rulebench_semantics::{Language, TokenValue};

type Replacement = (&'static str, u8, Expr);

/// How many of an expression's first operands are widths. Nobody writes 33 for 32.
pub(super) fn widths_in(expr: &Expr) -> usize {
    match expr {
        Expr::Primitive(Primitive::FloatConvert, _) => 2,
        Expr::Primitive(primitive, _) => usize::from(primitive.takes_width()),
        _ => 0,
    }
}

/// The functions that are called in this one's place.
fn confused_with(primitive: Primitive) -> &'static [(&'static str, Primitive)] {
    use Primitive::*;
    match primitive {
        Signed => &[("unsigned", Unsigned)],
        Unsigned => &[("signed", Signed)],
        BitAnd => &[("or", BitOr)],
        BitOr => &[("exclusive", BitXor), ("and", BitAnd)],
        BitXor => &[("inclusive", BitOr)],
        BitNot => &[("negates", Negate)],
        ShiftLeft => &[("other-way", ShiftRight)],
        ShiftRight => &[("other-way", ShiftLeft)],
        RotateLeft => &[("other-way", RotateRight)],
        RotateRight => &[("other-way", RotateLeft)],
        LeadingZeros => &[("other-end", TrailingZeros)],
        TrailingZeros => &[("other-end", LeadingZeros)],
        FloatAdd => &[("subtracts", FloatSubtract)],
        FloatSubtract | FloatMultiply => &[("adds", FloatAdd)],
        FloatDivide => &[("multiplies", FloatMultiply)],
        FloatMinimum => &[("maximum", FloatMaximum)],
        FloatMaximum => &[("minimum", FloatMinimum)],
        FloatCeiling | FloatFloor => {
            &[("truncates", FloatTruncate), ("rounds-to-nearest", FloatNearest)]
        }
        FloatTruncate => &[("rounds-down", FloatFloor), ("rounds-to-nearest", FloatNearest)],
        FloatNearest => &[("truncates", FloatTruncate)],
        FloatLess => &[("at-most", FloatAtMost)],
        FloatAtMost => &[("less", FloatLess)],
        _ => &[],
    }
}

fn apply(primitive: Primitive, operands: &[&Expr]) -> Expr {
    Expr::Primitive(primitive, operands.iter().copied().cloned().collect())
}

pub(super) fn replacements(
    language: &Language,
    primitive: Primitive,
    operands: &[Expr],
) -> Vec<Replacement> {
    let others = confused_with(primitive).iter();
    let others = others.map(|&(name, other)| (name, 1, Expr::Primitive(other, operands.to_vec())));
    let own = [of_bits(primitive, operands), of_floats(primitive, operands)];
    others.chain(own.concat()).chain(with_signs(language, primitive, operands)).collect()
}

/// Where tokens give integers as their bits, an operation on bare variables is the unsigned one.
fn with_signs(language: &Language, primitive: Primitive, operands: &[Expr]) -> Vec<Replacement> {
    use Primitive::*;
    let is_written =
        |width| language.grammar().tokens().iter().any(|it| it.value == TokenValue::Bits(width));
    let widths = [("signed-8", 8), ("signed-16", 16), ("signed-32", 32), ("signed-64", 64)];
    let at_width = |(name, width): (&'static str, u32)| {
        let width = &Expr::Int(width.into());
        let signed = |it: &Expr| apply(Signed, &[width, it]);
        let wrapped = |it: Expr| apply(Unsigned, &[width, &it]);
        let changed = match (primitive, operands) {
            (Less | AtMost | Greater | AtLeast, [a @ Expr::Var(_), b @ Expr::Var(_)]) => {
                apply(primitive, &[&signed(a), &signed(b)])
            }
            (Divide | Remainder, [a @ Expr::Var(_), b @ Expr::Var(_)]) => {
                wrapped(apply(primitive, &[&signed(a), &signed(b)]))
            }
            (ShiftRight, [a @ Expr::Var(_), count]) => {
                wrapped(apply(primitive, &[&signed(a), count]))
            }
            (FloatOfInt, [format, a @ Expr::Var(_)]) => apply(primitive, &[format, &signed(a)]),
            _ => return None,
        };
        Some((name, 1, changed))
    };
    widths.into_iter().filter(|it| is_written(it.1)).filter_map(at_width).collect()
}

fn of_bits(primitive: Primitive, operands: &[Expr]) -> Vec<Replacement> {
    use Primitive::*;
    let whole = Expr::Primitive(primitive, operands.to_vec());
    let mut found = match (primitive, operands) {
        (Signed | Unsigned, [_, value @ Expr::Primitive(..)]) => {
            vec![("no-wrap", 1, value.clone())]
        }
        (
            ShiftLeft | ShiftRight,
            [value, Expr::Primitive(Remainder | FloorRemainder | BitAnd, masked)],
        ) => {
            vec![("no-mask", 1, apply(primitive, &[value, &masked[0]]))]
        }
        (FromBytes, [bytes]) => {
            vec![("big-endian", 2, apply(FromBytes, &[&apply(Reverse, &[bytes])]))]
        }
        (ToBytes, _) => vec![("big-endian", 2, apply(Reverse, &[&whole]))],
        (WriteBytes, [memory, ..]) => vec![("forgets-write", 3, memory.clone())],
        (Nth, [list, place]) => {
            vec![("other-end", 2, apply(Nth, &[&apply(Reverse, &[list]), place]))]
        }
        (Take | Drop, [list, _]) => vec![("leaves-as-is", 2, list.clone())],
        _ => Vec::new(),
    };
    if primitive.is_on_bits() && primitive.takes_width() && operands[0] == Expr::Int(64) {
        let narrow = [&[Expr::Int(32)], &operands[1..]].concat();
        found.push(("32-bit", 2, Expr::Primitive(primitive, narrow)));
    }
    found
}

fn of_floats(primitive: Primitive, operands: &[Expr]) -> Vec<Replacement> {
    use Primitive::*;
    let (single, double) = (&Expr::Int(32), &Expr::Int(64));
    let whole = &Expr::Primitive(primitive, operands.to_vec());
    let mut found = match (primitive, operands) {
        (FloatSubtract | FloatDivide | FloatCopySign, [width, a, b]) => {
            vec![("swap-arguments", 3, apply(primitive, &[width, b, a]))]
        }
        (FloatEqual, [_, a, b]) => vec![("compares-bits", 1, apply(Equal, &[a, b]))],
        (FloatLess | FloatAtMost, [width, a, b]) => {
            let opposite = if primitive == FloatLess { FloatAtMost } else { FloatLess };
            vec![("true-of-nan", 1, apply(Not, &[&apply(opposite, &[width, b, a])]))]
        }
        (FloatNegate, [width, a]) => {
            vec![("subtracts-from-zero", 1, apply(FloatSubtract, &[width, &Expr::Int(0), a]))]
        }
        (FloatAbsolute | FloatRoot, [_, a]) => vec![("leaves-as-is", 3, a.clone())],
        (FloatToInt, [width, a]) => {
            [("rounds-down", FloatFloor), ("rounds-to-nearest", FloatNearest)]
                .map(|(name, rounding)| {
                    (name, 2, apply(FloatToInt, &[width, &apply(rounding, &[width, a])]))
                })
                .into()
        }
        (FloatOfInt, [width, a]) if width == single => {
            vec![(
                "rounds-twice",
                1,
                apply(FloatConvert, &[double, single, &apply(FloatOfInt, &[double, a])]),
            )]
        }
        _ => Vec::new(),
    };
    match (primitive, operands) {
        (FloatNearest, [width, a]) => {
            let half = apply(
                FloatDivide,
                &[
                    width,
                    &apply(FloatOfInt, &[width, &Expr::Int(1)]),
                    &apply(FloatOfInt, &[width, &Expr::Int(2)]),
                ],
            );
            let raised = apply(FloatFloor, &[width, &apply(FloatAdd, &[width, a, &half])]);
            found.push(("ties-up", 1, apply(FloatCopySign, &[width, &raised, a])));
        }
        (
            FloatAdd | FloatSubtract | FloatMultiply | FloatDivide | FloatRoot | FloatOfInt,
            [width, ..],
        ) if width == double => {
            let narrowed = apply(FloatConvert, &[double, single, whole]);
            found.push(("single-precision", 2, apply(FloatConvert, &[single, double, &narrowed])));
        }
        _ => {}
    }
    if matches!(primitive, FloatCeiling | FloatTruncate | FloatNearest | FloatMinimum) {
        found.push((
            "loses-sign-of-zero",
            2,
            apply(FloatAdd, &[&operands[0], whole, &Expr::Int(0)]),
        ));
    }
    found
}
