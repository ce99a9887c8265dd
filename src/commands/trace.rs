use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Result;
use rulebench_reports::terminal::{Tracer, visible};
use rulebench_semantics::{Limits, Runner, Traced};

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, ProgramArgument, write_report};

/// Show each step of a run: its rules, and what changed
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  echo '1 2 + .' | rulebench trace cs320-stack -\n  rulebench trace cs320-fun program.myml --html steps.html"
)]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    #[command(flatten)]
    program: ProgramArgument,
    /// Print the outcome and its steps as JSON, as the protocol has them
    #[arg(long)]
    json: bool,
    /// Write a page that steps through the run, in place of the list of steps
    #[arg(long, value_name = "F")]
    html: Option<PathBuf>,
    /// Stop after this many steps [default: 1000000 when steps are printed]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

const MOST_PRINTED: u64 = 1_000_000;
/// A page holds the first steps of a longer run.
const MOST_ON_A_PAGE: usize = 100_000;
const MOST_PAGE_BYTES: usize = 256 << 20;
const PRINTED_AT_ONCE: usize = 1 << 15;

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let Some(text) = self.program.read(self.json)? else { return Ok(Reply::No) };
        let prints_steps = self.json || self.html.is_none();
        let limits = Limits::with_steps(self.max_steps.unwrap_or(if prints_steps {
            MOST_PRINTED
        } else {
            Limits::default().steps
        }));
        let flush = |pending: &str| {
            if self.json { console::print(pending) } else { console::show(pending) }
        };
        let (mut tracer, mut kept, mut kept_bytes) = (Tracer::new(&language), Vec::new(), 0);
        // Steps are printed as they come, so the JSON is written around them by hand.
        let (mut pending, mut comma) = (if self.json { "{\"steps\":[" } else { "" }.to_owned(), "");
        let mut is_read = Ok(prints_steps);
        let run = Runner::new(&language).trace(&text, limits, |traced: Traced| {
            let has_room =
                self.html.is_some() && kept.len() <= MOST_ON_A_PAGE && kept_bytes < MOST_PAGE_BYTES;
            if has_room {
                kept_bytes += traced
                    .step
                    .config
                    .values()
                    .chain(&traced.step.derivation)
                    .map(|text| text.len() + 24)
                    .sum::<usize>();
                kept.push(traced.clone());
            }
            if self.json && traced.step.rule.is_some() {
                pending.extend([
                    std::mem::replace(&mut comma, ","),
                    &serde_json::to_string(&traced.step).unwrap_or_default(),
                ]);
            } else if prints_steps && !self.json {
                pending += &tracer.step(traced);
            }
            if pending.len() > PRINTED_AT_ONCE {
                is_read = flush(&std::mem::take(&mut pending));
            }
            if has_room || matches!(is_read, Ok(true)) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        is_read?;
        if self.json {
            pending += &console::json_line(&run.outcome)?.replacen('{', "],", 1);
        } else if run.program.is_some() {
            pending += &format!("{} after {} steps\n", run.outcome.status, run.steps);
            pending.extend(
                run.outcome
                    .finals
                    .iter()
                    .map(|(name, value)| visible(&format!("{name}: {value}")) + "\n"),
            );
            pending.extend(
                run.outcome.open.iter().map(|point| format!("depends on the open point {point}\n")),
            );
        }
        flush(&pending)?;
        write_report(&self.html, || rulebench_reports::html::trace(&language, &text, &kept, &run))?;
        Ok(self.program.conclude(&language, &text, &run))
    }
}
