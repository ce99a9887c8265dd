//! Checks a written language and builds the [`Language`] that it defines.

mod clauses;
mod declare;
mod resolve;
mod shapes;

use std::sync::{Arc, OnceLock};

pub(crate) use self::declare::WrittenSort;
use self::resolve::{Resolver, Side};
use self::shapes::ShapeResolver;
use crate::core::{ActiveRule, Semantics};
use crate::diagnostic::{Problem, Span, suggestion};
use crate::file::schema::{self, EndStatus, Integers};
use crate::file::{Reader, Text, Written, WrittenRule, expand};
use crate::grammar::{self, Grammar, checked_pattern};
use crate::hints::Hints;
use crate::language::{
    Comparison, End, Erratum, Function, Language, Rule, SubmissionFormat, Target,
};
use crate::limits;
use crate::machine::Code;
use crate::notation::form::Symbol;
use crate::notation::term;
use crate::open::{OpenPoint, Reading, Trigger};
use crate::outcome::Status;
use crate::signature::{Signature, Type};

/// Gives nothing if the reader has problems afterwards. A compiler's target needs no target of its own.
pub(crate) fn define(reader: &mut Reader, key: &str, with_target: bool) -> Option<Language> {
    let written = reader.language(key)?;
    let file = &written.file;
    check_outline(&written, &mut reader.problems);
    let target = match written.target.as_ref().filter(|_| with_target && reader.problems.is_empty())
    {
        Some(target) => Some(define(reader, target, false)?),
        None => None,
    };
    let problems = &mut reader.problems;
    let sorts = declare::read_sorts(&file.grammar, &file.keywords.0, problems);
    let terms = declare::read_sorts(&file.terms, &[], problems);
    check_keywords(file, problems);
    let mut signature = declare::declare(file, &sorts, &terms, problems);
    let target = target.zip(file.compiler.as_ref()).map(|(language, compiler)| Target {
        first_head: signature.import(&compiler.prefix, &language.signature),
        language: Box::new(language),
    });
    let grammar =
        problems.is_empty().then(|| grammar::build(file, &sorts, &signature, problems))?;
    problems.is_empty().then_some(())?;

    let mut definer = Definer {
        written: &written,
        grammar: &grammar,
        resolver: Resolver::new(&signature),
        extra_rules: 0,
    };
    let (semantics, rules) = definer.semantics(with_target);
    let (open_points, hints, errata) =
        (definer.open_points(), definer.hints(&signature), definer.errata());
    let (comparison, output) = (definer.comparison(), definer.output());
    let Resolver { constants, components, errors, doubts, .. } = definer.resolver;
    problems.extend(errors);
    problems.is_empty().then_some(())?;
    let name = file.name.as_ref()?;
    let too_large = "a rule or an equation is too large: it needs over 240 terms at once; move a part of it to a function";
    let code = Code::compile(&semantics, &signature, &constants, false)
        .map_err(|_| problems.push(Problem::new(name.span(), too_large)))
        .ok()?;

    let end = |end: &schema::End| End {
        status: if matches!(end.status, EndStatus::Ok) { Status::Ok } else { Status::Error },
        finals: end.finals.0.iter().map(|(name, _)| name.to_string()).collect(),
    };
    let function = |function: &schema::Function| Function {
        name: function.name.to_string(),
        about: function.about.clone(),
        span: function.name.span(),
    };
    let submission = file.submission.as_ref().map(|submission| SubmissionFormat {
        adapter_name: submission.adapter.to_string(),
        adapter: written.adapter.as_deref().map(str::to_owned),
        settings: submission.settings.clone(),
        is_compiler: submission.compiler,
    });
    Some(Language {
        name: name.to_string(),
        title: file.title.clone().unwrap_or_default(),
        extension: file.extension.clone(),
        component_sorts: components.iter().map(|(_, sort)| sort.clone()).collect(),
        components: components.into_iter().map(|(name, _)| name).collect(),
        ends: file.ends.iter().map(end).collect(),
        functions: file.functions.iter().map(function).collect(),
        sources: reader.sources.clone(),
        bundle: reader.bundle.clone(),
        audit_code: OnceLock::new(),
        reading_code: Default::default(),
        grammar,
        signature,
        constants,
        semantics,
        code,
        rules,
        output,
        open_points,
        errata,
        hints,
        comparison,
        submission,
        target,
        doubts,
    })
}

fn check_outline(written: &Written, problems: &mut Vec<Problem>) {
    let file = &written.file;
    let mut refuse = |message: String| {
        problems.push(Problem::new(file.name.as_ref().map(Text::span).unwrap_or_default(), message))
    };
    let sections = [
        ("grammar", file.grammar.is_empty()),
        ("configuration", file.configuration.0.is_empty()),
        ("start", file.start.is_none()),
        ("ends", file.ends.is_empty()),
    ];
    for (section, _) in sections.iter().filter(|(_, is_missing)| *is_missing) {
        refuse(format!("the language has no `{section}`"));
    }
    if matches!(file.integers, Some(Integers::Wrapping(bits)) if !(8..=1024).contains(&bits)) {
        refuse("wrapping integers have from 8 to 1024 bits".to_owned());
    }
    if file.open.len() > limits::OPEN_POINTS {
        refuse(format!("a language may have at most {} open points", limits::OPEN_POINTS));
    }
    let rules: Vec<&Text> = written.rules.iter().map(|rule| &rule.rule.name).collect();
    for names in [rules, file.open.iter().map(|point| &point.name).collect()] {
        let mut seen = rustc_hash::FxHashSet::default();
        for name in names {
            if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_-'".contains(c)) {
                problems.push(Problem::new(
                    name.span(),
                    "a name holds only letters, digits, `_`, `-` and `'`",
                ));
            } else if !seen.insert(&**name) {
                problems.push(Problem::new(
                    name.span(),
                    format!("the name `{}` is used twice", &**name),
                ));
            }
        }
    }
}

fn check_keywords(file: &schema::Language, problems: &mut Vec<Problem>) {
    if file.keywords.0.is_empty() {
        return;
    }
    let sorts = declare::read_sorts(&file.grammar, &[], &mut Vec::new());
    let items = sorts.iter().flat_map(|sort| &sort.forms).flat_map(|form| &form.items);
    let terminals: Vec<&String> = items
        .filter_map(|item| {
            if let Symbol::Terminal(text) = &item.symbol {
                Some(text)
            } else {
                item.separator.as_ref()
            }
        })
        .collect();
    for (old, new) in &file.keywords.0 {
        if !terminals.iter().any(|terminal| **terminal == **old) {
            problems.push(Problem::new(
                old.span(),
                format!("the grammar has no keyword `{}`{}", &**old, suggestion(old, &terminals)),
            ));
        } else if new.is_empty() {
            problems.push(Problem::new(new.span(), "a keyword cannot be empty"));
        }
    }
}

pub(crate) fn open_point_bit(
    file: &schema::Language,
    name: &str,
    span: Span,
) -> Result<u64, Problem> {
    let names = || file.open.iter().map(|point| &*point.name);
    let unknown =
        || Problem::new(span, format!("unknown open point `{name}`{}", suggestion(name, names())));
    names()
        .position(|known| known == name)
        .map(|index| 1 << (index % limits::OPEN_POINTS))
        .ok_or_else(unknown)
}

struct Definer<'a> {
    written: &'a Written,
    grammar: &'a Grammar,
    resolver: Resolver<'a>,
    /// How many rules only readings have.
    extra_rules: usize,
}

impl Definer<'_> {
    fn semantics(&mut self, with_target: bool) -> (Semantics, Vec<Rule>) {
        let (file, resolver) = (&self.written.file, &mut self.resolver);
        resolver.declare_components(&file.configuration.0);
        resolver.declare_abbreviations(&file.abbreviations.0);
        let program =
            resolver.signature.sort(self.grammar.program_sort()).map_or(Type::ANY, Type::Sort);
        let (errors_before, functions) =
            (resolver.errors.len(), resolver.functions(&file.functions));
        if let (false, Some(compiler)) = (with_target, &file.compiler) {
            // Without its own target, a target's equations of translation are unknown, and unused.
            let unknown = format!("unknown constructor `{}.", &*compiler.prefix);
            let kept: Vec<_> = resolver
                .errors
                .drain(errors_before..)
                .filter(|error| !error.message.starts_with(&unknown))
                .collect();
            resolver.errors.extend(kept);
        }
        let (mut active, mut rules) = (Vec::new(), Vec::new());
        for (id, WrittenRule { rule, is_error, group, part }) in
            self.written.rules.iter().enumerate()
        {
            resolver.abbreviated.clear();
            active.push(ActiveRule {
                id,
                otherwise: rule.otherwise,
                clause: resolver.rule(rule, *is_error),
            });
            let open = rule
                .open
                .as_ref()
                .and_then(|name| resolver.accept(open_point_bit(file, name, name.span())));
            rules.push(Rule {
                name: rule.name.to_string(),
                about: rule.about.to_string(),
                group: group.clone(),
                part: *part,
                is_error: *is_error,
                open: open.unwrap_or(0),
                span: rule.name.span(),
                abbreviated: std::mem::take(&mut resolver.abbreviated),
            });
        }
        let semantics = Semantics {
            integers: self.grammar.integers,
            components: resolver.components.len(),
            rules: active,
            functions,
            start: file
                .start
                .as_ref()
                .map(|start| resolver.of_program(start, program.clone(), false))
                .unwrap_or_default(),
            ends: file.ends.iter().map(|end| resolver.end(end)).collect(),
            translate: file
                .compiler
                .as_ref()
                .filter(|_| with_target)
                .map(|compiler| resolver.of_program(&compiler.translate, program, true)),
        };
        (semantics, rules)
    }

    fn output(&mut self) -> Option<usize> {
        let name = self.written.file.output.as_ref()?;
        let components = || self.resolver.components.iter().map(|(name, _)| name);
        let unknown = || {
            Problem::new(
                name.span(),
                format!("`{}` is no component{}", &**name, suggestion(name, components())),
            )
        };
        let found = components().position(|known| **known == **name).ok_or_else(unknown);
        self.resolver.accept(found)
    }

    fn rule_id(&self, name: &Text) -> Result<usize, Problem> {
        let names = || self.written.rules.iter().map(|rule| &*rule.rule.name);
        let unknown = || {
            Problem::new(
                name.span(),
                format!("unknown rule `{}`{}", &**name, suggestion(name, names())),
            )
        };
        names().position(|known| known == &**name).ok_or_else(unknown)
    }

    fn rule_ids(&mut self, names: &[Text]) -> Vec<usize> {
        names.iter().filter_map(|name| self.resolver.accept(self.rule_id(name))).collect()
    }

    fn errata(&mut self) -> Vec<Erratum> {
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

    fn open_points(&mut self) -> Vec<OpenPoint> {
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

    fn reading(&mut self, reading: &schema::Reading) -> Reading {
        let mut rules = Vec::new();
        for WrittenRule { rule, is_error, .. } in expand(&reading.rules, &mut self.resolver.errors)
        {
            let id = self.rule_id(&rule.name).unwrap_or_else(|_| {
                self.extra_rules += 1;
                self.written.rules.len() + self.extra_rules
            });
            rules.push(ActiveRule {
                id,
                otherwise: rule.otherwise,
                clause: self.resolver.rule(&rule, is_error),
            });
        }
        let replaced: Vec<usize> =
            rules.iter().map(|rule| rule.id).filter(|&id| id < self.written.rules.len()).collect();
        let after = match (reading.after.is_empty(), replaced.is_empty()) {
            (false, _) => self.rule_ids(&reading.after),
            (true, false) => replaced,
            (true, true) => (0..self.written.rules.len()).collect(),
        };
        Reading { name: reading.name.clone(), rules, after: after.into_iter().collect() }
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

    fn hints(&mut self, signature: &Signature) -> Hints {
        let none = schema::Generation::default();
        let given = self.written.file.generation.as_ref().unwrap_or(&none);
        let shapes = ShapeResolver {
            grammar: self.grammar,
            signature,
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

    fn comparison(&mut self) -> Comparison {
        let Some(given) = &self.written.file.comparison else { return Comparison::default() };
        let line = |(text, line): &(Text, String)| {
            self.resolver.accept(checked_pattern(text)).map(|(pattern, _)| (pattern, line.clone()))
        };
        Comparison {
            lines: given.lines.0.iter().filter_map(line).collect(),
            errors_alike: given.errors_alike,
        }
    }
}
