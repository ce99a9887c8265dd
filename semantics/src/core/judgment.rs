//! What a judgment relates, and how it is written.
//!
//! A clause of a judgment has one pattern for each input. Its outputs, and the patterns of a premise
//! that asks for it, are its *results*: first `[]`, or `[error]` if it ends in an error, and then one for
//! each output. With an error, only the threaded outputs mean anything; the others are `none`.

use std::sync::Arc;

use super::clause::Expr;
use super::ids::Head;
use super::signature::Type;

/// A relation that rules define, such as typing or big-step evaluation.
#[derive(Clone, Debug)]
pub struct Judgment {
    /// Its name in the file.
    pub name: String,
    /// What it says.
    pub about: String,
    /// What must be known to ask for it.
    pub inputs: Vec<Parameter>,
    /// What it gives. A threaded component is an output too, under the same name.
    pub outputs: Vec<Parameter>,
    /// Whether its rules may guess terms, and settle them later by unification.
    pub infers: bool,
    /// The input that is a part of the program, on which the rules mostly choose.
    pub subject: usize,
    /// The first has every input and output. The others leave some out.
    pub forms: Vec<WrittenForm>,
}

/// An input or an output of a judgment.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// The metavariable that the judgment's form has for it.
    pub name: Arc<str>,
    /// What it holds.
    pub sort: Type,
    /// Whether each premise gets it from the one before, as a store is passed along.
    pub is_threaded: bool,
    /// Whether the rules extend it as `G, x : t`, and so it is shown so.
    pub is_context: bool,
}

impl Parameter {
    /// The constant that it holds before anything has given it a value.
    pub(crate) fn empty(&self) -> Head {
        match &self.sort {
            sort if *sort == Type::MAP => Head::EMPTY_MAP,
            sort if *sort == Type::LIST || matches!(sort, Type::List(_)) => Head::NIL,
            _ => Head::NONE,
        }
    }
}

/// One way to write a judgment: its marks, each with whether a space comes before it.
pub type WrittenForm = Vec<(Mark, bool)>;

/// A piece of a judgment's form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mark {
    /// A sign or a word, as it is shown.
    Sign(String),
    /// The place of an input.
    Input(usize),
    /// The place of an output.
    Output(usize),
}

impl Judgment {
    /// The names of the components that some of these judgments thread, each once.
    pub fn threaded(judgments: &[Judgment]) -> Vec<&Parameter> {
        let mut found: Vec<&Parameter> = Vec::new();
        for output in judgments.iter().flat_map(|judgment| &judgment.outputs) {
            if output.is_threaded && found.iter().all(|known| known.name != output.name) {
                found.push(output);
            }
        }
        found
    }

    /// The variable for a threaded component after all the judgments about a program. No file can write it.
    pub(crate) fn last_value(component: &str) -> Arc<str> {
        format!("last {component}").into()
    }

    /// How an output is written in the form: a threaded one has a prime.
    pub fn output_name(&self, output: usize) -> String {
        let Parameter { name, is_threaded, .. } = &self.outputs[output];
        format!("{name}{}", if *is_threaded { "'" } else { "" })
    }

    /// One of its forms, as text.
    pub fn spell(&self, form: &WrittenForm) -> String {
        let piece = |(mark, is_spaced): &(Mark, bool)| {
            let text = match mark {
                Mark::Sign(sign) => sign.clone(),
                Mark::Input(input) => self.inputs[*input].name.to_string(),
                Mark::Output(output) => self.output_name(*output),
            };
            if *is_spaced { format!(" {text}") } else { text }
        };
        form.iter().map(piece).collect()
    }

    /// The output in whose place an error is shown.
    pub fn error_place(&self) -> usize {
        self.outputs.iter().position(|output| !output.is_threaded).unwrap_or(0)
    }

    /// The error among some results, if they have one.
    pub fn error_in(results: &[Expr]) -> Option<&Expr> {
        results.first()?.operands().first()
    }
}
