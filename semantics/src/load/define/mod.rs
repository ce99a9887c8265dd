//! Checks a written language and builds the [`Language`] that it defines.
//!
//! The passes are `outline`, `declare` (sorts and constructors), `grammar` and `sections`. Each reports
//! all the mistakes that it can, and the next runs only if there were none: it would report their echoes.

mod clauses;
mod configurations;
mod declare;
mod grammar;
mod judgments;
mod outline;
mod resolve;
mod sections;
mod shapes;
mod start;

use self::resolve::Resolver;
use self::sections::Definer;
use super::file::schema::{self, EndStatus, Pairs};
use super::file::{Files, Text};
use crate::core::diagnostic::Problem;
use crate::core::{Clause, Expr, Premise, Status};
use crate::language::{
    CompiledRules, Configuration, Definition, End, Engine, Function, Heading, Language, Origin,
    Target,
};

/// Gives nothing if there are problems afterwards. A compiler's target needs no target of its own.
pub(crate) fn define(files: &mut Files, key: &str, with_target: bool) -> Option<Language> {
    let written = files.language(key)?;
    let file = &written.file;
    outline::check_outline(&written, &mut files.problems);
    let target = match written.target.as_ref().filter(|_| with_target && files.problems.is_empty())
    {
        Some(target) => Some(define(files, target, false)?),
        None => None,
    };
    let problems = &mut files.problems;
    let sorts = declare::read_sorts(&file.grammar, &file.keywords.0, problems);
    let terms = declare::read_sorts(&file.terms, &[], problems);
    outline::check_keywords(file, problems);
    let mut signature = declare::declare(file, &sorts, &terms, problems);
    let target = target.zip(file.compiler.as_ref()).map(|(language, compiler)| Target {
        first_head: signature.import(&compiler.prefix, language.signature()),
        language: Box::new(language),
    });
    let grammar =
        problems.is_empty().then(|| grammar::build(file, &sorts, &signature, problems))?;
    problems.is_empty().then_some(())?;

    let mut definer = Definer {
        written: &written,
        grammar: &grammar,
        resolver: Resolver::new(&signature),
        extra_rules: 0,
    };
    let (semantics, rules, output) = definer.semantics(with_target);
    let (open_points, mistakes) = (definer.open_points(), definer.mistakes());
    let (testing, errata) = (definer.testing(), definer.errata());
    let Resolver { constants, components, errors, doubts, unused, .. } = definer.resolver;
    problems.extend(errors);
    let parse_error =
        file.main.as_ref().and_then(|main| main.parse_error.as_ref()).and_then(|name| {
            let unknown =
                || Problem::new(name.span(), format!("unknown constructor `{}`", &**name));
            signature.head(name).ok_or_else(|| problems.push(unknown())).ok()
        });
    problems.is_empty().then_some(())?;

    let name = file.name.as_ref()?;
    let program = file.start.as_ref().and_then(|_| program_component(&semantics.start));
    let reference = CompiledRules::new(semantics, &signature, &constants)
        .map_err(|error| problems.push(Problem::new(name.span(), error.to_string())))
        .ok()?;
    let (names, sorts) = components.into_iter().unzip();
    Some(Language {
        heading: Heading {
            name: name.to_string(),
            title: file.title.clone().unwrap_or_default(),
            extension: file.extension.clone(),
        },
        grammar,
        definition: Definition {
            signature,
            configuration: Configuration { names, sorts, output, program },
            rules,
            functions: file.functions.iter().map(function).collect(),
            ends: ends(file),
            parse_error,
            errata,
        },
        engine: Engine::new(reference, constants),
        open_points,
        mistakes,
        testing,
        target,
        origin: Origin {
            bundle: files.bundle.clone(),
            sources: files.sources.clone(),
            doubts,
            unused,
        },
    })
}

/// The first that holds the program, or what a premise of `main` has made of it.
fn program_component(start: &Clause) -> Option<usize> {
    let mut names = vec!["program".into()];
    for premise in &start.premises {
        if let Premise::Match(pattern, value) = premise.condition()
            && names.iter().any(|name: &std::sync::Arc<str>| value.mentions(name))
        {
            names.extend(pattern.variables());
        }
    }
    start.outputs.iter().position(|output: &Expr| names.iter().any(|name| output.mentions(name)))
}

/// The file's own; or that of a language with no steps; and then that of an error in `main`.
fn ends(file: &schema::Language) -> Vec<End> {
    let end = |status, Pairs(finals): &Pairs<Text>| End {
        status,
        finals: finals.iter().map(|(name, _)| name.to_string()).collect(),
    };
    let status = |it: &schema::End| {
        if matches!(it.status, EndStatus::Ok) { Status::Ok } else { Status::Error }
    };
    let mut ends: Vec<End> = file.ends.iter().map(|it| end(status(it), &it.finals)).collect();
    if let Some(main) = &file.main {
        ends.extend(file.start.is_none().then(|| end(Status::Ok, &main.finals)));
        ends.push(end(Status::Error, &main.error));
    }
    ends
}

fn function(function: &schema::Function) -> Function {
    let schema::Function { name, about, cases, descends } = function;
    Function {
        name: name.to_string(),
        about: about.clone(),
        written: cases.len(),
        descends: *descends,
        span: name.span(),
    }
}
