//! Shortens the commonest paths through finished code. No instruction moves, so every target stays right.

use super::emitter::Compiler;
use crate::core::Head;
use crate::machine::code::{IDLE, Instruction, Target};

impl Compiler<'_> {
    pub(super) fn shorten(&mut self, step: Target) {
        for index in (1..self.instructions.len()).rev() {
            if let Some(shorter) = self.shortcut(self.instructions[index - 1], index, step) {
                self.instructions[index - 1] = shorter;
            }
        }
    }

    fn shortcut(
        &mut self,
        instruction: Instruction,
        next: usize,
        step: Target,
    ) -> Option<Instruction> {
        use Instruction::*;
        match (instruction, self.instructions[next]) {
            (Derive { entry, arguments, fail, .. }, Match { term, head: Head::NIL, .. }) => {
                Some(Derive { entry, arguments, fail, is_checked: term == arguments.first })
            }
            (Step { moves: [last, IDLE], rule }, _) => match self.instructions[step as usize] {
                SwitchFirst { list, fields, .. } => {
                    (last == [list, fields + 1]).then_some(Advance(rule))
                }
                _ => None,
            },
            // A rule for a sort, such as numbers, ahead of the rules for each constructor.
            (Member { term, set, fail }, _) => {
                let Switch { term: same, fields, table } = self.instructions[fail as usize] else {
                    return None;
                };
                let constructors = &self.signature.constructors;
                let members = self.heads_of(set).clone();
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
            _ => None,
        }
    }
}
