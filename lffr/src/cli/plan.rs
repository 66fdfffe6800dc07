//! `lffr plan`.

use std::path::PathBuf;

use lffr_flags::PlanArgs;

use super::{
    Console,
    args::{file_of, regression},
    read_args::read_with,
};
use crate::{Progress, Result, encrypted::planner, output::check_outputs, parties::Job, text::counted};

pub(super) fn run(args: PlanArgs, console: &Console) -> Result<()> {
    let inputs = args.data.iter().chain(&args.merge).chain(&args.training.warm_start).map(PathBuf::as_path);
    check_outputs([&args.out], inputs.chain(file_of(&args.params)))?;
    let mut job = match &args.data {
        Some(data) => {
            let regression = regression(&args.training, &args.columns, &args.params)?;
            regression.training(true)?;
            regression.job(&read_with(&args.read, regression.reader(), data, console)?, console)?
        }
        None => args.merge[1..].iter().try_fold(Job::load(&args.merge[0])?, |job, path| {
            let mut notices = Vec::new();
            let merged = job.merge_noting(&Job::load(path)?, &mut notices);
            notices.iter().for_each(|notice| console.notice(&format!("{}: {notice}", path.display())));
            merged.map_err(|error| error.within(path.display()))
        })?,
    };
    if let Some(rows) = args.max_rows {
        job = job.max_rows(rows.get())?;
    }
    if args.round_ranges {
        job = job.round_ranges()?;
    }
    job = args.holders.into_iter().try_fold(job, Job::holders)?;
    job = args.flooding.into_iter().try_fold(job, Job::flooding)?;
    job = args.unlocks.into_iter().try_fold(job, Job::unlocks)?;
    let task = job.task();
    console.notice(&planner::choose(&task, job.params.clone())?.forecast.with_time()?);
    job.save(&args.out)?;
    let (features, targets) = (counted(task.columns - 1, "feature"), counted(task.targets, "target"));
    console.wrote(&args.out, &format!("{features}, {targets}, up to {}", counted(task.max_rows, "row")))
}
