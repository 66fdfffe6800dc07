//! `lffr decrypt`.

use std::path::PathBuf;

use super::Console;
use crate::{
    Error, Result,
    output::check_outputs,
    parties::{Decrypted, Job, KeyHolder},
};

const EXAMPLES: &str = "\
Examples:
  lffr decrypt job.toml weights.enc --key keys/secret.key --model model.json
  lffr decrypt job.toml scores.enc --key keys/secret.key > predictions.csv";

/// Decrypt weights into a model, or scores into CSV, as the key's holder
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The job, from `plan`
    job: PathBuf,
    /// Weights from `train`, or scores from `score`
    file: PathBuf,
    /// The job's secret.key
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// Write the model to this JSON file [default: standard output]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        check_outputs(&self.model, [&self.job, &self.file, &self.key])?;
        let job = Job::load(&self.job)?;
        match (KeyHolder::open(&job, &self.key)?.decrypt(&self.file, console)?, &self.model) {
            (Decrypted::Model(model), None) => console.print(model.to_json().trim_end()),
            (Decrypted::Model(model), Some(path)) => {
                model.save(path)?;
                console.wrote(path, "the model")
            }
            (Decrypted::Predictions(predictions), None) => console.csv(&job.targets(), predictions.view()),
            (Decrypted::Predictions(_), Some(_)) => {
                Err(Error::input("this is the wrong kind of file for `--model`: it holds scores, not weights")
                    .with_help("leave out `--model` to print them, or give a file from `lffr train`")
                    .within(self.file.display()))
            }
        }
    }
}
