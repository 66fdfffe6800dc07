//! The `lffr` command: arguments and printing, nothing else. Each subcommand has a file.

mod args;
mod compare;
mod completions;
mod console;
mod decrypt;
mod encrypt;
mod evaluate;
mod fit;
mod format;
mod inspect;
mod joint;
mod keygen;
mod meter;
mod plan;
mod predict;
mod read_args;
mod score;
mod synth;
mod trace;
mod train;

use std::{ffi::OsString, num::NonZeroU16, panic, process::ExitCode, sync::Mutex};

use clap::{Parser, Subcommand};

use crate::{Error, ErrorKind, Result, vocabulary::Caller};
use console::Console;

const EXAMPLES: &str = "\
Examples:
  lffr synth --rows 500 --features 6 --outputs 2 --noise 0.1 > data.csv
  lffr fit data.csv --targets last:2 --model model.json
  lffr predict model.json data.csv

`lffr COMMAND --help` has more. The exit status is 0, or 2 for a wrong call, or 1 for any other failure.";

/// Multi-output regression trained on encrypted tables
#[derive(Parser)]
#[command(name = "lffr", bin_name = "lffr", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    threads: Option<NonZeroU16>,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one value in a run")]
enum Command {
    Fit(fit::Args),
    Predict(predict::Args),
    Evaluate(evaluate::Args),
    Compare(compare::Args),
    Synth(synth::Args),
    Plan(plan::Args),
    Keygen(keygen::Args),
    Joint(joint::Args),
    Encrypt(encrypt::Args),
    Train(train::Args),
    Score(score::Args),
    Decrypt(decrypt::Args),
    Inspect(inspect::Args),
    Completions(completions::Args),
}

impl Cli {
    fn run(self, console: &Console) -> Result<()> {
        if let Some(threads) = self.threads {
            rayon_core::ThreadPoolBuilder::new().num_threads(threads.get().into()).build_global().map_err(|error| {
                Error::usage(format!("cannot start {threads} threads: {error}")).with_help("give `--threads` fewer")
            })?;
        }
        match self.command {
            Command::Fit(args) => args.run(console),
            Command::Predict(args) => args.run(console),
            Command::Evaluate(args) => args.run(console),
            Command::Compare(args) => args.run(console),
            Command::Synth(args) => args.run(console),
            Command::Plan(args) => args.run(console),
            Command::Keygen(args) => args.run(console),
            Command::Joint(args) => args.run(console),
            Command::Encrypt(args) => args.run(console),
            Command::Train(args) => args.run(console),
            Command::Score(args) => args.run(console),
            Command::Decrypt(args) => args.run(console),
            Command::Inspect(args) => args.run(console),
            Command::Completions(args) => args.run(console),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs the command with `arguments`, of which the first is its own name, and gives the exit status.
///
/// It takes over the process: the wording of messages, the panic hook and the number of threads.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    Caller::Command.adopt();
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        // Help and the version come this way too.
        Err(error) => {
            error.print().ok();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    let console = Console::new();
    let Err(error) = without_panics(|| cli.run(&console)) else { return 0 };
    console.error(&error);
    if error.kind() == ErrorKind::Usage { 2 } else { 1 }
}

/// Turns a panic, which is always a fault of ours, into an error like any other.
fn without_panics(run: impl FnOnce() -> Result<()>) -> Result<()> {
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| LAST_PANIC.lock().into_iter().for_each(|mut last| *last = info.to_string())));
    panic::catch_unwind(panic::AssertUnwindSafe(run)).unwrap_or_else(|_| {
        let cause = LAST_PANIC.lock().map(|last| last.replace('\n', " ")).unwrap_or_default();
        Err(Error::input(format!("internal fault: {cause}")).with_help("this is a bug in lffr; please report it"))
    })
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_flags_are_consistent_and_every_command_has_an_example() {
        super::Cli::command().debug_assert();
        for command in super::Cli::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains(&format!("lffr {}", command.get_name())), "{}", command.get_name());
        }
    }

    #[test]
    fn every_flag_and_step_that_a_message_may_name_exists() {
        fn has(command: &clap::Command, words: &[&str]) -> bool {
            let Some((word, rest)) = words.split_first() else { return true };
            let Some(flag) = word.strip_prefix("--") else {
                return command.find_subcommand(word).is_some_and(|inner| has(inner, rest));
            };
            command.get_arguments().any(|argument| argument.get_long() == Some(flag))
                || command.get_subcommands().any(|inner| has(inner, words))
        }
        for name in crate::vocabulary::OF_THE_COMMAND {
            let words: Vec<&str> = name.trim_start_matches("lffr ").split(' ').collect();
            assert!(has(&super::Cli::command(), &words), "{name}");
        }
    }
}
