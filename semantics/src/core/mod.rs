//! The checked form of a language's meaning, and the plain data that every other module shares.
//!
//! Rules, equations and ends are all [`Clause`]s, so one compiler, one typesetter and one set of
//! mutation operators serve them all. Every name in a clause has been resolved, and every variable is
//! bound by a pattern before it is used. Nothing here knows how a clause was written or how it is run.

mod clause;
pub(crate) mod diagnostic;
mod ids;
mod integers;
pub mod limits;
mod outcome;
mod precedence;
mod primitive;
mod semantics;
mod signature;
mod tree;

pub use clause::{Clause, Expr, Premise};
pub use ids::{
    BitSet, FunctionId, Head, HeadSet, Id, IdSet, NonterminalId, RuleId, RuleSet, SortId,
    TerminalId, TokenId,
};
pub use integers::Integers;
pub use outcome::{Case, Outcome, Status, Step};
pub use precedence::{ATOM, Count, Gap, Grouping, Precedence};
pub use primitive::Primitive;
pub(crate) use primitive::{INFIX, MINUS_LEVEL, NOT_LEVEL};
pub use semantics::{ActiveRule, Replacement, Semantics};
pub(crate) use signature::Part;
pub use signature::{Binder, Constructor, Signature, Sort, Type};
pub use tree::Tree;
