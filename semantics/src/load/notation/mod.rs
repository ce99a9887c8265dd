//! The two small notations inside a language file's strings: terms and grammar forms.

pub(crate) mod form;
mod lexer;
pub(crate) mod term;
