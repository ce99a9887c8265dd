//! Checks what needs no name to be resolved: that the sections are there, and that names are distinct.

use super::declare;
use crate::core::diagnostic::{Problem, suggestion};
use crate::core::{Integers, limits};
use crate::load::file::{Text, Written, schema};
use crate::load::notation::form::WrittenSymbol;

pub(super) fn check_outline(written: &Written, problems: &mut Vec<Problem>) {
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
    let mistakes = file.mistakes.iter().map(|mistake| &mistake.name).collect();
    for names in [rules, mistakes, file.open.iter().map(|point| &point.name).collect()] {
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

pub(super) fn check_keywords(file: &schema::Language, problems: &mut Vec<Problem>) {
    if file.keywords.0.is_empty() {
        return;
    }
    let sorts = declare::read_sorts(&file.grammar, &[], &mut Vec::new());
    let items = sorts.iter().flat_map(|sort| &sort.forms).flat_map(|form| &form.items);
    let terminals: Vec<&String> = items
        .filter_map(|item| {
            if let WrittenSymbol::Terminal(text) = &item.symbol {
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
