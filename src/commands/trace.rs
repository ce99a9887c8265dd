use std::cell::OnceCell;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Result;
use rulebench_reports::terminal::{self, Tracer, visible};
use rulebench_reports::{html, latex};
use rulebench_semantics::typeset::Proof;
use rulebench_semantics::{Language, Limits, Run, Runner, Traced};
use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, ProgramArgument, write_report};

/// Show a run: the derivation of each judgment, and each step with its rules and what changed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo '1 2 + .' | rulebench trace cs320-stack -
  rulebench trace cs320-fun program.myml --html steps.html
  rulebench trace cs320-typed program.ml --latex derivation.tex")]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    #[command(flatten)]
    program: ProgramArgument,
    /// Print the outcome and its steps as JSON, as the protocol has them
    #[arg(long)]
    json: bool,
    /// Write a page with folding derivations and a stepper, in place of the list
    #[arg(long, value_name = "F")]
    html: Option<PathBuf>,
    /// Write the derivation trees as LaTeX, in place of the list
    #[arg(long, value_name = "F")]
    latex: Option<PathBuf>,
    /// Stop after this many steps [default: 1000000 when steps are printed]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

const MOST_PRINTED: u64 = 1_000_000;
/// A page holds the first steps of a longer run.
const MOST_ON_A_PAGE: usize = 100_000;
const MOST_PAGE_BYTES: usize = 256 << 20;
/// The steps that are drawn as trees.
const MOST_DRAWN: usize = 2_000;
const PRINTED_AT_ONCE: usize = 1 << 15;

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let Some(text) = self.program.read(self.json)? else { return Ok(Reply::No) };
        let prints = self.json || (self.html.is_none() && self.latex.is_none());
        let limits = Limits::with_steps(self.max_steps.unwrap_or(if prints {
            MOST_PRINTED
        } else {
            Limits::default().steps
        }));
        let subject = Subject { language: &language, text: &text, limits };
        let run = match (self.json, prints) {
            (true, _) => subject.print_json()?,
            (_, true) => subject.print()?,
            _ => subject.judge(),
        };
        write_report(&self.html, || {
            html::trace(
                &language,
                &text,
                &subject.proofs(subject.draws_steps()),
                &subject.first_steps(),
                &run,
            )
        })?;
        write_report(&self.latex, || latex::derivations(&language, &text, &subject.proofs(true)))?;
        Ok(self.program.conclude(&language, &text, &run))
    }
}

struct Subject<'a> {
    language: &'a Language,
    text: &'a str,
    limits: Limits,
}

impl Subject<'_> {
    fn judge(&self) -> Run {
        Runner::new(self.language).judge(self.text, self.limits)
    }

    /// Whether a step may rest on a judgment, and so is better drawn than listed.
    fn draws_steps(&self) -> bool {
        self.language
            .semantics()
            .by_priority(None)
            .any(|rule| rule.clause.judgments().next().is_some())
    }

    fn proofs(&self, with_steps: bool) -> Vec<Proof> {
        let language = self.language;
        let Ok(program) = language.grammar().parse(self.text) else { return Vec::new() };
        if !with_steps && language.judgments().is_empty() {
            return Vec::new();
        }
        let steps = if with_steps { MOST_DRAWN } else { 0 };
        let solution =
            Runner::new(language).derive(language.reference(), &program, self.limits, steps);
        let steps = solution.steps.iter().filter(|_| with_steps);
        solution.judgments.iter().chain(steps).map(|root| language.proof(root)).collect()
    }

    /// Runs the program, and visits its start and those of its steps that are not drawn.
    fn listed_steps(&self, mut visit: impl FnMut(Traced) -> ControlFlow<()>) -> Run {
        let language = self.language;
        if !language.takes_steps() || self.draws_steps() {
            return self.judge();
        }
        Runner::new(language).trace(self.text, self.limits, |traced| {
            let is_step =
                language.components().iter().all(|name| traced.step.config.contains_key(name));
            let rule = traced.step.rule.as_ref().filter(|_| !language.judgments().is_empty());
            let is_node = rule
                .and_then(|name| language.judgment_of(language.rule_named(name).ok()?))
                .is_some();
            if is_step && !is_node { visit(traced) } else { ControlFlow::Continue(()) }
        })
    }

    fn first_steps(&self) -> Vec<Traced> {
        let (mut kept, mut bytes) = (Vec::new(), 0);
        self.listed_steps(|traced| {
            bytes += traced
                .step
                .config
                .values()
                .chain(&traced.step.derivation)
                .map(|text| text.len() + 24)
                .sum::<usize>();
            kept.push(traced);
            if kept.len() <= MOST_ON_A_PAGE && bytes < MOST_PAGE_BYTES {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        kept
    }

    fn print(&self) -> Result<Run> {
        let (mut pending, mut is_read) = (String::new(), Ok(true));
        let mut add = |lines: String| {
            pending += &lines;
            if pending.len() > PRINTED_AT_ONCE && matches!(is_read, Ok(true)) {
                is_read = console::show(&std::mem::take(&mut pending));
            }
            if matches!(is_read, Ok(true)) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let proofs = self.proofs(self.draws_steps());
        let _ = proofs
            .iter()
            .flat_map(|proof| terminal::proof(proof).chain(["\n".to_owned()]))
            .try_for_each(&mut add);
        let mut tracer = Tracer::new(self.language);
        let run = self.listed_steps(|traced| add(tracer.step(traced)));
        is_read?;
        if run.program.is_some() {
            let outcome = &run.outcome;
            let printed = outcome
                .output
                .iter()
                .filter(|_| !self.language.takes_steps() || self.draws_steps());
            pending.extend(printed.map(|line| visible(&format!("prints {line}")) + "\n"));
            pending += &format!("{} after {} steps\n", outcome.status, run.steps);
            pending.extend(
                outcome
                    .finals
                    .iter()
                    .map(|(name, value)| visible(&format!("{name}: {value}")) + "\n"),
            );
            pending.extend(
                outcome.open.iter().map(|point| format!("depends on the open point {point}\n")),
            );
        }
        console::show(&pending)?;
        Ok(run)
    }

    /// The steps are written as they come, and the outcome after them.
    fn print_json(&self) -> Result<Run> {
        #[derive(Serialize)]
        struct Document<'a> {
            #[serde(serialize_with = "steps")]
            steps: (&'a Subject<'a>, &'a OnceCell<Run>),
            #[serde(flatten, serialize_with = "outcome")]
            outcome: &'a OnceCell<Run>,
        }

        fn steps<S: Serializer>(
            (subject, run): &(&Subject<'_>, &OnceCell<Run>),
            to: S,
        ) -> Result<S::Ok, S::Error> {
            let (mut list, mut written) = (to.serialize_seq(None)?, Ok(()));
            run.get_or_init(|| {
                Runner::new(subject.language).trace(subject.text, subject.limits, |traced| {
                    written = traced
                        .step
                        .rule
                        .as_ref()
                        .map_or(Ok(()), |_| list.serialize_element(&traced.step));
                    if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                })
            });
            written.and_then(|()| list.end())
        }

        fn outcome<S: Serializer>(run: &&OnceCell<Run>, to: S) -> Result<S::Ok, S::Error> {
            run.get().map(|run| &run.outcome).serialize(to)
        }

        let (run, mut out) =
            (OnceCell::new(), BufWriter::with_capacity(PRINTED_AT_ONCE, io::stdout().lock()));
        let written =
            serde_json::to_writer(&mut out, &Document { steps: (self, &run), outcome: &run });
        console::unless_closed(
            written
                .map_err(io::Error::from)
                .and_then(|()| writeln!(out))
                .and_then(|()| out.flush()),
        )?;
        Ok(run.into_inner().unwrap_or_else(|| self.judge()))
    }
}
