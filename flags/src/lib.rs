//! The arguments of the `lffr` command, and its help. It is no stable API.
//!
//! They are a package apart so that they can go unoptimized: `clap` writes a tenth as much code for them as all of
//! `lffr` has. A doc comment here is a line of help.

#![allow(missing_docs, rustdoc::broken_intra_doc_links, reason = "doc comments are help, in clap's notation")]

mod groups;
mod models;
mod parties;

use std::{ffi::OsString, num::NonZeroU16};

pub use clap;
use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand, builder::RangedU64ValueParser};
pub use groups::{ColumnArgs, ParamsArgs, ReadArgs, TrainingArgs};
pub use models::{CompareArgs, EvaluateArgs, FitArgs, InspectArgs, PredictArgs, SynthArgs};
pub use parties::{DecryptArgs, EncryptArgs, JointArgs, JointStep, KeygenArgs, PlanArgs, ScoreArgs, TrainArgs};

const EXAMPLES: &str = "\
Examples:
  lffr synth --rows 500 --features 6 --outputs 2 --noise 0.1 > data.csv
  lffr fit data.csv --targets last:2 --model model.json
  lffr predict model.json data.csv

`lffr COMMAND --help` has more. The exit status is 0, or 2 for a wrong call, or 1 for any other failure.";

/// Multi-output regression trained on encrypted tables
#[derive(Parser)]
#[command(name = "lffr", bin_name = "lffr", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    pub threads: Option<NonZeroU16>,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one value in a run")]
pub enum Command {
    Fit(FitArgs),
    Predict(PredictArgs),
    Evaluate(EvaluateArgs),
    Compare(CompareArgs),
    Synth(SynthArgs),
    Plan(PlanArgs),
    Keygen(KeygenArgs),
    Joint(JointArgs),
    Encrypt(EncryptArgs),
    Train(TrainArgs),
    Score(ScoreArgs),
    Decrypt(DecryptArgs),
    Inspect(InspectArgs),
    Completions(CompletionsArgs),
}

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lffr completions bash > ~/.local/share/bash-completion/completions/lffr")]
pub struct CompletionsArgs {
    /// The shell
    pub shell: clap_complete::Shell,
}

/// The values that only the library knows.
pub struct Allowed {
    pub algorithms: Vec<&'static str>,
    pub optimizers: Vec<&'static str>,
    pub sigmoids: Vec<&'static str>,
    pub ranges: Vec<&'static str>,
    pub decimals: Vec<&'static str>,
    /// The most columns of a table.
    pub most_columns: usize,
}

/// The whole command, in which each flag takes only what is `allowed`.
pub fn command(allowed: &Allowed) -> clap::Command {
    let restrict = |flag: Arg| match flag.get_long() {
        Some("algorithm") => flag.value_parser(allowed.algorithms.clone()),
        Some("optimizer") => flag.value_parser(allowed.optimizers.clone()),
        Some("sigmoid") => flag.value_parser(allowed.sigmoids.clone()),
        Some("feature-range" | "target-range") => flag.value_parser(allowed.ranges.clone()),
        Some("decimal") => flag.value_parser(allowed.decimals.clone()),
        Some("features" | "outputs") => {
            flag.value_parser(RangedU64ValueParser::<usize>::new().range(1..allowed.most_columns as u64))
        }
        _ => flag,
    };
    Cli::command().mut_subcommands(|subcommand| subcommand.mut_args(restrict))
}

impl Cli {
    /// The first of the `arguments` is the command's own name. Help and the version come as errors.
    pub fn from_arguments(arguments: Vec<OsString>, allowed: &Allowed) -> Result<Self, clap::Error> {
        Self::from_arg_matches(&command(allowed).try_get_matches_from(arguments)?)
    }
}

impl CompletionsArgs {
    pub fn script(&self, allowed: &Allowed) -> String {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command(allowed), "lffr", &mut script);
        String::from_utf8_lossy(&script).into_owned()
    }
}
