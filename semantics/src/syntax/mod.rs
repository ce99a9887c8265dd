//! One grammar, from which come the parser, the printer and what generators choose among.
//!
//! Printing a tree and parsing the text must give that tree back; `lint` reports a grammar for which
//! it does not. Parsing takes time in proportion to the text, and neither recurses without a limit.

mod analysis;
mod choices;
mod error;
mod grammar;
mod numerals;
mod parser;
mod phrases;
mod printer;
mod scanner;
mod slot;
mod symbol;
mod token;

pub use error::SyntaxError;
pub(crate) use grammar::Terminal;
pub use grammar::{Form, Grammar, Item, Nonterminal};
pub use parser::Deviation;
pub(crate) use parser::Parsed;
pub use phrases::Phrase;
pub use printer::{Lexeme, Variety, plain_layout};
pub use slot::{Choice, Field, Slot};
pub use symbol::Symbol;
pub(crate) use token::{ByteSet, Pattern, PatternError};
pub use token::{Token, TokenValue};
