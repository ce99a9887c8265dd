//! The instructions that rules and equations are compiled to.

use super::heap::Term;
use crate::core::{Head, Integers, JudgmentId, Primitive, RuleId};
use crate::solver::Rulebook;

/// A byte, so that indexing the window of 256 registers needs no check.
pub(super) type Register = u8;
pub(super) const REGISTERS: usize = 256;
/// A label while compiling, and an instruction's index afterwards.
pub(super) type Target = u32;

/// A move that does nothing.
pub(super) const IDLE: [Register; 2] = [Register::MAX; 2];

/// How many terms of a row an instruction fetches itself, which saves a `Move` for each.
pub(super) const GATHERED: usize = 3;

/// Terms that an instruction takes from consecutive registers, once it has put the first few there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operands {
    pub first: Register,
    pub count: u8,
    pub sources: [Register; GATHERED],
}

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
    /// Requires one of a set of heads.
    Member {
        term: Register,
        set: u32,
        fail: Target,
    },
    Equal {
        a: Register,
        b: Register,
        wanted: bool,
        fail: Target,
    },
    /// `Equal`, to a term that is equal to no other word.
    Is {
        term: Register,
        value: Term,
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
        fields: Operands,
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

    /// The callee's registers begin with its arguments, where its result is left.
    Call {
        entry: Target,
        arguments: Operands,
        fail: Target,
    },
    TailCall {
        entry: Target,
        arguments: Operands,
    },
    Return(Register),
    /// No equation of the function applies.
    Undefined,

    /// As `Call`, of a judgment. The collector may run. With `is_checked`, the next instruction
    /// only requires that there is no error.
    Derive {
        entry: Target,
        arguments: Operands,
        fail: Target,
        is_checked: bool,
    },
    /// The rule's results are those of this premise, so the premise takes its place.
    TailDerive {
        entry: Target,
        arguments: Operands,
        inputs: u8,
        rule: RuleId,
    },
    /// As `Derive`, on the solver.
    Infer {
        judgment: JudgmentId,
        arguments: Operands,
        fail: Target,
    },
    /// Ends a judgment. With `is_success`, the first result is "no error", and is in no register.
    /// With `is_shared`, it passes an error on for several rules at once.
    Conclude {
        results: Operands,
        inputs: u8,
        rule: RuleId,
        is_success: bool,
        is_shared: bool,
    },
    /// No rule of the judgment applies.
    Refute(JudgmentId),

    /// Finishes updating the components in place, each move to the first register from the second, and
    /// goes on to the next step.
    Step {
        moves: [[Register; 2]; 2],
        rule: RuleId,
    },
    /// A step among congruences, which keeps the old components in case a rule around it reacts.
    Commit {
        results: Operands,
        rule: RuleId,
    },
    /// Asks for a step of a part, whose registers begin with its components.
    Descend {
        part: Operands,
        site: u32,
    },
    /// The part cannot step, so control goes back to the rule that entered it.
    Ascend,
    /// A congruence has rebuilt the whole around its part.
    Plug(Operands),

    Yield {
        results: Operands,
        clause: u32,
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
    NoMatch,
    /// The rule applies, but its result is undefined.
    Broken {
        clause: u32,
    },
    /// Time to collect, or to stop.
    Pause,
}

/// A rule that only moves values on one stack, or adds or subtracts two, and goes on to the next command.
/// Most steps of a stack machine are such, and this takes one with no instruction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shuffle {
    pub rule: RuleId,
    pub stack: Register,
    pub pops: u8,
    /// What the top value and the one below it are each multiplied by, for `Source::Sum`.
    pub signs: Option<[i8; 2]>,
    /// The lower one first.
    pub pushes: [Option<Source>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Top,
    Second,
    /// The command's first field.
    Field,
    Sum,
}

/// A premise that is a step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub rule: RuleId,
    /// The registers below this stay the rule's own. The part, and later its result, lie from here on.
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
    /// Sets of heads, one after another, each with an entry for every head.
    pub(super) sets: Vec<bool>,
    pub(super) sites: Vec<Site>,
    /// By the head of the command, where steps begin by taking a list of commands apart.
    pub(super) shuffles: Vec<Option<Shuffle>>,
    pub(super) components: usize,
    pub(super) integers: Integers,
    /// That of `integers`.
    pub(super) spare_bits: u32,
    pub(super) entries: Entries,
    /// The components of a result that some rule reacts to, each with the set of heads that it reacts to.
    pub(super) notable: Vec<(Register, u32)>,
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

impl Code {
    #[inline]
    pub(super) fn has(&self, set: u32, term: Term) -> bool {
        self.sets[set as usize + term.head().index()]
    }

    /// Whether some rule may react to a result with these components.
    #[inline]
    pub(super) fn is_notable(&self, component: impl Fn(Register) -> Term) -> bool {
        self.notable.iter().any(|&(place, heads)| self.has(heads, component(place)))
    }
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
            | Is { fail, .. }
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
