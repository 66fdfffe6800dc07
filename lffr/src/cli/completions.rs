//! `lffr completions`.

use lffr_flags::CompletionsArgs;

use super::{Console, args::allowed};
use crate::Result;

pub(super) fn run(args: CompletionsArgs, console: &Console) -> Result<()> {
    console.print(args.script(&allowed()).trim_end())
}
