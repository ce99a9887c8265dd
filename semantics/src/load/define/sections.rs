//! Resolves each section of a file whose grammar and signature are known.

use std::sync::Arc;

use super::grammar::{checked_pattern, open_point_bit};
use super::resolve::{Resolver, Side};
use super::shapes::{self, ShapeResolver};
use super::start::Beginning;
use crate::core::diagnostic::{Problem, suggestion};
use crate::core::{ActiveRule, Expr, Judgment, JudgmentId, Replacement, RuleId, Semantics, Type};
use crate::language::hints::Hints;
use crate::language::{
    Erratum, Mistake, OpenPoint, Reading, Rule, SubmissionFormat, Testing, Trigger,
};
use crate::load::file::{Text, Written, WrittenRule, expand, schema};
use crate::load::notation::term;
use crate::syntax::Grammar;

pub(super) struct Definer<'a> {
    pub written: &'a Written,
    pub grammar: &'a Grammar,
    pub resolver: Resolver<'a>,
    /// How many rules only readings and mistakes have.
    pub extra_rules: usize,
}

impl Definer<'_> {
    /// With the component that lists the printed lines.
    pub fn semantics(&mut self, with_target: bool) -> (Semantics, Vec<Rule>, Option<usize>) {
        let (file, resolver) = (&self.written.file, &mut self.resolver);
        resolver.declare_components(&file.configuration.0);
        resolver.declare_abbreviations(&file.abbreviations.0);
        resolver.declare_judgments(&file.judgments);
        let program =
            resolver.signature.sort(self.grammar.program_sort()).map_or(Type::ANY, Type::Sort);
        // Without its own target, a target's equations of translation are unknown, and unused.
        resolver.absent_prefix =
            file.compiler.as_ref().filter(|_| !with_target).map(|it| format!("{}.", &*it.prefix));
        let functions = resolver.functions(&file.functions, false);
        let functions = functions.into_iter().map(|(_, cases)| cases).collect();
        let (active, rules): (Vec<_>, _) =
            RuleId::enumerate(&self.written.rules).map(|(id, rule)| self.rule(id, rule)).unzip();
        let resolver = &mut self.resolver;
        let Beginning { start, failure, ends, output } = resolver.beginning(file, program.clone());
        let mut judgments = resolver.judgments.clone();
        for (id, judgment) in JudgmentId::all(&resolver.judgments).zip(&mut judgments) {
            let is_construct =
                |it: Option<&Expr>| matches!(it, Some(Expr::Node(head, _)) if head.is_declared());
            let choosing = |&input: &usize| {
                active
                    .iter()
                    .filter(|it| {
                        it.judgment == Some(id) && is_construct(it.clause.inputs.get(input))
                    })
                    .count()
            };
            // With no such rule, a list of commands is a likelier subject than a list of types.
            let variety = |input: usize| match &judgment.inputs[input].sort {
                Type::List(of) if **of != Type::ANY => {
                    resolver.signature.heads(of).iter().filter(|it| it.is_declared()).count()
                }
                _ => 0,
            };
            let inputs = 0..judgment.inputs.len();
            judgment.subject = inputs.max_by_key(|it| (choosing(it), variety(*it))).unwrap_or(0);
        }
        let compiler = file.compiler.as_ref().filter(|_| with_target);
        let semantics = Semantics {
            integers: self.grammar.integers,
            components: start.outputs.len(),
            judgments: judgments.into(),
            rules: active,
            functions,
            start,
            failure,
            ends,
            translate: compiler.map(|compiler| resolver.translation(&compiler.translate, program)),
        };
        (semantics, rules, output)
    }

    fn active_rule(&mut self, id: RuleId, written: &WrittenRule) -> ActiveRule {
        let (judgment, clause) = match &written.rule.then {
            Some(then) => self.resolver.judgment_rule(written, then),
            None if written.judgment.is_some() => {
                self.resolver.error(
                    written.rule.name.span(),
                    "a judgment's rule needs its conclusion, as `then`",
                );
                (None, Arc::default())
            }
            None => (None, self.resolver.step_rule(&written.rule, written.is_error)),
        };
        ActiveRule { id, judgment, otherwise: written.rule.otherwise, clause }
    }

    fn rule(&mut self, id: RuleId, written: &WrittenRule) -> (ActiveRule, Rule) {
        self.resolver.abbreviated.clear();
        let (active, rule) = (self.active_rule(id, written), &written.rule);
        let open =
            rule.open.as_ref().map(|name| open_point_bit(&self.written.file, name, name.span()));
        let raises = active.judgment.and(Judgment::error_in(&active.clause.outputs)).is_some();
        let headings = written.judgment.iter().chain(&written.group);
        let described = Rule {
            name: self.name_of(written),
            about: rule.about.to_string(),
            group: headings.cloned().reduce(|judgment, group| format!("{judgment}: {group}")),
            part: written.part,
            is_error: written.is_error || raises,
            open: open.and_then(|bit| self.resolver.accept(bit)).unwrap_or(0),
            span: rule.name.span(),
            abbreviated: std::mem::take(&mut self.resolver.abbreviated),
        };
        (active, described)
    }

    /// Where two rules have one name, a judgment's has the judgment's name before it.
    fn name_of(&self, written: &WrittenRule) -> String {
        let name = &*written.rule.name;
        let is_shared =
            self.written.rules.iter().filter(|other| *other.rule.name == *name).nth(1).is_some();
        written
            .judgment
            .as_ref()
            .filter(|_| is_shared)
            .map_or(name.to_owned(), |it| format!("{it}.{name}"))
    }

    fn rule_id(&self, name: &Text) -> Result<RuleId, Problem> {
        let rules = &self.written.rules;
        let found = RuleId::find(rules, |rule| {
            rule.is_called(name) && self.name_of(rule).len() <= name.len()
        });
        found.ok_or_else(|| {
            let hint = suggestion(name, rules.iter().map(|rule| self.name_of(rule)));
            Problem::new(name.span(), format!("unknown rule `{}`{hint}", &**name))
        })
    }

    fn rule_ids(&mut self, names: &[Text]) -> Vec<RuleId> {
        names.iter().filter_map(|name| self.resolver.accept(self.rule_id(name))).collect()
    }

    pub fn errata(&mut self) -> Vec<Erratum> {
        let errata = &self.written.file.errata;
        let erratum = |erratum: &schema::Erratum| {
            self.rule_ids(&erratum.rules);
            Erratum {
                rules: erratum.rules.iter().map(|rule| rule.to_string()).collect(),
                note: erratum.note.clone(),
            }
        };
        errata.iter().map(erratum).collect()
    }

    pub fn open_points(&mut self) -> Vec<OpenPoint> {
        let points = &self.written.file.open;
        let point = |point: &schema::Open| OpenPoint {
            name: point.name.to_string(),
            question: point.question.clone(),
            reference: point.reference.clone(),
            examples: point.examples.clone(),
            readings: point.readings.iter().map(|reading| self.reading(reading)).collect(),
            triggers: self.triggers(&point.when),
        };
        points.iter().map(point).collect()
    }

    /// Rules replace those of the same name, or are added.
    fn replacing_rules(&mut self, entries: &[schema::Entry]) -> Vec<ActiveRule> {
        let written = expand(entries, &mut self.resolver.errors);
        let active = |written: WrittenRule| {
            let rule = self.active_rule(RuleId::default(), &written);
            let judgment = rule.judgment.map(|judgment| &self.resolver.judgments[judgment].name);
            let is_replaced = |old: &WrittenRule| {
                old.is_called(&written.rule.name)
                    && old.rule.then.is_some() == judgment.is_some()
                    && old.judgment.as_ref().is_none_or(|listed| Some(listed) == judgment)
            };
            let id = RuleId::find(&self.written.rules, is_replaced).unwrap_or_else(|| {
                self.extra_rules += 1;
                RuleId::at(self.written.rules.len() + self.extra_rules)
            });
            ActiveRule { id, ..rule }
        };
        written.into_iter().map(active).collect()
    }

    fn replaced(&self, rules: &[ActiveRule]) -> Vec<RuleId> {
        let ids = rules.iter().map(|rule| rule.id);
        ids.filter(|id| id.index() < self.written.rules.len()).collect()
    }

    fn reading(&mut self, reading: &schema::Reading) -> Reading {
        let rules = self.replacing_rules(&reading.rules);
        let after = match (self.rule_ids(&reading.after), self.replaced(&rules)) {
            (named, _) if !named.is_empty() => named,
            (_, replaced) if !replaced.is_empty() => replaced,
            _ => RuleId::all(&self.written.rules).collect(),
        };
        Reading {
            name: reading.name.clone(),
            replacement: Replacement { rules, ..Replacement::default() },
            after: after.into_iter().collect(),
        }
    }

    pub fn mistakes(&mut self) -> Vec<Mistake> {
        self.written.file.mistakes.iter().map(|mistake| self.mistake(mistake)).collect()
    }

    fn mistake(&mut self, mistake: &schema::Mistake) -> Mistake {
        let shared = self.resolver.functions.len();
        let functions = self.resolver.functions(&mistake.functions, true);
        let (rules, removed) =
            (self.replacing_rules(&mistake.rules), self.rule_ids(&mistake.remove));
        // Its own functions keep their ids, so that mistakes can be combined, but lose their names.
        self.resolver.functions[shared..].iter_mut().for_each(|(name, _)| name.clear());
        let mut blames = self.rule_ids(&mistake.blames);
        if mistake.blames.is_empty() {
            blames = [self.replaced(&rules), removed.clone()].concat();
        }
        if blames.is_empty() && mistake.blames.is_empty() {
            let message =
                "this mistake replaces no rule, so say which it is about: `blames: [\"rule\"]`";
            self.resolver.error(mistake.name.span(), message);
        }
        Mistake {
            name: mistake.name.to_string(),
            says: mistake.says.clone(),
            blames,
            replacement: Replacement { rules, functions, removed },
        }
    }

    fn triggers(&mut self, triggers: &[schema::Trigger]) -> Vec<Trigger> {
        let pattern = |text: &Text| checked_pattern(text).map(|(pattern, _)| pattern);
        let removed = &self.written.removed;
        let trigger = |trigger: &schema::Trigger| {
            let read = match trigger {
                schema::Trigger::Text(text) => pattern(text).map(Trigger::Text),
                schema::Trigger::TextOtherThan(text) => pattern(text).map(Trigger::TextOtherThan),
                schema::Trigger::Name(text) => pattern(text).map(Trigger::Name),
                schema::Trigger::Rejected => Ok(Trigger::Rejected),
                schema::Trigger::RejectedFor(text, replacement) => {
                    pattern(text).map(|pattern| Trigger::RejectedFor(pattern, replacement.clone()))
                }
                schema::Trigger::Tree(text) if shapes::mentions_any(text, removed) => return None,
                schema::Trigger::Tree(text) => term::term(text).map(|term| {
                    Trigger::Tree(Arc::new(self.resolver.term(&term, &Type::ANY, Side::Pattern)))
                }),
            };
            self.resolver.close_scope(true);
            self.resolver.accept(read)
        };
        triggers.iter().filter_map(trigger).collect()
    }

    fn hints(&mut self) -> Hints {
        let none = schema::Generation::default();
        let given = self.written.file.generation.as_ref().unwrap_or(&none);
        let shapes = ShapeResolver {
            grammar: self.grammar,
            signature: self.resolver.signature,
            kinds: &given.kinds.0,
            removed: &self.written.removed,
        };
        Hints {
            kinds: shapes.kinds(&mut self.resolver.errors),
            probes: shapes
                .shapes(&given.probes, true, &mut self.resolver.errors)
                .into_iter()
                .map(|(_, probe)| probe)
                .collect(),
            examples: given.examples.clone(),
            max_parentheses: given.max_parentheses.unwrap_or(usize::MAX),
            parentheses_percent: given.parentheses_percent.unwrap_or(100),
            cases: given.cases.unwrap_or(2_000).clamp(1, 1_000_000),
            max_bytes: given.max_bytes.unwrap_or(1_000),
            near_misses: given.near_misses.or(given.tests_syntax).unwrap_or(true),
            tests_syntax: given.tests_syntax.unwrap_or(true),
            avoid: self.triggers(&given.avoid),
        }
    }

    pub fn testing(&mut self) -> Testing {
        let file = &self.written.file;
        let line = |(text, line): &(Text, String)| {
            self.resolver.accept(checked_pattern(text)).map(|(pattern, _)| (pattern, line.clone()))
        };
        let lines = file.comparison.iter().flat_map(|given| &given.lines.0);
        Testing {
            equivalent_lines: lines.filter_map(line).collect(),
            errors_alike: file.comparison.as_ref().is_some_and(|given| given.errors_alike),
            hints: self.hints(),
            submission: file.submission.as_ref().map(|submission| SubmissionFormat {
                adapter_name: submission.adapter.to_string(),
                adapter: self.written.adapter.as_deref().map(str::to_owned),
                settings: submission.settings.clone(),
                is_compiler: submission.compiler,
            }),
        }
    }
}
