//! A file's cells row by row, before anything is known of titles, headers or types.

use super::{MOST_COLUMNS, column::Cell};
use crate::{Error, Result};

/// Far more than the 32,767 characters that a spreadsheet allows.
const LARGEST_CELL: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Slot {
    Empty,
    Number(f64),
    Text { start: usize, len: u32 },
}

/// Rows of any length. Rows with nothing in them are only counted.
#[derive(Default)]
pub(super) struct Grid {
    text: String,
    slots: Vec<Slot>,
    /// Each row's line, and where its slots end.
    rows: Vec<(usize, usize)>,
    pub empty_rows: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub line: usize,
    text: &'a str,
    slots: &'a [Slot],
}

impl Grid {
    /// Adds a row, with the padding taken off its cells.
    pub fn push<'a>(&mut self, line: usize, cells: impl IntoIterator<Item = Cell<'a>>) -> Result<()> {
        let start = self.slots.len();
        for cell in cells {
            if self.slots.len() - start == MOST_COLUMNS {
                return Err(Error::input(format!("line {line} has over {MOST_COLUMNS} columns, which is the limit"))
                    .with_help("keep fewer columns; each record belongs on a line of its own"));
            }
            let slot = match cell {
                Cell::Missing => Slot::Empty,
                Cell::Number(value) => Slot::Number(value),
                Cell::Text(text) => self.store(line, unpadded(text))?,
            };
            self.slots.push(slot);
        }
        if self.slots[start..].iter().all(|slot| matches!(slot, Slot::Empty)) {
            self.empty_rows += usize::from(self.slots.len() - start > 1);
            self.slots.truncate(start);
        } else {
            self.rows.push((line, self.slots.len()));
        }
        Ok(())
    }

    fn store(&mut self, line: usize, text: &str) -> Result<Slot> {
        check_cell_size(line, text)?;
        let start = self.text.len();
        self.text.push_str(text);
        Ok(if text.is_empty() { Slot::Empty } else { Slot::Text { start, len: text.len() as u32 } })
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().scan(0, |start, &(line, end)| {
            Some(Row { line, text: &self.text, slots: &self.slots[std::mem::replace(start, end)..end] })
        })
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

pub(super) fn check_cell_size(line: usize, text: &str) -> Result<()> {
    if text.len() > LARGEST_CELL {
        return Err(Error::input(format!("line {line} has a cell of over {LARGEST_CELL} bytes, which is the limit"))
            .with_help("look for a quotation mark that is never closed, or give `--delimiter`"));
    }
    Ok(())
}

fn unpadded(text: &str) -> &str {
    text.trim_matches(|character: char| character.is_whitespace() || character == '\u{200b}')
}

impl<'a> Row<'a> {
    /// The number of cells, empty ones included.
    pub fn len(self) -> usize {
        self.slots.len()
    }

    pub fn cell(self, column: usize) -> Cell<'a> {
        match self.slots.get(column) {
            None | Some(Slot::Empty) => Cell::Missing,
            Some(&Slot::Number(value)) => Cell::Number(value),
            Some(&Slot::Text { start, len }) => Cell::Text(&self.text[start..start + len as usize]),
        }
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + ExactSizeIterator {
        (0..self.len()).map(move |column| self.cell(column))
    }

    /// The cells that are not empty, each with its column.
    pub fn filled(self) -> impl DoubleEndedIterator<Item = (usize, Cell<'a>)> {
        self.cells().enumerate().filter(|(_, cell)| *cell != Cell::Missing)
    }

    /// The number of cells up to the last that is not empty.
    pub fn reach(self) -> usize {
        self.filled().next_back().map_or(0, |(column, _)| column + 1)
    }
}
