//! Sets judgments in their own written forms.

use super::formula::Role;
use super::terms::Typesetter;
use crate::core::{Expr, Head, Judgment, JudgmentId, Mark, Premise, Primitive, WrittenForm};

impl Typesetter<'_> {
    /// In the shortest form that has all that is given. With no results, the outputs are questions.
    pub fn judgment(
        &mut self,
        judgment: JudgmentId,
        inputs: &[Expr],
        results: &[Expr],
    ) -> &mut Self {
        let judgment = &self.language.judgments()[judgment];
        let error =
            Judgment::error_in(results).map(|error| (Mark::Output(judgment.error_place()), error));
        let given = |mark: &Mark| match *mark {
            Mark::Input(input) => inputs.get(input),
            Mark::Output(output) => results.get(1 + output),
            Mark::Sign(_) => None,
        };
        let is_left_out = |mark: &Mark| {
            matches!(given(mark), Some(Expr::Implicit))
                && error.as_ref().is_none_or(|(place, _)| place != mark)
        };
        let has_enough = |form: &&WrittenForm| {
            let mut places =
                judgment.forms[0].iter().filter(|(mark, _)| !matches!(mark, Mark::Sign(_)));
            places.all(|(mark, _)| is_left_out(mark) || form.iter().any(|(own, _)| own == mark))
        };
        let form = judgment.forms.iter().filter(has_enough).min_by_key(|form| form.len());
        for (index, (mark, is_spaced)) in form.unwrap_or(&judgment.forms[0]).iter().enumerate() {
            if index > 0 && !is_spaced {
                self.tight();
            }
            match (mark, given(mark), &error) {
                (_, _, Some((place, error))) if place == mark => {
                    self.call("error", std::slice::from_ref(*error))
                }
                (Mark::Sign(sign), ..) => _ = self.symbol(sign),
                (Mark::Input(input), Some(context), _) if judgment.inputs[*input].is_context => {
                    self.context(context)
                }
                (Mark::Output(output), _, Some(_)) if !judgment.outputs[*output].is_threaded => {
                    _ = self.symbol("_")
                }
                (_, Some(term), _) => _ = self.expr(term),
                (_, None, _) => _ = self.symbol("?"),
            }
        }
        self
    }

    /// The judgment over its own metavariables, in one of its forms.
    pub fn form(&mut self, judgment: &Judgment, form: &WrittenForm) {
        for (index, (mark, is_spaced)) in form.iter().enumerate() {
            if index > 0 && !is_spaced {
                self.tight();
            }
            match mark {
                Mark::Sign(sign) => self.symbol(sign),
                Mark::Input(input) => self.push(Role::Variable, &judgment.inputs[*input].name),
                Mark::Output(output) => self.push(Role::Variable, &judgment.output_name(*output)),
            };
        }
    }

    fn context(&mut self, context: &Expr) {
        match context {
            Expr::Primitive(Primitive::Update, operands) => {
                self.context(&operands[0]);
                self.tight().symbol(",").assumption(&operands[1], &operands[2]);
            }
            Expr::Node(Head::MAP, entries) => self.bindings(entries, ":"),
            _ => _ = self.expr(context),
        }
    }

    fn assumption(&mut self, name: &Expr, sort: &Expr) {
        self.expr(name).symbol(":").expr(sort);
    }

    /// A premise of a judgment's rule that has these inputs. A look into a context is set as membership.
    pub fn premise_of(&mut self, judgment: &Judgment, inputs: &[Expr], premise: &Premise) {
        let is_context = |map: &Expr| {
            judgment.inputs.iter().zip(inputs).any(|(it, own)| it.is_context && own == map)
        };
        match premise.condition() {
            Premise::Match(sort, Expr::Primitive(Primitive::Lookup, operands))
                if is_context(&operands[0]) =>
            {
                self.enclosed(["(", ")"], |inside| inside.assumption(&operands[1], sort));
                self.symbol("\u{2208}").expr(&operands[0]);
            }
            _ => _ = self.premise(premise, &[]),
        }
    }

    /// Marks arithmetic only if the judgment's outputs may be syntax with operators of its own.
    pub fn for_rules_of(&mut self, judgment: &Judgment) -> &mut Self {
        let (grammar, signature) = (&self.language.grammar, self.language.signature());
        let operators =
            || grammar.sorts.iter().flat_map(|sort| &sort.forms).filter(|form| form.is_infix);
        self.has_plain_arithmetic = judgment.outputs.iter().all(|output| {
            let heads = signature.heads(&output.sort);
            !heads.contains(Head::INT)
                || operators().all(|form| form.head.is_none_or(|head| !heads.contains(head)))
        });
        self
    }
}
