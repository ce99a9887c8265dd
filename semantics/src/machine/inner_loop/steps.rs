//! The instructions that end a step, and that enter and leave a part. `driver` says why that is right.

use super::{Flow, InnerLoop, need};
use crate::core::RuleId;
use crate::machine::code::{Exit, Instruction, Register};
use crate::machine::state::{Frame, Observer};

impl<O: Observer + ?Sized> InnerLoop<'_, O> {
    #[inline(always)]
    pub(super) fn step(&mut self) -> Flow {
        let Instruction::Step { ref moves, rule } = *self.current() else { return Ok(()) };
        moves.iter().for_each(|&[to, from]| self.window.set(to, self.window.get(from)));
        self.count_step(rule)?;
        self.jump(self.code.entries.step)
    }

    #[inline(always)]
    pub(super) fn count_step(&mut self, rule: RuleId) -> Flow {
        self.show_step(rule, None, 0);
        self.pause_if_due()
    }

    #[inline(always)]
    pub(super) fn commit(&mut self) -> Flow {
        let Instruction::Commit { ref results, rule } = *self.current() else { return Ok(()) };
        let (window, enclosing) = (self.window, self.control.frames.last().map(|frame| frame.rule));
        let terms = window.gather(results);
        self.show_step(rule, enclosing, results.first);
        let (control, component) =
            (&mut *self.control, |place| window.get(results.first.wrapping_add(place)));
        if enclosing.is_some() && (control.unresumable > 0 || self.code.is_notable(component)) {
            return self.leave(Exit::Yield { clause: rule.0, first: results.first });
        }
        window.lower(results, terms);
        control
            .frames
            .iter()
            .skip(control.settled)
            .for_each(|frame| self.observer.enclosing(frame.rule));
        control.settled = control.frames.len();
        control.left.clear();
        self.pause_if_due()?;
        self.jump(self.code.entries.step)
    }

    #[inline(always)]
    pub(super) fn descend(&mut self) -> Flow {
        let Instruction::Descend { ref part, site } = *self.current() else { return Ok(()) };
        let (inner, own) = (self.base_at(part.first)?, &self.code.sites[site as usize]);
        let frames = &mut self.control.frames;
        need(self.heap.has_room() && frames.len() != frames.capacity())?;
        frames.push(Frame { site, rule: own.rule, base: self.control.base as u32 });
        self.control.unresumable += usize::from(!own.resumable);
        self.window.gather(part);
        self.move_window(inner);
        self.jump(self.code.entries.step)
    }

    #[inline(always)]
    pub(super) fn ascend(&mut self) -> Flow {
        let Instruction::Ascend = *self.current() else { return Ok(()) };
        let control = &mut *self.control;
        let Some(&frame) = control.frames.last() else { return self.leave(Exit::NoMatch) };
        let site = &self.code.sites[frame.site as usize];
        let target = if control.frames.len() <= control.settled {
            control.settled = control.frames.len() - 1;
            site.plug
        } else {
            // Several rules that enter one stuck part take time exponential in its depth.
            need(control.allowance.left > 0)?;
            control.allowance.left -= 1;
            control.unresumable -= usize::from(!site.resumable);
            site.fail
        };
        control.frames.pop();
        self.move_window(frame.base as usize);
        self.jump(target)
    }

    #[inline(always)]
    pub(super) fn plug(&mut self) -> Flow {
        let Instruction::Plug(ref whole) = *self.current() else { return Ok(()) };
        self.window.lower(whole, self.window.fetch(whole));
        if self.control.stops_after_plug {
            return self.leave(Exit::Yield { clause: 0, first: 0 });
        }
        self.jump(self.code.entries.step)
    }

    #[inline(always)]
    fn show_step(&mut self, rule: RuleId, enclosing: Option<RuleId>, first: Register) {
        if self.observer.watches_terms() {
            self.observer.step(
                rule,
                enclosing,
                &self.window.row(first)[..self.code.components],
                self.heap,
            );
        } else {
            self.observer.step(rule, enclosing, &[], self.heap);
        }
    }

    #[inline(always)]
    fn pause_if_due(&mut self) -> Flow {
        *self.steps += 1;
        if *self.steps >= self.control.pause_at || self.heap.wants_collection() {
            return self.leave(Exit::Pause);
        }
        Ok(())
    }
}
