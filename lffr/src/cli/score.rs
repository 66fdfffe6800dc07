//! `lffr score`.

use lffr_flags::ScoreArgs;

use super::Console;
use crate::{Result, output::check_outputs, parties::Server};

pub(super) fn run(args: ScoreArgs, console: &Console) -> Result<()> {
    check_outputs([&args.out], [&args.weights, &args.rows, &args.key])?;
    Server::open(&args.key)?.score(&args.weights, &args.rows, &args.out, console)?;
    console.wrote(&args.out, "for whoever holds the key")
}
