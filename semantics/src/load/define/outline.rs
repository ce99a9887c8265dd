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
    if file.grammar.is_empty() {
        refuse("the language has no `grammar`".to_owned());
    }
    let for_steps = [
        ("configuration", file.configuration.0.is_empty()),
        ("start", file.start.is_none()),
        ("ends", file.ends.is_empty()),
    ];
    let takes_steps = for_steps.iter().any(|(_, is_missing)| !is_missing)
        || written.rules.iter().any(|rule| rule.judgment.is_none() && rule.rule.then.is_none());
    for (section, _) in for_steps.iter().filter(|(_, is_missing)| *is_missing && takes_steps) {
        refuse(format!("the language has no `{section}`"));
    }
    match &file.main {
        None if !takes_steps => refuse(
            "the language needs `main`, for its judgments, or `configuration`, `start` and `ends`, for steps".to_owned(),
        ),
        Some(main) if takes_steps && !main.finals.0.is_empty() => {
            refuse("a language that takes steps gets its final values from `ends`, not from `main`".to_owned())
        }
        _ => {}
    }
    if matches!(file.integers, Some(Integers::Wrapping(bits)) if !(8..=1024).contains(&bits)) {
        refuse("wrapping integers have from 8 to 1024 bits".to_owned());
    }
    if file.open.len() > limits::OPEN_POINTS {
        refuse(format!("a language may have at most {} open points", limits::OPEN_POINTS));
    }
    let rules_of = |judgment: Option<&str>| {
        let own = written.rules.iter().filter(|rule| rule.judgment.as_deref() == judgment);
        own.map(|rule| &rule.rule.name).collect::<Vec<&Text>>()
    };
    let others = [
        rules_of(None),
        file.judgments.iter().map(|judgment| &judgment.name).collect(),
        file.mistakes.iter().map(|mistake| &mistake.name).collect(),
        file.open.iter().map(|point| &point.name).collect(),
    ];
    for names in file.judgments.iter().map(|judgment| rules_of(Some(&judgment.name))).chain(others)
    {
        let mut seen = rustc_hash::FxHashSet::default();
        for name in names {
            let is_word = |word: &str| {
                !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-'".contains(c))
            };
            if !name.split('.').all(is_word) {
                problems.push(Problem::new(
                    name.span(),
                    "a name holds only letters, digits, `_`, `-` and `'`, and single dots between those",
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
