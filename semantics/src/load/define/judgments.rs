//! Declares judgments, and resolves their rules: which judgment each premise is, and what it leaves out.

use std::sync::Arc;

use super::resolve::{Resolver, Side};
use crate::core::diagnostic::{Problem, Span, suggestion};
use crate::core::{
    Clause, Expr, Judgment, JudgmentId, Mark, Parameter, Premise, Type, WrittenForm, limits,
};
use crate::load::file::schema::{self, Pairs};
use crate::load::file::{Text, WrittenRule};
use crate::load::notation::judgment::{self as notation, cut_at};
use crate::load::notation::term::{self, Shape, Term};

/// A text that has been read in a judgment's form.
struct Instance {
    judgment: JudgmentId,
    terms: Vec<(Mark, Term)>,
    span: Span,
}

impl Instance {
    fn at(&self, place: Mark) -> Option<&Term> {
        self.terms.iter().find(|(own, _)| *own == place).map(|(_, term)| term)
    }
}

/// The components that a rule's premises may leave out.
#[derive(Default)]
pub(super) struct AtHand {
    pub names: Vec<Arc<str>>,
    /// The threaded ones that a premise has changed without naming the result.
    unnamed: Vec<Arc<str>>,
}

impl Resolver<'_> {
    pub fn declare_judgments(&mut self, judgments: &[schema::Judgment]) {
        for written in judgments {
            let mut parameters = |Pairs(pairs): &Pairs<Text>, is_threaded| {
                let parameter = |(name, sort): &(Text, Text)| Parameter {
                    name: (**name).into(),
                    sort: self.sort(sort),
                    is_threaded,
                    is_context: false,
                };
                pairs.iter().map(parameter).collect::<Vec<_>>()
            };
            let threaded = parameters(&written.threaded, true);
            let mut judgment = Judgment {
                name: written.name.to_string(),
                about: written.about.clone(),
                inputs: [parameters(&written.inputs, false), threaded.clone()].concat(),
                outputs: [parameters(&written.outputs, false), threaded].concat(),
                infers: written.infers,
                subject: 0,
                forms: Vec::new(),
            };
            let forms = written.form.iter().chain(&written.short).zip(0..);
            let forms = forms.map(|(text, index)| read_form(&judgment, text, index == 0));
            judgment.forms = forms.filter_map(|form| self.accept(form)).collect();
            if written.form.is_none() || judgment.inputs.is_empty() {
                self.error(
                    written.name.span(),
                    "a judgment needs a `name`, a `form`, and at least one of `inputs`",
                );
            }
            self.judgments.push(judgment);
            let Judgment { inputs, outputs, .. } = &self.judgments[self.judgments.len() - 1];
            if inputs.len().max(outputs.len()).max(Judgment::threaded(&self.judgments).len())
                >= limits::COMPONENTS
            {
                let most = limits::COMPONENTS - 1;
                self.error(written.name.span(), format!("a judgment may have at most {most} inputs and {most} outputs, and a language {most} threaded components"));
            }
        }
    }

    /// `Ok(None)` is a text that is in no judgment's form.
    fn instance(&self, text: &Text, only: Option<JudgmentId>) -> Result<Option<Instance>, Problem> {
        let (text, named) = cut_at(text, "@");
        let only = named.map(|name| self.judgment_named(&name)).transpose()?.or(only);
        let (mut found, mut problem) = (Vec::new(), None);
        for (judgment, declared) in JudgmentId::enumerate(&self.judgments) {
            let mut readings = declared.forms.iter().map(|form| notation::read(&text, form));
            let terms =
                readings.find_map(|read| read.map_err(|it| problem = problem.take().or(it)).ok());
            let instance = terms.map(|terms| Instance { judgment, terms, span: text.span() });
            found.extend(instance.filter(|_| only.is_none_or(|only| only == judgment)));
        }
        let suits = |instance: &Instance| {
            let mut inputs = self.judgments[instance.judgment].inputs.iter().enumerate();
            inputs.all(|(index, it)| {
                instance.at(Mark::Input(index)).is_none_or(|term| self.may_be_of(term, &it.sort))
            })
        };
        if found.iter().any(suits) {
            found.retain(suits);
        }
        match (found.as_slice(), problem) {
            ([first, second, ..], _) => {
                let [a, b] = [first, second].map(|it| &self.judgments[it.judgment].name);
                Err(Problem::new(
                    text.span(),
                    format!(
                        "this could be the judgment `{a}` or `{b}`; say which by writing `@{a}` after it"
                    ),
                ))
            }
            ([], Some(problem)) if term::premise(&text).is_err() => {
                let hint = "; a rule writes a phrase by its constructor, as in `Fun(x, e)`";
                Err(Problem::new(problem.span, problem.message + hint))
            }
            _ => Ok(found.pop()),
        }
    }

    pub fn judgment_named(&self, name: &Text) -> Result<JudgmentId, Problem> {
        JudgmentId::find(&self.judgments, |judgment| judgment.name == name.trim()).ok_or_else(
            || {
                let hint =
                    suggestion(name.trim(), self.judgments.iter().map(|judgment| &judgment.name));
                Problem::new(name.span(), format!("unknown judgment `{}`{hint}", name.trim()))
            },
        )
    }

    /// Each form of one judgment or of all, as a file may write it.
    fn forms(&self, only: Option<JudgmentId>) -> String {
        let judgments = JudgmentId::enumerate(&self.judgments)
            .filter(|(id, _)| only.is_none_or(|only| only == *id));
        let forms = judgments
            .flat_map(|(_, it)| it.forms.iter().map(move |form| format!("`{}`", it.spell(form))));
        forms.collect::<Vec<_>>().join(" or ")
    }

    /// A judgment's rule, and which judgment it concludes.
    pub fn judgment_rule(
        &mut self,
        written: &WrittenRule,
        then: &Text,
    ) -> (Option<JudgmentId>, Arc<Clause>) {
        let listed =
            JudgmentId::find(&self.judgments, |it| Some(&it.name) == written.judgment.as_ref());
        let conclusion = self.instance(then, listed).and_then(|found| {
            let message = match self.forms(listed) {
                none if none.is_empty() => {
                    "`then` is for the rules of a judgment, and the file declares none".to_owned()
                }
                forms => format!("a conclusion must have the form {forms}"),
            };
            found.ok_or_else(|| Problem::new(then.span(), message))
        });
        if written.rule.from.is_some() || written.rule.to.is_some() {
            self.error(
                written.rule.name.span(),
                "a rule has `then`, or else `from` and `to`, but not both",
            );
        }
        let Some(conclusion) = self.accept(conclusion) else { return (listed, Arc::default()) };
        let own = self.judgments[conclusion.judgment].clone();
        let input = |(index, input): (usize, &Parameter)| {
            conclusion
                .at(Mark::Input(index))
                .map_or(Expr::Implicit, |it| self.term(it, &input.sort, Side::Pattern))
        };
        let inputs = own.inputs.iter().enumerate().map(input).collect();
        self.excuse_unused();
        self.guesses = own.infers;
        let mut at_hand = AtHand {
            names: own.inputs.iter().map(|it| it.name.clone()).collect(),
            ..AtHand::default()
        };
        let clause =
            self.premises_with_errors(&written.rule.when, &mut at_hand).map(|premises| Clause {
                inputs,
                premises,
                outputs: self.results(&conclusion, Side::Expression, &mut at_hand),
            });
        let raises =
            clause.as_ref().is_none_or(|clause| Judgment::error_in(&clause.outputs).is_some());
        self.close_scope(raises || written.is_error);
        (Some(conclusion.judgment), Arc::new(clause.unwrap_or_default()))
    }

    /// The premises of a judgment's rule or of `main`, each of which may have an `else`.
    pub fn premises_with_errors(
        &mut self,
        texts: &[Text],
        at_hand: &mut AtHand,
    ) -> Option<Vec<Premise>> {
        let premise = |text: &Text| {
            let (condition, error) = cut_at(text, "else");
            // The error is resolved first: when it is needed, the premise has bound nothing.
            let error = error
                .map(|error| self.with_variable("found", Type::ANY, |it| it.expression(&error)));
            let condition = self.condition(&condition, at_hand)?;
            if matches!(condition, Premise::Step(..)) {
                self.error(
                    text.span(),
                    "only a rule that takes a step can have a step as a premise",
                );
            } else if matches!(condition, Premise::Test(_))
                && error.as_ref().is_some_and(|it| it.mentions("found"))
            {
                self.error(text.span(), "`found` is what a judgment or the right side of a match gave; a test gives nothing");
            }
            Some(error.map_or(condition.clone(), |error| Premise::Else(Box::new(condition), error)))
        };
        texts.iter().map(premise).collect::<Vec<_>>().into_iter().collect()
    }

    pub fn premise_of_step(&mut self, text: &Text) -> Option<Premise> {
        self.condition(text, &mut AtHand::default())
    }

    fn condition(&mut self, text: &Text, at_hand: &mut AtHand) -> Option<Premise> {
        let Some(instance) = self.accept(self.instance(text, None))? else {
            let plain = term::premise(text).map_err(|problem| match self.forms(None) {
                none if none.is_empty() => problem,
                forms => Problem::new(
                    problem.span,
                    format!("{}; a judgment is written {forms}", problem.message),
                ),
            });
            return self.accept(plain).map(|plain| self.premise(&plain));
        };
        let mut inputs = Vec::new();
        for (index, input) in self.judgments[instance.judgment].inputs.clone().iter().enumerate() {
            inputs.push(match instance.at(Mark::Input(index)) {
                Some(term) => {
                    let is_context = matches!(term.shape, Shape::Updated { is_context: true, .. });
                    self.judgments[instance.judgment].inputs[index].is_context |= is_context;
                    self.expect_named(input, term.span, at_hand);
                    self.term(term, &input.sort, Side::Expression)
                }
                None if at_hand.names.contains(&input.name) => Expr::Implicit,
                None => self.error(
                    instance.span,
                    format!(
                        "this premise must write `{}`, as the rule has none to pass on",
                        input.name
                    ),
                ),
            });
        }
        Some(Premise::Judge(
            instance.judgment,
            inputs,
            self.results(&instance, Side::Pattern, at_hand),
        ))
    }

    fn expect_named(&mut self, component: &Parameter, span: Span, at_hand: &AtHand) {
        if at_hand.unnamed.contains(&component.name) {
            let message = format!(
                "this loses what an earlier premise did to `{}`: that premise must write its result too",
                component.name
            );
            self.doubts.push(Problem::new(span, message));
        }
    }

    /// The error, if one is written in any output's place, and then each output.
    fn results(&mut self, instance: &Instance, side: Side, at_hand: &mut AtHand) -> Vec<Expr> {
        let outputs = self.judgments[instance.judgment].outputs.clone();
        let error_in = |index: usize| match instance.at(Mark::Output(index)).map(|term| &term.shape)
        {
            Some(Shape::Apply(name, operands)) if name == "error" && operands.len() == 1 => {
                operands.first()
            }
            _ => None,
        };
        let error =
            (0..outputs.len()).find_map(error_in).map(|error| self.term(error, &Type::ANY, side));
        let mut results =
            vec![error.clone().map_or(Expr::NIL, |error| Expr::cons(error, Expr::NIL))];
        for (index, output) in outputs.iter().enumerate() {
            let written = instance.at(Mark::Output(index)).filter(|_| error_in(index).is_none());
            results.push(match written {
                _ if error.is_some() && !output.is_threaded => Expr::Wildcard,
                Some(term) if output.is_threaded => self.term(term, &output.sort, side),
                Some(term) => self.excusing(|resolver| resolver.term(term, &output.sort, side)),
                None if output.is_threaded => Expr::Implicit,
                None if side == Side::Pattern => Expr::Wildcard,
                None => self
                    .error(instance.span, format!("this conclusion must write `{}`", output.name)),
            });
            match (side, written) {
                (Side::Expression, Some(term)) => self.expect_named(output, term.span, at_hand),
                (Side::Pattern, _) if output.is_threaded => {
                    at_hand.names.push(output.name.clone());
                    at_hand.unnamed.retain(|name| *name != output.name);
                    at_hand.unnamed.extend(written.is_none().then(|| output.name.clone()));
                }
                _ => {}
            }
        }
        results
    }
}

fn read_form(judgment: &Judgment, text: &Text, is_whole: bool) -> Result<WrittenForm, Problem> {
    let inputs = judgment
        .inputs
        .iter()
        .zip(0..)
        .map(|(it, index)| (it.name.to_string(), Mark::Input(index)));
    let outputs =
        (0..judgment.outputs.len()).map(|index| (judgment.output_name(index), Mark::Output(index)));
    let places: Vec<(String, Mark)> = inputs.chain(outputs).collect();
    let form = notation::form(text, |word| {
        places.iter().find(|(name, _)| name == word).map(|(_, mark)| mark.clone())
    })?;
    for (name, place) in &places {
        let count = form.iter().filter(|(mark, _)| mark == place).count();
        if count > 1 || (count == 0 && is_whole) {
            let message = format!(
                "the form must have `{name}` once; a threaded `S` goes in as `S` and comes out as `S'`"
            );
            return Err(Problem::new(text.span(), message));
        }
    }
    Ok(form)
}
