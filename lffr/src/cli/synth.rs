//! `lffr synth`.

use lffr_flags::SynthArgs;

use super::Console;
use crate::{Error, Result, synth, table::numbered_names};

pub(super) fn run(args: SynthArgs, console: &Console) -> Result<()> {
    if !(0.0..1e100).contains(&args.noise) {
        return Err(
            Error::usage(format!("the noise is {:?}", args.noise)).with_help("give `--noise` 0 or more, such as 0.1")
        );
    }
    let rows = synth::rows(args.features, args.outputs, args.noise, args.seed).take(args.rows);
    console.csv_rows(&numbered_names(args.features, args.outputs), rows.map(Vec::into_iter), Some(9))
}
