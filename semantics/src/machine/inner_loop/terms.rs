//! The instructions that test terms, take them apart and make them.

use super::{Flow, InnerLoop, Stopped, need};
use crate::core::Head;
use crate::machine::code::{GATHERED, Instruction, Register};
use crate::machine::heap::{Term, is_map};
use crate::machine::state::Observer;

impl<O: Observer + ?Sized> InnerLoop<'_, O> {
    #[inline(always)]
    pub(super) fn match_head(&mut self) -> Flow {
        let Instruction::Match { term, head, fields, fail } = *self.current() else {
            return Ok(());
        };
        let term = self.window.get(term);
        if term.is(head) {
            self.window.unpack(self.heap, term, fields);
        }
        self.require(term.is(head), fail)
    }

    #[inline(always)]
    pub(super) fn match_pair(&mut self) -> Flow {
        let Instruction::MatchPair { list, fields, fail } = *self.current() else { return Ok(()) };
        let list = self.window.get(list);
        if list.is(Head::CONS) {
            self.window.set_pair(fields, self.heap.first_fields(list));
        }
        self.require(list.is(Head::CONS), fail)
    }

    #[inline(always)]
    pub(super) fn switch(&mut self) -> Flow {
        let Instruction::Switch { term, fields, table } = *self.current() else { return Ok(()) };
        self.branch(self.window.get(term), fields, table)
    }

    #[inline(always)]
    pub(super) fn switch_first(&mut self) -> Flow {
        let Instruction::SwitchFirst { list, fields, table, fail } = *self.current() else {
            return Ok(());
        };
        let list = self.window.get(list);
        if !list.is(Head::CONS) {
            return self.jump(fail);
        }
        let pair @ [first, _] = self.heap.first_fields(list);
        self.window.set_pair(fields, pair);
        self.branch(first, fields.wrapping_add(2), table)
    }

    #[inline(always)]
    pub(super) fn branch(&mut self, term: Term, fields: Register, table: u32) -> Flow {
        if term.as_small().is_some() {
            return self.jump(self.code.tables[table as usize + Head::INT.index()]);
        }
        self.window.unpack(self.heap, term, fields);
        self.jump(self.code.tables[table as usize + term.head().index()])
    }

    #[inline(always)]
    pub(super) fn member(&mut self) -> Flow {
        let Instruction::Member { term, set, fail } = *self.current() else { return Ok(()) };
        self.require(self.code.has(set, self.window.get(term)), fail)
    }

    #[inline(always)]
    pub(super) fn equal(&mut self) -> Flow {
        let Instruction::Equal { a, b, wanted, fail } = *self.current() else { return Ok(()) };
        let is_equal = self.window.get(a).is_plainly(self.window.get(b)).ok_or(Stopped)?;
        self.require(is_equal == wanted, fail)
    }

    #[inline(always)]
    pub(super) fn is(&mut self) -> Flow {
        let Instruction::Is { term, value, wanted, fail } = *self.current() else { return Ok(()) };
        self.require((self.window.get(term) == value) == wanted, fail)
    }

    #[inline(always)]
    pub(super) fn compare(&mut self) -> Flow {
        let Instruction::Compare { a, b, accepted, fail, .. } = *self.current() else {
            return Ok(());
        };
        let order = self.small(a)?.cmp(&self.small(b)?);
        self.require(accepted >> (order as i8 + 1) & 1 == 1, fail)
    }

    #[inline(always)]
    pub(super) fn constant(&mut self) -> Flow {
        let Instruction::Constant { to, value } = *self.current() else { return Ok(()) };
        self.give(to, value)
    }

    #[inline(always)]
    pub(super) fn pair(&mut self) -> Flow {
        let Instruction::Pair { to, first, rest } = *self.current() else { return Ok(()) };
        let fields = [self.window.get(first), self.window.get(rest)];
        let pair = self.heap.node_in_reserve(Head::CONS, fields, 2).ok_or(Stopped)?;
        self.give(to, pair)
    }

    #[inline(always)]
    pub(super) fn build(&mut self) -> Flow {
        let Instruction::Build { to, head, ref fields } = *self.current() else { return Ok(()) };
        let count = usize::from(fields.count);
        let node = if count <= GATHERED {
            self.heap.node_in_reserve(head, self.window.fetch(fields), count)
        } else {
            self.window.gather(fields);
            self.heap.node_in_reserve(head, self.window.row(fields.first), count)
        };
        let node = node.ok_or(Stopped)?;
        self.give(to, node)
    }

    #[inline(always)]
    pub(super) fn fetch(&mut self) -> Flow {
        let Instruction::Fetch { to, map, key, is_total, fail } = *self.current() else {
            return Ok(());
        };
        let (map, key) = (self.window.get(map), self.window.get(key));
        need(key.is_unique())?;
        match self.heap.fetch_unique(map, key) {
            Some(value) => self.give(to, value),
            None if is_total && is_map(map) => self.give(to, Term::NONE),
            None => self.jump(fail),
        }
    }

    #[inline(always)]
    pub(super) fn add_or_subtract(&mut self) -> Flow {
        let (to, result) = match *self.current() {
            Instruction::Add { to, a, b, .. } => (to, self.small(a)? + self.small(b)?),
            Instruction::Subtract { to, a, b, .. } => (to, self.small(a)? - self.small(b)?),
            _ => return Ok(()),
        };
        self.give(to, self.word(result).ok_or(Stopped)?)
    }

    /// The integer, if it fits a word and needs no wrapping.
    #[inline(always)]
    pub(super) fn word(&self, value: i64) -> Option<Term> {
        let spare_bits = self.code.spare_bits;
        (value << spare_bits >> spare_bits == value).then(|| Term::small(value))
    }

    #[inline(always)]
    pub(super) fn update(&mut self, to: Register, [map, key, value]: [Register; 3]) -> Flow {
        let (map, key) = (self.window.get(map), self.window.get(key));
        need(key.is_unique() && is_map(map))?;
        let map = self.heap.update_unique(map, key, self.window.get(value)).ok_or(Stopped)?;
        self.give(to, map)
    }

    #[inline(always)]
    pub(super) fn append(&mut self) -> Flow {
        let Instruction::Append { to, front, back, .. } = *self.current() else { return Ok(()) };
        let (front, back) = (self.window.get(front), self.window.get(back));
        need(front.is(Head::CONS) && back.is(Head::CONS) && self.heap.has_room())?;
        let list = self.heap.append_in_reserve(front, back).ok_or(Stopped)?;
        self.give(to, list)
    }

    #[inline(always)]
    fn small(&self, register: Register) -> Flow<i64> {
        self.window.get(register).as_small().ok_or(Stopped)
    }
}
