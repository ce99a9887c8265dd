use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Error, Result, bail};
use rulebench_generators::Generator;
use rulebench_harness::{
    Builtin, Checker, Dispute, Implementation, JsonlCommand, Progress, Settings, ShellCommand,
    Suite, Verdict,
};
use rulebench_reports::{html, junit, terminal};
use rulebench_semantics::input::{display_name, parse_cases, read_text};
use rulebench_semantics::limits::CASE_FILE_BYTES;
use rulebench_semantics::{Case, Language};

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, ScopeOptions, Seed, gather_cases, note_gap, write_report};
use crate::submission::Builder;
use crate::submission_options::SubmissionOptions;

/// Test an implementation, and name the rules that it gets wrong
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulebench check cs320-stack --submission interp_01.ml
  rulebench check cs320-log --submission project/ --part 2
  rulebench check cs320-stack --cmd 'python3 stack.py {}'
  rulebench check cs320-fun --compiler --cmd './compile'
  rulebench check cs320-stack --builtin sub/swap-operands")]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    #[command(flatten)]
    seed: Seed,
    /// How many programs to try [default: 2000, unless the language gives another number]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    count: Option<u32>,
    /// Run the cases in this file, corpus or folder in place of generated ones
    #[arg(long, value_name = "F")]
    cases: Vec<PathBuf>,
    /// The implementation prints programs of the language's target, which the reference then runs
    #[arg(long)]
    compiler: bool,
    /// Compare outcomes only, even if the implementation can give its steps
    #[arg(long)]
    no_steps: bool,
    /// How long the implementation may take over one program
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    timeout: Duration,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Write the report as a page
    #[arg(long, value_name = "F")]
    html: Option<PathBuf>,
    /// Write the report as JUnit XML
    #[arg(long, value_name = "F")]
    junit: Option<PathBuf>,
    /// Write the findings as cases, for --cases
    #[arg(long, value_name = "F")]
    save_cases: Option<PathBuf>,
    #[command(flatten)]
    implementation: Choice,
    #[command(flatten)]
    building: SubmissionOptions,
    #[command(flatten)]
    scope: ScopeOptions,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
#[command(next_help_heading = "The implementation (one of these)")]
struct Choice {
    /// A student's file, folder or archive, unmodified, built by the language's adapter
    #[arg(long, value_name = "PATH")]
    submission: Option<PathBuf>,
    /// A command that reads a program on standard input, or from the file put in for {}, and prints as `run` does
    #[arg(long, value_name = "COMMAND")]
    cmd: Option<String>,
    /// A long-lived command that speaks the JSON-lines protocol
    #[arg(long, value_name = "COMMAND")]
    jsonl: Option<String>,
    /// native, compiler, reference, or a mutant's name
    #[arg(long, value_name = "NAME")]
    builtin: Option<String>,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "expected a number of seconds from 0.001 to 86400".to_owned())
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        if self.building.are_given() && self.implementation.submission.is_none() {
            bail!("the options for building submissions need --submission");
        }
        let (started, language) = (Instant::now(), self.building.apply(self.language.load()?)?);
        if self.compiler && language.target().is_none() {
            bail!("{} has no target language, so --compiler does not apply", language.name());
        }
        let generator = Generator::within(&language, self.scope.scope(&language)?);
        note_gap(&self.language.language, &language);
        let (mut cases, mut places) = (Vec::new(), Vec::new());
        for path in &self.cases {
            if path.is_dir() {
                let own = gather_cases(&language, std::slice::from_ref(path))?;
                places
                    .extend(own.iter().map(|case| format!("{}, case {}", path.display(), case.id)));
                cases.extend(own);
            } else {
                let (file, text) = (display_name(path), read_text(path, CASE_FILE_BYTES)?);
                cases.extend(parse_cases(&file, &text)?);
                places.extend(lines_with_cases(&text).map(|line| format!("{file}, line {line}")));
            }
        }
        let spinner = console::progress_bar(0).with_message("preparing");
        let (prepared, suite) = std::thread::scope(|threads| {
            let suite = threads.spawn(|| match self.cases.is_empty() {
                true => Suite::generated(
                    &generator,
                    self.seed.seed,
                    self.count.map_or(language.hints().cases, |count| count as usize),
                ),
                false => Suite::of_cases(&generator, &cases, self.seed.seed),
            });
            (
                self.prepare(&language),
                suite.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        });
        drop(spinner);
        let disputes = disputes(&suite, &cases, &places);
        disputes.iter().for_each(|dispute| console::note(dispute));
        let Prepared { mut implementation, name, is_compiler } = prepared?;
        if suite.samples().is_empty() {
            bail!(
                "there is no case to run: {}",
                if self.cases.is_empty() {
                    "no program in scope ends"
                } else if !disputes.is_empty() {
                    "the rules dispute those that were given"
                } else {
                    "none was given that is in scope"
                }
            );
        }

        let mut settings = Settings::default();
        (settings.is_compiler, settings.compares_steps, settings.timeout) =
            (is_compiler, !self.no_steps, self.timeout);
        settings.is_submission = self.implementation.submission.is_some();
        let bar = console::progress_bar(suite.samples().len());
        let mut report = Checker { generator: &generator, suite: &suite, settings }.check(
            &mut *implementation,
            &mut |progress| match progress {
                Progress::Ran(cases) => bar.set_position(cases as u64),
                Progress::Diagnosing(faults) => bar.set_message(format!(
                    "shrinking failures; {} so far",
                    terminal::count(faults, "fault")
                )),
            },
        );
        drop((bar, implementation));
        let is_piped = self.implementation.cmd.as_ref().is_some_and(|it| !it.contains("{}"));
        if is_piped && 10 * report.failed > 9 * report.cases {
            console::note(
                "each program went to the command's standard input; {} in --cmd stands for a file",
            );
        }

        let asked_for = self.scope.extent(&language).rules;
        let is_named = |name: &&String| {
            let group =
                language.rule_named(name).ok().and_then(|it| language.rules()[it].group.as_ref());
            asked_for
                .iter()
                .any(|it| it == *name || group.is_some_and(|group| group.eq_ignore_ascii_case(it)))
        };
        let missed: Vec<String> =
            report.untested.iter().filter(is_named).map(|it| format!("`{it}`")).collect();
        if report.verdict == Verdict::Pass && !missed.is_empty() {
            bail!(
                "could not reach {}: no case used that, so nothing is known of it. No fault was found in the rest",
                missed.join(", ")
            );
        }
        // The terminal has had these first, on standard error.
        let shown = terminal::check(&language, &report);
        report.notes.splice(0..0, disputes);
        match self.json {
            true => console::print_json(&report)?,
            false => console::show(&shown)?,
        };
        write_report(&self.html, || html::check(&language, &report, &name))?;
        write_report(&self.junit, || junit::check(&report, &name, started.elapsed()))?;
        let saved = report.findings.iter().zip(1..).map(|(finding, number)| {
            console::json_line(&finding.to_case(format!("finding-{number}")))
        });
        let saved = saved.collect::<Result<String, _>>()?;
        write_report(&self.save_cases, || saved)?;
        Ok(Reply::yes_if(report.verdict == Verdict::Pass))
    }

    fn prepare<'a>(&self, language: &'a Language) -> Result<Prepared<'a>> {
        let prepared = |implementation, name: &str| Prepared {
            implementation,
            name: name.to_owned(),
            is_compiler: self.compiler,
        };
        Ok(match &self.implementation {
            Choice { submission: Some(path), .. } => self.build(language, path)?,
            Choice { cmd: Some(command), .. } => {
                prepared(Box::new(ShellCommand::new(command)), command)
            }
            Choice { jsonl: Some(command), .. } => {
                prepared(Box::new(JsonlCommand::new(command)), command)
            }
            Choice { builtin, .. } => {
                let name = builtin.as_deref().unwrap_or_default();
                let Builtin { implementation, is_compiler } =
                    Builtin::named(language, name).map_err(Error::msg)?;
                if self.compiler && !is_compiler {
                    bail!("`{name}` is not a compiler");
                }
                Prepared { is_compiler, ..prepared(implementation, name) }
            }
        })
    }

    fn build<'a>(&self, language: &Language, path: &Path) -> Result<Prepared<'a>> {
        let (started, name) = (Instant::now(), path.display().to_string());
        let is_compiler =
            self.compiler || language.submission_format().is_some_and(|it| it.is_compiler);
        let (may_choose_adapter, timeout) = (!self.building.are_given(), self.timeout);
        let builder =
            Builder { language, may_choose_adapter, is_compiler, timeout, hidden: &self.cases };
        let submission = builder.build(path).or_else(|error| {
            let (cause, time) = (error.to_string(), started.elapsed());
            write_report(&self.junit, || {
                junit::failed_build(language.name(), &name, &cause, time)
            })?;
            Err(error)
        })?;
        Ok(Prepared { implementation: Box::new(submission), name, is_compiler })
    }
}

/// The number of each line that is not blank.
fn lines_with_cases(text: &str) -> impl Iterator<Item = usize> {
    let lines = text.lines().flat_map(|line| line.split('\r')).zip(1..);
    lines.filter(|(line, _)| !line.trim_start_matches('\u{feff}').trim().is_empty()).map(|it| it.1)
}

/// A sentence on each of the first few cases that the rules dispute, and a count of the rest.
fn disputes(suite: &Suite, cases: &[Case], places: &[String]) -> Vec<String> {
    const MOST_SHOWN: usize = 10;
    let sentence = |Dispute { case, by_the_rules }: &Dispute| {
        let [own, given] = [&cases[*case].outcome, by_the_rules].map(terminal::outcome);
        format!(
            "The case file disagrees with the rules at {}: it expects {own}, and the rules give {given}. That case is left out.",
            places[*case]
        )
    };
    let more = suite.disputes().len().saturating_sub(MOST_SHOWN);
    let more = (more > 0).then(|| format!("So are {}.", terminal::count(more, "more such case")));
    suite.disputes().iter().take(MOST_SHOWN).map(sentence).chain(more).collect()
}

struct Prepared<'a> {
    implementation: Box<dyn Implementation + 'a>,
    name: String,
    is_compiler: bool,
}
