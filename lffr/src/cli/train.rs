//! `lffr train`.

use lffr_flags::TrainArgs;

use super::Console;
use crate::{
    Result,
    output::check_outputs,
    parties::{Launch, Server},
};

pub(super) fn run(args: TrainArgs, console: &Console) -> Result<()> {
    let launch = Launch::detect();
    let writes = launch.is_none_or(Launch::leads);
    let open = || {
        let outputs = args.checkpoint.iter().chain([&args.out]).filter(|_| writes);
        check_outputs(outputs, args.inputs.iter().chain([&args.key]))?;
        Ok(args.checkpoint.iter().fold(Server::open(&args.key)?, Server::checkpoint))
    };
    match launch {
        Some(launch) => launch.train(open, &args.inputs, &args.out, console)?,
        None => open()?.train(&args.inputs, &args.out, console)?,
    }
    if writes { console.wrote(&args.out, "for whoever holds the key") } else { Ok(()) }
}
