//! The small notations inside a language file's strings: terms, grammar forms and judgments' forms.

pub(crate) mod form;
pub(crate) mod judgment;
mod lexer;
pub(crate) mod term;
