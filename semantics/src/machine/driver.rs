//! Drives the instructions from step to step, and keeps the congruence rules around the step as frames.
//!
//! Read literally, each step starts at the whole configuration and descends through congruence rules to
//! the part that can step, which costs the depth of that part. Instead the machine pushes a frame for each
//! congruence and **stays** in the innermost part, leaving a frame only when the part can no longer step.
//! The registers then hold the part, and the whole exists only as the frames around it.
//!
//! This takes the same steps as the literal reading, because a frame is left after every step unless
//! `congruence` has shown that its rule would be chosen again, and because a result that some rule may
//! react to is carried outward at once. The frames below `settled` have seen a step, so the configuration
//! that they saved is out of date and they are left by plugging; the others are left by restoring it.

use super::code::{Code, Exit, Target};
use super::heap::Term;
use super::state::{Allowance, Frame, Machine, Observer, Started, Stop, Terms};
use crate::core::limits::{COMPONENTS, Exhausted, Limits};
use crate::core::{RuleId, Tree};

impl Machine<'_> {
    fn load(&mut self, code: &Code, program: &Tree, limits: Limits) -> Result<(), Exhausted> {
        self.heap.reset(limits);
        self.calls.clear();
        self.frames.clear();
        self.saved.clear();
        (self.steps, self.settled, self.unresumable, self.has_started) = (0, 0, 0, false);
        (self.allowance, self.pinned) =
            (Allowance { left: limits.calls, refilled_at: 0 }, Term::NIL);
        self.registers[..COMPONENTS].fill(Term::NIL);
        self.registers[0] = self.heap.load(program, code.integers)?;
        Ok(())
    }

    /// Derives the judgments about the program, and builds the first configuration.
    pub fn start<O: Observer + ?Sized>(
        &mut self,
        code: &Code,
        program: &Tree,
        limits: Limits,
        observer: &mut O,
    ) -> Result<Started, Exhausted> {
        self.load(code, program, limits)?;
        let Exit::Yield { first, .. } = self.execute(code, code.entries.start, observer)? else {
            return Ok(Started::Undefined);
        };
        let first = usize::from(first);
        if self.registers[first] == Term::NIL {
            self.shift(code, first + 1, 0);
            self.has_started = true;
            return Ok(Started::Ready);
        }
        let error = self.heap.elements(self.registers[first]).next().unwrap_or(Term::NONE).head();
        self.registers.copy_within(first..=first + COMPONENTS, 0);
        let Some((_, results)) = self.call(code, code.entries.failure)? else {
            return Ok(Started::Undefined);
        };
        copy(&mut self.registers, &results);
        Ok(Started::Failed(error))
    }

    pub fn translate(
        &mut self,
        code: &Code,
        program: &Tree,
        limits: Limits,
    ) -> Result<Option<Term>, Exhausted> {
        self.load(code, program, limits)?;
        Ok(self.call(code, code.entries.translate)?.map(|(_, results)| results[0]))
    }

    /// Which end a halted configuration matches, and that end's final values.
    pub fn end(&mut self, code: &Code) -> Result<Option<(usize, Terms)>, Exhausted> {
        self.call(code, code.entries.end)
    }

    fn call(&mut self, code: &Code, entry: Target) -> Result<Option<(usize, Terms)>, Exhausted> {
        Ok(match self.execute(code, entry, &mut ())? {
            Exit::Yield { clause, first } => Some((clause as usize, self.read(first.into()))),
            _ => None,
        })
    }

    /// Takes steps until `until` have been taken in all.
    pub fn advance<O: Observer + ?Sized>(
        &mut self,
        code: &Code,
        until: u64,
        observer: &mut O,
    ) -> Result<Stop, Exhausted> {
        self.pause_at = until;
        let mut entry = code.entries.step;
        loop {
            let exit = self.execute(code, entry, observer)?;
            entry = code.entries.step;
            match exit {
                Exit::Descend { site } => {
                    self.descend(code, site)?;
                    continue;
                }
                Exit::Yield { clause, first } => {
                    if let Some(rule) = self.commit(code, RuleId(clause), first.into(), observer)? {
                        return self.give_up(code, rule);
                    }
                }
                Exit::Pause => self.left.clear(),
                Exit::Broken { clause } => return self.give_up(code, RuleId(clause)),
                Exit::NoMatch => {
                    let Some(frame) = self.frames.last().copied() else { return Ok(Stop::Halted) };
                    let site = &code.sites[frame.site as usize];
                    if self.frames.len() > self.settled {
                        // Several rules that enter one stuck part take time exponential in its depth.
                        self.allowance.spend(self.steps, &mut self.heap)?;
                        self.restore(code, frame);
                        entry = site.fail;
                    } else if !self.plug_in_place(code, frame)? {
                        return Ok(Stop::Broken(site.rule));
                    }
                    self.pop(code);
                    continue;
                }
            }
            if self.heap.wants_collection() {
                let pinned = std::slice::from_mut(&mut self.pinned);
                self.heap.collect(&mut [
                    &mut self.registers[..code.components],
                    &mut self.saved,
                    pinned,
                ])?;
            }
            if self.steps >= until {
                return Ok(Stop::Paused);
            }
        }
    }

    /// Leaves every frame, so that the registers hold the configuration that cannot take its step.
    #[cold]
    fn give_up(&mut self, code: &Code, broken: RuleId) -> Result<Stop, Exhausted> {
        while let Some(&frame) = self.frames.last() {
            if self.frames.len() > self.settled {
                self.restore(code, frame);
            } else {
                self.plug_in_place(code, frame)?;
            }
            self.pop(code);
        }
        Ok(Stop::Broken(broken))
    }

    #[inline]
    pub fn read(&self, first: usize) -> Terms {
        self.registers[first..].first_chunk().copied().unwrap_or([Term::NIL; COMPONENTS])
    }

    /// The part that evaluation has reached: the whole configuration once the machine has stopped for good.
    pub fn part(&self, code: &Code) -> &[Term] {
        &self.registers[..code.components]
    }

    #[inline]
    fn set_part(&mut self, code: &Code, part: &Terms) {
        copy(&mut self.registers, &part[..code.components]);
    }

    #[inline]
    fn descend(&mut self, code: &Code, site: u32) -> Result<(), Exhausted> {
        let live = usize::from(code.sites[site as usize].live);
        if self.saved.capacity() - self.saved.len() < live
            || self.frames.len() == self.frames.capacity()
        {
            let is_allowed = self.saved.len() * size_of::<Term>() <= self.heap.limits.memory;
            if !is_allowed
                || self.saved.try_reserve(live).is_err()
                || self.frames.try_reserve(1).is_err()
            {
                return Err(Exhausted::Memory);
            }
        }
        self.heap.make_room()?;
        self.frames.push(Frame { site, saved_at: self.saved.len() as u32 });
        self.saved.extend_from_slice(&self.registers[..live]);
        self.unresumable += usize::from(!code.sites[site as usize].resumable);
        self.shift(code, live, 0);
        Ok(())
    }

    #[inline]
    fn pop(&mut self, code: &Code) {
        if let Some(frame) = self.frames.pop() {
            self.saved.truncate(frame.saved_at as usize);
            self.unresumable -= usize::from(!code.sites[frame.site as usize].resumable);
            self.settled = self.settled.min(self.frames.len());
        }
    }

    #[inline]
    fn restore(&mut self, code: &Code, frame: Frame) -> usize {
        let live = usize::from(code.sites[frame.site as usize].live);
        copy(&mut self.registers, &self.saved[frame.saved_at as usize..][..live]);
        live
    }

    /// What the frame's rule makes of its part's result.
    #[inline]
    fn plug(
        &mut self,
        code: &Code,
        frame: Frame,
        part: &Terms,
    ) -> Result<Option<Terms>, Exhausted> {
        self.heap.make_room()?;
        let live = self.restore(code, frame);
        copy(&mut self.registers[live..], &part[..code.components]);
        Ok(self.call(code, code.sites[frame.site as usize].plug)?.map(|(_, whole)| whole))
    }

    /// As `plug`, from the registers to the registers. Says whether the result is defined.
    #[inline]
    fn plug_in_place(&mut self, code: &Code, frame: Frame) -> Result<bool, Exhausted> {
        self.heap.make_room()?;
        let site = &code.sites[frame.site as usize];
        self.shift(code, 0, site.live.into());
        self.restore(code, frame);
        let Exit::Yield { first, .. } = self.execute(code, site.plug, &mut ())? else {
            return Ok(false);
        };
        self.shift(code, first.into(), 0);
        Ok(true)
    }

    /// Copies a configuration to other registers. Two components are the usual case with frames.
    #[inline(always)]
    fn shift(&mut self, code: &Code, from: usize, to: usize) {
        if code.components == 2 {
            self.registers.copy_within(from..from + 2, to);
        } else {
            self.registers.copy_within(from..from + code.components, to);
        }
    }

    #[inline]
    fn is_notable(code: &Code, result: &[Term]) -> bool {
        code.notable.as_ref().is_none_or(|sets| {
            sets.iter().zip(result).any(|(heads, term)| heads.contains(term.head()))
        })
    }

    /// Takes the step whose result lies from `first` on. Gives the rule that breaks, if one does.
    #[inline]
    fn commit<O: Observer + ?Sized>(
        &mut self,
        code: &Code,
        rule: RuleId,
        first: usize,
        observer: &mut O,
    ) -> Result<Option<RuleId>, Exhausted> {
        let count = code.components;
        let enclosing = self.frames.last().map(|frame| code.sites[frame.site as usize].rule);
        observer.step(rule, enclosing, &self.registers[first..first + count], &self.heap);
        self.left.clear();
        if enclosing.is_some()
            && (self.unresumable > 0 || Self::is_notable(code, &self.registers[first..]))
        {
            if let Some(broken) = self.carry_outward(code, self.read(first))? {
                return Ok(Some(broken));
            }
            self.left.iter().for_each(|&rule| observer.enclosing(rule));
        } else {
            self.shift(code, first, 0);
        }
        for frame in &self.frames[self.settled..] {
            observer.enclosing(code.sites[frame.site as usize].rule);
        }
        self.settled = self.frames.len();
        self.steps += 1;
        Ok(None)
    }

    /// Leaves each frame that cannot be stayed in, or whose rules may react to the result.
    fn carry_outward(
        &mut self,
        code: &Code,
        mut after: Terms,
    ) -> Result<Option<RuleId>, Exhausted> {
        let count = code.components;
        let mut before = self.read(0);
        while let Some(&frame) = self.frames.last()
            && (self.unresumable > 0 || Self::is_notable(code, &after))
        {
            let rule = code.sites[frame.site as usize].rule;
            let whole = if self.frames.len() > self.settled {
                self.restore(code, frame);
                Some(self.read(0))
            } else {
                self.plug(code, frame, &before)?
            };
            let Some(whole) = whole else { return Ok(Some(rule)) };
            for (index, configuration) in [whole, before, after].iter().enumerate() {
                copy(&mut self.registers[index * count..], &configuration[..count]);
            }
            let (rule, result) = match self.execute(code, code.entries.react, &mut ())? {
                Exit::Yield { clause, first } => (RuleId(clause), Some(self.read(first.into()))),
                Exit::Broken { clause } => (RuleId(clause), None),
                _ => (rule, self.plug(code, frame, &after)?),
            };
            self.pop(code);
            let Some(result) = result else {
                self.set_part(code, &whole);
                return Ok(Some(rule));
            };
            self.left.push(rule);
            (before, after) = (whole, result);
        }
        self.set_part(code, &after);
        Ok(None)
    }

    /// The rules around the last step's, outermost first.
    pub fn enclosing_rules(&self, code: &Code) -> impl Iterator<Item = RuleId> {
        let stayed = self.frames.iter().map(|frame| code.sites[frame.site as usize].rule);
        stayed.chain(self.left.iter().rev().copied())
    }

    /// The whole configuration. This takes time in the depth of the part, so only traces ask.
    pub fn whole(&mut self, code: &Code) -> Result<Terms, Exhausted> {
        let part = self.read(0);
        let mut whole = part;
        for index in (0..self.frames.len()).rev() {
            whole = self.plug(code, self.frames[index], &whole)?.unwrap_or(whole);
        }
        self.set_part(code, &part);
        Ok(whole)
    }
}

#[inline]
fn copy(to: &mut [Term], from: &[Term]) {
    to[..from.len()].copy_from_slice(from);
}
