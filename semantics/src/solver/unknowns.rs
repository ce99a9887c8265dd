//! Logic variables: unification with the occurs check, and the two halves of let-polymorphism.
//!
//! An unknown is a node over its number. Once it is settled it stands for another term, so code that looks
//! at the top of a term must `follow` it first. A negative number marks a generalized unknown, which is
//! never settled: each use of it is replaced by a fresh one.

use super::state::{Solver, Unknowns};
use super::value::{Value, node};
use crate::core::limits::Exhausted;
use crate::core::{Head, Tree};

pub(super) fn unknown(number: i64) -> Value {
    node(Head::UNKNOWN, vec![Tree::Int(number)])
}

pub(super) fn number_of(value: &Value) -> Option<i64> {
    match (value.head(), value.children()) {
        (Head::UNKNOWN, &[Tree::Int(number)]) => Some(number),
        _ => None,
    }
}

impl Solver<'_> {
    /// A new unknown.
    pub fn fresh(&mut self) -> Value {
        self.unknowns.next += 1;
        unknown(self.unknowns.next - 1)
    }

    /// A point to which [`Solver::undo`] can go back.
    pub fn mark(&self) -> usize {
        self.unknowns.trail.len()
    }

    /// Takes back all that has been settled since the mark.
    pub fn undo(&mut self, mark: usize) {
        let Unknowns { settled, trail, .. } = &mut self.unknowns;
        trail.drain(mark..).for_each(|number| drop(settled.remove(&number)));
    }

    /// What the value stands for, as far as its top goes.
    pub fn follow<'v>(&'v self, mut value: &'v Value) -> Value {
        while let Some(next) =
            number_of(value).and_then(|number| self.unknowns.settled.get(&number))
        {
            value = next;
        }
        value.clone()
    }

    /// Whether the two are equal or, with `settles`, can be made so. On failure some unknowns may be left settled.
    pub fn unify(&mut self, a: &Value, b: &Value, settles: bool) -> Result<bool, Exhausted> {
        let (a, b) = (self.follow(a), self.follow(b));
        let open = |value: &Value| number_of(value).filter(|&number| settles && number >= 0);
        match (open(&a).map(|it| (it, &b)).or(open(&b).map(|it| (it, &a))), &a, &b) {
            (Some((number, other)), ..) if number_of(other) == Some(number) => Ok(true),
            (Some((number, other)), ..) => {
                let occurs = self.unknowns_in(other)?.contains(&number);
                if !occurs {
                    self.unknowns.settled.insert(number, other.clone());
                    self.unknowns.trail.push(number);
                }
                Ok(!occurs)
            }
            (None, Tree::Node(own, left), Tree::Node(other, right)) => {
                if own != other || left.len() != right.len() || std::ptr::eq(&**left, &**right) {
                    return Ok(own == other && left.len() == right.len());
                }
                self.nested(|solver| {
                    for (a, b) in left.iter().zip(right.iter()) {
                        if !solver.unify(a, b, settles)? {
                            return Ok(false);
                        }
                    }
                    Ok(true)
                })
            }
            (None, ..) => Ok(a == b),
        }
    }

    /// The unknowns that are still open in a value, each once, from the left.
    pub(super) fn unknowns_in(&mut self, value: &Value) -> Result<Vec<i64>, Exhausted> {
        let (mut found, mut pending) = (Vec::new(), vec![value.clone()]);
        while let Some(value) = pending.pop() {
            self.spend(1)?;
            let value = self.follow(&value);
            match number_of(&value) {
                Some(number) if found.contains(&number) => self.spend(found.len())?,
                Some(number) => found.push(number),
                None => pending.extend(value.children().iter().rev().cloned()),
            }
        }
        Ok(found)
    }

    /// The value with each settled unknown replaced by what it stands for, and each open one as `rename` says.
    pub fn resolve(
        &mut self,
        value: &Value,
        rename: &impl Fn(i64) -> i64,
    ) -> Result<Value, Exhausted> {
        let value = self.follow(value);
        if let Some(number) = number_of(&value) {
            return Ok(unknown(rename(number)));
        }
        self.nested(|solver| {
            solver.spend(4 * value.children().len())?;
            let children = value.children().iter().map(|child| solver.resolve(child, rename));
            Ok(value.with_children(children.collect::<Result<_, _>>()?))
        })
    }

    /// Gives `chosen` the numbers from `first` on, in their order.
    pub(super) fn renumber(
        &mut self,
        value: &Value,
        chosen: &[i64],
        first: i64,
    ) -> Result<Value, Exhausted> {
        let place = |number| chosen.iter().position(|&it| it == number);
        self.resolve(value, &|number| place(number).map_or(number, |place| first + place as i64))
    }

    /// Numbers each unknown of the value that the context does not have: -1, -2 and so on, from the left.
    pub(super) fn generalize(
        &mut self,
        context: &Value,
        value: &Value,
    ) -> Result<Value, Exhausted> {
        let mut own = self.unknowns_in(value)?;
        if !own.is_empty() {
            let fixed = self.unknowns_in(context)?;
            own.retain(|number| *number < 0 || !fixed.contains(number));
        }
        own.reverse();
        self.renumber(value, &own, -(own.len() as i64))
    }

    pub(super) fn instantiate(&mut self, value: &Value) -> Result<Value, Exhausted> {
        let mut general = self.unknowns_in(value)?;
        general.retain(|number| *number < 0);
        let first = self.unknowns.next;
        self.unknowns.next += general.len() as i64;
        self.renumber(value, &general, first)
    }
}
