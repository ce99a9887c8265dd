use anyhow::{Context, Error, Result};
use rulebench_generators::{Generator, Obstacles, Sample, aim_at};
use rulebench_semantics::Case;

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, ScopeOptions, Seed};

/// Print generated programs with their outcomes, one case a line
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rulebench generate cs320-stack --count 2000 > cases.jsonl\n  rulebench generate cs320-log --rule catch --count 5"
)]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    /// How many
    #[arg(long, value_name = "N", default_value_t = 100)]
    count: usize,
    #[command(flatten)]
    seed: Seed,
    /// Print only programs that use this rule
    #[arg(long, value_name = "R")]
    rule: Option<String>,
    /// Make this share of the programs well typed, and the others ill typed
    #[arg(long, value_name = "PERCENT", conflicts_with = "rule", value_parser = clap::value_parser!(u8).range(0..=100))]
    well_typed: Option<u8>,
    #[command(flatten)]
    scope: ScopeOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let mut generator = Generator::within(&language, self.scope.scope(&language)?);
        if let Some(percent) = self.well_typed {
            generator = generator.with_well_typed(percent.into()).with_context(|| {
                format!("--well-typed needs typing rules, and `{}` has none", language.name())
            })?;
        }
        let unnumbered = |sample: Sample| sample.to_case(&language, String::new());
        let mut printed = 0;
        let mut print = |cases: Vec<Case>| {
            let mut text = String::new();
            for case in cases {
                printed += 1;
                text += &console::json_line(&Case {
                    id: format!("{}-{printed:03}", language.name()),
                    ..case
                })?;
            }
            console::print(&text)
        };
        if let Some(name) = &self.rule {
            let rule = language.rule_named(name).map_err(Error::msg)?;
            match aim_at(&generator, rule, self.seed.seed, self.count) {
                Ok(samples) => _ = print(samples.into_iter().map(unnumbered).collect())?,
                Err(missed) => {
                    console::complain(&format!(
                        "cannot reach the rule `{name}`: none of {} programs uses it; {}",
                        missed.tried,
                        Obstacles::of(&generator, self.seed.seed).to(rule)
                    ));
                    return Ok(Reply::No);
                }
            }
        } else {
            for batch in
                rulebench_generators::batches(&generator, self.seed.seed, self.count, unnumbered)
            {
                if !print(batch)? {
                    return Ok(Reply::Yes);
                }
            }
        }
        if printed < self.count {
            console::note(&format!(
                "only {printed} distinct programs were found that end and are in scope"
            ));
        }
        Ok(Reply::yes_if(printed > 0 || self.count == 0))
    }
}
