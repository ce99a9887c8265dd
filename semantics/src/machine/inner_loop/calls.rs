//! The instructions that enter and leave functions and judgments.

use super::{Flow, InnerLoop, need};
use crate::machine::code::{Exit, Instruction, Operands, Target};
use crate::machine::heap::Term;
use crate::machine::state::{Call, Observer};

impl<O: Observer + ?Sized> InnerLoop<'_, O> {
    #[inline(always)]
    pub(super) fn call_or_return(&mut self) -> Flow {
        let may_call = self.control.allowance.left > 0 && self.heap.has_room();
        match *self.current() {
            Instruction::Call { entry, ref arguments, fail } => {
                need(may_call)?;
                self.push_call(arguments, fail, false)?;
                self.control.allowance.left -= 1;
                self.jump(entry)
            }
            Instruction::TailCall { entry, ref arguments } => {
                need(may_call)?;
                self.control.allowance.left -= 1;
                self.window.lower(arguments, self.window.fetch(arguments));
                self.jump(entry)
            }
            Instruction::Return(result) => {
                self.window.set(0, self.window.get(result));
                self.back_to_caller(|call| call.resume)
            }
            Instruction::Undefined => self.back_to_caller(|call| call.fail),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub(super) fn derive(&mut self) -> Flow {
        let Instruction::Derive { entry, ref arguments, fail, is_checked } = *self.current() else {
            return Ok(());
        };
        need(self.may_begin_goal())?;
        self.push_call(arguments, fail, is_checked)?;
        *self.steps += 1;
        self.jump(entry)
    }

    #[inline(always)]
    pub(super) fn tail_derive(&mut self) -> Flow {
        let Instruction::TailDerive { entry, ref arguments, inputs, rule } = *self.current() else {
            return Ok(());
        };
        need(self.may_begin_goal())?;
        *self.steps += 1;
        self.observer.concluded(
            rule,
            self.window.row(0).get(..inputs.into()).unwrap_or_default(),
            &[],
            self.heap,
        );
        self.window.lower(arguments, self.window.fetch(arguments));
        self.jump(entry)
    }

    #[inline(always)]
    pub(super) fn conclude(&mut self) -> Flow {
        let Instruction::Conclude { ref results, inputs, rule, is_success, is_shared } =
            *self.current()
        else {
            return Ok(());
        };
        let mut terms = self.window.fetch(results);
        if is_success {
            terms[0] = Term::NIL;
        }
        if is_shared {
            self.observer.tried(rule);
        } else if self.observer.watches_terms() {
            self.window.set_row(results.first, terms);
            let (given, found) = (self.window.row(0), self.window.row(results.first));
            self.observer.concluded(
                rule,
                &given[..inputs.into()],
                &found[..results.count.into()],
                self.heap,
            );
        } else {
            self.observer.concluded(rule, &[], &[], self.heap);
        }
        self.window.lower(results, terms);
        self.back_to_caller(|call| if is_success { call.on_success } else { call.resume })
    }

    #[inline(always)]
    fn may_begin_goal(&self) -> bool {
        *self.steps < self.heap.limits.steps && !self.heap.wants_collection()
    }

    #[inline(always)]
    fn push_call(&mut self, arguments: &Operands, fail: Target, is_checked: bool) -> Flow {
        let (inner, resume) = (self.base_at(arguments.first)?, self.next as Target + 1);
        let (calls, on_success) = (&mut self.control.calls, resume + Target::from(is_checked));
        need(calls.len() != calls.capacity())?;
        calls.push(Call { base: self.control.base as u32, resume, on_success, fail });
        self.window.gather(arguments);
        self.move_window(inner);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn back_to_caller(&mut self, target: impl FnOnce(&Call) -> Target) -> Flow {
        let Some(call) = self.control.calls.pop() else { return self.leave(Exit::NoMatch) };
        self.move_window(call.base as usize);
        self.jump(target(&call))
    }
}
