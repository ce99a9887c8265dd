//! The built-in functions on lists, strings and maps, and equality.

use std::sync::Arc;

use num_bigint::BigInt;

use super::arena::Heap;
use super::term::Term;
use crate::core::limits::{Exhausted, LITERAL_DIGITS};
use crate::core::{Head, Integers, Primitive, Signature};

/// `None` is an operand outside the function's domain.
pub(crate) type Computed = Result<Option<Term>, Exhausted>;

pub(crate) fn is_list(term: Term) -> bool {
    term.is(Head::CONS) || term == Term::NIL
}

pub(crate) fn is_map(term: Term) -> bool {
    term.is(Head::MAP) || term == Term::EMPTY_MAP
}

impl Heap {
    /// The functions that rules use most are tried before the long way is entered.
    #[inline]
    pub(crate) fn apply(
        &mut self,
        primitive: Primitive,
        operands @ [a, b, c]: [Term; 3],
        integers: Integers,
        signature: &Signature,
    ) -> Computed {
        match primitive {
            Primitive::Substitute if b.is(Head::NAME) => {
                self.substitute(signature, a, b, c).map(Some)
            }
            _ if primitive.is_on_bits() => self.on_bits(primitive, operands, integers),
            _ => self.apply_another(primitive, operands, integers, signature),
        }
    }

    fn apply_another(
        &mut self,
        primitive: Primitive,
        operands: [Term; 3],
        integers: Integers,
        signature: &Signature,
    ) -> Computed {
        use Primitive::*;
        let [a, b, c] = operands;
        let result = match primitive {
            Add | Subtract | Multiply | Divide | Remainder | FloorDivide | FloorRemainder => {
                return self.arithmetic(primitive, a, b, integers);
            }
            Negate => return self.arithmetic(Subtract, Term::small(0), a, integers),
            Reverse | Sort if is_list(a) => {
                let mut elements: Vec<_> = self.elements(a).collect();
                if primitive == Sort {
                    elements.sort_by(|&a, &b| self.order(a, b));
                } else {
                    elements.reverse();
                }
                self.list(&elements)?
            }
            Length if is_list(a) => {
                let length = self.elements(a).count();
                self.charge(length as u64)?;
                Term::small(length as i64)
            }
            Join if is_list(a) => return self.join(a, b),
            Text if a.is(Head::STRING) => a,
            Text => return self.spelling(a, signature).map(|text| self.string(text)).transpose(),
            Update if is_map(a) && b.arity() == 0 => self.update(a, b, c),
            Fresh | Generalize | Instantiate => return Ok(None),
            Union if is_map(a) && is_map(b) => {
                self.entries(b).into_iter().try_fold(a, |map, (key, value)| {
                    self.make_room().map(|()| self.update(map, key, value))
                })?
            }
            NewKey if is_map(a) => {
                Term::small(Primitive::new_key(|key| self.fetch(a, Term::small(key)).is_some()))
            }
            Entries if is_map(a) => {
                let entries =
                    self.entries(a).into_iter().map(|(key, value)| self.list(&[key, value]));
                let entries = entries.collect::<Result<Vec<_>, _>>()?;
                self.list(&entries)?
            }
            _ if primitive.is_on_floats() => return self.on_floats(primitive, operands, integers),
            _ if primitive.is_on_sequences() => {
                return self.on_sequence(primitive, operands, integers);
            }
            _ => return self.apply_to_string(primitive, operands, integers),
        };
        Ok(Some(result))
    }

    pub(super) fn string_at(&self, term: Term) -> Option<Arc<str>> {
        self.text(term).filter(|_| term.is(Head::STRING)).cloned()
    }

    fn apply_to_string(
        &mut self,
        primitive: Primitive,
        [a, b, c]: [Term; 3],
        integers: Integers,
    ) -> Computed {
        use Primitive::*;
        let Some(text) = self.string_at(a) else { return Ok(None) };
        self.charge(text.len() as u64)?;
        let arity = primitive.operands().len();
        let (second, third) =
            (if arity > 1 { b } else { Term::NIL }, if arity > 2 { c } else { Term::NIL });
        let result = match (primitive, self.string_at(second), self.string_at(third)) {
            (Length, ..) => return Ok(Some(Term::small(text.chars().count() as i64))),
            (ToName, ..) => return Ok(Some(self.name(&text))),
            (ToInt, ..) => return self.read_integer(&text, integers).map(Some),
            (Characters, ..) => {
                let characters =
                    text.chars().map(|character| self.string(character.to_string().into()));
                let characters = characters.collect::<Result<Vec<_>, _>>()?;
                return self.list(&characters).map(Some);
            }
            (Upper, ..) => text.to_uppercase(),
            (Lower, ..) => text.to_lowercase(),
            (Trim, ..) => text.trim().to_owned(),
            (Concatenate, Some(more), _) => [&*text, &*more].concat(),
            (Replace, Some(old), Some(_)) if old.is_empty() => return Ok(Some(a)),
            (Replace, Some(old), Some(new)) => {
                self.allow_string(text.matches(&*old).count().saturating_mul(new.len()))?;
                text.replace(&*old, &new)
            }
            (Repeat, ..) => {
                let Some(times) = self.count(b) else { return Ok(None) };
                self.allow_string(text.len().saturating_mul(times))?;
                text.repeat(if text.is_empty() { 0 } else { times })
            }
            (Slice, ..) => {
                let (Some(start), Some(end)) = (self.count(b), self.count(c)) else {
                    return Ok(None);
                };
                text.chars().take(end).skip(start).collect()
            }
            _ => return Ok(None),
        };
        self.string(result.into()).map(Some)
    }

    /// An integer, brought into the range of sizes.
    fn count(&self, term: Term) -> Option<usize> {
        let is_positive = self.compare_integers(term, Term::small(0))?.is_gt();
        Some(if is_positive {
            term.as_small().map_or(usize::MAX, |small| small as usize)
        } else {
            0
        })
    }

    fn read_integer(&mut self, text: &str, integers: Integers) -> Result<Term, Exhausted> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(Term::NONE);
        }
        if digits.len() > LITERAL_DIGITS {
            return Err(Exhausted::IntegerSize);
        }
        text.parse::<BigInt>().map_or(Ok(Term::NONE), |value| self.integer(value, integers))
    }

    fn join(&mut self, list: Term, separator: Term) -> Computed {
        let Some(separator) = self.string_at(separator) else { return Ok(None) };
        let mut joined = String::new();
        for (index, element) in self.elements(list).enumerate() {
            let Some(text) = self.text(element) else { return Ok(None) };
            joined.extend([if index == 0 { "" } else { &separator }, text]);
            self.allow_string(joined.len())?;
        }
        self.string(joined.into()).map(Some)
    }

    /// An integer's digits, a name's or a string's characters, or a bare constructor's name.
    pub(crate) fn spelling(&self, term: Term, signature: &Signature) -> Option<Arc<str>> {
        match term.head() {
            Head::INT => Some(term.as_small()?.to_string().into()),
            Head::BIG => Some(self.as_big(term)?.to_string().into()),
            Head::NAME | Head::STRING => self.text(term).cloned(),
            head => (term.arity() == 0).then(|| signature.constructor(head).name.as_str().into()),
        }
    }

    #[inline]
    pub(crate) fn equal(&mut self, a: Term, b: Term) -> Result<bool, Exhausted> {
        a.is_plainly(b).map_or_else(|| self.equal_in_structure(a, b), Ok)
    }

    fn equal_in_structure(&mut self, a: Term, b: Term) -> Result<bool, Exhausted> {
        let mut pending = Vec::new();
        let mut next = Some((a, b));
        while let Some((a, b)) = next {
            self.charge(16)?;
            let is_alike = match a.head() {
                _ if a == b => true,
                head if head != b.head() || a.is_unique() => false,
                Head::STRING => self.text(a) == self.text(b),
                Head::BIG => self.compare_integers(a, b).is_some_and(|it| it.is_eq()),
                Head::MAP => {
                    let (left, right) = (self.entries(a), self.entries(b));
                    pending.extend(
                        left.iter().zip(&right).flat_map(|(a, b)| [(a.0, b.0), (a.1, b.1)]),
                    );
                    left.len() == right.len()
                }
                _ => {
                    pending.extend(
                        self.fields(a).iter().copied().zip(self.fields(b).iter().copied()).rev(),
                    );
                    true
                }
            };
            if !is_alike {
                return Ok(false);
            }
            next = pending.pop();
        }
        Ok(true)
    }
}
