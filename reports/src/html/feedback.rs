//! The page that one student gets. Every figure on it is exact, so its sums can be checked.

use std::cmp::Reverse;

use maud::{Markup, html};
use rulebench_corpus::{Assignment, Corpus, PROGRAMS, Points, SYNTAX};
use rulebench_grading::{Cause, Credit, Grade, Loss, PartGrade, Row, State};

use super::answer::{answer, case, lead, title};
use super::finding::{finding, headline};
use super::page::{anchor, page};
use super::verbatim::{program, prose};
use crate::standing::{UNJUDGED, cases_of, remarks, unexplained};
use crate::text::{counted, many_lines, one_line};

/// The score, the points that each fault cost, and each rule's points.
/// It links to no other page, so it can be sent alone.
pub fn feedback(assignment: &Assignment, row: &Row) -> String {
    let grade = &row.grade;
    let (is_full, has_run) = (grade.score == Points::FULL, grade.has_run());
    let body = html! {
        p.verdict.good[is_full].bad[!has_run].partial[has_run && !is_full] {
            strong { (grade.score) " of 100" } " "
            @match obstacle(grade.state()).filter(|_| !has_run) {
                Some(obstacle) => (obstacle),
                None => { (grade.passed()) " of " (counted(grade.cases(), "case")) " passed." }
            }
        }
        @for note in grade.notes() { p { (prose(note)) } }
        @if let ([only], [part]) = (assignment.parts(), &grade.parts[..]) {
            (of_part(&only.corpus, part))
        } @else {
            (parts(grade))
            @for (corpus, part) in assignment.corpora().zip(&grade.parts) {
                section.part id=(anchor("part", &part.name)) {
                    h2 { (one_line(&part.name)) ": " (part.score) " of 100" }
                    @if let Some(obstacle) = obstacle(part.results.state) { p { strong.bad { (obstacle) } } }
                    (of_part(corpus, part))
                }
            }
        }
    };
    page(&format!("Feedback on {}", title(assignment)), &row.name, lead(assignment), body)
}

fn obstacle(state: State) -> Option<&'static str> {
    match state {
        State::DoesNotBuild => Some("The submission does not build."),
        State::DoesNotLoad => Some("The submission builds, but does not load."),
        State::NoEntryPoint => Some("The function to test was not found."),
        State::Refused => Some("The submission could not be taken."),
        State::Graded | State::Hangs | State::Unfinished => None,
    }
}

fn parts(grade: &Grade) -> Markup {
    html! {
        table.listing.sum {
            thead { tr { th scope="col" { "Part" } @for name in ["Score", "Weight", "Points"] { th.number scope="col" { (name) } } } }
            tbody {
                @for part in &grade.parts {
                    tr {
                        th scope="row" { a href={ "#" (anchor("part", &part.name)) } { (one_line(&part.name)) } }
                        td.number { (part.score) } td.number { "× " (part.worth) "%" } td.number { (part.earned()) }
                    }
                }
            }
            tfoot { tr { th scope="row" colspan="3" { "Grade" } td.number { (grade.score) } } }
        }
        p.aside { "Each part's points are rounded down to a hundredth." }
    }
}

fn of_part(corpus: &Corpus, part: &PartGrade) -> Markup {
    let results = &part.results;
    html! {
        @if let Some(file) = &results.entry_file {
            p.aside { "The file that was taken is " code { (one_line(file)) } "." }
        }
        @if let Some(obstacle) = &results.obstacle {
            pre.program tabindex="0" { code { (many_lines(obstacle)) } }
        }
        @if results.state.has_run() {
            @for remark in remarks(part) { p { (remark) } }
            @if part.score < Points::FULL { (deductions(part)) }
            @for (place, loss) in part.losses.iter().enumerate() { (section(corpus, part, place, loss)) }
            (credits(corpus, part))
        }
    }
}

fn heading(part: &PartGrade, place: usize, loss: &Loss) -> Markup {
    html! {
        @match loss.cause {
            Cause::Fault(at) => { "Fault " (place + 1) ". " (headline(&part.results.findings[at])) }
            Cause::Unexplained => (unexplained(part)),
            Cause::Unjudged => (UNJUDGED),
        }
    }
}

fn loss_anchor(part: &PartGrade, place: usize) -> String {
    anchor(&format!("loss-{}", place + 1), &part.name)
}

fn deductions(part: &PartGrade) -> Markup {
    html! {
        h2 { "Where the points went" }
        table.listing.sum.deductions {
            tbody {
                tr { th scope="row" colspan="2" { "All cases" } td { (counted(part.cases, "case")) } td.number { (Points::FULL) } }
                @for (place, loss) in part.losses.iter().enumerate() {
                    tr {
                        th scope="row" { a href={ "#" (loss_anchor(part, place)) } { (heading(part, place, loss)) } }
                        td { @if let Cause::Fault(at) = loss.cause { (program(&part.results.findings[at].program)) } }
                        td { (cases_of(loss)) }
                        td.number { @if loss.points() > Points::ZERO { "−" } (loss.points()) }
                    }
                }
                @if part.held_back > Points::ZERO {
                    tr { th scope="row" colspan="3" { "Held back" } td.number { "−" (part.held_back) } }
                }
            }
            tfoot { tr { th scope="row" colspan="3" { "Score" } td.number { (part.score) } } }
        }
        p.aside {
            "Each case has fixed points, and the score is the sum for those that pass."
            @if part.results.findings.len() > 1 { " A case that meets several faults is counted under one of them." }
        }
    }
}

fn section(corpus: &Corpus, part: &PartGrade, place: usize, loss: &Loss) -> Markup {
    let found =
        if let Cause::Fault(at) = loss.cause { part.results.findings.get(at) } else { None };
    html! {
        section.finding[found.is_some()] id=(loss_anchor(part, place)) {
            h2 { (heading(part, place, loss)) }
            @if let Some(found) = found { (finding(&corpus.language, found)) }
            @if loss.cases() > 0 {
                details open[found.is_none() && loss.cause != Cause::Unjudged && loss.public.len() <= 5] {
                    summary { (loss.points()) " points, on " (cases_of(loss)) }
                    (lost_cases(corpus, loss))
                }
            } @else {
                p.aside { "No lost case is put down to this fault, so it cost nothing more." }
            }
        }
    }
}

fn lost_cases(corpus: &Corpus, loss: &Loss) -> Markup {
    html! {
        table.listing.cases {
            thead { tr { @for name in ["Case", "Expected", "Actual"] { th scope="col" { (name) } } th.number scope="col" { "Points" } } }
            tbody {
                @for lost in &loss.public {
                    @let own = &corpus.cases[lost.place];
                    tr {
                        td { (case(corpus, own)) }
                        td { (answer(&own.outcome)) }
                        td { @if let Some(actual) = &lost.actual { (answer(actual)) } }
                        td.number { (lost.points) }
                    }
                }
                @if loss.hidden > 0 {
                    tr { td colspan="3" { (counted(loss.hidden, "hidden case")) } td.number { (loss.hidden_points) } }
                }
            }
        }
    }
}

fn credits(corpus: &Corpus, part: &PartGrade) -> Markup {
    let (full, mut short): (Vec<&Credit>, Vec<&Credit>) =
        part.credits.iter().partition(|it| it.is_full());
    short.sort_by_key(|it| (it.name == PROGRAMS, it.name == SYNTAX, Reverse(it.failed)));
    html! {
        h2 { "Points by rule" }
        p.aside {
            "Each rule has a few short cases of its own. They must use other rules too, so a rule can "
            "lose points to a fault that is elsewhere."
        }
        @if !short.is_empty() { (table(corpus, &short)) }
        @if !full.is_empty() {
            details {
                summary { (full.iter().map(|it| it.earned).sum::<Points>()) " points where every case passed" }
                (table(corpus, &full))
            }
        }
    }
}

fn table(corpus: &Corpus, credits: &[&Credit]) -> Markup {
    let about = |name: &str| match corpus.language.rules().iter().find(|rule| rule.name == name) {
        Some(rule) => rule.about.as_str(),
        None if name == PROGRAMS => "Longer programs, which use many rules together.",
        None => "Programs are read as the grammar says, and other text is rejected.",
    };
    html! {
        table.listing {
            thead {
                tr {
                    th scope="col" { "Rule" } th scope="col" { "What it says" }
                    @for name in ["Passed", "Points", "Of"] { th.number scope="col" { (name) } }
                }
            }
            tbody {
                @for credit in credits {
                    tr {
                        th scope="row" { code { (one_line(&credit.name)) } }
                        td {
                            (prose(about(&credit.name)))
                            @if credit.unjudged > 0 { br; span.aside { "There was no time for " (counted(credit.unjudged, "case")) "." } }
                            @if credit.held_back > Points::ZERO { br; span.aside { "Held back: " (credit.held_back) "." } }
                        }
                        td.number { (credit.passed) "/" (credit.cases) }
                        td.number { (credit.earned) }
                        td.number { (credit.worth) }
                    }
                }
            }
        }
    }
}
