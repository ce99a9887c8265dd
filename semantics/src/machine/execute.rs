//! Runs instructions until the driver is needed, and does for the inner loop what it cannot.

use super::code::{Code, Exit, Instruction, REGISTERS, Target};
use super::heap::{Term, is_list, is_map};
use super::inference::infer;
use super::state::{Call, Control, Frame, Machine, Observer};
use super::window::{WINDOW, Window, shared};
use crate::core::Primitive;
use crate::core::limits::Exhausted;

impl Machine<'_> {
    pub(super) fn execute<O: Observer + ?Sized>(
        &mut self,
        code: &Code,
        entry: Target,
        base: usize,
        observer: &mut O,
    ) -> Result<Exit, Exhausted> {
        let mut next = entry as usize;
        self.control.base = base;
        loop {
            next = self.run_plainly(code, next, observer);
            if let Some(exit) = self.control.exit.take() {
                return Ok(exit);
            }
            next = self.assist(code, next, observer)?;
        }
    }

    /// Does one instruction, or makes ready for the inner loop to try it again. Says which is next.
    #[inline]
    fn assist<O: Observer + ?Sized>(
        &mut self,
        code: &Code,
        next: usize,
        observer: &mut O,
    ) -> Result<usize, Exhausted> {
        let Machine { heap, registers, signature, steps, control, pinned, .. } = self;
        let base = control.base;
        let window = Window::at(shared(registers), base);
        let require = |holds: bool, fail: Target| if holds { next + 1 } else { fail as usize };
        let (to, result, fail) = match code.instructions[next] {
            Instruction::Apply { to, primitive, operands, fail } => {
                let operands = operands.map(|operand| window.get(operand));
                (to, heap.apply(primitive, operands, code.integers, signature)?, fail)
            }
            Instruction::Append { to, front, back, fail } => {
                let (front, back) = (window.get(front), window.get(back));
                let is_defined = is_list(front) && is_list(back);
                (to, is_defined.then(|| heap.append(front, back)).transpose()?, fail)
            }
            Instruction::Add { to, a, b, fail } => (
                to,
                heap.arithmetic(Primitive::Add, window.get(a), window.get(b), code.integers)?,
                fail,
            ),
            Instruction::Subtract { to, a, b, fail } => (
                to,
                heap.arithmetic(Primitive::Subtract, window.get(a), window.get(b), code.integers)?,
                fail,
            ),
            Instruction::Fetch { to, map, key, is_total, fail } => {
                let (map, key) = (window.get(map), window.get(key));
                let fetch = || heap.fetch(map, key).or(is_total.then_some(Term::NONE));
                (to, (is_map(map) && key.arity() == 0).then(fetch).flatten(), fail)
            }
            Instruction::Pair { .. } | Instruction::Build { .. } => {
                return heap.reserve(0).map(|()| next);
            }
            Instruction::Equal { a, b, wanted, fail } => {
                return Ok(require(heap.equal(window.get(a), window.get(b))? == wanted, fail));
            }
            Instruction::Compare { a, b, accepted, fail, undefined } => {
                return Ok(match heap.compare_integers(window.get(a), window.get(b)) {
                    Some(order) => require(accepted >> (order as i8 + 1) & 1 == 1, fail),
                    None => undefined as usize,
                });
            }
            Instruction::Infer { judgment, ref arguments, fail } => {
                window.gather(arguments);
                let goal = (judgment, &window.row(arguments.first)[..arguments.count.into()]);
                let results = infer(code, signature, heap, steps, goal, observer)?;
                for (to, &result) in (arguments.first..).zip(results.iter().flatten()) {
                    window.set(to, result);
                }
                return Ok(require(results.is_some(), fail));
            }
            Instruction::Derive { ref arguments, .. }
            | Instruction::TailDerive { ref arguments, .. } => {
                if *steps >= heap.limits.steps {
                    return Err(Exhausted::Steps);
                }
                if heap.wants_collection() {
                    // The registers up to the judgment's last input are all that a derivation holds.
                    window.gather(arguments);
                    let live = base + usize::from(arguments.first) + usize::from(arguments.count);
                    heap.collect(&mut [&mut registers[..live], std::slice::from_mut(pinned)])?;
                }
                return self.deepen(base).map(|()| next);
            }
            Instruction::Descend { .. } => {
                heap.make_room()?;
                return self.deepen(base).map(|()| next);
            }
            // A call, or the way out of a part.
            _ => {
                control.allowance.refill(*steps, heap)?;
                heap.make_room()?;
                return self.deepen(base).map(|()| next);
            }
        };
        result.inspect(|&result| window.set(to, result));
        Ok(require(result.is_some(), fail))
    }

    /// Makes room for one more call or frame, from the window at `base`.
    pub(super) fn deepen(&mut self, base: usize) -> Result<(), Exhausted> {
        let Machine { control: Control { calls, frames, .. }, registers, heap, .. } = self;
        let bytes = base * size_of::<Term>()
            + calls.len() * size_of::<Call>()
            + frames.len() * size_of::<Frame>();
        if bytes > heap.limits.memory
            || calls.try_reserve(1).is_err()
            || frames.try_reserve(1).is_err()
        {
            return Err(Exhausted::Memory);
        }
        if registers.len() < base + REGISTERS + WINDOW {
            let more = registers.len() / 2 + REGISTERS + WINDOW;
            registers.try_reserve_exact(more).map_err(|_| Exhausted::Memory)?;
            registers.resize(registers.len() + more, Term::NIL);
        }
        Ok(())
    }
}
