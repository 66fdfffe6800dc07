//! Reading a table, whatever its format.

use std::{fs, path::Path};

use super::{
    Table, arff, assemble,
    column::Column,
    decode::decode,
    delimited::{self, Delimiter},
    grid::Grid,
    layout::{Header, Layout},
    marks,
    missing::Missing,
    sniff, workbook,
};
use crate::{
    Decimal, Error, Result,
    text::{counted, quoted},
};

/// Reads CSV, TSV, aligned text, ARFF, xlsx, xls and ods. Whatever is not set is told from the content.
///
/// ```
/// let table = lffr::TableReader::new().missing("-999").parse("a;b\n1,5;-999\n2,5;3\n".as_bytes(), "example")?;
/// assert_eq!((table.names(), table.rows()), (vec!["a", "b"], 2));
/// # Ok::<(), lffr::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct TableReader {
    sheet: Option<String>,
    encoding: Option<String>,
    delimiter: Option<char>,
    decimal: Option<Decimal>,
    header: Header,
    missing: Missing,
}

impl TableReader {
    /// A reader that detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// A spreadsheet's sheet, by its name or its number from 1.
    pub fn sheet(self, sheet: impl Into<String>) -> Self {
        Self { sheet: Some(sheet.into()), ..self }
    }

    /// The text's encoding, such as `windows-1252`.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub fn delimiter(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter), ..self }
    }

    /// The decimal mark of every column.
    pub fn decimal(self, mark: Decimal) -> Self {
        Self { decimal: Some(mark), ..self }
    }

    /// The line, from 1, that has the columns' names. The lines above it are skipped.
    pub fn header(self, line: usize) -> Self {
        Self { header: Header::Line(line), ..self }
    }

    /// The table has no line of names.
    pub fn no_header(self) -> Self {
        Self { header: Header::Absent, ..self }
    }

    /// One more word or number that stands for a missing cell.
    pub fn missing(mut self, word: &str) -> Self {
        self.missing.add(word);
        self
    }

    /// The table in a file.
    ///
    /// # Errors
    /// The file cannot be read, or those of [`Self::parse`].
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Table> {
        let path = path.as_ref();
        self.parse(&fs::read(path).map_err(|error| Error::io("read", path, &error))?, &path.display().to_string())
    }

    /// The table in `bytes`. Errors call it `source`.
    ///
    /// # Errors
    /// The bytes are no table. The message has the line at fault, if one is.
    pub fn parse(&self, bytes: &[u8], source: &str) -> Result<Table> {
        let mut table = Table::empty(source);
        self.fill(&mut table, bytes).map_err(|error| error.within(source))?;
        if table.rows() == 0 {
            let error = Error::input("the table has no rows").with_help("give a file with at least one row of data");
            return Err(error.within(source));
        }
        Ok(table)
    }

    fn fill(&self, table: &mut Table, bytes: &[u8]) -> Result<()> {
        if workbook::is_workbook(bytes) {
            let grid = workbook::read(bytes, self.sheet.as_deref(), &mut table.notices)?;
            return self.fill_from_grid(table, &grid, None);
        }
        if self.sheet.is_some() {
            table.notices.push("`--sheet` has no effect on a text file".into());
        }
        let text = decode(bytes, self.encoding.as_deref(), &mut table.notices)?;
        if arff::is_arff(&text) {
            (table.columns, table.lines) = arff::read(&text, &self.missing, &mut table.notices)?;
            return Ok(());
        }
        refuse_other_formats(&text)?;
        let (declared, text) = sniff::declared(&text).map_or((None, &*text), |(byte, rest)| (Some(byte.into()), rest));
        let delimiter = match self.delimiter.or(declared) {
            None => sniff::sniff(text),
            Some(' ') => sniff::aligned(text),
            Some(mark) if mark.is_ascii() && !matches!(mark, '"' | '\n') => Delimiter::Byte(mark as u8),
            Some(mark) => {
                return Err(Error::usage(format!("{} cannot part cells", quoted(&mark.to_string())))
                    .with_help("give `--delimiter` an ASCII character, `tab` or `space`"));
            }
        };
        self.fill_from_grid(table, &delimited::split(text, delimiter, usize::MAX)?, Some(delimiter))
    }

    fn fill_from_grid(&self, table: &mut Table, grid: &Grid, delimiter: Option<Delimiter>) -> Result<()> {
        let layout = Layout::find(grid, self.header, &self.missing, &mut table.notices)?;
        table
            .notices
            .extend((grid.empty_rows > 0).then(|| format!("skipped {}", counted(grid.empty_rows, "empty row"))));
        table.columns = assemble::columns(&layout, delimiter.is_some(), &self.missing, &mut table.notices)?;
        table.lines = layout.body.iter().map(|row| row.line).collect();
        table.has_header = layout.header.is_some();
        match self.decimal {
            Some(mark) => table.columns.iter_mut().for_each(|column: &mut Column| column.decimal = Some(mark)),
            None => marks::settle(&mut table.columns, delimiter, &mut table.notices),
        }
        Ok(())
    }
}

/// Text that is no table, but could be cut at its commas into something that looks like one.
fn refuse_other_formats(text: &str) -> Result<()> {
    let start: String = text.chars().filter(|character| !character.is_whitespace()).take(9).collect();
    let signs = [
        ("{\"", "JSON"),
        ("[{", "JSON"),
        ("[[", "JSON"),
        ("<?xml", "XML"),
        ("<!doctype", "HTML"),
        ("<html", "HTML"),
        ("<table>", "HTML"),
        ("%pdf", "PDF"),
    ];
    match signs.into_iter().find(|(sign, _)| start.to_lowercase().starts_with(sign)) {
        Some((_, format)) => Err(Error::input(format!("this is {format}, not a table"))
            .with_help("save it as CSV, TSV, ARFF, xlsx, xls or ods")),
        None => Ok(()),
    }
}
