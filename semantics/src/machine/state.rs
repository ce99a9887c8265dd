//! All that the machine holds between two instructions.

use super::code::{REGISTERS, Target};
use super::heap::{Constants, Heap, Term};
use crate::core::limits::{COMPONENTS, Exhausted};
use crate::core::{Head, JudgmentId, RuleId, Signature};

/// Watches a run. The machine is compiled for each kind, so `()` costs nothing.
pub trait Observer {
    /// `rule` did a step's work, directly inside the `enclosing` rule, and left `part`.
    fn step(&mut self, _rule: RuleId, _enclosing: Option<RuleId>, _part: &[Term], _heap: &Heap) {}
    /// A rule of the step's derivation that was not in the last step's.
    fn enclosing(&mut self, _rule: RuleId) {}
    /// A judgment's rule gave these results. There are none yet if they will be those of its last premise,
    /// and no terms at all for a judgment that infers.
    fn concluded(&mut self, _rule: RuleId, _inputs: &[Term], _results: &[Term], _heap: &Heap) {}
    /// An error passed through this rule and others, before they parted.
    fn tried(&mut self, _rule: RuleId) {}
    /// No rule of a judgment applied.
    fn refuted(&mut self, _judgment: JudgmentId) {}
}

impl Observer for () {}

/// What came of the judgments about a program, and of building its first configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Started {
    Ready,
    Undefined,
    /// A judgment ended in an error with this constructor. The first register has what was printed, and the
    /// next the final values.
    Failed(Head),
}

/// Why the machine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// It took the steps that it was asked to.
    Paused,
    /// No rule applies to the whole configuration.
    Halted,
    /// This rule applies, but its result is undefined.
    Broken(RuleId),
    /// It took no step, as it did not start.
    Unstarted(Started),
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
    /// Whether there is a configuration yet.
    pub has_started: bool,
    pub(super) signature: &'a Signature,
    /// The first few hold the part that evaluation has reached.
    pub(super) registers: Vec<Term>,
    pub(super) calls: Vec<Call>,
    pub(super) allowance: Allowance,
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

/// A call of a function or a judgment that has not ended. These live on the heap, never the native stack.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) base: u32,
    pub(super) resume: Target,
    pub(super) fail: Target,
}

/// Bounds the work within one step: calls of equations, and parts that are entered in vain.
#[derive(Default)]
pub(super) struct Allowance {
    pub left: u64,
    /// It is refilled only when it runs out, and only if a step has been taken since the last time.
    pub refilled_at: u64,
}

impl Allowance {
    #[inline]
    pub fn spend(&mut self, steps: u64, heap: &mut Heap) -> Result<(), Exhausted> {
        if self.left == 0 {
            if self.refilled_at == steps {
                return Err(Exhausted::Calls);
            }
            (self.left, self.refilled_at) = (heap.limits.calls, steps);
            heap.charge(heap.limits.calls * 4)?;
        }
        self.left -= 1;
        Ok(())
    }
}

impl<'a> Machine<'a> {
    pub fn new(signature: &'a Signature, constants: &Constants) -> Self {
        Machine {
            heap: Heap::new(constants),
            steps: 0,
            has_started: false,
            signature,
            registers: vec![Term::NIL; 2 * REGISTERS],
            calls: Vec::new(),
            allowance: Allowance::default(),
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
