//! The instructions that rules and equations are compiled to.

use super::heap::Term;
use crate::core::{Head, HeadSet, Integers, JudgmentId, Primitive, RuleId};
use crate::solver::Rulebook;

/// A byte, so that indexing the window of 256 registers needs no check.
pub(super) type Register = u8;
pub(super) const REGISTERS: usize = 256;
/// A label while compiling, and an instruction's index afterwards.
pub(super) type Target = u32;

/// `fail` is where to go when a pattern or a premise does not hold, or a function is undefined.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    /// Requires a head, and puts the fields in the registers from `fields` on.
    Match {
        term: Register,
        head: Head,
        fields: Register,
        fail: Target,
    },
    MatchPair {
        list: Register,
        fields: Register,
        fail: Target,
    },
    /// Jumps by head through a table, and unpacks the fields.
    Switch {
        term: Register,
        fields: Register,
        table: u32,
    },
    /// `MatchPair`, then `Switch` on the first element: how most rule sets begin.
    SwitchFirst {
        list: Register,
        fields: Register,
        table: u32,
        fail: Target,
    },
    /// Requires that membership of a set of heads is `wanted`.
    Member {
        term: Register,
        set: u16,
        wanted: bool,
        fail: Target,
    },
    Equal {
        a: Register,
        b: Register,
        wanted: bool,
        fail: Target,
    },
    /// Requires one of the orders in `accepted`: bit 0 is less, 1 equal, 2 greater.
    Compare {
        a: Register,
        b: Register,
        accepted: u8,
        fail: Target,
        undefined: Target,
    },
    Jump(Target),

    Constant {
        to: Register,
        value: Term,
    },
    Move {
        to: Register,
        from: Register,
    },
    Pair {
        to: Register,
        first: Register,
        rest: Register,
    },
    Build {
        to: Register,
        head: Head,
        fields: Register,
        count: u8,
    },
    Add {
        to: Register,
        a: Register,
        b: Register,
        fail: Target,
    },
    Subtract {
        to: Register,
        a: Register,
        b: Register,
        fail: Target,
    },
    /// With `is_total`, a missing key gives `none`.
    Fetch {
        to: Register,
        map: Register,
        key: Register,
        is_total: bool,
        fail: Target,
    },
    Append {
        to: Register,
        front: Register,
        back: Register,
        fail: Target,
    },
    Apply {
        to: Register,
        primitive: Primitive,
        operands: [Register; 3],
        fail: Target,
    },

    /// The callee's registers begin at `arguments`, where its result is left.
    Call {
        entry: Target,
        arguments: Register,
        fail: Target,
    },
    TailCall {
        entry: Target,
        arguments: Register,
        count: u8,
    },
    Return(Register),
    /// No equation of the function applies.
    Undefined,

    /// As `Call`, of a judgment, whose results are left from `arguments` on. The collector may run.
    Derive {
        entry: Target,
        arguments: Register,
        count: u8,
        fail: Target,
    },
    /// The rule's results are those of this premise, so the premise takes its place.
    TailDerive {
        entry: Target,
        arguments: Register,
        count: u8,
        inputs: u8,
        rule: RuleId,
    },
    /// As `Derive`, on the solver.
    Infer {
        judgment: JudgmentId,
        arguments: Register,
        count: u8,
        fail: Target,
    },
    /// Ends a judgment. With `is_shared`, it passes an error on for several rules at once.
    Conclude {
        first: Register,
        count: u8,
        inputs: u8,
        rule: RuleId,
        is_shared: bool,
    },
    /// No rule of the judgment applies.
    Refute(JudgmentId),

    /// The components have been updated in place: go on to the next step.
    Step {
        rule: u32,
    },
    /// `Move`, then `Step`.
    MoveStep {
        to: Register,
        from: Register,
        rule: u32,
    },
    Leave(Exit),
}

/// Why control returns to the machine's driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// This clause applies, and its results are in the registers from `first` on.
    Yield {
        clause: u32,
        first: Register,
    },
    /// A premise asks for a step of a part.
    Descend {
        site: u32,
    },
    NoMatch,
    /// The rule applies, but its result is undefined.
    Broken {
        clause: u32,
    },
    /// Time to collect, or to stop.
    Pause,
}

/// A premise that is a step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub rule: RuleId,
    /// The registers below this are saved. The part, and later its result, lie from here on.
    pub live: Register,
    /// Where to go on when the part cannot step.
    pub fail: Target,
    /// Rebuilds the whole from the part's result.
    pub plug: Target,
    /// Whether the machine may stay in the part for further steps.
    pub resumable: bool,
}

/// Compiled semantics. It is never changed, so threads share it.
#[derive(Debug)]
pub(crate) struct Code {
    pub(super) instructions: Vec<Instruction>,
    pub(super) tables: Vec<Target>,
    pub(super) sets: Vec<HeadSet>,
    pub(super) sites: Vec<Site>,
    pub(super) components: usize,
    pub(super) integers: Integers,
    pub(super) entries: Entries,
    /// For each component, the heads of a result that some rule reacts to. `None` is any result.
    pub(super) notable: Option<Vec<HeadSet>>,
    /// For the judgments that infer, if any is asked for.
    pub(super) rulebook: Option<Rulebook>,
}

#[derive(Debug, Default)]
pub(super) struct Entries {
    pub start: Target,
    /// Takes the start's results, when they are an error.
    pub failure: Target,
    pub step: Target,
    /// Takes the whole, the part and the part's result.
    pub react: Target,
    pub end: Target,
    pub translate: Target,
}

impl Instruction {
    pub(super) fn retarget(&mut self, place: impl Fn(Target) -> Target) {
        use Instruction::*;
        match self {
            Match { fail, .. }
            | MatchPair { fail, .. }
            | SwitchFirst { fail, .. }
            | Member { fail, .. }
            | Equal { fail, .. }
            | Add { fail, .. }
            | Subtract { fail, .. }
            | Fetch { fail, .. }
            | Append { fail, .. }
            | Apply { fail, .. }
            | Infer { fail, .. }
            | Jump(fail)
            | TailDerive { entry: fail, .. }
            | TailCall { entry: fail, .. } => *fail = place(*fail),
            Compare { fail, undefined: other, .. }
            | Call { fail, entry: other, .. }
            | Derive { fail, entry: other, .. } => {
                (*fail, *other) = (place(*fail), place(*other));
            }
            _ => {}
        }
    }
}
