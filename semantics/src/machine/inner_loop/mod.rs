//! The inner loop: the usual case of each common instruction, with no call of any function.
//!
//! A call would make the compiler keep the loop's state in memory. So whatever needs one (a large
//! integer, a built-in function, more room) stops the loop **before the instruction has had any effect**,
//! and `execute` takes it from there.
//!
//! Each method does its instruction if that is the current one, and otherwise nothing. So an instruction
//! can be chained to the one that usually follows it, which saves the jump through the table.

mod calls;
mod lists;
mod steps;
mod terms;

use std::cell::Cell;

use super::code::{Code, Exit, Instruction, Target};
use super::heap::{Heap, Term};
use super::state::{Control, Machine, Observer};
use super::window::{WINDOW, Window, shared};
use crate::core::Primitive;

/// The loop has stopped: for the exit in `Control`, or else because the current instruction needs help.
struct Stopped;
type Flow<T = ()> = Result<T, Stopped>;

struct InnerLoop<'a, O: ?Sized> {
    code: &'a Code,
    next: usize,
    registers: &'a [Cell<Term>],
    window: Window<'a>,
    heap: &'a mut Heap,
    control: &'a mut Control,
    steps: &'a mut u64,
    observer: &'a mut O,
}

impl Machine<'_> {
    /// Runs from one instruction on, and gives the one at which it stopped.
    #[inline]
    pub(super) fn run_plainly<O: Observer + ?Sized>(
        &mut self,
        code: &Code,
        next: usize,
        observer: &mut O,
    ) -> usize {
        match code.instructions[code.entries.step as usize] {
            Instruction::SwitchFirst { .. } => self.run_in_style::<O, true>(code, next, observer),
            _ => self.run_in_style::<O, false>(code, next, observer),
        }
    }

    /// Compiled twice, since the loop for lists takes processor registers that the other styles need.
    #[inline(never)]
    fn run_in_style<O: Observer + ?Sized, const ON_A_LIST: bool>(
        &mut self,
        code: &Code,
        next: usize,
        observer: &mut O,
    ) -> usize {
        let Machine { heap, registers, control, steps, .. } = self;
        let registers = shared(registers);
        let window = Window::at(registers, control.base);
        let mut inner = InnerLoop { code, next, registers, window, heap, control, steps, observer };
        while inner.dispatch::<ON_A_LIST>().is_ok() {}
        inner.next
    }
}

impl<'a, O: Observer + ?Sized> InnerLoop<'a, O> {
    #[inline(always)]
    fn dispatch<const ON_A_LIST: bool>(&mut self) -> Flow {
        use Instruction::*;
        match *self.current() {
            SwitchFirst { .. } if ON_A_LIST && self.next == self.code.entries.step as usize => {
                self.step_through_a_list()
            }
            SwitchFirst { .. } => self.switch_first(),
            MatchPair { .. } => self.match_pair(),
            Pair { .. } => {
                self.pair()?;
                self.step()
            }
            Step { .. } => self.step(),
            Append { .. } => {
                self.append()?;
                self.step()
            }
            Derive { .. } => {
                self.derive()?;
                self.switch()?;
                self.fetch()?;
                self.conclude()
            }
            Conclude { .. } => self.conclude(),
            TailDerive { .. } => {
                self.tail_derive()?;
                self.switch()
            }
            Switch { .. } => self.switch(),
            Member { .. } => {
                while matches!(self.current(), Member { .. }) {
                    self.member()?;
                }
                Ok(())
            }
            Descend { .. } => {
                self.descend()?;
                self.switch()
            }
            Commit { .. } => {
                self.commit()?;
                self.switch()
            }
            Plug(_) => {
                self.plug()?;
                self.switch()
            }
            Ascend => {
                self.ascend()?;
                self.build()?;
                self.plug()?;
                self.switch()
            }
            Match { .. } => self.match_head(),
            Equal { .. } => self.equal(),
            Is { .. } => self.is(),
            Compare { .. } => self.compare(),
            Jump(target) => self.jump(target),
            Constant { .. } => self.constant(),
            Move { to, from } => self.give(to, self.window.get(from)),
            Build { .. } => self.build(),
            Add { .. } | Subtract { .. } => self.add_or_subtract(),
            Fetch { .. } => self.fetch(),
            Apply { to, primitive: Primitive::Update, operands, .. } => self.update(to, operands),
            Apply { .. } | Infer { .. } => Err(Stopped),
            Call { .. } | TailCall { .. } | Return(_) | Undefined => self.call_or_return(),
            Refute(judgment) => {
                self.observer.refuted(judgment);
                self.back_to_caller(|call| call.fail)
            }
            Yield { ref results, clause } => {
                self.window.gather(results);
                self.leave(Exit::Yield { clause, first: results.first })
            }
            Leave(exit) => self.leave(exit),
        }
    }

    #[inline(always)]
    fn jump(&mut self, target: Target) -> Flow {
        self.go(target as usize)
    }

    #[inline(always)]
    fn go(&mut self, next: usize) -> Flow {
        self.next = next;
        Ok(())
    }

    #[inline(always)]
    fn current(&self) -> &'a Instruction {
        &self.code.instructions[self.next]
    }

    #[inline(always)]
    fn leave(&mut self, exit: Exit) -> Flow {
        self.control.exit = Some(exit);
        Err(Stopped)
    }

    #[inline(always)]
    fn require(&mut self, holds: bool, fail: Target) -> Flow {
        if holds {
            self.go(self.next + 1)
        } else {
            // Keeps this a branch, which is predicted. A conditional move would wait for the test.
            std::hint::black_box(());
            self.jump(fail)
        }
    }

    /// Sets a register, and goes on.
    #[inline(always)]
    fn give(&mut self, to: u8, term: Term) -> Flow {
        self.window.set(to, term);
        self.go(self.next + 1)
    }

    /// Where a window would begin at this register, if there is room for one.
    #[inline(always)]
    fn base_at(&self, first: u8) -> Flow<usize> {
        let base = self.control.base + usize::from(first);
        need(base + WINDOW <= self.registers.len()).map(|()| base)
    }

    #[inline(always)]
    fn move_window(&mut self, base: usize) {
        (self.control.base, self.window) = (base, Window::at(self.registers, base));
    }
}

#[inline(always)]
fn need(holds: bool) -> Flow {
    if holds { Ok(()) } else { Err(Stopped) }
}
