//! Drives the instructions from step to step, and keeps the congruence rules around the step as frames.
//!
//! Read literally, each step starts at the whole configuration and descends through congruence rules to
//! the part that can step, which costs the depth of that part. Instead the machine pushes a frame for each
//! congruence and **stays** in the innermost part, leaving a frame only when the part can no longer step.
//! The part's registers follow those of the rule around it, and the whole exists only as the frames.
//!
//! This takes the same steps as the literal reading, because a frame is left after every step unless
//! `congruence` has shown that its rule would be chosen again, and because a result that some rule may
//! react to is carried outward at once. The frames below `settled` have seen a step, so the configuration
//! in their registers is out of date and they are left by plugging. The others are just dropped.
//!
//! The inner loop enters and leaves frames itself. Only a step that must be carried outward comes here.

use super::code::{Code, Exit, Target};
use super::heap::Term;
use super::state::{Allowance, Frame, Machine, Observer, Started, Stop, Terms};
use crate::core::limits::{COMPONENTS, Exhausted, Limits};
use crate::core::{RuleId, Tree};

impl Machine<'_> {
    fn load(&mut self, code: &Code, program: &Tree, limits: Limits) -> Result<(), Exhausted> {
        self.heap.reset(limits);
        self.control.calls.clear();
        self.control.frames.clear();
        self.control.left.clear();
        (self.steps, self.control.settled, self.control.unresumable, self.has_started) =
            (0, 0, 0, false);
        (self.control.allowance, self.pinned) =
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
        let Exit::Yield { first, .. } = self.execute(code, code.entries.start, 0, observer)? else {
            return Ok(Started::Undefined);
        };
        let first = usize::from(first);
        if self.registers[first] == Term::NIL {
            self.registers.copy_within(first + 1..=first + code.components, 0);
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
        Ok(match self.execute(code, entry, 0, &mut ())? {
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
        self.control.pause_at = until;
        loop {
            match self.execute(code, code.entries.step, self.part_base(code), observer)? {
                Exit::Yield { first, .. } => {
                    let result = self.read(self.part_base(code) + usize::from(first));
                    if let Some(broken) = self.carry_outward(code, result, observer)? {
                        return self.give_up(code, broken);
                    }
                }
                Exit::Pause => {}
                Exit::Broken { clause } => return self.give_up(code, RuleId(clause)),
                Exit::NoMatch => return Ok(Stop::Halted),
            }
            if self.heap.wants_collection() {
                let live = self.part_base(code) + code.components;
                let pinned = std::slice::from_mut(&mut self.pinned);
                self.heap.collect(&mut [&mut self.registers[..live], pinned])?;
            }
            if self.steps >= until {
                return Ok(Stop::Paused);
            }
        }
    }

    /// Leaves every frame, so that the registers hold the configuration that cannot take its step.
    #[cold]
    fn give_up(&mut self, code: &Code, broken: RuleId) -> Result<Stop, Exhausted> {
        while !self.control.frames.is_empty() {
            let whole = self.around(code, &self.read(self.part_base(code)))?;
            self.pop(code);
            whole.inspect(|whole| self.set_part(code, whole));
        }
        Ok(Stop::Broken(broken))
    }

    #[inline]
    pub fn read(&self, first: usize) -> Terms {
        self.registers[first..].first_chunk().copied().unwrap_or([Term::NIL; COMPONENTS])
    }

    fn part_base(&self, code: &Code) -> usize {
        let base =
            |frame: &Frame| frame.base as usize + usize::from(code.sites[frame.site as usize].live);
        self.control.frames.last().map_or(0, base)
    }

    /// The part that evaluation has reached: the whole configuration once the machine has stopped for good.
    pub fn part(&self, code: &Code) -> &[Term] {
        &self.registers[self.part_base(code)..][..code.components]
    }

    fn set_part(&mut self, code: &Code, part: &Terms) {
        let base = self.part_base(code);
        copy(&mut self.registers[base..], &part[..code.components]);
    }

    /// Where code can run and disturb neither the part nor a frame.
    fn spare_base(&mut self, code: &Code) -> Result<usize, Exhausted> {
        let base = self.part_base(code);
        self.deepen(base).map(|()| base + code.components)
    }

    fn pop(&mut self, code: &Code) {
        if let Some(frame) = self.control.frames.pop() {
            self.control.unresumable -= usize::from(!code.sites[frame.site as usize].resumable);
            self.control.settled = self.control.settled.min(self.control.frames.len());
        }
    }

    /// What the frame's rule makes of its part's result.
    fn plug(
        &mut self,
        code: &Code,
        frame: Frame,
        part: &Terms,
    ) -> Result<Option<Terms>, Exhausted> {
        self.heap.make_room()?;
        let (site, spare) = (&code.sites[frame.site as usize], self.spare_base(code)?);
        let (own, live) = (frame.base as usize, usize::from(site.live));
        self.registers.copy_within(own..own + live, spare);
        copy(&mut self.registers[spare + live..], &part[..code.components]);
        self.control.stops_after_plug = true;
        let exit = self.execute(code, site.plug, spare, &mut ());
        self.control.stops_after_plug = false;
        Ok(matches!(exit?, Exit::Yield { .. }).then(|| self.read(spare)))
    }

    /// The innermost frame's configuration, whose part this is.
    fn around(&mut self, code: &Code, part: &Terms) -> Result<Option<Terms>, Exhausted> {
        match self.control.frames.last() {
            Some(&frame) if self.control.frames.len() <= self.control.settled => {
                self.plug(code, frame, part)
            }
            frame => Ok(frame.map(|frame| self.read(frame.base as usize))),
        }
    }

    /// Finishes a step, leaving each frame that cannot be stayed in, or whose rules may react to the
    /// result. Gives the rule that breaks, if one does.
    fn carry_outward<O: Observer + ?Sized>(
        &mut self,
        code: &Code,
        mut after: Terms,
        observer: &mut O,
    ) -> Result<Option<RuleId>, Exhausted> {
        let count = code.components;
        self.control.left.clear();
        while let Some(&frame) = self.control.frames.last()
            && (self.control.unresumable > 0 || code.is_notable(|place| after[usize::from(place)]))
        {
            let before = self.read(self.part_base(code));
            let Some(whole) = self.around(code, &before)? else { return Ok(Some(frame.rule)) };
            let spare = self.spare_base(code)?;
            for (index, configuration) in [whole, before, after].iter().enumerate() {
                copy(&mut self.registers[spare + index * count..], &configuration[..count]);
            }
            let exit = self.execute(code, code.entries.react, spare, &mut ())?;
            // A judgment among the reaction's premises may have moved the terms.
            let whole = self.read(spare);
            let (rule, result) = match exit {
                Exit::Yield { clause, first } => {
                    (RuleId(clause), Some(self.read(spare + usize::from(first))))
                }
                Exit::Broken { clause } => (RuleId(clause), None),
                _ => (frame.rule, self.plug(code, frame, &self.read(spare + 2 * count))?),
            };
            self.pop(code);
            self.set_part(code, &whole);
            let Some(result) = result else { return Ok(Some(rule)) };
            self.control.left.push(rule);
            after = result;
        }
        self.set_part(code, &after);
        let entered = self.control.frames[self.control.settled..].iter().map(|frame| frame.rule);
        self.control.left.iter().copied().chain(entered).for_each(|rule| observer.enclosing(rule));
        self.control.settled = self.control.frames.len();
        self.steps += 1;
        Ok(None)
    }

    /// The rules around the last step's, outermost first.
    pub fn enclosing_rules(&self) -> impl Iterator<Item = RuleId> {
        let stayed = self.control.frames.iter().map(|frame| frame.rule);
        stayed.chain(self.control.left.iter().rev().copied())
    }

    /// The whole configuration. This takes time in the depth of the part, so only traces ask.
    pub fn whole(&mut self, code: &Code) -> Result<Terms, Exhausted> {
        let mut whole = self.read(self.part_base(code));
        for index in (0..self.control.frames.len()).rev() {
            whole = self.plug(code, self.control.frames[index], &whole)?.unwrap_or(whole);
        }
        Ok(whole)
    }
}

#[inline]
fn copy(to: &mut [Term], from: &[Term]) {
    to[..from.len()].copy_from_slice(from);
}
