//! `lffr plan`.

use std::{num::NonZeroUsize, path::PathBuf};

use super::{
    Console,
    args::{ColumnArgs, ParamsArgs, ReadArgs, TrainingArgs},
};
use crate::{Progress, Result, encrypted::planner, output::check_outputs, parties::Job, text::counted};

const EXAMPLES: &str = "\
Examples:
  lffr plan north.csv --targets price --round-ranges --out north.toml
  lffr plan --merge north.toml south.toml --out job.toml
  lffr plan --merge north.toml south.toml --holders 2 --out job.toml";

/// Write the job that the owners agree on: columns, ranges and training settings
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An owner's table, or a sample of it
    #[arg(required_unless_present = "merge")]
    data: Option<PathBuf>,
    /// Unite the owners' own plans, in place of reading a table
    #[arg(long, value_name = "PLAN", num_args = 1..)]
    #[arg(conflicts_with_all = ["data", "ColumnArgs", "TrainingArgs", "ParamsArgs", "ReadArgs"])]
    merge: Vec<PathBuf>,
    /// Write the job to this TOML file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The most rows of all owners together [default: 100 times the table's, or the sum of the plans']
    #[arg(long, value_name = "N")]
    max_rows: Option<NonZeroUsize>,
    /// Widen the ranges to round numbers, since a minimum or maximum is some record's real value
    #[arg(long)]
    round_ranges: bool,
    /// Share the key among this many holders, 2 to 16, so that none can decrypt alone
    #[arg(long, value_name = "N", help_heading = "Joint key")]
    holders: Option<usize>,
    /// The statistical security of the noise that holders add to what they unlock [default: 30]
    #[arg(long, value_name = "BITS", help_heading = "Joint key")]
    flooding: Option<u32>,
    /// The most files of weights or scores that will be unlocked [default: 4]
    #[arg(long, value_name = "K", help_heading = "Joint key")]
    unlocks: Option<usize>,
    #[command(flatten)]
    columns: ColumnArgs,
    #[command(flatten)]
    training: TrainingArgs,
    #[command(flatten)]
    params: ParamsArgs,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let inputs = self.data.iter().chain(&self.merge).chain(&self.training.warm_start).map(PathBuf::as_path);
        check_outputs([&self.out], inputs.chain(self.params.file()))?;
        let mut job = match &self.data {
            Some(data) => {
                let regression = self.training.regression(&self.columns, &self.params)?;
                regression.training(true)?;
                regression.job(&self.read.read_with(regression.reader(), data, console)?, console)?
            }
            None => self.merge[1..].iter().try_fold(Job::load(&self.merge[0])?, |job, path| {
                let mut notices = Vec::new();
                let merged = job.merge_noting(&Job::load(path)?, &mut notices);
                notices.iter().for_each(|notice| console.notice(&format!("{}: {notice}", path.display())));
                merged.map_err(|error| error.within(path.display()))
            })?,
        };
        if let Some(rows) = self.max_rows {
            job = job.max_rows(rows.get())?;
        }
        if self.round_ranges {
            job = job.round_ranges()?;
        }
        job = self.holders.into_iter().try_fold(job, Job::holders)?;
        job = self.flooding.into_iter().try_fold(job, Job::flooding)?;
        job = self.unlocks.into_iter().try_fold(job, Job::unlocks)?;
        let task = job.task();
        console.notice(&planner::choose(&task, job.params.clone())?.forecast.with_time()?);
        job.save(&self.out)?;
        let (features, targets) = (counted(task.columns - 1, "feature"), counted(task.targets, "target"));
        console.wrote(&self.out, &format!("{features}, {targets}, up to {}", counted(task.max_rows, "row")))
    }
}
