//! The inner loop: runs instructions until the driver is needed.

use super::code::{Code, Exit, Instruction, REGISTERS, Register, Target};
use super::heap::{Heap, Term, is_list, is_map};
use super::inference::infer;
use super::state::{Call, Machine, Observer};
use crate::core::limits::Exhausted;
use crate::core::{Head, Primitive, RuleId};

struct Window<'a>(&'a mut [Term; REGISTERS]);

impl<'a> Window<'a> {
    #[inline]
    fn at(registers: &'a mut [Term], base: usize) -> Self {
        Window(registers[base..].first_chunk_mut().expect("a call makes room for its registers"))
    }

    #[inline]
    fn get(&self, register: Register) -> Term {
        self.0[usize::from(register)]
    }

    #[inline]
    fn set(&mut self, register: Register, term: Term) {
        self.0[usize::from(register)] = term;
    }

    #[inline]
    fn set_pair(&mut self, first: Register, [a, b]: [Term; 2]) {
        self.set(first, a);
        self.set(first.wrapping_add(1), b);
    }

    #[inline]
    fn range(&self, first: Register, count: u8) -> &[Term] {
        &self.0[usize::from(first)..][..usize::from(count)]
    }

    /// Copies some registers to the first ones.
    #[inline(always)]
    fn lower(&mut self, first: Register, count: u8) {
        match count {
            2 => self.set_pair(0, [self.get(first), self.get(first.wrapping_add(1))]),
            _ => (0..count).for_each(|index| self.set(index, self.get(first.wrapping_add(index)))),
        }
    }

    #[inline(always)]
    fn unpack(&mut self, heap: &Heap, term: Term, first: Register) {
        match term.arity() {
            0 => {}
            1 => self.set(first, heap.first_fields::<1>(term)[0]),
            2 => self.set_pair(first, heap.first_fields(term)),
            _ => heap
                .fields(term)
                .iter()
                .zip(0..)
                .for_each(|(&field, offset)| self.set(first.wrapping_add(offset), field)),
        }
    }
}

impl Machine<'_> {
    pub(super) fn execute<O: Observer + ?Sized>(
        &mut self,
        code: &Code,
        entry: Target,
        observer: &mut O,
    ) -> Result<Exit, Exhausted> {
        let Machine {
            heap,
            registers,
            calls,
            signature,
            steps,
            pause_at,
            allowance,
            saved,
            pinned,
            ..
        } = self;
        let (instructions, tables) = (code.instructions.as_slice(), code.tables.as_slice());
        let spare_bits = code.integers.spare_bits();
        let mut next = entry as usize;
        let mut base = 0;
        let mut window = Window::at(registers, base);

        macro_rules! require {
            ($holds:expr, $fail:expr) => {
                if !$holds {
                    next = $fail as usize;
                    continue;
                }
            };
        }
        macro_rules! store {
            ($to:expr, $computed:expr, $fail:expr) => {
                match $computed? {
                    Some(result) => window.set($to, result),
                    None => next = $fail as usize,
                }
            };
        }
        macro_rules! arithmetic {
            ($primitive:ident, $operator:tt, $to:expr, $a:expr, $b:expr, $fail:expr) => {{
                let (a, b) = (window.get($a), window.get($b));
                match a.as_small().zip(b.as_small()).map(|(a, b)| a $operator b) {
                    Some(result) if result << spare_bits >> spare_bits == result => window.set($to, Term::small(result)),
                    _ => store!($to, heap.arithmetic(Primitive::$primitive, a, b, code.integers), $fail),
                }
            }};
        }
        macro_rules! step {
            ($rule:expr) => {{
                *steps += 1;
                observer.step(RuleId($rule), None, &window.0[..code.components], heap);
                if *steps >= *pause_at || heap.wants_collection() {
                    return Ok(Exit::Pause);
                }
                next = code.entries.step as usize;
            }};
        }
        macro_rules! spend_a_call {
            () => {
                allowance.spend(*steps, heap)?;
                heap.make_room()?;
            };
        }

        // The registers up to the judgment's last input are all that a derivation holds.
        macro_rules! begin_goal {
            ($inputs:expr) => {
                if *steps >= heap.limits.steps {
                    return Err(Exhausted::Steps);
                }
                *steps += 1;
                if heap.wants_collection() {
                    let live = &mut registers[..base + usize::from($inputs)];
                    heap.collect(&mut [live, saved, std::slice::from_mut(pinned)])?;
                }
                heap.make_room()?;
                window = Window::at(registers, base);
            };
        }
        macro_rules! push_call {
            ($arguments:expr, $fail:expr) => {
                if calls.len() == calls.capacity() || registers.len() < base + 2 * REGISTERS {
                    grow(calls, registers, base, heap.limits.memory)?;
                }
                calls.push(Call { base: base as u32, resume: next as Target, fail: $fail });
                base += usize::from($arguments);
            };
        }

        loop {
            let instruction = &instructions[next];
            next += 1;
            match *instruction {
                Instruction::Match { term, head, fields, fail } => {
                    let term = window.get(term);
                    require!(term.is(head), fail);
                    window.unpack(heap, term, fields);
                }
                Instruction::MatchPair { list, fields, fail } => {
                    let list = window.get(list);
                    require!(list.is(Head::CONS), fail);
                    window.set_pair(fields, heap.first_fields(list));
                }
                Instruction::Switch { term, fields, table } => {
                    let term = window.get(term);
                    next = tables[table as usize + term.head().index()] as usize;
                    window.unpack(heap, term, fields);
                }
                Instruction::SwitchFirst { list, fields, table, fail } => {
                    let list = window.get(list);
                    require!(list.is(Head::CONS), fail);
                    let pair @ [first, _] = heap.first_fields(list);
                    next = tables[table as usize + first.head().index()] as usize;
                    window.set_pair(fields, pair);
                    window.unpack(heap, first, fields.wrapping_add(2));
                }
                Instruction::Member { term, set, wanted, fail } => {
                    require!(
                        code.sets[usize::from(set)].contains(window.get(term).head()) == wanted,
                        fail
                    );
                }
                Instruction::Equal { a, b, wanted, fail } => {
                    require!(heap.equal(window.get(a), window.get(b))? == wanted, fail)
                }
                Instruction::Compare { a, b, accepted, fail, undefined } => {
                    match heap.compare_integers(window.get(a), window.get(b)) {
                        Some(order) => require!(accepted >> (order as i8 + 1) & 1 == 1, fail),
                        None => next = undefined as usize,
                    }
                }
                Instruction::Jump(target) => next = target as usize,

                Instruction::Constant { to, value } => window.set(to, value),
                Instruction::Move { to, from } => window.set(to, window.get(from)),
                Instruction::Pair { to, first, rest } => {
                    window.set(to, heap.cons(window.get(first), window.get(rest)))
                }
                Instruction::Build { to, head, fields, count } => {
                    window.set(to, heap.node(head, window.range(fields, count)));
                }
                Instruction::Add { to, a, b, fail } => arithmetic!(Add, +, to, a, b, fail),
                Instruction::Subtract { to, a, b, fail } => {
                    arithmetic!(Subtract, -, to, a, b, fail)
                }
                Instruction::Fetch { to, map, key, is_total, fail } => {
                    let (map, key) = (window.get(map), window.get(key));
                    require!(is_map(map) && key.arity() == 0, fail);
                    let missing = is_total.then_some(Term::NONE);
                    match heap.fetch(map, key).or(missing) {
                        Some(value) => window.set(to, value),
                        None => next = fail as usize,
                    }
                }
                Instruction::Append { to, front, back, fail } => {
                    let (front, back) = (window.get(front), window.get(back));
                    require!(is_list(front) && is_list(back), fail);
                    window.set(to, heap.append(front, back)?);
                }
                Instruction::Apply { to, primitive, operands, fail } => {
                    let operands = operands.map(|operand| window.get(operand));
                    store!(to, heap.apply(primitive, operands, code.integers, signature), fail);
                }

                Instruction::Call { entry, arguments, fail } => {
                    spend_a_call!();
                    push_call!(arguments, fail);
                    window = Window::at(registers, base);
                    next = entry as usize;
                }
                Instruction::TailCall { entry, arguments, count } => {
                    spend_a_call!();
                    window.lower(arguments, count);
                    next = entry as usize;
                }
                Instruction::Return(_) | Instruction::Undefined => {
                    let Some(call) = calls.pop() else { return Ok(Exit::NoMatch) };
                    next = call.fail as usize;
                    if let Instruction::Return(result) = *instruction {
                        window.set(0, window.get(result));
                        next = call.resume as usize;
                    }
                    base = call.base as usize;
                    window = Window::at(registers, base);
                }

                Instruction::Derive { entry, arguments, count, fail } => {
                    push_call!(arguments, fail);
                    begin_goal!(count);
                    next = entry as usize;
                }
                Instruction::TailDerive { entry, arguments, count, inputs, rule } => {
                    observer.concluded(rule, window.range(0, inputs), &[], heap);
                    window.lower(arguments, count);
                    begin_goal!(count);
                    next = entry as usize;
                }
                Instruction::Infer { judgment, arguments, count, fail } => {
                    let inputs = window.range(arguments, count);
                    match infer(code, signature, heap, steps, (judgment, inputs), observer)? {
                        Some(results) => {
                            (arguments..).zip(results).for_each(|(to, it)| window.set(to, it))
                        }
                        None => next = fail as usize,
                    }
                }
                Instruction::Conclude { first, count, inputs, rule, is_shared } => {
                    if is_shared {
                        observer.tried(rule);
                    } else {
                        observer.concluded(
                            rule,
                            window.range(0, inputs),
                            window.range(first, count),
                            heap,
                        );
                    }
                    window.lower(first, count);
                    let Some(call) = calls.pop() else { return Ok(Exit::NoMatch) };
                    (next, base) = (call.resume as usize, call.base as usize);
                    window = Window::at(registers, base);
                }
                Instruction::Refute(judgment) => {
                    observer.refuted(judgment);
                    let Some(call) = calls.pop() else { return Ok(Exit::NoMatch) };
                    (next, base) = (call.fail as usize, call.base as usize);
                    window = Window::at(registers, base);
                }

                Instruction::Step { rule } => step!(rule),
                Instruction::MoveStep { to, from, rule } => {
                    window.set(to, window.get(from));
                    step!(rule);
                }
                Instruction::Leave(exit) => return Ok(exit),
            }
        }
    }
}

#[cold]
fn grow(
    calls: &mut Vec<Call>,
    registers: &mut Vec<Term>,
    base: usize,
    memory: usize,
) -> Result<(), Exhausted> {
    if base * size_of::<Term>() + calls.len() * size_of::<Call>() > memory {
        return Err(Exhausted::Memory);
    }
    calls.try_reserve(1).map_err(|_| Exhausted::Memory)?;
    if registers.len() < base + 2 * REGISTERS {
        let more = registers.len() / 2 + 2 * REGISTERS;
        registers.try_reserve_exact(more).map_err(|_| Exhausted::Memory)?;
        registers.resize(registers.len() + more, Term::NIL);
    }
    Ok(())
}
