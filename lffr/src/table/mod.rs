//! Files in, named columns out. `docs/tables.md` lists what is understood.

mod arff;
mod assemble;
mod column;
mod decode;
mod delimited;
mod grid;
mod layout;
mod marks;
mod missing;
mod names;
mod number;
mod reader;
mod sniff;
mod workbook;

use std::{
    collections::{HashMap, HashSet},
    path::Path,
    sync::OnceLock,
};

use ndarray::{ArrayView1, ArrayView2};

pub(crate) use column::{Column, Content};
pub(crate) use decode::read_text;
pub(crate) use names::numbered_names;
pub use reader::TableReader;

use crate::{
    Error, Result,
    text::{counted, quoted},
};

/// As many as a spreadsheet has.
pub(crate) const MOST_COLUMNS: usize = 16_384;
/// Squares of larger numbers, and so their errors, would soon overflow.
pub(crate) const LARGEST_NUMBER: f64 = 1e150;

/// Two GiB of doubles. A small sparse file, or one of many categories, can stand for far more.
const MOST_CELLS: usize = 1 << 28;

pub(crate) fn check_cell_count(rows: usize, columns: usize) -> Result<()> {
    if rows.saturating_mul(columns) <= MOST_CELLS {
        return Ok(());
    }
    Err(Error::input(format!("{rows} rows of {columns} columns are over the limit of {MOST_CELLS} cells"))
        .with_help("keep fewer columns or categories, or split the rows among several files"))
}

/// Named columns of numbers or text, some of whose cells may be missing.
#[derive(Debug, Clone)]
pub struct Table {
    source: String,
    columns: Vec<Column>,
    /// Each row's line in its file, from 1.
    lines: Vec<usize>,
    has_header: bool,
    notices: Vec<String>,
    /// The columns that each folded name fits, once a name has been looked up.
    by_name: OnceLock<HashMap<String, Vec<usize>>>,
}

impl Table {
    /// The table in a file of any format that [`TableReader`] reads.
    ///
    /// # Errors
    /// Those of [`TableReader::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        TableReader::new().open(path)
    }

    /// A table of numbers that are already in memory, with a name for each column. NaN marks a missing cell.
    ///
    /// ```
    /// let table = lffr::Table::from_array(&["area", "price"], lffr::ndarray::array![[50.0, 1.2], [80.0, 1.9]].view())?;
    /// assert_eq!((table.names(), table.rows()), (vec!["area", "price"], 2));
    /// # Ok::<(), lffr::Error>(())
    /// ```
    ///
    /// # Errors
    /// There are no values, or each column does not have a name of its own.
    pub fn from_array(names: &[impl AsRef<str>], values: ArrayView2<f64>) -> Result<Self> {
        let (rows, columns) = values.dim();
        if names.len() != columns || values.is_empty() {
            return Err(Error::usage(format!(
                "there are {} for {rows} × {columns} values",
                counted(names.len(), "name")
            ))
            .with_help("give a name for each column, and at least one row and one column"));
        }
        let names: Vec<String> = names.iter().map(|name| name.as_ref().trim().to_owned()).collect();
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|name| name.is_empty() || !seen.insert(*name)) {
            return Err(Error::usage(format!("the name {} is empty or repeated", quoted(name)))
                .with_help("give each column a name of its own"));
        }
        Ok(Self::from_columns(names.into_iter().zip(values.columns())))
    }

    /// A table of numbers, in which NaN marks a missing cell. The columns must be equally long.
    pub(crate) fn from_columns<'a>(columns: impl IntoIterator<Item = (String, ArrayView1<'a, f64>)>) -> Self {
        let columns: Vec<_> =
            columns.into_iter().map(|(name, values)| Column::of_numbers(name, values.to_vec())).collect();
        let lines = (1..=columns.first().map_or(0, Column::len)).collect();
        Self { columns, lines, ..Self::empty("the array") }
    }

    fn empty(source: &str) -> Self {
        let (columns, lines, notices, by_name) = Default::default();
        Self { source: source.into(), columns, lines, has_header: true, notices, by_name }
    }

    /// The number of rows, without the header.
    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    /// The columns' names. Without a header they are `column_1`, `column_2` and so on.
    pub fn names(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.name.as_str()).collect()
    }

    /// What reading the file decided, such as a title that it skipped: one line each, for a person.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The given rows, in the given order.
    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        Self {
            columns: self.columns.iter().map(|column| column.select(rows)).collect(),
            lines: rows.iter().map(|&row| self.lines[row]).collect(),
            has_header: self.has_header,
            ..Self::empty(&self.source)
        }
    }

    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    /// The source without its folders, for a page that may be passed on.
    #[cfg(feature = "cli")]
    pub(crate) fn file_name(&self) -> &str {
        self.source.rsplit(std::path::is_separator).next().unwrap_or_default()
    }

    pub(crate) fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub(crate) fn has_header(&self) -> bool {
        self.has_header
    }

    /// A column's numbers, with NaN for its missing cells.
    pub(crate) fn numbers(&self, index: usize) -> Result<Vec<f64>> {
        let column = &self.columns[index];
        let number = |row| {
            column.number(row).map_err(|fault| {
                let (fault, help) = fault.explain(&column.text(row).unwrap_or_default());
                self.cell_error(index, row, &fault).with_help(help)
            })
        };
        (0..self.rows()).map(number).collect()
    }

    /// An error that gives a cell's line, column and content, and then `fault`.
    pub(crate) fn cell_error(&self, index: usize, row: usize, fault: &str) -> Error {
        let column = &self.columns[index];
        let cell = quoted(&column.text(row).unwrap_or_default());
        Error::input(format!("{}, line {}, column `{}`: {cell} {fault}", self.source, self.lines[row], column.name))
    }
}
