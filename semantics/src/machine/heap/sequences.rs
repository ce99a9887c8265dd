//! The functions on places in lists, on arrays, and on memories of bytes.
//!
//! An array is a map whose keys are 0, 1, 2 and so on. A memory is a map from addresses to bytes, which
//! holds 0 wherever it has no key: so its size costs nothing, and a write copies one path for each byte.

use num_bigint::{BigInt, Sign};

use super::arena::Heap;
use super::bits::width;
use super::primitives::{Computed, is_list, is_map};
use super::term::Term;
use crate::core::limits::Exhausted;
use crate::core::{Head, Integers, Primitive};

fn natural(term: Term) -> Option<i64> {
    term.as_small().filter(|value| (0..1 << 61).contains(value))
}

impl Heap {
    pub(super) fn on_sequence(
        &mut self,
        primitive: Primitive,
        [a, b, c]: [Term; 3],
        integers: Integers,
    ) -> Computed {
        use Primitive::*;
        match primitive {
            Nth => Ok(self.after(a, b)?.and_then(|rest| self.elements(rest).next())),
            Drop => self.after(a, b),
            Take => {
                let count = self.after(a, b)?.and(natural(b));
                let front = count.map(|it| self.elements(a).take(it as usize).collect::<Vec<_>>());
                front.map(|front| self.list(&front)).transpose()
            }
            Array if is_list(a) => self.written(Term::EMPTY_MAP, 0, a).map(Some),
            WriteBytes if is_map(a) && self.as_bytes(c).is_some() => {
                natural(b).map(|address| self.written(a, address, c)).transpose()
            }
            ReadBytes if is_map(a) => {
                let Some((address, count)) = natural(b).zip(natural(c)) else { return Ok(None) };
                let mut bytes = Term::NIL;
                for address in (address..address + count).rev() {
                    self.make_room()?;
                    let byte = self.fetch(a, Term::small(address)).unwrap_or(Term::small(0));
                    bytes = self.cons(byte, bytes);
                }
                Ok(Some(bytes))
            }
            ToBytes => {
                let width = width(a).filter(|width| width % 8 == 0);
                let bytes =
                    width.and_then(|it| Some((self.low_bits(b, it)?.to_le_bytes(), it / 8)));
                bytes.map(|(bytes, count)| self.of_bytes(&bytes[..count as usize])).transpose()
            }
            FromBytes => match self.as_bytes(a) {
                Some(bytes) if bytes.len() <= 8 => {
                    let value = bytes.iter().rfold(0, |high, &low| high << 8 | i128::from(low));
                    self.narrowed(value, integers).map(Some)
                }
                Some(bytes) => {
                    self.integer(BigInt::from_bytes_le(Sign::Plus, &bytes), integers).map(Some)
                }
                None => Ok(None),
            },
            Utf8 => self.string_at(a).map(|text| self.of_bytes(text.as_bytes())).transpose(),
            _ => Ok(None),
        }
    }

    /// What follows the first `count` elements, if the list has as many.
    fn after(&mut self, mut list: Term, count: Term) -> Computed {
        let Some(count) = natural(count).filter(|_| is_list(list)) else { return Ok(None) };
        for _ in 0..count {
            if !list.is(Head::CONS) {
                return Ok(None);
            }
            self.charge(1)?;
            [_, list] = self.first_fields(list);
        }
        Ok(Some(list))
    }

    /// The map with the list's elements under the keys from `key` on.
    fn written(&mut self, mut map: Term, mut key: i64, mut list: Term) -> Result<Term, Exhausted> {
        while list.is(Head::CONS) {
            self.make_room()?;
            let [first, rest] = self.first_fields(list);
            (map, key, list) = (self.update(map, Term::small(key), first), key + 1, rest);
        }
        Ok(map)
    }

    fn as_bytes(&self, list: Term) -> Option<Vec<u8>> {
        is_list(list).then_some(())?;
        self.elements(list).map(|it| u8::try_from(it.as_small()?).ok()).collect()
    }

    fn of_bytes(&mut self, bytes: &[u8]) -> Result<Term, Exhausted> {
        bytes.iter().try_rfold(Term::NIL, |rest, &byte| {
            self.make_room().map(|()| self.cons(Term::small(byte.into()), rest))
        })
    }
}
