//! The steps of a stack machine, each of which begins by taking a command off a list.

use super::{Flow, InnerLoop};
use crate::core::Head;
use crate::machine::code::Source::{Field, Second, Sum, Top};
use crate::machine::code::{Instruction, Shuffle};
use crate::machine::heap::Term;
use crate::machine::state::Observer;

impl<O: Observer + ?Sized> InnerLoop<'_, O> {
    /// The rest of the commands is kept at hand from step to step.
    #[inline(always)]
    pub(super) fn step_through_a_list(&mut self) -> Flow {
        let Instruction::SwitchFirst { list, fields, table, fail } = *self.current() else {
            return Ok(());
        };
        let mut commands = self.window.get(list);
        while commands.is(Head::CONS) {
            let pair @ [command, rest] = self.heap.first_fields(commands);
            if let Some(Some(shuffle)) = self.code.shuffles.get(command.head().index())
                && self.shuffle(shuffle, command).is_some()
            {
                self.window.set(list, rest);
                self.count_step(shuffle.rule)?;
                commands = rest;
            } else {
                self.window.set_pair(fields, pair);
                self.branch(command, fields.wrapping_add(2), table)?;
                return self.match_pair();
            }
        }
        self.jump(fail)
    }

    /// Where it gives up, it has made nothing but garbage.
    #[inline(always)]
    fn shuffle(&mut self, shuffle: &Shuffle, command: Term) -> Option<()> {
        let (mut stack, mut values) = (self.window.get(shuffle.stack), [Term::NIL; 4]);
        let mut pop = || {
            let [top, below] = stack.is(Head::CONS).then(|| self.heap.first_fields(stack))?;
            stack = below;
            Some(top)
        };
        if shuffle.pops > 0 {
            values[Top as usize] = pop()?;
            if shuffle.pops > 1 {
                values[Second as usize] = pop()?;
                if let Some([a, b]) = shuffle.signs {
                    let sum = values[Top as usize].as_small()? * i64::from(a)
                        + values[Second as usize].as_small()? * i64::from(b);
                    values[Sum as usize] = self.word(sum)?;
                }
            }
        }
        if command.arity() > 0 {
            values[Field as usize] = self.heap.field(command, 0);
        }
        if let Some(lower) = shuffle.pushes[0] {
            stack = self.heap.node_in_reserve(Head::CONS, [values[lower as usize], stack], 2)?;
            if let Some(upper) = shuffle.pushes[1] {
                stack =
                    self.heap.node_in_reserve(Head::CONS, [values[upper as usize], stack], 2)?;
            }
        }
        self.window.set(shuffle.stack, stack);
        Some(())
    }
}
