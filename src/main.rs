//! The `rulebench` command.

mod class_reports;
mod commands;
mod console;
mod gradebook_options;
mod options;
mod runtime;
mod submission;
mod submission_options;
mod tracefile;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::*;

/// Generation makes and drops many small trees, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Turns a language's inference rules into an interpreter, a program generator, and a tester
/// that names the rule an implementation gets wrong.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  rulebench check cs320-stack --submission interp_01.ml
  rulebench trace cs320-fun program.myml
  rulebench corpus cs320-stack --out corpus

Exit status: 0 for success; 1 when the answer is no (findings, lint errors, a parse error, a limit,
a stuck program); 2 when the command could not do its job."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Languages(languages::Arguments),
    New(new::Arguments),
    Run(run::Arguments),
    Trace(trace::Arguments),
    Compile(compile::Arguments),
    Rules(rules::Arguments),
    Lint(lint::Arguments),
    Generate(generate::Arguments),
    Mutants(mutants::Arguments),
    Check(check::Arguments),
    Serve(serve::Arguments),
    Coverage(coverage::Arguments),
    Corpus(corpus::Arguments),
    Grade(grade::Arguments),
    Rescore(rescore::Arguments),
    Export(export::Arguments),
    #[command(hide = true)]
    Autograde(autograde::Arguments),
    Completions(completions::Arguments),
}

fn main() -> ExitCode {
    console::exit_code(match Cli::parse().command {
        Command::Languages(arguments) => arguments.run(),
        Command::New(arguments) => arguments.run(),
        Command::Run(arguments) => arguments.run(),
        Command::Trace(arguments) => arguments.run(),
        Command::Compile(arguments) => arguments.run(),
        Command::Rules(arguments) => arguments.run(),
        Command::Lint(arguments) => arguments.run(),
        Command::Generate(arguments) => arguments.run(),
        Command::Mutants(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Serve(arguments) => arguments.run(),
        Command::Coverage(arguments) => arguments.run(),
        Command::Corpus(arguments) => arguments.run(),
        Command::Grade(arguments) => arguments.run(),
        Command::Rescore(arguments) => arguments.run(),
        Command::Export(arguments) => arguments.run(),
        Command::Autograde(arguments) => arguments.run(),
        Command::Completions(arguments) => arguments.run(),
    })
}
