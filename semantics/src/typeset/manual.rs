//! Gathers all that `rules` shows of a language.

use serde::Serialize;

use super::formula::{Formula, Role};
use super::terms::Typesetter;
use crate::core::{Clause, Count, Expr, Grouping, Judgment, Premise, RuleId};
use crate::language::{Abbreviated, Erratum, Language, OpenPoint};
use crate::syntax::{Form, Symbol};

/// A language's whole definition.
#[derive(Clone, Debug, Serialize)]
pub struct Manual {
    /// The language's name.
    pub name: String,
    /// One line on what it is.
    pub title: String,
    /// The sorts, that of programs first.
    pub grammar: Vec<SortView>,
    /// Each token class's name and regular expression.
    pub tokens: Vec<(String, String)>,
    /// The judgments, whose rules are among `rules`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub judgments: Vec<JudgmentView>,
    /// What must be derived of a program, in order, before it has a result or takes a step.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub main: Vec<Formula>,
    /// The names of the configuration's components. A language that takes no steps has none.
    pub configuration: Vec<String>,
    /// The first configuration.
    pub start: Formula,
    /// What each abbreviation in the rules stands for.
    pub abbreviations: Vec<Formula>,
    /// The rules, in order.
    pub rules: Vec<RuleView>,
    /// The helper functions.
    pub functions: Vec<FunctionView>,
    /// Where the file departs from the handout.
    pub errata: Vec<Erratum>,
    /// What the handout does not fix.
    pub open: Vec<OpenPoint>,
}

/// A judgment.
#[derive(Clone, Debug, Serialize)]
pub struct JudgmentView {
    /// Its name.
    pub name: String,
    /// What it says.
    pub about: String,
    /// How it is written: in full, and then with parts left out.
    pub forms: Vec<Formula>,
}

/// The error that a rule gives when one of its premises fails.
#[derive(Clone, Debug, Serialize)]
pub struct ErrorView {
    /// Counted from 1.
    pub premise: usize,
    /// The error, in which `found` is what the premise had in place of what it asks for.
    pub error: Formula,
}

/// A sort of the grammar.
#[derive(Clone, Debug, Serialize)]
pub struct SortView {
    /// Its name.
    pub name: String,
    /// Its alternatives.
    pub productions: Vec<Production>,
}

/// One alternative of a sort.
#[derive(Clone, Debug, Serialize)]
pub struct Production {
    /// What findings call it: its constructor, or else its sort.
    pub name: String,
    /// The terminals and nonterminals.
    pub syntax: Formula,
    /// Its level and grouping, in words. A higher level binds more tightly.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precedence: Option<String>,
}

/// An inference rule.
#[derive(Clone, Debug, Serialize)]
pub struct RuleView {
    /// Its name in the handout.
    pub name: String,
    /// One line for a student.
    pub about: String,
    /// The heading that it stands under.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The part of the assignment that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<u32>,
    /// Whether it is an error rule.
    pub error: bool,
    /// Whether it applies only when no other rule does.
    pub otherwise: bool,
    /// What stands above the bar.
    pub premises: Vec<Formula>,
    /// What stands below it.
    pub conclusion: Formula,
    /// The judgment that it concludes, unless it takes a step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub judgment: Option<String>,
    /// The errors of its premises.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<ErrorView>,
}

/// A function that is defined by equations.
#[derive(Clone, Debug, Serialize)]
pub struct FunctionView {
    /// Its name.
    pub name: String,
    /// What it is for.
    pub about: String,
    /// Its equations. The first that applies is taken.
    pub equations: Vec<Formula>,
    /// Whether any other term is rebuilt from the function's values on its parts.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub descends: bool,
}

impl Language {
    /// The definition, typeset.
    pub fn manual(&self) -> Manual {
        let sort = |sort: &crate::syntax::Nonterminal| SortView {
            name: sort.name.clone(),
            productions: sort.forms.iter().map(|form| self.production(form)).collect(),
        };
        let function =
            |(function, cases): (&crate::language::Function, &Vec<std::sync::Arc<Clause>>)| {
                FunctionView {
                    name: function.name.clone(),
                    about: function.about.clone(),
                    descends: function.descends,
                    equations: cases
                        .iter()
                        .take(function.written)
                        .map(|case| self.equation(&function.name, case))
                        .collect(),
                }
            };
        let mut abbreviated: Vec<_> =
            self.rules().iter().flat_map(|rule| &rule.abbreviated).collect();
        // The use that is shown is one with variables for arguments, if there is one.
        abbreviated.sort_by_key(|Abbreviated { name, arguments, .. }| {
            (name, !arguments.iter().all(|argument| matches!(argument, Expr::Var(_))))
        });
        abbreviated.dedup_by_key(|abbreviated| &abbreviated.name);
        let abbreviation = |Abbreviated { name, arguments, expansion }: &Abbreviated| {
            self.formula(|set| {
                set.call(name, arguments);
                set.push(Role::Symbol, "=").configuration(expansion, &[]);
            })
        };
        let start = &self.semantics().start;
        Manual {
            name: self.name().to_owned(),
            title: self.title().to_owned(),
            grammar: self.grammar.sorts.iter().map(sort).collect(),
            tokens: self
                .grammar
                .tokens
                .iter()
                .map(|token| (token.name.clone(), token.pattern.source.clone()))
                .collect(),
            judgments: self
                .judgments()
                .iter()
                .map(|judgment| self.judgment_view(judgment))
                .collect(),
            main: start
                .premises
                .iter()
                .map(|it| self.formula(|set| _ = set.premise(it, &[])))
                .collect(),
            configuration: self.configuration().names.clone(),
            start: match self.takes_steps() {
                true => self.formula(|set| _ = set.configuration(&start.outputs, &[])),
                false => Formula::default(),
            },
            abbreviations: abbreviated.into_iter().map(abbreviation).collect(),
            rules: self.rule_ids().map(|rule| self.rule_view(rule)).collect(),
            functions: self
                .functions()
                .iter()
                .zip(&self.semantics().functions)
                .map(function)
                .collect(),
            errata: self.errata().to_vec(),
            open: self.open_points.clone(),
        }
    }

    fn judgment_view(&self, judgment: &Judgment) -> JudgmentView {
        let forms = judgment.forms.iter().map(|form| self.formula(|set| set.form(judgment, form)));
        JudgmentView {
            name: judgment.name.clone(),
            about: judgment.about.clone(),
            forms: forms.collect(),
        }
    }

    /// A premise as it stands in this rule.
    pub fn typeset_premise(&self, rule: RuleId, premise: &Premise) -> Formula {
        self.formula(|set| match self.judgment_of(rule) {
            Some(judgment) => set.for_rules_of(judgment).premise_of(
                judgment,
                &self.semantics().rules[rule].clause.inputs,
                premise,
            ),
            None => _ = set.premise(premise, &self.rules()[rule].abbreviated),
        })
    }

    /// One rule, typeset.
    pub fn rule_view(&self, id: RuleId) -> RuleView {
        let (rule, active) = (&self.rules()[id], &self.semantics().rules[id]);
        let Clause { inputs, premises, outputs } = &*active.clause;
        let error = |(premise, number): (&Premise, usize)| match premise {
            Premise::Else(_, error) => {
                Some(ErrorView { premise: number, error: self.typeset(error) })
            }
            _ => None,
        };
        RuleView {
            name: rule.name.clone(),
            about: rule.about.clone(),
            group: rule.group.clone(),
            part: rule.part,
            error: rule.is_error,
            otherwise: active.otherwise,
            premises: premises.iter().map(|premise| self.typeset_premise(id, premise)).collect(),
            conclusion: self.formula(|set| match active.judgment {
                Some(judgment) => {
                    _ = set
                        .for_rules_of(&self.judgments()[judgment])
                        .judgment(judgment, inputs, outputs)
                }
                None => {
                    set.configuration(inputs, &rule.abbreviated)
                        .push(Role::Symbol, "\u{27f6}")
                        .configuration(outputs, &rule.abbreviated);
                }
            }),
            judgment: self.judgment_of(id).map(|judgment| judgment.name.clone()),
            errors: premises.iter().zip(1..).filter_map(error).collect(),
        }
    }

    /// The sort and the alternative that a syntax finding's name stands for.
    pub fn production_named(&self, name: &str) -> Option<(&str, Production)> {
        let mut forms = self
            .grammar
            .sorts
            .iter()
            .flat_map(|sort| sort.forms.iter().map(move |form| (sort, form)));
        forms
            .find(|(_, form)| form.name == name)
            .map(|(sort, form)| (sort.name.as_str(), self.production(form)))
    }

    /// A pattern or an expression, typeset.
    pub fn typeset(&self, expr: &Expr) -> Formula {
        self.formula(|set| _ = set.expr(expr))
    }

    pub(crate) fn formula(&self, set: impl FnOnce(&mut Typesetter<'_>)) -> Formula {
        let mut typesetter = Typesetter::new(self);
        set(&mut typesetter);
        typesetter.finish()
    }

    fn equation(&self, name: &str, case: &Clause) -> Formula {
        self.formula(|set| {
            set.names_bare_constructors = true;
            set.call(name, &case.inputs);
            set.push(Role::Symbol, "=").expr(&case.outputs[0]);
            for (index, premise) in case.premises.iter().enumerate() {
                if index == 0 {
                    set.push(Role::Function, "if")
                } else {
                    set.tight().push(Role::Symbol, ",")
                }
                .premise(premise, &[]);
            }
        })
    }

    /// One alternative of a sort, typeset.
    pub fn production(&self, form: &Form) -> Production {
        let grammar = &self.grammar;
        let syntax = self.formula(|set| {
            for item in &form.items {
                match item.symbol {
                    Symbol::Terminal(terminal) => {
                        set.push(Role::Code, &grammar.terminals[terminal].text)
                    }
                    Symbol::Ahead(terminal) => set
                        .push(Role::Function, "nothing before")
                        .push(Role::Code, &grammar.terminals[terminal].text),
                    Symbol::Token(token) => set.push(Role::Sort, &grammar.tokens[token].name),
                    Symbol::Sort(sort) => set.push(Role::Sort, &grammar.sorts[sort].name),
                };
                let marks = [(Count::Optional, "?"), (Count::Any, "*"), (Count::AtLeastOne, "+")];
                if let Some((_, mark)) = marks.iter().find(|(count, _)| *count == item.count) {
                    set.tight().push(Role::Symbol, mark);
                }
                if let Some(separator) = item.separator {
                    set.push(Role::Function, "separated by")
                        .push(Role::Code, &grammar.terminals[separator].text);
                }
            }
        });
        let precedence = form.precedence.map(|precedence| match precedence.grouping {
            Grouping::Left if form.is_infix => format!("level {}, left", precedence.level),
            Grouping::Right if form.is_infix => format!("level {}, right", precedence.level),
            _ => format!("level {}", precedence.level),
        });
        Production { name: form.name.clone(), syntax, precedence }
    }
}
