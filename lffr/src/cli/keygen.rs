//! `lffr keygen`.

use std::path::PathBuf;

use super::Console;
use crate::{
    Result,
    parties::{Job, KeyHolder},
};

const EXAMPLES: &str = "\
Examples:
  lffr keygen job.toml --out keys";

/// Make a job's keys: one to keep, one for the owners and one for the server
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The job, from `plan`
    job: PathBuf,
    /// The folder for secret.key, public.key and evaluation.key
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        KeyHolder::generate(&Job::load(&self.job)?, &self.out, console)?;
        console.wrote(&self.out.join("secret.key"), "keep it to yourself")?;
        console.wrote(&self.out.join("public.key"), "for the owners")?;
        console.wrote(&self.out.join("evaluation.key"), "for the server")
    }
}
