//! Lays a variant over the language that it extends.

use super::family::WrittenRule;
use super::schema::{Judgment, Pairs, SortEntry};
use super::text::Text;
use super::written::Written;
use crate::core::diagnostic::{Problem, suggestion};

pub(super) fn merge(mut base: Written, variant: Written, problems: &mut Vec<Problem>) -> Written {
    for name in &variant.file.remove {
        remove(&mut base, name, problems);
    }
    for mut rule in variant.rules {
        // A conclusion that is listed under no judgment replaces a judgment's rule all the same.
        let is_replaced = |old: &&mut WrittenRule| {
            old.is_called(&rule.rule.name)
                && (old.judgment == rule.judgment
                    || (rule.judgment.is_none() && rule.rule.then.is_some()))
        };
        match base.rules.iter_mut().find(is_replaced) {
            Some(old) => {
                (rule.judgment, rule.rule.name) =
                    (old.judgment.take(), rule.rule.name.last(old.rule.name.len()));
                rule.group = rule.group.or(old.group.take());
                rule.part = rule.part.or(old.part);
                *old = rule;
            }
            None => base.rules.push(rule),
        }
    }
    base.removed.extend(variant.removed);
    base.target = variant.target.or(base.target);
    if variant.file.submission.is_some() {
        base.adapter = variant.adapter;
    }

    let (old, new) = (&mut base.file, variant.file);
    macro_rules! override_given {
        ($($field:ident),*) => { $(if new.$field.is_some() { old.$field = new.$field; })* };
    }
    override_given!(name, title, extension, integers, lexical, binding, output, start, main);
    override_given!(compiler, comparison, generation, submission);
    if !new.configuration.0.is_empty() {
        old.configuration = new.configuration;
    }
    if !new.ends.is_empty() {
        old.ends = new.ends;
    }
    old.errata.extend(new.errata);
    old.keywords.0.extend(new.keywords.0);
    replace_by_name(&mut old.tokens, new.tokens, |token| &token.name);
    replace_by_name(&mut old.functions, new.functions, |function| &function.name);
    let is_declared =
        |it: &Judgment| it.form.is_some() || old.judgments.iter().all(|old| *old.name != *it.name);
    let judgments = new.judgments.into_iter().filter(is_declared).collect();
    replace_by_name(&mut old.judgments, judgments, |judgment| &judgment.name);
    // A mistake is written against its own file's rules and grammar, so a variant inherits none.
    old.mistakes = new.mistakes;
    replace_by_name(&mut old.open, new.open, |point| &point.name);
    let Pairs(abbreviations) = new.abbreviations;
    replace_by_name(&mut old.abbreviations.0, abbreviations, |(name, _)| name);
    merge_sorts(&mut old.grammar, new.grammar);
    merge_sorts(&mut old.terms, new.terms);
    base
}

fn replace_by_name<T>(old: &mut Vec<T>, new: Vec<T>, name: impl Fn(&T) -> &Text) {
    for item in new {
        match old.iter_mut().find(|old| **name(old) == **name(&item)) {
            Some(old) => *old = item,
            None => old.push(item),
        }
    }
}

fn constructor_of(form: &str) -> Option<&str> {
    let label = form.split([':', '(']).next()?.trim();
    (label.len() < form.trim().len() && label.chars().all(|c| c.is_alphanumeric() || c == '_'))
        .then_some(label)
}

/// A variant's forms replace those with the same constructor and join the others.
fn merge_sorts(old: &mut Vec<SortEntry>, new: Vec<SortEntry>) {
    for sort in new {
        let Some(existing) = old.iter_mut().find(|old| *old.name == *sort.name) else {
            old.push(sort);
            continue;
        };
        let replaced: Vec<_> = sort.forms.iter().filter_map(|form| constructor_of(form)).collect();
        existing
            .forms
            .retain(|form| constructor_of(form).is_none_or(|name| !replaced.contains(&name)));
        existing.forms.extend(sort.forms);
    }
}

fn remove(base: &mut Written, name: &Text, problems: &mut Vec<Problem>) {
    let file = &mut base.file;
    let forms =
        file.grammar.iter().flat_map(|sort| &sort.forms).filter_map(|form| constructor_of(form));
    let rules = base.rules.iter().map(|rule| &*rule.rule.name);
    let known: Vec<&str> =
        rules.chain(forms).chain(file.open.iter().map(|point| &*point.name)).collect();
    if !known.contains(&&**name) && !base.rules.iter().any(|rule| rule.is_called(name)) {
        let message = format!(
            "there is no rule, form or open point `{}` to remove{}",
            &**name,
            suggestion(name, known)
        );
        problems.push(Problem::new(name.span(), message));
        return;
    }
    base.removed.push(name.to_string());
    base.rules.retain(|rule| !rule.is_called(name));
    file.open.retain(|point| *point.name != **name);
    for erratum in &mut file.errata {
        erratum.rules.retain(|rule| **rule != **name);
    }
    for sort in &mut file.grammar {
        sort.forms.retain(|form| constructor_of(form) != Some(name));
    }
}
