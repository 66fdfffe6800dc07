//! A file's cells row by row, before anything is known of titles, headers or types.

use std::{collections::BTreeMap, ops::Range};

use super::{
    column::{Cell, Declared},
    limits::{MOST_CELLS, MOST_COLUMNS, check_cell_size, too_many_cells, too_many_columns},
};
use crate::Result;

#[derive(Clone, Copy)]
enum Slot {
    Empty,
    Number(f64),
    Text { start: usize, len: u32 },
}

/// How much a line's start looks like that of a comment.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Opening {
    #[default]
    Plain,
    /// `#4`, which may as well be a rank or a colour.
    Sign,
    /// `# 4`. The sign is not part of the first cell.
    SignAndSpace,
}

impl Opening {
    /// That of `line`, and the line without a sign that stands alone. `sign` is the user's, in place of `#` and `//`.
    pub fn of(line: &str, sign: Option<char>) -> (Self, &str) {
        let start = line.trim_start_matches(' ');
        let rest = match sign {
            Some(sign) => start.strip_prefix(sign),
            None if !start.starts_with(['#', '/']) || start.starts_with("# of ") || is_error_value(start) => None,
            None => start.strip_prefix('#').or_else(|| start.strip_prefix("//")),
        };
        match rest {
            None => (Self::Plain, line),
            Some(rest) if rest.starts_with(' ') => (Self::SignAndSpace, rest),
            Some(_) => (Self::Sign, line),
        }
    }
}

/// Whether `line` starts with what a spreadsheet shows for a formula that failed.
fn is_error_value(line: &str) -> bool {
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    errors.iter().any(|error| line.get(..error.len()).is_some_and(|start| start.eq_ignore_ascii_case(error)))
}

/// Rows of any length. Of rows with nothing in them, only the lines are kept.
#[derive(Default)]
pub(super) struct Grid {
    text: String,
    slots: Vec<Slot>,
    /// Each row's line, where its slots end, and how it opens.
    rows: Vec<(usize, usize, Opening)>,
    /// The lines that have cells, all of them empty.
    pub empty_rows: Vec<Range<usize>>,
    /// The lines that have not even a delimiter.
    pub blank_lines: Vec<Range<usize>>,
    /// What a spreadsheet's formats and formulas say of its columns.
    pub declared: BTreeMap<usize, Declared>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub opening: Opening,
    text: &'a str,
    slots: &'a [Slot],
}

/// Adds `lines` to a list of runs of lines.
pub(super) fn add_lines(runs: &mut Vec<Range<usize>>, lines: Range<usize>) {
    match runs.last_mut() {
        _ if lines.is_empty() => {}
        Some(last) if last.end == lines.start => last.end = lines.end,
        _ => runs.push(lines),
    }
}

impl Grid {
    /// Adds a row, with the padding taken off its cells.
    pub fn push<'a>(&mut self, line: usize, opening: Opening, cells: impl IntoIterator<Item = Cell<'a>>) -> Result<()> {
        let start = self.slots.len();
        for cell in cells {
            if self.slots.len() - start == MOST_COLUMNS {
                return Err(too_many_columns(line));
            }
            let slot = match cell {
                Cell::Missing => Slot::Empty,
                Cell::Number(value) => Slot::Number(value),
                Cell::Text(text) => self.store(line, unpadded(text))?,
            };
            self.slots.push(slot);
        }
        if self.slots.len() > MOST_CELLS {
            return Err(too_many_cells(format!("the first {line} lines")));
        }
        if self.slots[start..].iter().any(|slot| !matches!(slot, Slot::Empty)) {
            self.rows.push((line, self.slots.len(), opening));
            return Ok(());
        }
        if opening == Opening::Plain {
            let runs = if self.slots.len() - start > 1 { &mut self.empty_rows } else { &mut self.blank_lines };
            add_lines(runs, line..line + 1);
        }
        self.slots.truncate(start);
        Ok(())
    }

    /// Adds a row of one missing cell.
    pub fn push_missing(&mut self, line: usize) {
        self.slots.push(Slot::Empty);
        self.rows.push((line, self.slots.len(), Opening::Plain));
    }

    fn store(&mut self, line: usize, text: &str) -> Result<Slot> {
        check_cell_size(line, text)?;
        let start = self.text.len();
        self.text.push_str(text);
        Ok(if text.is_empty() { Slot::Empty } else { Slot::Text { start, len: text.len() as u32 } })
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().scan(0, |start, &(line, end, opening)| {
            Some(Row { line, opening, text: &self.text, slots: &self.slots[std::mem::replace(start, end)..end] })
        })
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }
}

pub(super) fn unpadded(text: &str) -> &str {
    text.trim_matches(|character: char| character.is_whitespace() || character == '\u{200b}')
}

impl<'a> Row<'a> {
    /// A row with no cells.
    pub fn empty(line: usize) -> Self {
        Self { line, opening: Opening::Plain, text: "", slots: &[] }
    }

    /// The number of cells, empty ones included.
    pub fn len(self) -> usize {
        self.slots.len()
    }

    #[inline]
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

    /// Adds 1 to the count of each column whose cell is not empty.
    pub fn count_filled(self, counts: &mut [usize]) {
        counts.iter_mut().zip(self.slots).for_each(|(count, slot)| *count += usize::from(!matches!(slot, Slot::Empty)));
    }

    /// The number of cells up to the last that is not empty.
    pub fn reach(self) -> usize {
        self.filled().next_back().map_or(0, |(column, _)| column + 1)
    }

    /// How many of its cells are numbers.
    pub fn numbers(self) -> usize {
        self.cells().filter(|cell| cell.is_number()).count()
    }

    pub fn has_numbers(self) -> bool {
        self.cells().any(Cell::is_number)
    }
}
