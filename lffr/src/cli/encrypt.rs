//! `lffr encrypt`.

use lffr_flags::EncryptArgs;

use super::{Console, read_args::read_with};
use crate::{
    Model, Result,
    output::check_outputs,
    parties::{Job, Owner},
};

pub(super) fn run(args: EncryptArgs, console: &Console) -> Result<()> {
    check_outputs([&args.out], [&args.job, &args.data, &args.key].into_iter().chain(&args.warm_start))?;
    let job = Job::load(&args.job)?;
    let mut owner = Owner::open(&job, &args.key)?.summary(args.summary).clip(args.clip);
    if let Some(path) = &args.warm_start {
        owner = owner.warm_start(&Model::load(path)?)?;
    }
    let reader = if args.features_only { job.schema.reader().for_prediction() } else { job.schema.reader() };
    let table = read_with(&args.read, reader, &args.data, console)?;
    if args.features_only {
        owner.encrypt_features(&table, &args.out, console)?;
    } else {
        owner.encrypt(&table, &args.out, console)?;
    }
    console.wrote(&args.out, "for the server")
}
