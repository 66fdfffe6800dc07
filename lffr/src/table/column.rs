//! One column's cells, kept as the file had them until it is known whether they are numbers or categories.

use std::borrow::Cow;

use super::{LARGEST_NUMBER, number};
use crate::{Decimal, text::quoted};

/// A cell as a file gives it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell<'a> {
    Missing,
    /// A number that the file stores as one, as a spreadsheet does.
    Number(f64),
    Text(&'a str),
}

impl<'a> Cell<'a> {
    pub(super) fn text(self) -> Option<Cow<'a, str>> {
        match self {
            Self::Missing => None,
            Self::Number(value) => Some(value.to_string().into()),
            Self::Text(text) => Some(text.into()),
        }
    }

    pub(super) fn is_number(self) -> bool {
        self != Self::Missing && !self.is_word()
    }

    pub(super) fn is_word(self) -> bool {
        matches!(self, Self::Text(text) if !number::is_number(text))
    }
}

/// What a column mostly holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Numbers,
    Text,
}

/// Why a cell gives no number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Fault {
    Word,
    TooLarge,
    /// It is a number with either decimal mark, and nothing tells which is meant.
    Ambiguous,
    /// It is a number, but with the other decimal mark.
    OtherMark(Decimal),
}

impl Fault {
    /// What is wrong with `cell`, and the remedy.
    pub(super) fn explain(self, cell: &str) -> (String, String) {
        match self {
            Self::Word => (
                "is not a number".into(),
                format!(
                    "correct the cell, or take it as missing with `--missing` {}; `--categorical` or `--drop` deals \
                     with the whole column",
                    quoted(cell)
                ),
            ),
            Self::TooLarge => {
                (format!("is beyond ±{LARGEST_NUMBER:e}"), "correct the cell, or use larger units".into())
            }
            Self::Ambiguous => (
                "may have a decimal mark or a thousands separator".into(),
                "say which with `--decimal point` or `--decimal comma`".into(),
            ),
            Self::OtherMark(mark) => (
                format!("does not fit a column read with a decimal {mark}"),
                "write the whole column one way, and check `--decimal`".into(),
            ),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Column {
    pub name: String,
    /// The file declares it as categories.
    pub nominal: bool,
    /// `None` while nothing tells which mark its numbers use.
    pub(super) decimal: Option<Decimal>,
    /// The cells' text, end to end, and where each ends.
    text: String,
    ends: Vec<usize>,
    /// The cells that are stored as numbers, with NaN for the others. Either list stops at its last entry.
    stored: Vec<f64>,
    len: usize,
}

impl Column {
    pub(super) fn of_numbers(name: String, stored: Vec<f64>) -> Self {
        Self { name, len: stored.len(), stored, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn push(&mut self, cell: Cell) {
        match cell {
            Cell::Missing => {}
            Cell::Number(value) => {
                self.stored.resize(self.len, f64::NAN);
                self.stored.push(value);
            }
            Cell::Text(text) => {
                self.ends.resize(self.len, self.text.len());
                self.text.push_str(text);
                self.ends.push(self.text.len());
            }
        }
        self.len += 1;
    }

    pub(super) fn cell(&self, row: usize) -> Cell<'_> {
        if let Some(&value) = self.stored.get(row).filter(|value| !value.is_nan()) {
            return Cell::Number(value);
        }
        let Some(&end) = self.ends.get(row) else { return Cell::Missing };
        match &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..end] {
            "" => Cell::Missing,
            text => Cell::Text(text),
        }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.len).map(|row| self.cell(row))
    }

    pub(super) fn select(&self, rows: &[usize]) -> Self {
        let mut selected =
            Self { name: self.name.clone(), nominal: self.nominal, decimal: self.decimal, ..Self::default() };
        rows.iter().for_each(|&row| selected.push(self.cell(row)));
        selected
    }

    /// The cell as a category; `None` if it is missing.
    pub fn text(&self, row: usize) -> Option<Cow<'_, str>> {
        self.cell(row).text()
    }

    /// The cell as a number; NaN if it is missing.
    pub(super) fn number(&self, row: usize) -> Result<f64, Fault> {
        let value = match self.cell(row) {
            Cell::Missing => return Ok(f64::NAN),
            Cell::Number(value) => value,
            Cell::Text(text) => number::read(text, self.decimal)?,
        };
        if value.abs() <= LARGEST_NUMBER { Ok(value) } else { Err(Fault::TooLarge) }
    }

    /// Numbers if at least half of its cells are, or if it has more different numbers than different words.
    ///
    /// The second rule catches a column of measurements in which most cells say "n.d." or "none".
    pub fn content(&self) -> Content {
        let words = self.cells().filter(|cell| cell.is_word()).count();
        if words == 0 || 2 * words <= self.cells().filter(|cell| *cell != Cell::Missing).count() {
            return Content::Numbers;
        }
        let distinct = |word: bool| {
            let rows = (0..self.len).filter(|&row| self.cell(row).is_word() == word);
            rows.filter_map(|row| self.text(row)).collect::<std::collections::HashSet<_>>().len()
        };
        if distinct(false) > distinct(true) { Content::Numbers } else { Content::Text }
    }
}
