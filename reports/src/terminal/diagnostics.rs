//! Mistakes in a file, with the line that they are on.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use rulebench_generators::LintFinding;
use rulebench_semantics::Diagnostic;

use super::{BAD, CAUTION, labelled, paint, program_lines, visible};

/// `error: file:line:column: cause`, and then the line with the place marked.
pub fn diagnostic(diagnostic: &Diagnostic) -> String {
    with_excerpt(diagnostic, true)
}

/// As [`diagnostic`], with the program that shows the mistake.
pub fn lint_finding(finding: &LintFinding) -> String {
    let witness = finding.witness.iter().flat_map(|witness| program_lines(witness));
    with_excerpt(&finding.diagnostic, finding.error) + &labelled("witness", witness)
}

fn with_excerpt(diagnostic: &Diagnostic, is_error: bool) -> String {
    let (style, word, level) =
        if is_error { (BAD, "error", Level::ERROR) } else { (CAUTION, "warning", Level::WARNING) };
    let mut text = format!("{}: {}\n", paint(style.bold(), word), visible(&diagnostic.to_string()));
    if let Some(place) = diagnostic.place.as_ref().filter(|place| !place.excerpt.trim().is_empty())
    {
        let snippet = Snippet::source(&place.excerpt)
            .line_start(place.line)
            .annotation(AnnotationKind::Primary.span(place.marked.clone()));
        let group = annotate_snippets::Group::with_level(level).element(snippet);
        text += &Renderer::styled().render(&[group]);
        text.push('\n');
    }
    text
}
