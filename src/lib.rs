//! Write a language's grammar and inference rules once, as data, and test implementations against them.
//!
//! This library checks an implementation in the same process, such as from `cargo test`. The
//! `rulebench` command does much more: see the README.
//!
//! ```
//! use rulebench::{Check, Language, Verdict};
//!
//! let language = Language::load("cs320-stack")?;
//! assert_eq!(language.run("6 7 * .").output, ["42"]);
//!
//! // An implementation that takes every `/` for a `*`.
//! let report = Check::new(&language).count(100).run(|program| language.run(&program.replace('/', "*")));
//! assert_eq!(report.verdict, Verdict::Fail);
//! assert_eq!(report.findings[0].rules[0], "div");
//! println!("{}", language.describe(&report));
//! # Ok::<(), rulebench::LoadError>(())
//! ```

use std::panic::{AssertUnwindSafe, catch_unwind};

use rulebench_generators::Generator;

pub use rulebench_harness::{
    Answer, Divergence, FaultKind, Finding, Implementation, Report, Request, StepSource,
    TargetStep, Verdict,
};
use rulebench_harness::{Checker, Settings, Suite};
pub use rulebench_semantics::{Case, LoadError, Outcome, Status, Step};
use rulebench_semantics::{Limits, Runner};

/// A language whose file has been checked and whose rules are ready to run.
pub struct Language(rulebench_semantics::Language);

impl Language {
    /// Loads a built-in language by name, or a language file by path.
    pub fn load(name_or_path: &str) -> Result<Language, LoadError> {
        rulebench_semantics::Language::load(name_or_path).map(Language)
    }

    /// Loads a language from the text of its file, which may name built-ins but no other files.
    pub fn from_text(text: &str) -> Result<Language, LoadError> {
        rulebench_semantics::Language::from_text(text).map(Language)
    }

    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// Runs a program on the reference, as `rulebench run --json` does.
    pub fn run(&self, program: &str) -> Outcome {
        Runner::new(&self.0).judge(program, Limits::default()).outcome
    }

    /// Generates programs with their outcomes, as `rulebench generate` does.
    pub fn generate(&self, count: usize, seed: u64) -> Vec<Case> {
        let samples = rulebench_generators::generate(&Generator::new(&self.0), seed, count);
        samples
            .iter()
            .zip(1..)
            .map(|(sample, number)| sample.to_case(&self.0, format!("{}-{number:03}", self.name())))
            .collect()
    }

    /// A report as `rulebench check` prints it, without colour.
    pub fn describe(&self, report: &Report) -> String {
        anstream::adapter::strip_str(&rulebench_reports::terminal::check(&self.0, report))
            .to_string()
    }
}

/// A check of an implementation in this process. Nothing stops one that never returns.
#[derive(Clone, Copy)]
pub struct Check<'a> {
    language: &'a Language,
    count: usize,
    seed: u64,
    is_compiler: bool,
}

impl<'a> Check<'a> {
    /// A check on as many programs as `rulebench check` tries, from seed 1.
    pub fn new(language: &'a Language) -> Self {
        Check { language, count: language.0.hints().cases, seed: 1, is_compiler: false }
    }

    /// Sets how many programs to try.
    #[must_use]
    pub fn count(self, count: usize) -> Self {
        Check { count, ..self }
    }

    /// Sets the seed that the programs are made from.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Check { seed, ..self }
    }

    /// Takes the implementation's output as a program of the language's target, and runs that.
    #[must_use]
    pub fn compiler(self) -> Self {
        Check { is_compiler: true, ..self }
    }

    /// Checks a function from a program's text to its outcome. A panic counts as a crash.
    pub fn run(self, function: impl FnMut(&str) -> Outcome) -> Report {
        self.run_implementation(&mut Function(function))
    }

    /// Checks an implementation that may also give its steps.
    pub fn run_implementation(self, implementation: &mut dyn Implementation) -> Report {
        let generator = Generator::new(&self.language.0);
        let mut settings = Settings::default();
        settings.is_compiler = self.is_compiler;
        Checker {
            generator: &generator,
            suite: &Suite::generated(&generator, self.seed, self.count),
            settings,
        }
        .check(implementation, &mut |_| {})
    }
}

struct Function<F>(F);

impl<F: FnMut(&str) -> Outcome> Implementation for Function<F> {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        catch_unwind(AssertUnwindSafe(|| (self.0)(request.program).into())).unwrap_or_else(
            |panic| {
                let message = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                Answer::failure(Status::Crash, message.unwrap_or("it panicked"))
            },
        )
    }
}
