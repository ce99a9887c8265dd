//! Languages as data: the file format, the parser and printer, and two readings of the rules.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API. Each module depends
//! only on those before it here: `core`, `syntax`, `solver`, `machine`, `language`, `typeset`, `run`, `load`.

pub mod core;
mod language;
mod load;
pub mod machine;
mod run;
pub mod solver;
pub mod syntax;
pub mod typeset;

pub use self::core::diagnostic::{Diagnostic, Place, UnknownName, suggestion};
pub use self::core::limits::{self, Limits};
pub use self::core::{
    BitSet, Case, ELISION, Gap, Head, HeadSet, Integers, Outcome, RuleId, RuleSet, Status, Step,
    Tree,
};
pub use self::language::{
    Bundle, CompiledRules, Configuration, Erratum, Language, Mistake, OpenPoint, Reading, Rule,
    SubmissionFormat, hints,
};
pub use self::load::{Doubt, LoadError, builtin_languages, input};
pub use self::run::{CompileError, Run, Runner, Traced};
pub use self::solver::{Audit, Overlap};
pub use self::syntax::TokenValue;
