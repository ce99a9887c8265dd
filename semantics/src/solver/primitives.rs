//! The built-in functions, each in the simplest way.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::evaluate::Evaluated;
use super::state::Solver;
use super::value::{Value, constant, integer, list, node, order};
use crate::core::limits::{Exhausted, LITERAL_DIGITS};
use crate::core::{Head, Integers, Primitive, Tree};

pub(super) fn list_of(elements: Vec<Value>) -> Value {
    list(elements, constant(Head::NIL))
}

fn size(value: &Value) -> Option<usize> {
    integer(value).map(|it| if it.is_negative() { 0 } else { it.to_usize().unwrap_or(usize::MAX) })
}

/// The place of a key among a map's entries, or where it would go. Compound terms are no keys.
fn place_of(map: &Value, key: &Value) -> Option<Result<usize, usize>> {
    let is_allowed = matches!(map.head(), Head::MAP | Head::EMPTY_MAP) && key.children().is_empty();
    let compare = |[own, _]: &[Value; 2]| order(own, key).then(own.head().cmp(&key.head()));
    is_allowed.then(|| map.children().as_chunks().0.binary_search_by(compare))
}

impl Solver<'_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[Value]) -> Evaluated {
        use Primitive::*;
        Ok(match (primitive, operands) {
            _ if primitive.is_on_bits() => return self.on_bits(primitive, operands),
            _ if primitive.is_on_floats() => return self.on_floats(primitive, operands),
            _ if primitive.is_on_sequences() => return self.on_sequence(primitive, operands),
            (Negate, [a]) => return self.primitive(Subtract, &[Tree::Int(0), a.clone()]),
            (
                Add | Subtract | Multiply | Divide | Remainder | FloorDivide | FloorRemainder,
                [a, b],
            ) => {
                let exact =
                    integer(a).zip(integer(b)).and_then(|(a, b)| calculate(primitive, a, b));
                exact.map(|exact| self.wrapped(exact)).transpose()?
            }
            (Fetch | Lookup, [map, key]) => match place_of(map, key) {
                Some(Ok(place)) => Some(map.children()[2 * place + 1].clone()),
                Some(Err(_)) if primitive == Fetch => Some(constant(Head::NONE)),
                _ => None,
            },
            (Update, [map, key, value]) => {
                self.spend(3 * map.children().len())?;
                place_of(map, key).map(|place| {
                    let (mut fields, first) =
                        (map.children().to_vec(), place.unwrap_or_else(|it| it));
                    let replaced = 2 * first..2 * (first + usize::from(place.is_ok()));
                    fields.splice(replaced, [key.clone(), value.clone()]);
                    node(Head::MAP, fields)
                })
            }
            (Union, [first, second])
                if [first, second]
                    .iter()
                    .all(|it| matches!(it.head(), Head::MAP | Head::EMPTY_MAP)) =>
            {
                let mut map = Some(first.clone());
                for entry in second.children().chunks(2) {
                    map = self.primitive(Update, &[map.as_slice(), entry].concat())?;
                }
                map
            }
            (NewKey, [map]) => place_of(map, &Tree::Int(0)).map(|_| {
                Tree::Int(Primitive::new_key(|key| {
                    matches!(place_of(map, &Tree::Int(key)), Some(Ok(_)))
                }))
            }),
            (Entries, [map]) if matches!(map.head(), Head::MAP | Head::EMPTY_MAP) => {
                self.spend(8 * map.children().len())?;
                Some(list_of(
                    map.children().chunks(2).map(|entry| list_of(entry.to_vec())).collect(),
                ))
            }
            (Substitute, [term, name @ Tree::Name(_), value]) => {
                Some(self.substitute(term, name, value)?)
            }
            (Fresh, []) if self.guesses => Some(self.fresh()),
            (Generalize, [context, value]) if self.guesses => {
                Some(self.generalize(context, value)?)
            }
            (Instantiate, [value]) if self.guesses => Some(self.instantiate(value)?),
            (Text, [value]) => self.spelling(value).map(|text| self.string(text)).transpose()?,
            (_, [Tree::Text(text), more @ ..]) => return self.on_string(primitive, text, more),
            (_, [first, more @ ..]) if matches!(first.head(), Head::NIL | Head::CONS) => {
                return self.on_list(primitive, first, more);
            }
            _ => None,
        })
    }

    pub(super) fn elements(&mut self, list: &Value) -> Result<Vec<Value>, Exhausted> {
        let (mut elements, mut rest) = (Vec::new(), list.clone());
        while let (Head::CONS, [first, more]) = (rest.head(), rest.children()) {
            self.spend(6)?;
            elements.push(self.follow(first));
            rest = self.follow(more);
        }
        Ok(elements)
    }

    fn on_list(&mut self, primitive: Primitive, first: &Value, more: &[Value]) -> Evaluated {
        let mut elements = self.elements(first)?;
        Ok(Some(match (primitive, more) {
            (Primitive::Append, [back]) if back.head() == Head::NIL => first.clone(),
            (Primitive::Append, [back]) if back.head() == Head::CONS => {
                list(elements, back.clone())
            }
            (Primitive::Length, []) => Tree::Int(elements.len() as i64),
            (Primitive::Reverse, []) => list_of(elements.into_iter().rev().collect()),
            (Primitive::Sort, []) => {
                elements.sort_by(order);
                list_of(elements)
            }
            (Primitive::Join, [Tree::Text(separator)]) => {
                let mut texts = Vec::new();
                for element in &elements {
                    let (Tree::Text(text) | Tree::Name(text)) = element else { return Ok(None) };
                    self.spend((text.len() + separator.len()) / 8)?;
                    texts.push(&**text);
                }
                self.string(texts.join(separator))?
            }
            _ => return Ok(None),
        }))
    }

    fn on_string(&mut self, primitive: Primitive, text: &str, more: &[Value]) -> Evaluated {
        use Primitive::*;
        let result = match (primitive, more) {
            (Length, []) => return Ok(Some(Tree::Int(text.chars().count() as i64))),
            (ToName, []) => return Ok(Some(Tree::Name(text.into()))),
            (ToInt, []) => {
                let digits = text.strip_prefix('-').unwrap_or(text);
                let is_decimal = digits.bytes().all(|byte| byte.is_ascii_digit());
                if is_decimal && digits.len() > LITERAL_DIGITS {
                    return Err(Exhausted::IntegerSize);
                }
                let exact = is_decimal.then(|| text.parse().ok()).flatten();
                return exact
                    .map_or(Ok(constant(Head::NONE)), |exact| self.wrapped(exact))
                    .map(Some);
            }
            (Characters, []) => {
                self.spend(8 * text.len())?;
                return Ok(Some(list_of(
                    text.chars().map(|it| Tree::Text(it.to_string().into())).collect(),
                )));
            }
            (Upper, []) => text.to_uppercase(),
            (Lower, []) => text.to_lowercase(),
            (Trim, []) => text.trim().to_owned(),
            (Concatenate, [Tree::Text(more)]) => format!("{text}{more}"),
            (Replace, [Tree::Text(old), Tree::Text(_)]) if old.is_empty() => text.to_owned(),
            (Replace, [Tree::Text(old), Tree::Text(new)]) => {
                self.spend(text.matches(&**old).count().saturating_mul(new.len()) / 8)?;
                text.replace(&**old, new)
            }
            (Repeat, [times]) => {
                let Some(times) = size(times).map(|it| if text.is_empty() { 0 } else { it }) else {
                    return Ok(None);
                };
                self.spend(text.len().saturating_mul(times) / 8)?;
                text.repeat(times)
            }
            (Slice, [start, end]) => {
                let Some((start, end)) = size(start).zip(size(end)) else { return Ok(None) };
                text.chars().take(end).skip(start).collect()
            }
            _ => return Ok(None),
        };
        self.string(result).map(Some)
    }

    pub(super) fn string(&mut self, text: String) -> Result<Value, Exhausted> {
        self.spend(text.len() / 8)?;
        let fits = text.len() <= self.limits.string_bytes;
        if fits { Ok(Tree::Text(text.into())) } else { Err(Exhausted::StringSize) }
    }

    /// The integer of the language's width that an exact result stands for.
    pub(super) fn wrapped(&mut self, mut exact: BigInt) -> Result<Value, Exhausted> {
        if let Integers::Wrapping(bits) = self.rules.semantics.integers
            && exact.bits() >= bits.into()
        {
            let range = BigInt::from(1) << bits;
            exact = exact.mod_floor(&range);
            if exact.bit(u64::from(bits) - 1) {
                exact -= range;
            }
        }
        self.spend((exact.bits() / 64).pow(2) as usize / 64)?;
        let fits = exact.bits() <= self.limits.integer_bits;
        if fits { Ok(Tree::integer(exact)) } else { Err(Exhausted::IntegerSize) }
    }

    /// An integer's digits, a name's or a string's characters, or a bare constructor's name.
    pub(crate) fn spelling(&self, value: &Value) -> Option<String> {
        match value {
            Tree::Name(text) | Tree::Text(text) => Some(text.to_string()),
            Tree::Node(head, fields) if fields.is_empty() => {
                Some(self.signature.constructor(*head).name.clone())
            }
            _ => integer(value).map(|it| it.to_string()),
        }
    }
}

fn calculate(operator: Primitive, a: BigInt, b: BigInt) -> Option<BigInt> {
    match operator {
        Primitive::Add => Some(a + b),
        Primitive::Subtract => Some(a - b),
        Primitive::Multiply => Some(a * b),
        _ if b.is_zero() => None,
        Primitive::Divide => Some(a / b),
        Primitive::Remainder => Some(a % b),
        Primitive::FloorDivide => Some(a.div_floor(&b)),
        _ => Some(a.mod_floor(&b)),
    }
}
