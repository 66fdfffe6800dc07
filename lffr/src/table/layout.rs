//! Finding the table in a grid: its header, and the titles, units and notes around its rows.

use std::collections::HashSet;

use super::{
    column::Cell,
    grid::{Grid, Row},
    missing::Missing,
    sniff::commonest,
};
use crate::{
    Error, Result,
    text::{counted, listed},
};

const SAMPLE_ROWS: usize = 300;
const TOTALS: [&str; 9] = ["total", "totals", "grand total", "sum", "subtotal", "average", "mean", "summe", "gesamt"];
const UNITS: [&str; 16] = ["-", "mm", "cm", "m", "km", "g", "kg", "t", "s", "min", "h", "l", "kw", "kwh", "usd", "eur"];

/// Where the columns' names are.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Header {
    #[default]
    Detect,
    Line(usize),
    Absent,
}

pub(super) struct Layout<'a> {
    pub header: Option<Row<'a>>,
    pub body: Vec<Row<'a>>,
}

impl<'a> Layout<'a> {
    pub fn find(grid: &'a Grid, header: Header, missing: &Missing, notices: &mut Vec<String>) -> Result<Self> {
        let mut rows: Vec<Row> = grid.rows().collect();
        let sample = &rows[..rows.len().min(SAMPLE_ROWS)];
        let shape = Shape::of(sample, missing);
        let position = match header {
            Header::Detect => shape.header(sample),
            Header::Absent => None,
            Header::Line(line) => Some(rows.iter().position(|row| row.line == line).ok_or_else(|| {
                Error::input(format!("no row starts on line {line}")).with_help("give `--header` the line of the names")
            })?),
        };
        let titles = position.unwrap_or_else(|| sample.iter().position(|&row| !shape.is_title(row)).unwrap_or(0));
        let mut skip = |what: &str, rows: &[Row]| {
            let lines = listed(rows.iter().map(|row| row.line.to_string()));
            let plural = if rows.len() == 1 { "" } else { "s" };
            notices.extend((!rows.is_empty()).then(|| format!("skipped line{plural} {lines}: {what}")));
        };
        skip("above the table", &rows[..titles]);
        rows.drain(..titles);

        let names = position.map(|_| rows.remove(0));
        if let Some(names) = names {
            if rows.len() > 1 && shape.words(rows[0]) > 1 && shape.numbers(rows[0]) == 0 {
                skip("units or remarks under the header", &[rows.remove(0)]);
            }
            let repeats = rows.extract_if(.., |row| shape.words(names) > 0 && row.cells().eq(names.cells()));
            skip("the header again", &repeats.collect::<Vec<_>>());
        }
        let end = shape.end(&rows);
        skip("totals or notes under the table", &rows.split_off(end));

        match names {
            None if header == Header::Detect && !rows.is_empty() => notices.push(
                "found no header, so the columns are `column_1`, `column_2` and so on; `--header LINE` names one"
                    .into(),
            ),
            Some(names) if header == Header::Detect && shape.numbers(names) > 0 => notices.push(format!(
                "took line {} as the header, though it has {}; if it is data, give `--no-header`",
                names.line,
                counted(shape.numbers(names), "number")
            )),
            _ => {}
        }
        Ok(Self { header: names, body: rows })
    }
}

/// What the table's rows look like, by which other rows stand out.
struct Shape<'a> {
    missing: &'a Missing,
    /// Whether each column mostly holds numbers.
    numeric: Vec<bool>,
    /// How many cells a typical row has, and how many of them are not empty.
    width: usize,
    filled: usize,
}

impl<'a> Shape<'a> {
    fn of(sample: &[Row], missing: &'a Missing) -> Self {
        // Titles are at the top, so the lower half is the safer guide.
        let lower = &sample[sample.len() / 2..];
        let mut votes = vec![(0, 0); sample.iter().map(|row| row.len()).max().unwrap_or(0)];
        for (column, cell) in lower.iter().flat_map(|row| row.filled()) {
            let cell = missing.apply(cell);
            votes[column].0 += usize::from(cell.is_number());
            votes[column].1 += usize::from(cell.is_word());
        }
        let numeric = votes.into_iter().map(|(numbers, words)| numbers > 0 && numbers >= words).collect();
        let (width, _) = commonest(sample.iter().map(|row| row.len()));
        let (filled, _) = commonest(sample.iter().map(|row| row.filled().count()));
        Self { missing, numeric, width, filled }
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.numeric.get(column) == Some(&true)
    }

    /// How many words a row has where numbers belong.
    fn words(&self, row: Row) -> usize {
        row.filled().filter(|&(column, cell)| self.is_numeric(column) && self.missing.apply(cell).is_word()).count()
    }

    fn numbers(&self, row: Row) -> usize {
        row.cells().filter(|cell| cell.is_number()).count()
    }

    fn is_full(&self, row: Row) -> bool {
        let filled = row.filled().count();
        2 * filled > self.filled || (filled + 1 == self.filled && row.cell(0) == Cell::Missing)
    }

    fn is_title(&self, row: Row) -> bool {
        !self.is_full(row) && (row.len() != self.width || self.numbers(row) == 0) && row.cells().any(Cell::is_word)
    }

    fn header(&self, sample: &[Row]) -> Option<usize> {
        if !self.numeric.contains(&true) {
            return sample.iter().position(|&row| self.is_full(row));
        }
        let is_data = |row: Row| self.is_full(row) && self.numbers(row) > 0 && self.words(row) == 0;
        // A line of counts such as `150,4` can pass for data, but then a fuller line of names follows.
        let precedes_names = |at: usize| {
            let fuller = |next: Row| next.filled().count() > sample[at].filled().count();
            sample.get(at + 1).is_some_and(|&next| fuller(next) && self.numbers(next) == 0 && self.words(next) > 0)
        };
        let first = (0..sample.len()).find(|&at| is_data(sample[at]) && !precedes_names(at)).unwrap_or(sample.len());
        let merit = |&at: &usize| {
            let row = sample[at];
            let distinct: HashSet<_> = row.cells().filter_map(Cell::text).collect();
            (row.reach() <= self.width, !are_units(row), self.words(row), distinct.len())
        };
        let named = (0..first).filter(|&at| self.is_full(sample[at]) && self.words(sample[at]) > 0).max_by_key(merit);
        let numbered = || match sample[first..] {
            [row, next, ..] if counts_up(row) && !counts_up(next) => Some(first),
            _ => None,
        };
        named.or_else(numbered)
    }

    /// Where the rows end, and totals or notes begin.
    fn end(&self, rows: &[Row]) -> usize {
        let label = |row: Row| Some(row.filled().next()?.1.text()?.trim_end_matches(':').to_lowercase());
        let is_footer = |at: usize| {
            let (row, Some((column, cell))) = (rows[at], rows[at].filled().next()) else { return false };
            let apart = rows[at.saturating_sub(SAMPLE_ROWS)..=at]
                .windows(2)
                .rev()
                .take(5)
                .any(|pair| pair[1].line > pair[0].line + 1);
            let is_note = row.filled().count() == 1
                && self.filled > 1
                && self.missing.apply(cell).is_word()
                && (self.is_numeric(column) || row.len() != self.width || (apart && self.filled > 2));
            let is_total = label(row).is_some_and(|text| {
                TOTALS.contains(&text.as_str()) && !rows[..at].iter().any(|&row| label(row).as_ref() == Some(&text))
            });
            is_note || is_total
        };
        rows.len() - (1..rows.len()).rev().take_while(|&at| is_footer(at)).count()
    }
}

fn are_units(row: Row) -> bool {
    let is_unit = |text: &str| {
        text.starts_with(['(', '[', '°', '%', '$', '€'])
            || (text.len() < 8 && text.contains('/'))
            || UNITS.iter().any(|unit| unit.eq_ignore_ascii_case(text))
    };
    2 * row.cells().filter_map(Cell::text).filter(|text| is_unit(text)).count() > row.filled().count()
}

/// Whether a row's numbers run 0, 1, 2 as pandas names columns, or 2019, 2020, 2021.
fn counts_up(row: Row) -> bool {
    let whole = |cell: Cell| cell.text()?.parse::<u32>().ok().map(u64::from);
    let numbers: Option<Vec<u64>> = row.cells().filter(|cell| cell.is_number()).map(whole).collect();
    numbers.is_some_and(|numbers| {
        let starts_well = numbers.len() > 2 && matches!(numbers[0], 0 | 1800..2200);
        starts_well && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1)
    })
}
