//! Integer arithmetic: in a word where the result fits, then in two, and only then with big numbers.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::arena::Heap;
use super::primitives::Computed;
use super::term::Term;
use crate::core::limits::Exhausted;
use crate::core::{Integers, Primitive};

impl Integers {
    /// A word-sized result needs no wrapping if shifting it up and back by this keeps it.
    pub(crate) fn spare_bits(self) -> u32 {
        match self {
            Integers::Wrapping(bits) if bits < 63 => 64 - bits,
            _ => 1,
        }
    }

    fn wrap(self, value: BigInt) -> BigInt {
        match self {
            Integers::Wrapping(bits) if !self.admits(&value) => {
                let half = BigInt::from(1) << (bits - 1);
                (value + &half).mod_floor(&(&half << 1)) - half
            }
            _ => value,
        }
    }
}

impl Heap {
    pub(crate) fn integer(&mut self, value: BigInt, integers: Integers) -> Result<Term, Exhausted> {
        let value = integers.wrap(value);
        match value.to_i64().filter(|&small| Term::fits(small)) {
            Some(small) => Ok(Term::small(small)),
            None => self.big(Arc::new(value)),
        }
    }

    /// As [`Heap::integer`], with no big number on the way.
    #[inline]
    pub(super) fn narrowed(&mut self, value: i128, integers: Integers) -> Result<Term, Exhausted> {
        match integers {
            Integers::Wrapping(bits @ 1..128) => self.wide(value << (128 - bits) >> (128 - bits)),
            _ => self.wide(value),
        }
    }

    pub(crate) fn exact(&self, term: Term) -> Option<Cow<'_, BigInt>> {
        term.as_small().map(|small| Cow::Owned(small.into())).or_else(|| self.as_big(term))
    }

    #[inline]
    pub(crate) fn compare_integers(&self, a: Term, b: Term) -> Option<Ordering> {
        match (a.as_small(), b.as_small()) {
            (Some(a), Some(b)) => Some(a.cmp(&b)),
            _ => self.compare_exactly(a, b),
        }
    }

    #[cold]
    fn compare_exactly(&self, a: Term, b: Term) -> Option<Ordering> {
        match (self.as_wide(a), self.as_wide(b)) {
            (Some(a), Some(b)) => Some(a.cmp(&b)),
            _ => Some(self.exact(a)?.cmp(&self.exact(b)?)),
        }
    }

    /// Gives nothing for an operand that is no integer, and for division by zero.
    pub(crate) fn arithmetic(
        &mut self,
        operator: Primitive,
        a: Term,
        b: Term,
        integers: Integers,
    ) -> Computed {
        if let (Some(a), Some(b)) = (a.as_small(), b.as_small()) {
            let (a, b, spare) = (i128::from(a), i128::from(b), integers.spare_bits());
            let exact = calculate(operator, a, b);
            let wraps_in_a_word = matches!(integers, Integers::Wrapping(..=63));
            match exact.map(|exact| (exact, (exact as i64) << spare >> spare)) {
                Some((exact, wrapped)) if wraps_in_a_word || exact == wrapped.into() => {
                    return Ok(Some(Term::small(wrapped)));
                }
                _ => {}
            }
        }
        if let (Some(a), Some(b)) = (self.as_wide(a), self.as_wide(b))
            && let Some(exact) = calculate_in_two_words(operator, a, b)
        {
            return self.narrowed(exact, integers).map(Some);
        }
        let (Some(a), Some(b)) = (self.exact(a), self.exact(b)) else { return Ok(None) };
        let (a, b) = (a.into_owned(), b.into_owned());
        if !matches!(operator, Primitive::Add | Primitive::Subtract) {
            if operator == Primitive::Multiply && a.bits() + b.bits() > self.limits.integer_bits + 1
            {
                return Err(Exhausted::IntegerSize);
            }
            self.charge((a.bits() / 64) * (b.bits() / 64) / 8)?;
        }
        calculate(operator, a, b).map(|exact| self.integer(exact, integers)).transpose()
    }
}

fn calculate_in_two_words(operator: Primitive, a: i128, b: i128) -> Option<i128> {
    match operator {
        Primitive::Add => a.checked_add(b),
        Primitive::Subtract => a.checked_sub(b),
        Primitive::Multiply => a.checked_mul(b),
        _ if a == i128::MIN => None,
        _ => calculate(operator, a, b),
    }
}

fn calculate<N: Integer + Zero>(operator: Primitive, a: N, b: N) -> Option<N> {
    Some(match operator {
        Primitive::Add => a + b,
        Primitive::Subtract => a - b,
        Primitive::Multiply => a * b,
        _ if b.is_zero() => return None,
        Primitive::Divide => a / b,
        Primitive::Remainder => a % b,
        Primitive::FloorDivide => a.div_floor(&b),
        Primitive::FloorRemainder => a.mod_floor(&b),
        _ => return None,
    })
}
