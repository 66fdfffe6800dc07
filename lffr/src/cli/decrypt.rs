//! `lffr decrypt`.

use lffr_flags::DecryptArgs;

use super::Console;
use crate::{
    Error, Result,
    output::check_outputs,
    parties::{Decrypted, Job, KeyHolder, joint},
};

pub(super) fn run(args: DecryptArgs, console: &Console) -> Result<()> {
    check_outputs(&args.model, [&args.job, &args.file].into_iter().chain(&args.key).chain(&args.shares))?;
    let job = Job::load(&args.job)?;
    let decrypted = match &args.key {
        Some(key) => KeyHolder::open(&job, key)?.decrypt(&args.file, console)?,
        None => joint::decrypt(&job, &args.file, &args.shares, console)?,
    };
    match (decrypted, &args.model) {
        (Decrypted::Model(model), None) => console.print(model.to_json().trim_end()),
        (Decrypted::Model(model), Some(path)) => {
            model.save(path)?;
            console.wrote(path, "the model")
        }
        (Decrypted::Predictions(predictions), None) => console.csv(&job.targets(), predictions.view()),
        (Decrypted::Predictions(_), Some(_)) => {
            Err(Error::input("this is the wrong kind of file for `--model`: it holds scores, not weights")
                .with_help("leave out `--model` to print them, or give a file from `lffr train`")
                .within(args.file.display()))
        }
    }
}
