//! Runs a language's own compiler.

use super::runner::Runner;
use crate::core::limits::{Exhausted, Limits};
use crate::core::{Head, Tree};
use crate::language::CompiledRules;
use crate::machine::Term;
use crate::syntax::SyntaxError;

/// Why a program was not compiled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompileError {
    /// The language has no `compiler` section.
    #[error("the language has no compiler")]
    NoCompiler,
    /// The text is not a program.
    #[error("the text is not a program")]
    Syntax(SyntaxError),
    /// The translation passed the limit that this describes.
    #[error("{0}")]
    Limit(String),
    /// The translation is not defined for the program.
    #[error("no equation of the compiler applies to some part of this program")]
    Undefined,
    /// The translation is no tree of the target's grammar.
    #[error("the compiler's equations give no program of {target}: {given}")]
    IllFormed {
        /// The target's name.
        target: String,
        /// The start of what they give.
        given: String,
    },
}

impl Runner<'_> {
    /// The text of the program in the target language.
    pub fn compile(&mut self, text: &str) -> Result<String, CompileError> {
        let (language, limits) = (self.language, Limits::default());
        let target = language.target.as_ref().ok_or(CompileError::NoCompiler)?;
        let program = language.grammar.parse(text).map_err(CompileError::Syntax)?;
        let compiled = (self.machine.translate(&language.reference().code, &program, limits))
            .map_err(|limit: Exhausted| CompileError::Limit(limit.describe(&limits)))?
            .ok_or(CompileError::Undefined)?;
        let tree = self.target_tree(compiled, limits);
        tree.and_then(|tree| target.language.grammar.print(&tree)).ok_or_else(|| {
            CompileError::IllFormed {
                target: target.language.name().to_owned(),
                given: self.show(compiled, true, 60),
            }
        })
    }

    /// The tree of the target language that other equations make of a program, if they make one.
    pub fn translate_under(&mut self, rules: &CompiledRules, program: &Tree) -> Option<Tree> {
        let limits = Limits::small(10_000);
        let compiled = self.machine.translate(&rules.code, program, limits).ok()??;
        self.target_tree(compiled, limits)
    }

    fn target_tree(&self, compiled: Term, limits: Limits) -> Option<Tree> {
        let first_head = self.language.target.as_ref()?.first_head;
        let renumber = |head: Head| match head.0.checked_sub(first_head.0) {
            Some(offset) => Some(Head(Head::FIRST_DECLARED.0 + offset)),
            None => (!head.is_declared()).then_some(head),
        };
        self.machine.heap.unload(compiled, &renumber, &mut (limits.memory / 16))
    }
}
