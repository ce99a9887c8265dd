//! The functions on places in lists, on arrays, and on memories of bytes.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::bits::{power, width};
use super::evaluate::{Evaluated, defined};
use super::primitives::list_of;
use super::state::Solver;
use super::value::{Value, constant, integer};
use crate::core::{Head, Primitive, Tree};

fn natural(value: &Value) -> Option<usize> {
    integer(value).filter(|it| it.bits() <= 61)?.to_usize()
}

fn is_map(value: &Value) -> bool {
    matches!(value.head(), Head::MAP | Head::EMPTY_MAP)
}

impl Solver<'_> {
    pub(super) fn on_sequence(&mut self, primitive: Primitive, operands: &[Value]) -> Evaluated {
        use Primitive::*;
        Ok(match (primitive, operands) {
            (Nth | Take | Drop, [list, place]) => {
                let elements = defined!(self.listed(list));
                natural(place).and_then(|place| match primitive {
                    Nth => elements.get(place).cloned(),
                    Take => Some(list_of(elements.get(..place)?.to_vec())),
                    _ => Some(list_of(elements.get(place..)?.to_vec())),
                })
            }
            (Array, [list]) => {
                let elements = defined!(self.listed(list));
                self.written(constant(Head::EMPTY_MAP), 0, elements)?
            }
            (WriteBytes, [memory, address, list]) if is_map(memory) => {
                let Some(address) = natural(address) else { return Ok(None) };
                let bytes = defined!(self.bytes(list));
                self.written(memory.clone(), address, bytes)?
            }
            (ReadBytes, [memory, address, count]) if is_map(memory) => {
                let Some((address, count)) = natural(address).zip(natural(count)) else {
                    return Ok(None);
                };
                self.spend(count.saturating_mul(6))?;
                let mut bytes = Vec::new();
                for address in address..address + count {
                    let byte =
                        self.primitive(Lookup, &[memory.clone(), Tree::Int(address as i64)])?;
                    bytes.push(byte.unwrap_or(Tree::Int(0)));
                }
                Some(list_of(bytes))
            }
            (ToBytes, [bits, value]) => {
                let bits = integer(bits).as_ref().and_then(width).filter(|it| it % 8 == 0);
                bits.zip(integer(value)).map(|(bits, value)| {
                    let byte = |place| value.div_floor(&power(place)).mod_floor(&power(8));
                    list_of((0..bits).step_by(8).map(byte).map(Tree::integer).collect())
                })
            }
            (FromBytes, [list]) => {
                let bytes = defined!(self.bytes(list));
                self.spend(bytes.len().pow(2) / 64)?;
                let value = bytes
                    .iter()
                    .filter_map(integer)
                    .rfold(BigInt::ZERO, |high, low| 256 * high + low);
                Some(self.wrapped(value)?)
            }
            (Utf8, [Tree::Text(text)]) => {
                self.spend(6 * text.len())?;
                Some(list_of(text.bytes().map(|byte| Tree::Int(byte.into())).collect()))
            }
            _ => None,
        })
    }

    fn listed(&mut self, list: &Value) -> Evaluated<Vec<Value>> {
        matches!(list.head(), Head::NIL | Head::CONS).then(|| self.elements(list)).transpose()
    }

    fn bytes(&mut self, list: &Value) -> Evaluated<Vec<Value>> {
        Ok(self.listed(list)?.filter(|all| all.iter().all(|it| matches!(it, Tree::Int(0..256)))))
    }

    fn written(&mut self, mut map: Value, first: usize, elements: Vec<Value>) -> Evaluated {
        for (key, element) in (first as i64..).zip(elements) {
            map = defined!(self.primitive(Primitive::Update, &[map, Tree::Int(key), element]));
        }
        Ok(Some(map))
    }
}
