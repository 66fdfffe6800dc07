//! `lffr compare`.

use lffr_flags::CompareArgs;

use super::{Console, args::selection, format::aligned, read_args::read};
use crate::{
    Result,
    output::{OutputFile, check_outputs},
    pages::comparison_page,
    study::Comparison,
};

pub(super) fn run(args: CompareArgs, console: &Console) -> Result<()> {
    check_outputs(&args.report, [&args.data])?;
    let table = read(&args.read, &args.data, console)?;
    let comparison = Comparison::run(&table, &selection(&args.columns), args.iterations, args.ridge, console)?;
    if let Some(path) = &args.report {
        OutputFile::create(path)?
            .finish_with(comparison_page(&comparison, table.file_name(), &console.said()).as_bytes())?;
    }
    if args.json {
        return console.json(&comparison);
    }
    console.print(format!("{}\n\n{}", comparison.summary(), aligned(&comparison.table(), 2)))
}
