//! All that the machine holds between two instructions.

use super::code::{REGISTERS, Target};
use super::heap::{Constants, Heap, Term};
use crate::core::limits::COMPONENTS;
use crate::core::{RuleId, Signature};

/// Watches a run. The machine is compiled for each kind, so `()` costs nothing.
pub trait Observer {
    /// `rule` did a step's work, directly inside the `enclosing` rule, and left `part`.
    fn step(&mut self, _rule: RuleId, _enclosing: Option<RuleId>, _part: &[Term], _heap: &Heap) {}
    /// A rule of the step's derivation that was not in the last step's.
    fn enclosing(&mut self, _rule: RuleId) {}
}

impl Observer for () {}

/// Why the machine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// It took the steps that it was asked to.
    Paused,
    /// No rule applies to the whole configuration.
    Halted,
    /// This rule applies, but its result is undefined.
    Broken(RuleId),
}

pub(crate) type Terms = [Term; COMPONENTS];

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) site: u32,
    /// Where its registers begin in `saved`.
    pub(super) saved_at: u32,
}

pub(crate) struct Machine<'a> {
    pub heap: Heap,
    pub steps: u64,
    pub(super) signature: &'a Signature,
    /// The first few hold the part that evaluation has reached.
    pub(super) registers: Vec<Term>,
    pub(super) calls: Vec<Call>,
    pub(super) calls_left: u64,
    pub(super) calls_refilled_at: u64,
    pub(super) pause_at: u64,
    pub(super) frames: Vec<Frame>,
    pub(super) saved: Vec<Term>,
    /// The frames below this have seen a step. The rest were entered while looking for this one.
    pub(super) settled: usize,
    /// How many frames must be left after every step.
    pub(super) unresumable: usize,
    /// The rules that the last step was carried out through, innermost first.
    pub(super) left: Vec<RuleId>,
    /// A term that the caller wants to find again after a collection.
    pub pinned: Term,
}

/// A call of a function that has not returned yet. These live on the heap, never the native stack.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) base: u32,
    pub(super) resume: Target,
    pub(super) fail: Target,
}

impl<'a> Machine<'a> {
    pub fn new(signature: &'a Signature, constants: &Constants) -> Self {
        Machine {
            heap: Heap::new(constants),
            steps: 0,
            signature,
            registers: vec![Term::NIL; 2 * REGISTERS],
            calls: Vec::new(),
            calls_left: 0,
            calls_refilled_at: 0,
            pause_at: 0,
            frames: Vec::new(),
            saved: Vec::new(),
            settled: 0,
            unresumable: 0,
            left: Vec::new(),
            pinned: Term::NIL,
        }
    }
}
