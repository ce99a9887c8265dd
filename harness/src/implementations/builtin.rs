//! The implementations that run in this process: the reference, its mutants and its compiler.

use std::ops::ControlFlow;

use rulebench_generators::{Mutant, translation_mutants};
use rulebench_semantics::{CompileError, Language, Limits, Outcome, Runner, Status, Traced};

use crate::implementations::native;
use crate::interface::{Answer, Implementation, Request};

/// The rules themselves, or a mutant of them, as an implementation.
pub struct Reference<'a> {
    runner: Runner<'a>,
    mutant: Option<Mutant>,
    limits: Limits,
    gives_steps: bool,
}

/// A longer run is answered without its steps.
const MOST_STEPS_GIVEN: usize = 100_000;

impl<'a> Reference<'a> {
    /// One that gives its steps when asked.
    pub fn new(language: &'a Language, mutant: Option<Mutant>, limits: Limits) -> Self {
        Reference { runner: Runner::new(language), mutant, limits, gives_steps: true }
    }

    /// A mutant that gives only outcomes, as a submission does.
    pub fn black_box(language: &'a Language, mutant: Mutant) -> Self {
        Reference {
            gives_steps: false,
            ..Reference::new(language, Some(mutant), Limits::default())
        }
    }
}

impl Implementation for Reference<'_> {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        let (runner, mutant, text) = (&mut self.runner, self.mutant.as_ref(), request.program);
        // Many mutants loop where the reference ends, so each gets only a few times its steps.
        let own = mutant.map(|_| runner.run(text, self.limits));
        let limits = own.as_ref().map_or(self.limits, |run| Limits::near(run.steps));
        if request.steps && self.gives_steps {
            let mut steps = Vec::new();
            let visit = |traced: Traced| {
                steps.push(traced.step);
                if steps.len() > MOST_STEPS_GIVEN {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            let outcome = match mutant {
                Some(mutant) => mutant.trace(runner, text, limits, visit),
                None => runner.trace(text, limits, visit).outcome,
            };
            let steps =
                (steps.len() <= MOST_STEPS_GIVEN).then(|| steps.into_iter().skip(1).collect());
            return Answer { steps, ..outcome.into() };
        }
        match mutant {
            Some(mutant) => {
                let program = own.and_then(|run| run.program);
                mutant.run(runner, text, program.as_ref(), limits).into()
            }
            None => runner.judge(text, limits).outcome.into(),
        }
    }
}

/// The language's compiler, or a mutant of it.
struct OwnCompiler<'a>(Runner<'a>, Option<Mutant>);

impl Implementation for OwnCompiler<'_> {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        let (OwnCompiler(runner, mutant), text) = (self, request.program);
        let language = runner.language();
        let compiled = match (runner.compile(text), mutant) {
            (Err(CompileError::Syntax(_)), _) => return Outcome::new(Status::ParseError).into(),
            (Err(error), _) => return Answer::failure(Status::Crash, error.to_string()),
            (Ok(compiled), None) => Some(compiled),
            (Ok(_), Some(mutant)) => (language.grammar().parse(text).ok()).and_then(|program| {
                language.target()?.grammar().print(&mutant.translate(runner, &program)?)
            }),
        };
        match compiled {
            Some(compiled) => Outcome { output: vec![compiled], ..Outcome::new(Status::Ok) }.into(),
            None => Answer::failure(Status::Crash, "the changed equations give no program"),
        }
    }
}

/// What `--builtin` names.
pub struct Builtin<'a> {
    /// The implementation.
    pub implementation: Box<dyn Implementation + 'a>,
    /// Whether it answers with target programs.
    pub is_compiler: bool,
}

impl<'a> Builtin<'a> {
    /// `native`, `compiler`, `reference`, or a mutant's name.
    pub fn named(language: &'a Language, name: &str) -> Result<Self, String> {
        let lacks = |what: &str| format!("{} has no {what}", language.name());
        let implementation: Box<dyn Implementation> = match name {
            "native" => native::of(language).ok_or_else(|| lacks("native implementation"))?,
            "compiler" if language.target().is_none() => return Err(lacks("compiler")),
            "compiler" => Box::new(OwnCompiler(Runner::new(language), None)),
            "reference" => Box::new(Reference::new(language, None, Limits::default())),
            _ if !name.contains('/') => {
                let hint =
                    rulebench_semantics::suggestion(name, ["native", "compiler", "reference"]);
                return Err(format!(
                    "`{name}` is not `native`, `compiler`, `reference` or a name that `rulebench mutants` lists{hint}"
                ));
            }
            _ => {
                let of_compiler =
                    || translation_mutants(language).into_iter().find(|it| it.name == name);
                let mutant = Mutant::named(language, name)
                    .or_else(|unknown| of_compiler().ok_or(unknown.to_string()))?;
                if mutant.changes_only_the_compiler(language) {
                    let implementation = Box::new(OwnCompiler(Runner::new(language), Some(mutant)));
                    return Ok(Builtin { implementation, is_compiler: true });
                }
                Box::new(Reference::black_box(language, mutant))
            }
        };
        Ok(Builtin { implementation, is_compiler: name == "compiler" })
    }
}
