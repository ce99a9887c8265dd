//! A language's definition as LaTeX, so that a handout can be printed from the rules that grade it.

mod escape;
mod formula;
mod proof;

use rulebench_semantics::Language;
use rulebench_semantics::typeset::{ErrorView, Formula, Manual, RuleView};

use self::formula::{code, formula, prose, words};
pub use self::proof::derivations;
use crate::handout::{DESCENDS, FOUND, Group, failure_of, groups};

/// A document for pdflatex that needs only LaTeX's base packages.
///
/// Each rule is one `\rbrule{name}{premises}{conclusion}`. The preamble marks the macros that
/// another document needs for it.
pub fn rules(language: &Language) -> String {
    let manual = language.manual();
    let mut lines = vec![
        include_str!("preamble.tex").to_owned(),
        r"\begin{document}".to_owned(),
        format!(r"{{\LARGE\bfseries {}\par}}\medskip", words(&manual.name)),
        format!(r"{{\large {}\par}}", prose(&manual.title)),
    ];
    let sections = [
        ("Grammar", grammar(&manual)),
        ("Judgments", judgments(&manual)),
        ("Configurations", configurations(&manual)),
        ("Rules", all_rules(&manual)),
        ("Functions", functions(&manual)),
        ("Errata", errata(&manual)),
        ("Open points", open_points(&manual)),
    ];
    for (title, body) in sections.into_iter().filter(|(_, body)| !body.is_empty()) {
        lines.push(format!("\n\\section{{{title}}}"));
        lines.extend(body);
    }
    lines.push("\n\\end{document}\n".to_owned());
    lines.join("\n")
}

fn grammar(manual: &Manual) -> Vec<String> {
    let mut lines = vec![
        r"The language's own text is set \rbcode{like this}. The marks $?$, $*$ and $+$ mean at most one, any number and at least one.".to_owned(),
    ];
    if manual.grammar.iter().flat_map(|sort| &sort.productions).any(|it| it.precedence.is_some()) {
        lines.push("A higher level binds more tightly.".to_owned());
    }
    lines.push(r"\begin{longtable}{@{}R{.14}@{\ }R{.04}@{\ \ }L{.52}L{.24}@{}}".to_owned());
    let defines = |name: &str| format!(r"$\langle$\textit{{{}}}$\rangle$ & $::=$", words(name));
    for sort in &manual.grammar {
        for (index, production) in sort.productions.iter().enumerate() {
            let left = if index == 0 { defines(&sort.name) } else { "& $|$".to_owned() };
            let syntax = match formula(&production.syntax) {
                nothing if nothing.is_empty() => r"\varepsilon".to_owned(),
                syntax => syntax,
            };
            let name = if production.name == sort.name { "" } else { &production.name };
            let level = production.precedence.as_ref().map(|level| format!(" ({level})"));
            let remark = words(&format!("{name}{}", level.unwrap_or_default()));
            let gap = if index + 1 == sort.productions.len() { "[4pt]" } else { "" };
            lines.push(format!(
                r"{left} & \rbmath{{{syntax}}} & {{\footnotesize {remark}}} \\{gap}"
            ));
        }
    }
    for (name, pattern) in &manual.tokens {
        let (left, pattern) = (defines(name), code(pattern));
        lines.push(format!(r"{left} & {pattern} & {{\footnotesize regular expression}} \\"));
    }
    lines.push(r"\end{longtable}".to_owned());
    lines
}

fn judgments(manual: &Manual) -> Vec<String> {
    let mut lines = Vec::new();
    for judgment in &manual.judgments {
        let forms: Vec<_> =
            judgment.forms.iter().map(|form| format!(r"\rbmath{{{}}}", formula(form))).collect();
        let (name, about) = (words(&judgment.name), prose(&judgment.about));
        lines.push(format!(r"\textbf{{{name}}}: {}. {about}\par", forms.join(", or just ")));
    }
    lines.extend(
        manual.rules.iter().any(|rule| !rule.errors.is_empty()).then(|| prose(FOUND) + r"\par"),
    );
    lines.extend((!manual.main.is_empty()).then(|| r"A run derives, in turn:\par".to_owned()));
    lines.extend(manual.main.iter().map(equation));
    lines
}

fn configurations(manual: &Manual) -> Vec<String> {
    if manual.configuration.is_empty() {
        return Vec::new();
    }
    let components = words(&manual.configuration.join(", "));
    let mut lines = vec![
        format!(r"A configuration is $\langle$\textit{{{components}}}$\rangle$."),
        format!(r"A run starts from \rbmath{{{}}}.\par", formula(&manual.start)),
    ];
    if !manual.abbreviations.is_empty() {
        lines.push(r"The rules use these abbreviations:\par".to_owned());
        lines.extend(manual.abbreviations.iter().map(equation));
    }
    lines
}

fn equation(equation: &Formula) -> String {
    format!(r"\equationline{{{}}}", formula(equation))
}

fn all_rules(manual: &Manual) -> Vec<String> {
    let groups = groups(&manual.rules);
    let mut lines = Vec::new();
    for group in &groups {
        if group.name.is_some() || group.part.is_some() || groups.len() > 1 {
            let name = words(group.name.unwrap_or("Other rules"));
            lines.push(format!("\n\\subsection{{{name}{}}}", part(group.part)));
        }
        lines.extend(group.rules.iter().map(|(_, each)| rule(group, each)));
    }
    lines
}

fn part(part: Option<u32>) -> String {
    part.map(|part| format!(" (part {part})")).unwrap_or_default()
}

fn rule(group: &Group<'_>, rule: &RuleView) -> String {
    let otherwise = rule.otherwise.then(|| r"\textit{no other rule applies}".to_owned());
    let premises: Vec<String> = rule.premises.iter().map(formula).chain(otherwise).collect();
    let error = |it: &ErrorView| {
        format!("\\par{{\\footnotesize {} \\rbmath{{{}}}}}\n", failure_of(it), formula(&it.error))
    };
    let errors: String = rule.errors.iter().map(error).collect();
    format!(
        "\n\\begin{{described}}{{{}{}}}\n\\rbrule{{{}}}\n  {{{}}}\n  {{{}}}\n{errors}\\end{{described}}",
        prose(&rule.about),
        part(group.own_part(rule)),
        words(&rule.name),
        premises.join(" \\rband\n   "),
        formula(&rule.conclusion),
    )
}

fn functions(manual: &Manual) -> Vec<String> {
    let mut lines = Vec::new();
    if !manual.functions.is_empty() {
        lines.push("The first equation that applies is taken.".to_owned());
    }
    for function in &manual.functions {
        lines.push(format!("\n\\subsubsection{{{}}}", words(&function.name)));
        lines.push(format!(r"{}\par", prose(&function.about)));
        lines.extend(function.equations.iter().map(equation));
        lines.extend(function.descends.then(|| words(DESCENDS)));
    }
    lines
}

fn errata(manual: &Manual) -> Vec<String> {
    let set = |(index, erratum): (usize, &rulebench_semantics::Erratum)| {
        let colon = if erratum.rules.is_empty() { "" } else { ": " };
        let (rules, note) = (words(&erratum.rules.join(", ")), prose(&erratum.note));
        format!(r"{}.~\textsf{{{rules}}}{colon}{note}\par", index + 1)
    };
    manual.errata.iter().enumerate().map(set).collect()
}

fn open_points(manual: &Manual) -> Vec<String> {
    let mut lines = Vec::new();
    for point in &manual.open {
        lines.push(format!("\n\\subsubsection{{{}}}", words(&point.name)));
        lines.push(prose(&point.question));
        lines.push(format!(r"\emph{{The reference:}} {}\par", prose(&point.reference)));
        if !point.readings.is_empty() {
            let names: Vec<String> = point.readings.iter().map(|it| words(&it.name)).collect();
            lines.push(format!(r"\emph{{Other readings:}} {}.\par", names.join(", ")));
        }
        for example in &point.examples {
            let set = match example.as_str() {
                "" => r"\emph{the empty program}".to_owned(),
                text => text.split('\n').map(code).collect::<Vec<_>>().join("\\newline\n"),
            };
            lines.push(format!(r"{{\leftskip=1.5em\noindent{set}\par}}"));
        }
    }
    lines
}
