//! The checked form of a language's meaning, and the plain data that every other module shares.
//!
//! Rules, equations and ends are all [`Clause`]s, so one compiler, one typesetter and one set of
//! mutation operators serve them all. Every name in a clause has been resolved, and every variable is
//! bound by a pattern before it is used. Nothing here knows how a clause was written or how it is run.

mod clause;
pub(crate) mod diagnostic;
mod floats;
mod ids;
mod integers;
mod judgment;
pub mod limits;
mod outcome;
mod plan;
mod precedence;
mod primitive;
mod semantics;
mod signature;
mod sketch;
mod step_rule;
mod tree;

pub use clause::{Clause, Expr, Premise};
pub use floats::FloatFormat;
pub use ids::{
    BitSet, FunctionId, Head, HeadSet, Id, IdSet, JudgmentId, NonterminalId, RuleId, RuleSet,
    SortId, TerminalId, TokenId,
};
pub use integers::Integers;
pub use judgment::{Judgment, Mark, Parameter, WrittenForm};
pub use outcome::{Case, Outcome, Status, Step};
pub(crate) use plan::{Plan, Stage, Task, alike, branches};
pub use precedence::{ATOM, Count, Gap, Grouping, Precedence};
pub use primitive::Primitive;
pub(crate) use primitive::{INFIX, MINUS_LEVEL, NOT_LEVEL};
pub use semantics::{ActiveRule, Replacement, Semantics};
pub(crate) use signature::Part;
pub use signature::{Binder, Constructor, Signature, Sort, Type};
pub use sketch::ELISION;
pub(crate) use sketch::{Layer, sketch};
pub(crate) use step_rule::StepRole;
pub use tree::Tree;
