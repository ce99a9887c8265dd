//! Shortens the commonest paths through finished code. No instruction moves, so every target stays right.

use super::emitter::Compiler;
use crate::core::Head;
use crate::machine::code::Instruction::{self, Derive, Match, Member, Switch};
use crate::machine::code::{Register, Target};

impl Compiler<'_> {
    pub(super) fn shorten(&mut self) {
        let mut is_entered = vec![false; self.instructions.len() + 1];
        self.labels.iter().for_each(|&place| is_entered[place as usize] = true);
        // The tests that have held on the way to this instruction.
        let mut held: Vec<(Register, u32)> = Vec::new();
        for (index, &is_entered) in is_entered[..self.instructions.len() - 1].iter().enumerate() {
            if is_entered {
                held.clear();
            }
            self.instructions[index] = match self.instructions[index..index + 2] {
                [Member { term, set, fail }, _] => {
                    let fail = self.past_settled_tests(fail, &held, (term, set));
                    held.push((term, set));
                    self.as_switch(term, set, fail, index + 1).unwrap_or(Member { term, set, fail })
                }
                [Derive { entry, arguments, fail, .. }, Match { term, head: Head::NIL, .. }] => {
                    held.clear();
                    Derive { entry, arguments, fail, is_checked: term == arguments.first }
                }
                _ => {
                    held.clear();
                    continue;
                }
            };
        }
    }

    /// The rules of one construct test the same few terms again and again.
    fn past_settled_tests(
        &self,
        mut target: Target,
        held: &[(Register, u32)],
        failed: (Register, u32),
    ) -> Target {
        while let Member { term, set, fail } = self.instructions[target as usize] {
            let wanted = self.heads_of(set);
            let known = || held.iter().filter(|it| it.0 == term).map(|it| self.heads_of(it.1));
            if known().any(|it| it.is_subset(wanted)) {
                target += 1;
            } else if known().any(|it| !it.meets(wanted))
                || (failed.0 == term && wanted.is_subset(self.heads_of(failed.1)))
            {
                target = fail;
            } else {
                break;
            }
        }
        target
    }

    /// A rule for a sort, such as numbers, may come ahead of the rules for each constructor.
    fn as_switch(
        &mut self,
        term: Register,
        set: u32,
        fail: Target,
        next: usize,
    ) -> Option<Instruction> {
        let Switch { term: same, fields, table } = self.instructions[fail as usize] else {
            return None;
        };
        let (constructors, members) = (&self.signature.constructors, self.heads_of(set).clone());
        let has_fields = |head: Head| {
            head == Head::MAP || head == Head::CONS || !constructors[head].fields.is_empty()
        };
        if same != term || members.iter().any(has_fields) {
            return None;
        }
        let (old, new) = (table as usize, self.tables.len());
        self.tables.extend_from_within(old..old + constructors.len());
        members.iter().for_each(|head| self.tables[new + head.index()] = next as Target);
        Some(Switch { term, fields, table: new as u32 })
    }
}
