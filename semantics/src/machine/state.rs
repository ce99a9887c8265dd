//! All that the machine holds between two instructions.

use super::code::{Exit, REGISTERS, Target};
use super::heap::{Constants, Heap, Term};
use super::window::WINDOW;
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
    /// Whether it looks at the terms that it is shown. If not, it may be shown none.
    fn watches_terms(&self) -> bool {
        true
    }
    /// An error passed through this rule and others, before they parted.
    fn tried(&mut self, _rule: RuleId) {}
    /// No rule of a judgment applied.
    fn refuted(&mut self, _judgment: JudgmentId) {}
}

impl Observer for () {
    fn watches_terms(&self) -> bool {
        false
    }
}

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
    pub(super) rule: RuleId,
    /// Where the rule's own registers begin. Its part's follow them.
    pub(super) base: u32,
}

pub(crate) struct Machine<'a> {
    pub heap: Heap,
    pub steps: u64,
    /// Whether there is a configuration yet.
    pub has_started: bool,
    pub(super) signature: &'a Signature,
    /// Those of each frame, then the part that evaluation has reached, then those of each call.
    pub(super) registers: Vec<Term>,
    pub(super) control: Control,
    /// A term that the caller wants to find again after a collection.
    pub pinned: Term,
}

/// Where a run is among its calls and frames.
#[derive(Default)]
pub(super) struct Control {
    pub calls: Vec<Call>,
    pub allowance: Allowance,
    pub pause_at: u64,
    /// Where the registers of the inner loop begin.
    pub base: usize,
    /// Why the inner loop has stopped, unless it was for help.
    pub exit: Option<Exit>,
    pub frames: Vec<Frame>,
    /// Set while the driver only wants to know what a frame makes of a part.
    pub stops_after_plug: bool,
    /// The frames below this have seen a step. The rest were entered while looking for this one.
    pub settled: usize,
    /// How many frames must be left after every step.
    pub unresumable: usize,
    /// The rules that the last step was carried out through, innermost first.
    pub left: Vec<RuleId>,
}

/// A call of a function or a judgment that has not ended. These live on the heap, never the native stack.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) base: u32,
    pub(super) resume: Target,
    /// Where to resume when a judgment is known to give no error.
    pub(super) on_success: Target,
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
    pub fn refill(&mut self, steps: u64, heap: &mut Heap) -> Result<(), Exhausted> {
        if self.left == 0 {
            if self.refilled_at == steps {
                return Err(Exhausted::Calls);
            }
            (self.left, self.refilled_at) = (heap.limits.calls, steps);
            heap.charge(heap.limits.calls * 4)?;
        }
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
            registers: vec![Term::NIL; REGISTERS + WINDOW],
            control: Control::default(),
            pinned: Term::NIL,
        }
    }
}
