//! Flattens groups and families into plain lists of rules and of forms.

use super::schema::{Entry, Family, Group, Language, Rule, SortEntry};
use super::text::Text;
use crate::core::diagnostic::Problem;
use crate::core::limits;

/// One rule, still as text.
#[derive(Clone, Debug)]
pub(crate) struct WrittenRule {
    pub rule: Rule,
    /// The judgment that it is listed under.
    pub judgment: Option<String>,
    pub is_error: bool,
    pub group: Option<String>,
    pub part: Option<u32>,
}

impl WrittenRule {
    /// Whether this is its name, by itself or after its judgment's and a dot.
    pub fn is_called(&self, name: &str) -> bool {
        let qualifier = name.strip_suffix(&*self.rule.name);
        qualifier.is_some_and(|it| {
            it.is_empty()
                || it.strip_suffix('.').is_some_and(|it| Some(it) == self.judgment.as_deref())
        })
    }
}

/// The rules of each judgment, and then those that take steps.
pub(super) fn rules_of(file: &Language, problems: &mut Vec<Problem>) -> Vec<WrittenRule> {
    let mut rules = Vec::new();
    for judgment in &file.judgments {
        let listed = |rule| WrittenRule { judgment: Some(judgment.name.to_string()), ..rule };
        rules.extend(expand(&judgment.rules, problems).into_iter().map(listed));
    }
    rules.extend(expand(&file.rules, problems));
    problems.extend(rules.get(limits::RULES).map(|extra| too_many(&extra.rule.name)));
    rules
}

pub(crate) fn expand(entries: &[Entry], problems: &mut Vec<Problem>) -> Vec<WrittenRule> {
    let mut rules = Vec::new();
    for entry in entries {
        match entry {
            Entry::Rule(rule) | Entry::Error(rule) => {
                let is_error = matches!(entry, Entry::Error(_));
                rules.push(WrittenRule {
                    rule: rule.clone(),
                    judgment: None,
                    is_error,
                    group: None,
                    part: None,
                });
            }
            Entry::Group(group) => rules.extend(expand_group(group, problems)),
            Entry::Family(family) => rules.extend(expand_family(family, problems)),
        }
        if let Some(extra) = rules.get(limits::RULES) {
            problems.push(too_many(&extra.rule.name));
            return Vec::new();
        }
    }
    rules
}

fn too_many(at: &Text) -> Problem {
    Problem::new(at.span(), format!("a language may have at most {} rules", limits::RULES))
}

fn expand_group(group: &Group, problems: &mut Vec<Problem>) -> Vec<WrittenRule> {
    let mut rules = expand(&group.rules, problems);
    for rule in &mut rules {
        rule.group.get_or_insert_with(|| group.name.clone());
        rule.part = rule.part.or(group.part);
    }
    rules
}

fn expand_family(family: &Family, problems: &mut Vec<Problem>) -> Vec<WrittenRule> {
    let templates = expand(&family.rules, problems);
    if templates.len() * family.of.len() > limits::RULES {
        problems.push(too_many(&templates[0].rule.name));
        return Vec::new();
    }
    let mut rules = Vec::new();
    for values in rows(&family.each, &family.of, problems) {
        let fill = |text: &Text| text.substitute(&values);
        rules.extend(templates.iter().map(|template| WrittenRule {
            rule: Rule {
                name: fill(&template.rule.name),
                about: fill(&template.rule.about),
                from: template.rule.from.as_ref().map(fill),
                when: template.rule.when.iter().map(fill).collect(),
                to: template.rule.to.as_ref().map(fill),
                then: template.rule.then.as_ref().map(fill),
                otherwise: template.rule.otherwise,
                open: template.rule.open.as_ref().map(fill),
            },
            group: template.group.clone(),
            judgment: None,
            ..*template
        }));
    }
    rules
}

/// Repeats each sort that has rows. The forms join those of an earlier sort of the same name.
pub(super) fn expand_forms(file: &mut Language, problems: &mut Vec<Problem>) {
    for sorts in [&mut file.grammar, &mut file.terms] {
        let mut made = 0;
        for sort in std::mem::take(sorts) {
            if sort.each.is_empty() && sort.of.is_empty() {
                sorts.push(sort);
                continue;
            }
            made += sort.forms.len().max(1) * sort.of.len();
            if made > limits::CONSTRUCTORS {
                let message = format!("families may make at most {} forms", limits::CONSTRUCTORS);
                return problems.push(Problem::new(sort.name.span(), message));
            }
            for values in rows(&sort.each, &sort.of, problems) {
                let name = sort.name.substitute(&values);
                let forms = sort.forms.iter().map(|form| form.substitute(&values));
                match sorts.iter_mut().find(|known| *known.name == *name) {
                    Some(known) => known.forms.extend(forms),
                    None => sorts.push(SortEntry {
                        name,
                        forms: forms.collect(),
                        each: Vec::new(),
                        of: Vec::new(),
                    }),
                }
            }
        }
    }
}

/// For each row, each placeholder with its value.
fn rows<'a>(
    each: &[Text],
    of: &'a [Vec<Text>],
    problems: &mut Vec<Problem>,
) -> Vec<Vec<(String, &'a str)>> {
    let mut rows = Vec::new();
    for row in of {
        if row.len() == each.len() {
            let values = each.iter().zip(row);
            rows.push(values.map(|(name, value)| (format!("{{{}}}", &**name), &**value)).collect());
        } else {
            let span = row.first().or(each.first()).map(Text::span).unwrap_or_default();
            let message =
                format!("this row has {} values, but `each` names {}", row.len(), each.len());
            problems.push(Problem::new(span, message));
        }
    }
    rows
}
