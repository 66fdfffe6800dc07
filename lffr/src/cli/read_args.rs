//! Reading a table as the flags say.

use std::{
    io::{self, Read},
    path::Path,
};

use lffr_flags::ReadArgs;

use super::{Console, args::chosen};
use crate::{Error, Result, Table, TableReader};

/// The table at `path`, or on standard input for `-`. What reading it decided goes to the console.
pub(super) fn read(args: &ReadArgs, path: &Path, console: &Console) -> Result<Table> {
    read_with(args, TableReader::new(), path, console)
}

/// The same by a model's or a job's `reader`, except where a flag says otherwise.
pub(super) fn read_with(args: &ReadArgs, reader: TableReader, path: &Path, console: &Console) -> Result<Table> {
    let reader = amended(args, reader)?;
    let table = if path == Path::new("-") {
        let (mut bytes, source) = (Vec::new(), "standard input");
        io::stdin().read_to_end(&mut bytes).map_err(|error| Error::io("read", Path::new(source), &error))?;
        reader.parse(&bytes, source)?
    } else {
        reader.open(path)?
    };
    console.notices(table.notices());
    Ok(table)
}

fn amended(args: &ReadArgs, reader: TableReader) -> Result<TableReader> {
    let reader = args.missing.iter().fold(reader, |reader, word| reader.missing(word));
    let reader = args.not_missing.iter().fold(reader, |reader, word| reader.not_missing(word));
    let reader = args.skip.into_iter().fold(reader, TableReader::skip);
    let reader = args.comment.into_iter().fold(reader, TableReader::comment);
    let reader = if args.keep_totals { reader.keep_totals() } else { reader };
    let reader = args.sheet.iter().fold(reader, TableReader::sheet);
    let reader = args.encoding.iter().fold(reader, TableReader::encoding);
    let reader = args.delimiter.into_iter().fold(reader, TableReader::delimiter);
    let reader = chosen(args.decimal.as_deref())?.into_iter().fold(reader, TableReader::decimal);
    let reader = args.header.into_iter().fold(reader, TableReader::header);
    Ok(if args.no_header { reader.no_header() } else { reader })
}
