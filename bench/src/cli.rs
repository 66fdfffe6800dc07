//! The arguments of the command, and its exit status.

use std::ffi::OsString;
use std::num::NonZeroU16;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::sweep::Programs;
use crate::{console, diff, explain, measure, params, sweep};

const EXAMPLES: &str = "\
Examples:
  ckks-lab params show paper
  ckks-lab params generate --depth 8 --precision 20 > mine.toml
  ckks-lab params generate --for \"max(x, y)\" --precision 10 > mine.toml
  ckks-lab measure mine.toml --ops mul,rotate
  ckks-lab sweep bench/grids/leveled.toml --out leveled
  ckks-lab explain \"(x*x + 0.5*x) * rotate(x, 1)\"

CKKS_BACKEND=portable|avx2|avx512-no-ifma|avx512|neon forces a back end.";

/// Measure and choose CKKS parameters.
#[derive(Parser)]
#[command(name = "ckks-lab", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroU16>,
}

#[derive(Subcommand)]
enum Command {
    /// List, show and generate parameter sets
    #[command(subcommand)]
    Params(params::Command),
    /// Time operations under one parameter set, and check their precision
    Measure(measure::Args),
    /// Measure every point of a grid of parameters, and plot time against precision
    Sweep(sweep::Args),
    /// Compare two sweeps, with the noise of each in view
    Diff(diff::Args),
    /// Trace the level, the scale and the correct bits through each operation of an expression
    Explain(explain::Args),
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn run(self, programs: &Programs) -> Result<()> {
        match self {
            Self::Params(command) => command.run(),
            Self::Measure(args) => args.run(),
            Self::Sweep(args) => args.run(programs),
            Self::Diff(args) => args.run(),
            Self::Explain(args) => args.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "ckks-lab", &mut script);
                console::verbatim(String::from_utf8(script)?)
            }
        }
    }
}

impl Cli {
    fn run(self, programs: &Programs) -> Result<()> {
        let threads = self.threads.map_or(0, |threads| threads.get().into());
        // From inside the pool, parallel work starts without a hand-over between threads.
        rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| self.command.run(programs))
    }
}

/// Runs the command, and gives its exit status. The first of `arguments` is the program, as in `std::env::args_os`.
///
/// `sweep` starts the command anew for each point. So where an interpreter calls this, that first argument must be a
/// script that does so too.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli.run(&Programs::new(&arguments[0])).map_or_else(|error| console::fail(&error), |()| 0),
        // Help and the version come this way too.
        Err(message) => {
            // There is nowhere left to report a failure to.
            let _ = message.print();
            if message.use_stderr() { 2 } else { 0 }
        }
    }
}
