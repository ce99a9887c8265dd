//! Resolves how a run begins: the judgments of `main`, and then a configuration or the final values.
//!
//! A language that takes no steps still ends as the others do. Its start gives a configuration that no
//! rule applies to and no user sees: what was printed, and the final values. Its one end hands those over.

use std::sync::Arc;

use super::judgments::AtHand;
use super::resolve::{Resolver, Side};
use crate::core::diagnostic::{Problem, suggestion};
use crate::core::{Clause, Expr, Judgment, Type, limits};
use crate::load::file::schema;
use crate::load::notation::term;

pub(super) struct Beginning {
    pub start: Arc<Clause>,
    pub failure: Option<Arc<Clause>>,
    pub ends: Vec<Arc<Clause>>,
    /// The component that lists the printed lines.
    pub output: Option<usize>,
}

impl Resolver<'_> {
    pub fn beginning(&mut self, file: &schema::Language, program: Type) -> Beginning {
        let none = schema::Main::default();
        let main = file.main.as_ref().unwrap_or(&none);
        let output = self.output(file);
        let inputs = vec![self.bind("program", program)];
        // What a premise leaves out here starts empty.
        let mut at_hand = AtHand::default();
        at_hand
            .names
            .extend(self.judgments.iter().flat_map(|it| &it.inputs).map(|it| it.name.clone()));
        let premises = self.premises_with_errors(&main.when, &mut at_hand).unwrap_or_default();
        let printed = file.output.as_deref().filter(|_| file.start.is_none());
        let outputs = match &file.start {
            Some(start) => {
                let terms = self.accept(term::terms(start));
                terms.map(|terms| self.configuration(&terms, Side::Expression)).unwrap_or_default()
            }
            None => {
                let printed = printed.map(|name| Expr::Var(Judgment::last_value(name)));
                printed
                    .into_iter()
                    .chain(self.finals(&main.finals, limits::COMPONENTS - 1))
                    .collect()
            }
        };
        self.close_scope(true);
        let mut ends: Vec<_> = file.ends.iter().map(|end| self.end(end)).collect();
        if file.start.is_none() {
            let inputs: Vec<Expr> =
                (0..outputs.len()).map(|index| Expr::Var(format!("x{index}").into())).collect();
            let outputs = inputs[usize::from(printed.is_some())..].to_vec();
            ends.push(Arc::new(Clause { inputs, premises: Vec::new(), outputs }));
        }
        Beginning {
            start: Arc::new(Clause { inputs, premises, outputs }),
            failure: file.main.as_ref().map(|main| self.failure(main, printed)),
            ends,
            output: output.map(|component| if file.start.is_some() { component } else { 0 }),
        }
    }

    fn failure(&mut self, main: &schema::Main, printed: Option<&str>) -> Arc<Clause> {
        let mut inputs = vec![Expr::cons(self.bind("error", Type::ANY), Expr::NIL)];
        let threaded: Vec<_> = Judgment::threaded(&self.judgments).into_iter().cloned().collect();
        inputs.extend(threaded.into_iter().map(|it| self.bind(&it.name, it.sort)));
        let printed = match &main.error_output {
            Some(text) => self.expression(text),
            None => printed.map_or(Expr::NIL, |name| Expr::Var(name.into())),
        };
        let outputs = [vec![printed], self.finals(&main.error, limits::COMPONENTS - 1)].concat();
        self.close_scope(true);
        Arc::new(Clause { inputs, premises: Vec::new(), outputs })
    }

    /// Its place among the configuration's components or, with no steps, among the threaded ones.
    fn output(&mut self, file: &schema::Language) -> Option<usize> {
        let name = file.output.as_ref()?;
        let (what, names): (_, Vec<&str>) = match file.start {
            Some(_) => ("component", self.components.iter().map(|(name, _)| &**name).collect()),
            None => (
                "threaded component",
                Judgment::threaded(&self.judgments).iter().map(|it| &*it.name).collect(),
            ),
        };
        let unknown = || {
            Problem::new(
                name.span(),
                format!("`{}` is no {what}{}", &**name, suggestion(name, &names)),
            )
        };
        self.accept(names.iter().position(|known| **known == **name).ok_or_else(unknown))
    }
}
