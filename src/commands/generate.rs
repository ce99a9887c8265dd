use anyhow::{Error, Result};
use rulebench_generators::{Generator, Sample, aim_at};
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
    #[command(flatten)]
    scope: ScopeOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let generator = Generator::within(&language, self.scope.scope(&language)?);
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
            match aim_at(
                &generator,
                language.rule_named(name).map_err(Error::msg)?,
                self.seed.seed,
                self.count,
            ) {
                Ok(samples) => _ = print(samples.into_iter().map(unnumbered).collect())?,
                Err(missed) => {
                    console::complain(&format!(
                        "cannot reach the rule `{name}`: none of {} programs uses it; `rulebench lint` may say why",
                        missed.tried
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
