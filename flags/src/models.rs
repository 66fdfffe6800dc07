//! The commands that one person runs, on tables and models.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;

use crate::{ColumnArgs, ParamsArgs, ReadArgs, TrainingArgs};

const FIT_EXAMPLES: &str = "\
Examples:
  lffr fit data.csv --targets price,rent --model model.json
  lffr fit data.xlsx --clear --holdout 0.2 --report fit.html
  lffr fit data.arff --targets last:2 --params paper --optimizer nag --iterations 30";

/// Train a model on an encrypted table, playing every party in one process
#[derive(clap::Args)]
#[command(after_help = FIT_EXAMPLES)]
pub struct FitArgs {
    /// The table: CSV, TSV, aligned text, ARFF, xlsx, xls, ods or Parquet, perhaps gzipped; or - for standard input
    pub data: PathBuf,
    /// Run the same algorithm on plain numbers
    #[arg(long)]
    pub clear: bool,
    /// Write the model to this JSON file
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// Write errors, plots, weights and times to this self-contained page
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Also give the error on the rows of this table
    #[arg(long, value_name = "FILE")]
    pub test: Option<PathBuf>,
    /// Keep this share of the rows out of training, and give the error on them
    #[arg(long, value_name = "FRACTION", conflicts_with = "test", allow_negative_numbers = true)]
    pub holdout: Option<f64>,
    /// Decrypt along the way, and show the level, the scale and the correct bits after each step
    #[arg(long, conflicts_with = "clear")]
    pub trace: bool,
    /// Print one JSON value
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub columns: ColumnArgs,
    #[command(flatten)]
    pub training: TrainingArgs,
    /// Clamp numbers to the ranges of the warm start
    #[arg(long, requires = "warm_start")]
    pub clip: bool,
    #[command(flatten)]
    pub params: ParamsArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

const PREDICT_EXAMPLES: &str = "\
Examples:
  lffr predict model.json new.csv > predictions.csv
  cat new.csv | lffr predict model.json -";

/// Print a model's predictions as CSV, one line for each row
#[derive(clap::Args)]
#[command(after_help = PREDICT_EXAMPLES)]
pub struct PredictArgs {
    /// A model from `fit` or `decrypt`
    pub model: PathBuf,
    /// A table with the model's features, or - for standard input. Columns are matched by name
    pub data: PathBuf,
    #[command(flatten)]
    pub read: ReadArgs,
}

/// Print a model's error on a table: MSE, R² and RRMSE for each target
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lffr evaluate model.json test.csv --json")]
pub struct EvaluateArgs {
    /// A model from `fit` or `decrypt`
    pub model: PathBuf,
    /// A table with the model's features and targets, or - for standard input
    pub data: PathBuf,
    /// Print one JSON value
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub read: ReadArgs,
}

/// Compare the four algorithms and their optimizers in the clear: training error against iterations
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lffr compare data.csv --targets last:2 --report compare.html")]
pub struct CompareArgs {
    /// The table, or - for standard input
    pub data: PathBuf,
    /// Write the curves to this self-contained page
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Steps of sfh, nag and fh
    #[arg(long, value_name = "K", default_value_t = 30)]
    pub iterations: usize,
    /// The penalty on squared weights
    #[arg(long, value_name = "L", default_value_t = 0.0, allow_negative_numbers = true)]
    pub ridge: f64,
    /// Print one JSON value
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub columns: ColumnArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

/// Print the paper's synthetic data as CSV: linear outputs of uniform features, with Gaussian noise
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lffr synth --rows 1000 --features 8 --outputs 2 --noise 0.1 > data.csv")]
pub struct SynthArgs {
    /// How many rows
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub rows: usize,
    /// How many features: x1, x2 and so on
    #[arg(long, value_name = "D")]
    pub features: usize,
    /// How many outputs: y1, y2 and so on
    #[arg(long, value_name = "C")]
    pub outputs: usize,
    /// The standard deviation of the noise
    #[arg(long, value_name = "SIGMA", allow_negative_numbers = true)]
    pub noise: f64,
    /// The same seed gives the same table
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
}

const INSPECT_EXAMPLES: &str = "\
Examples:
  lffr inspect north.enc
  lffr inspect keys/evaluation.key --json";

/// Check a file, and show all that it says without a key
#[derive(clap::Args)]
#[command(after_help = INSPECT_EXAMPLES)]
pub struct InspectArgs {
    /// A key, a share, a file of ciphertexts, a checkpoint, a job or a model
    pub file: PathBuf,
    /// Print one JSON value
    #[arg(long)]
    pub json: bool,
}
