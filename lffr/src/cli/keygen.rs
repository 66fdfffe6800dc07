//! `lffr keygen`.

use lffr_flags::KeygenArgs;

use super::Console;
use crate::{
    Result,
    parties::{Job, KeyHolder},
};

pub(super) fn run(args: KeygenArgs, console: &Console) -> Result<()> {
    KeyHolder::generate(&Job::load(&args.job)?, &args.out, console)?;
    console.wrote(&args.out.join("secret.key"), "keep it to yourself")?;
    console.wrote(&args.out.join("public.key"), "for the owners")?;
    console.wrote(&args.out.join("evaluation.key"), "for the server")
}
