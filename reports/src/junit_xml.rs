//! The part of JUnit's XML that every CI service reads, Jenkins's `junit-10.xsd` being the strictest.

use std::io;
use std::time::Duration;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

#[derive(Default)]
pub(crate) struct Suite {
    pub name: String,
    /// What the cases belong to.
    pub class: String,
    /// Cases are not timed one by one, as one program tests many rules.
    pub time: Duration,
    pub properties: Vec<(&'static str, String)>,
    /// Each with what is wrong, if anything.
    pub cases: Vec<(String, Option<Problem>)>,
    pub output: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Severity {
    /// The test ran, and did not pass.
    Failure,
    /// It could not be run.
    Error,
}

pub(crate) struct Problem {
    pub severity: Severity,
    pub kind: &'static str,
    pub message: String,
    pub details: String,
}

/// Text must hold no control characters but line feeds.
pub(crate) fn document(name: &str, suites: &[Suite]) -> String {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 4);
    // Writing fails only if the writer does, and this one is in memory.
    let _ = xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
    let _ = (xml.create_element("testsuites"))
        .with_attributes(pairs(&totals(name, suites)))
        .write_inner_content(|xml| suites.iter().try_for_each(|suite| write_suite(xml, suite)));
    // XML has no way to write these two.
    String::from_utf8_lossy(&xml.into_inner()).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}") + "\n"
}

fn totals(name: &str, suites: &[Suite]) -> [(&'static str, String); 5] {
    let cases = || suites.iter().flat_map(|suite| &suite.cases);
    let problems = || cases().filter_map(|(_, problem)| problem.as_ref());
    let count = |severity| problems().filter(|it| it.severity == severity).count().to_string();
    let time: Duration = suites.iter().map(|suite| suite.time).sum();
    [
        ("name", name.to_owned()),
        ("tests", cases().count().to_string()),
        ("failures", count(Severity::Failure)),
        ("errors", count(Severity::Error)),
        ("time", format!("{:.3}", time.as_secs_f64())),
    ]
}

fn pairs<'a>(owned: &'a [(&'static str, String)]) -> impl Iterator<Item = (&'a str, &'a str)> {
    owned.iter().map(|(name, value)| (*name, value.as_str()))
}

fn write_suite(xml: &mut Writer<Vec<u8>>, suite: &Suite) -> io::Result<()> {
    let totals = totals(&suite.name, std::slice::from_ref(suite));
    xml.create_element("testsuite").with_attributes(pairs(&totals)).write_inner_content(|xml| {
        if !suite.properties.is_empty() {
            xml.create_element("properties").write_inner_content(|xml| {
                pairs(&suite.properties).try_for_each(|(name, value)| {
                    let property = xml.create_element("property");
                    property
                        .with_attributes([("name", name), ("value", value)])
                        .write_empty()
                        .map(drop)
                })
            })?;
        }
        for (name, problem) in &suite.cases {
            let about = [("name", name.as_str()), ("classname", &suite.class), ("time", "0.000")];
            let case = xml.create_element("testcase").with_attributes(about);
            match problem {
                Some(problem) => case.write_inner_content(|xml| write_problem(xml, problem))?,
                None => case.write_empty()?,
            };
        }
        if !suite.output.is_empty() {
            xml.create_element("system-out").write_text_content(BytesText::new(&suite.output))?;
        }
        Ok(())
    })?;
    Ok(())
}

fn write_problem(xml: &mut Writer<Vec<u8>>, problem: &Problem) -> io::Result<()> {
    let element = if problem.severity == Severity::Error { "error" } else { "failure" };
    (xml.create_element(element))
        .with_attributes([("message", problem.message.as_str()), ("type", problem.kind)])
        .write_text_content(BytesText::new(&problem.details))?;
    Ok(())
}
