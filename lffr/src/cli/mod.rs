//! The `lffr` command: from its arguments, which `lffr_flags` parses, to what it prints. Each subcommand has a file.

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

use std::{ffi::OsString, panic, process::ExitCode, sync::Mutex};

use lffr_flags::{Cli, Command};

use crate::{Error, ErrorKind, Result, vocabulary::Caller};
use console::Console;

fn dispatch(cli: Cli, console: &Console) -> Result<()> {
    if let Some(threads) = cli.threads {
        rayon_core::ThreadPoolBuilder::new().num_threads(threads.get().into()).build_global().map_err(|error| {
            Error::usage(format!("cannot start {threads} threads: {error}")).with_help("give `--threads` fewer")
        })?;
    }
    match cli.command {
        Command::Fit(args) => fit::run(args, console),
        Command::Predict(args) => predict::run(args, console),
        Command::Evaluate(args) => evaluate::run(args, console),
        Command::Compare(args) => compare::run(args, console),
        Command::Synth(args) => synth::run(args, console),
        Command::Plan(args) => plan::run(args, console),
        Command::Keygen(args) => keygen::run(args, console),
        Command::Joint(args) => joint::run(args, console),
        Command::Encrypt(args) => encrypt::run(args, console),
        Command::Train(args) => train::run(args, console),
        Command::Score(args) => score::run(args, console),
        Command::Decrypt(args) => decrypt::run(args, console),
        Command::Inspect(args) => inspect::run(args, console),
        Command::Completions(args) => completions::run(args, console),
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
    let cli = match Cli::from_arguments(arguments.into_iter().map(Into::into).collect(), &args::allowed()) {
        Ok(cli) => cli,
        // Help and the version come this way too.
        Err(error) => {
            error.print().ok();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    let console = Console::new();
    let Err(error) = without_panics(|| dispatch(cli, &console)) else { return 0 };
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
    use lffr_flags::clap;

    fn command() -> clap::Command {
        lffr_flags::command(&super::args::allowed())
    }

    #[test]
    fn the_flags_are_consistent_and_every_command_has_an_example() {
        command().debug_assert();
        for command in command().get_subcommands() {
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
            assert!(has(&command(), &words), "{name}");
        }
    }
}
