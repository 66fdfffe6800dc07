//! One column's cells, kept as the file had them until it is known whether they are numbers or categories.

use std::{borrow::Cow, collections::HashSet, sync::OnceLock};

use super::{
    LARGEST_NUMBER, clock,
    fault::Fault,
    missing::{Missing, is_usual},
    number,
};
use crate::Decimal;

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

/// What a file says of a column, beyond its cells.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Declared {
    #[default]
    Nothing,
    Categories,
    Durations,
    /// It has formulas that were never calculated, whose cells are missing.
    Formulas,
    /// Its numbers are a spreadsheet's count of days.
    Dates,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Column {
    pub name: String,
    /// What another line of the header calls it, such as the line of units.
    pub(super) alias: Option<String>,
    pub declared: Declared,
    /// The decimal mark that its own cells show.
    pub(super) evident_mark: Option<Decimal>,
    /// `None` while nothing tells which mark its numbers use.
    decimal: Option<Decimal>,
    /// The cells' text, end to end, and where each ends.
    text: String,
    ends: Vec<usize>,
    /// The cells that are stored as numbers, with NaN for the others.
    stored: Vec<f64>,
    /// The cells that stand for no value. They keep their text, since a model may read them otherwise.
    /// This list and the two before it stop at their last entries.
    hidden: Vec<bool>,
    len: usize,
    /// What [`Self::values`] and [`Self::content`] give, once they have been asked.
    values: OnceLock<Vec<f64>>,
    content: OnceLock<Content>,
}

impl Column {
    pub(super) fn of_numbers(name: String, stored: Vec<f64>) -> Self {
        Self { name, len: stored.len(), stored, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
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

    pub(super) fn hide_missing(&mut self, missing: &Missing) {
        let is_hidden = |cell| cell != Cell::Missing && missing.covers(cell, self.decimal);
        let mut hidden: Vec<bool> = (0..self.len).map(|row| is_hidden(self.written(row))).collect();
        hidden.truncate(hidden.iter().rposition(|&hidden| hidden).map_or(0, |last| last + 1));
        if hidden != self.hidden {
            self.hidden = hidden;
            self.forget_values();
        }
    }

    pub fn decimal(&self) -> Option<Decimal> {
        self.decimal
    }

    pub(super) fn set_decimal(&mut self, decimal: Option<Decimal>) {
        if std::mem::replace(&mut self.decimal, decimal) != decimal {
            self.forget_values();
        }
    }

    pub fn holds_durations(&self) -> bool {
        self.declared == Declared::Durations
    }

    pub(super) fn read_as_durations(&mut self) {
        self.declared = Declared::Durations;
        self.forget_values();
    }

    fn forget_values(&mut self) {
        self.values.take();
        self.content.take();
    }

    /// The cell as the file has it, even if it stands for no value.
    #[inline]
    fn written(&self, row: usize) -> Cell<'_> {
        if let Some(&value) = self.stored.get(row).filter(|value| !value.is_nan()) {
            return Cell::Number(value);
        }
        let Some(&end) = self.ends.get(row) else { return Cell::Missing };
        match &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..end] {
            "" => Cell::Missing,
            text => Cell::Text(text),
        }
    }

    #[inline]
    pub(super) fn cell(&self, row: usize) -> Cell<'_> {
        if self.hidden.get(row) == Some(&true) { Cell::Missing } else { self.written(row) }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.len).map(|row| self.cell(row))
    }

    /// The cells that the file has as text, numbers among them.
    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        let cells = self.cells().take(self.ends.len());
        cells.filter_map(|cell| if let Cell::Text(text) = cell { Some(text) } else { None })
    }

    /// Whether any cell's text has this character.
    pub(super) fn contains(&self, character: char) -> bool {
        self.text.contains(character)
    }

    pub fn is_empty(&self) -> bool {
        self.cells().all(|cell| cell == Cell::Missing)
    }

    /// The cells of `rows`, in that order. `None` gives an empty cell.
    pub(super) fn select(&self, rows: impl Iterator<Item = Option<usize>>) -> Self {
        let Self { declared, evident_mark, decimal, .. } = *self;
        let (name, alias) = (self.name.clone(), self.alias.clone());
        let mut selected = Self { name, alias, declared, evident_mark, decimal, ..Self::default() };
        for row in rows {
            if row.is_some_and(|row| self.hidden.get(row) == Some(&true)) {
                selected.hidden.resize(selected.len, false);
                selected.hidden.push(true);
            }
            selected.push(row.map_or(Cell::Missing, |row| self.written(row)));
        }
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
            // `--not-missing NA` keeps a category. Among numbers, `NA` can mean only one thing.
            Cell::Text(text) if is_usual(text) => return Ok(f64::NAN),
            Cell::Text(text) if self.holds_durations() => clock::seconds(text).ok_or(Fault::NoDuration)?,
            Cell::Number(_) if self.holds_durations() => return Err(Fault::NoDuration),
            Cell::Number(value) => value,
            Cell::Text(text) => number::read(text, self.decimal)?,
        };
        if value.abs() <= LARGEST_NUMBER { Ok(value) } else { Err(Fault::TooLarge) }
    }

    /// Each cell's number, and NaN where it is missing or has a fault. The text is parsed only once.
    pub(super) fn values(&self) -> &[f64] {
        self.values.get_or_init(|| (0..self.len).map(|row| self.number(row).unwrap_or(f64::NAN)).collect())
    }

    /// The cell's text, if it is no number with either mark, and does not stand for a missing one.
    pub(super) fn word(&self, row: usize) -> Option<&str> {
        if !self.values()[row].is_nan() {
            return None;
        }
        match self.cell(row) {
            cell @ Cell::Text(text) if cell.is_word() && !is_usual(text) => Some(text),
            _ => None,
        }
    }

    /// Numbers if at least half of its cells are, or if it has more different numbers than different words.
    ///
    /// The second rule catches a column of measurements in which most cells say "n.d." or "none".
    pub fn content(&self) -> Content {
        *self.content.get_or_init(|| {
            if !(0..self.len).any(|row| self.word(row).is_some()) {
                return Content::Numbers;
            }
            let (words, mut numbers): (Vec<_>, Vec<_>) = (0..self.len).partition(|&row| self.word(row).is_some());
            numbers.retain(|&row| !self.number(row).is_ok_and(f64::is_nan));
            let kinds = |rows: &[usize]| rows.iter().map(|&row| self.text(row)).collect::<HashSet<_>>().len();
            let are_numbers = words.len() <= numbers.len() || (!numbers.is_empty() && kinds(&numbers) > kinds(&words));
            if are_numbers { Content::Numbers } else { Content::Text }
        })
    }
}
