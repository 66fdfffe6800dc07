//! `ckks-lab params`, and the reading of a `PRESET|FILE.toml` argument.

mod estimator;
mod generate;
mod show;

use std::path::Path;

use anyhow::{Context, Result};
use ckks::{Params, ParamsSpec};

use crate::console;
use crate::usage::Usage;
use show::Summary;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the presets
    List {
        /// Print one JSON list
        #[arg(long)]
        json: bool,
    },
    /// Show a set's primes and security, and forecast its precision and sizes
    #[command(after_help = "Examples:\n  ckks-lab params show paper\n  ckks-lab params show n14 --toml > mine.toml")]
    Show {
        #[arg(value_name = "PRESET|FILE.toml")]
        params: String,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        /// Print the set as a parameter file, with its primes spelt out
        #[arg(long, conflicts_with = "json")]
        toml: bool,
        /// Print the set as input to the lattice estimator
        #[arg(long, conflicts_with_all = ["json", "toml"])]
        estimator: bool,
    },
    /// Print the cheapest secure parameters that meet your demands, as TOML
    Generate(generate::Args),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::List { json } => {
                let presets = ParamsSpec::preset_names().map(|name| Summary::of(&Params::preset(name)?));
                let presets = presets.collect::<Result<Vec<_>>>()?;
                if json { console::json(&presets) } else { console::print(show::list(&presets)) }
            }
            Self::Show { params, json, toml, estimator } => {
                let params = load(&params, true)?;
                if estimator {
                    return console::verbatim(estimator::script(&params));
                }
                if toml {
                    return console::verbatim(format!(
                        "# {}\n{}",
                        params.security(),
                        params.spec_with_primes().to_toml()?
                    ));
                }
                let summary = Summary::of(&params)?;
                if json { console::json(&summary) } else { console::print(summary) }
            }
            Self::Generate(args) => args.run(),
        }
    }
}

/// The preset of that name, or else the file.
pub fn load(name: &str, allow_insecure: bool) -> Result<Params> {
    let looks_like_a_file = name.contains(['.', '/', '\\']) || Path::new(name).is_file();
    if ParamsSpec::preset_names().any(|preset| preset == name) || !looks_like_a_file {
        return Ok(Params::preset(name)?);
    }
    let spec = ParamsSpec::from_toml(&read_text(name.as_ref())?);
    match spec.and_then(if allow_insecure { Params::new_insecure } else { Params::new }) {
        Err(ckks::Error::Insecure(verdict @ ckks::Security::OutsideTable)) => anyhow::bail!(
            "{name}: these parameters are {verdict}; use a larger log_n or ask for insecure ones with --allow-insecure. \
             The table for sparse secrets starts at log_n 15 and weight 32"
        ),
        Err(error @ ckks::Error::Insecure(_)) => anyhow::bail!("{name}: {error} with --allow-insecure"),
        params => params.context(name.to_owned()),
    }
}

/// `level`, if `params` have it.
pub fn existing_level(params: &Params, level: usize) -> Result<usize, Usage> {
    let top = params.levels();
    if level <= top { Ok(level) } else { Err(Usage::new(format!("there is no level {level}; use 0 to {top}"))) }
}

/// Reads a number of bits.
pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|bits: &f64| bits.is_finite() && *bits > 0.0).ok_or("use a number above 0")
}

/// A small file that a person wrote.
pub fn read_text(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}
