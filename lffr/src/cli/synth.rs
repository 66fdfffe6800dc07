//! `lffr synth`.

use clap::builder::RangedU64ValueParser;

use super::Console;
use crate::{
    Error, Result, synth,
    table::{MOST_COLUMNS, numbered_names},
};

/// Print the paper's synthetic data as CSV: linear outputs of uniform features, with Gaussian noise
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lffr synth --rows 1000 --features 8 --outputs 2 --noise 0.1 > data.csv")]
pub(super) struct Args {
    /// How many rows
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    rows: usize,
    /// How many features: x1, x2 and so on
    #[arg(long, value_name = "D", value_parser = column_count())]
    features: usize,
    /// How many outputs: y1, y2 and so on
    #[arg(long, value_name = "C", value_parser = column_count())]
    outputs: usize,
    /// The standard deviation of the noise
    #[arg(long, value_name = "SIGMA", allow_negative_numbers = true)]
    noise: f64,
    /// The same seed gives the same table
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

fn column_count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..MOST_COLUMNS as u64)
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        if !(0.0..1e100).contains(&self.noise) {
            return Err(Error::usage(format!("the noise is {:?}", self.noise))
                .with_help("give `--noise` 0 or more, such as 0.1"));
        }
        let rows = synth::rows(self.features, self.outputs, self.noise, self.seed).take(self.rows);
        console.csv_rows(&numbered_names(self.features, self.outputs), rows.map(Vec::into_iter), Some(9))
    }
}
