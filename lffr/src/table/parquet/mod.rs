//! Apache Parquet. Its columns have names and types, so there is no layout to find.

mod pages;
mod values;

use std::{fmt::Display, panic, sync::Arc};

use bytes::Bytes;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};

use super::{
    assemble,
    column::Column,
    decode::composed,
    limits::{MOST_COLUMNS, check_cell_count},
};
use crate::{
    Error, Result,
    text::{counted, listed, quoted},
};

pub(super) fn is_parquet(bytes: &[u8]) -> bool {
    // A text file may start with a column `PAR1`. Here a page's header, or the schema, follows.
    matches!(bytes, [b'P', b'A', b'R', b'1' | b'E', 0x15, ..])
        || (bytes.starts_with(b"PAR") && bytes.ends_with(&bytes[..4.min(bytes.len())]) && bytes.contains(&0))
}

fn unreadable(cause: impl Display) -> Error {
    Error::input(format!("this Parquet file cannot be read: {cause}"))
        .with_help("check that it is whole; write it again without encryption, or export it as CSV")
}

/// The columns that hold one value in each row.
pub(super) fn read(bytes: &[u8], notices: &mut Vec<String>) -> Result<Vec<Column>> {
    // The decoders index by numbers from the file, so a damaged one can make them panic.
    let read = panic::AssertUnwindSafe(|| read_unguarded(Bytes::copy_from_slice(bytes), notices));
    panic::catch_unwind(read).unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

fn read_unguarded(file: Bytes, notices: &mut Vec<String>) -> Result<Vec<Column>> {
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&file).map_err(unreadable)?;
    let schema = metadata.file_metadata().schema_descr();
    if schema.num_columns() > MOST_COLUMNS {
        return Err(
            Error::input(format!("there are over {MOST_COLUMNS} columns, which is the limit")).with_help("keep fewer")
        );
    }
    let counts = metadata.row_groups().iter().map(|group| usize::try_from(group.num_rows()).map_err(unreadable));
    let counts = counts.collect::<Result<Vec<_>>>()?;
    check_cell_count(counts.iter().fold(0, |sum, &rows| rows.saturating_add(sum)), schema.num_columns())?;

    let name = |&leaf: &usize| schema.column(leaf).path().string();
    let (mut leaves, lists): (Vec<_>, Vec<_>) =
        (0..schema.num_columns()).partition(|&leaf| schema.column(leaf).max_rep_level() == 0);
    if !lists.is_empty() {
        let names = listed(lists.iter().map(|&leaf| quoted(schema.get_column_root(leaf).name())));
        notices.push(format!("left out {} of lists: {names}", counted(lists.len(), "column")));
    }
    // pandas stores its index last, where it would be taken for the target. Its CSV has it first.
    let index = pandas_index(&metadata);
    leaves.sort_by_cached_key(|leaf| usize::from(!index.contains(&name(leaf))));
    let tidy = |name: String| composed(name.split_whitespace().collect::<Vec<_>>().join(" ").into()).into_owned();
    let mut columns = assemble::named(leaves.iter().map(name).map(tidy), notices);

    let file = Arc::new(file);
    let budget = pages::Budget::default();
    for (group, &rows) in metadata.row_groups().iter().zip(&counts) {
        for (column, &leaf) in columns.iter_mut().zip(&leaves) {
            let pages = pages::Pages::new(&file, group.column(leaf), rows, &budget)?;
            values::append(column, schema.column(leaf), pages, rows, &budget)?;
        }
    }
    Ok(columns)
}

fn pandas_index(metadata: &ParquetMetaData) -> Vec<String> {
    let mut entries = metadata.file_metadata().key_value_metadata().into_iter().flatten();
    let text = entries.find(|entry| entry.key == "pandas").and_then(|entry| entry.value.as_deref());
    let description: serde_json::Value =
        serde_json::from_slice(text.unwrap_or_default().as_bytes()).unwrap_or_default();
    let names = description["index_columns"].as_array().into_iter().flatten();
    names.filter_map(|name| Some(name.as_str()?.to_owned())).collect()
}
