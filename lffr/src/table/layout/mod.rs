//! Finding the table in a grid: its header, and the titles, comments, units and notes around its rows.

mod comments;
mod header;
mod pattern;
mod preamble;
mod units;

use std::collections::HashSet;

pub(super) use header::Heading;
use pattern::RowPattern;

use super::{
    delimited::Delimiter,
    grid::{Grid, Row},
    limits::check_cell_count,
    missing::Missing,
    sniff::SAMPLE_ROWS,
    totals::{is_called_a_total, is_known},
};
use crate::{
    Error, Result,
    text::{counted, skipped},
    vocabulary::{HEADER, NO_HEADER},
};

/// Where the columns' names are.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Header {
    #[default]
    Detect,
    Line(usize),
    Absent,
}

/// What is known before the search.
#[derive(Clone, Copy)]
pub(super) struct Clues<'a> {
    pub header: Header,
    /// `None` for a spreadsheet.
    pub delimiter: Option<Delimiter>,
    pub missing: &'a Missing,
    /// A model's categories. A line that starts with one is a row, however little else it has.
    pub categories: &'a HashSet<String>,
    /// Whether the user has named the sign of a comment, so that no line with it is a row.
    pub is_comment_given: bool,
    /// Whether each row needs a result. A line that may be a row then is one, since no later row may move up.
    pub is_for_prediction: bool,
}

impl Clues<'_> {
    fn has_category(self, row: Row) -> bool {
        row.cells().any(|cell| cell.is_word() && cell.text().is_some_and(|text| is_known(&text, self.categories)))
    }

    fn is_aligned(self) -> bool {
        matches!(self.delimiter, Some(Delimiter::Spaces { .. }))
    }
}

pub(super) struct Layout<'a> {
    pub heading: Option<Heading<'a>>,
    pub body: Vec<Row<'a>>,
    /// The last line above the body, and whether notes stand under it.
    last_line_above: usize,
    has_notes: bool,
}

fn lines<'a>(rows: &'a [Row]) -> impl Iterator<Item = usize> + 'a {
    rows.iter().map(|row| row.line)
}

fn sample<'a, 'b>(rows: &'b [Row<'a>]) -> &'b [Row<'a>] {
    &rows[..rows.len().min(SAMPLE_ROWS)]
}

impl<'a> Layout<'a> {
    pub fn find(grid: &'a Grid, clues: Clues, notices: &mut Vec<String>) -> Result<Self> {
        let mut rows: Vec<Row> = grid.rows().collect();
        let mut comments = comments::take(&mut rows, clues);
        let start = if matches!(clues.header, Header::Line(_)) { 0 } else { preamble::end(sample(&rows), clues) };
        let mut above: Vec<Row> = rows.drain(..start).collect();
        let pattern = RowPattern::of(sample(&rows), clues.missing);
        if let Some(names) = comments::take_header(&mut comments, &rows, &pattern, clues) {
            rows.insert(rows.partition_point(|row| row.line < names.line), names);
        }

        let position = match clues.header {
            Header::Detect => header::find(sample(&rows), &pattern, clues),
            Header::Absent => None,
            Header::Line(line) => Some(rows.iter().position(|row| row.line == line).ok_or_else(|| {
                Error::input(format!("no row starts on line {line}"))
                    .with_help(format!("give {HEADER} the line of the names"))
            })?),
        };
        let heading = position.map(|position| Heading::around(sample(&rows), position, &pattern, clues));
        let first_row = sample(&rows).iter().position(|&row| !pattern.is_title(row) || clues.has_category(row));
        let (titles, end) = heading.as_ref().map_or((first_row.unwrap_or(0), 0), |heading| heading.positions);
        above.extend(&rows[..titles]);
        let mut last_line_above = rows[..titles.max(end)].last().map_or(0, |row| row.line);
        rows.drain(..titles.max(end));
        if heading.is_none() {
            last_line_above = above.last().map_or(0, |row| row.line);
        }

        notices.extend(skipped(lines(&above), "above the table"));
        notices.extend(skipped(lines(&comments), "comments"));
        if let Some(heading) = &heading {
            notices.extend(heading.notices());
            let repeats: Vec<Row> = rows.extract_if(.., |&mut row| heading.is_repeated_by(row, &pattern)).collect();
            notices.extend(skipped(lines(&repeats), "the header again"));
        }
        let notes = rows.split_off(end_of_rows(&rows, &pattern, clues));
        notices.extend(skipped(lines(&notes), "totals or notes under the table"));
        notices.extend(comments::doubts(&rows));
        notices.extend(header::another(sample(&rows), &pattern));

        match &heading {
            None if clues.header == Header::Detect && !rows.is_empty() => notices.push(format!(
                "found no header, so the columns are `column_1`, `column_2` and so on; {} names one",
                HEADER.set("LINE")
            )),
            Some(Heading { row, .. }) if clues.header == Header::Detect && row.has_numbers() => notices.push(format!(
                "took line {} as the header, though it has {}; if it is data, give {NO_HEADER}",
                row.line,
                counted(row.numbers(), "number")
            )),
            _ => {}
        }
        Ok(Self { heading, body: rows, last_line_above, has_notes: !notes.is_empty() })
    }

    /// Puts the grid's empty rows back among the others, so that each result stands beside its row.
    pub fn restore_empty_rows(&mut self, grid: &Grid, notices: &mut Vec<String>) -> Result<()> {
        let (Some(first), Some(last)) = (self.body.first(), self.body.last()) else { return Ok(()) };
        let width = self.heading.as_ref().map_or(first.len(), |heading| heading.row.len());
        let start = if self.heading.is_none() && self.last_line_above > 0 { first.line } else { self.last_line_above };
        let end = if self.has_notes { last.line } else { usize::MAX };
        let mut runs: Vec<_> = grid.empty_rows.iter().filter(|run| start < run.start && run.start < end).collect();

        // A blank line is no record, except of a single column. Under every line it is only spacing.
        let blanks: Vec<_> = grid.blank_lines.iter().filter(|run| start < run.start && run.start < last.line).collect();
        let is_spacing = blanks.len() > 1 && blanks.len() + usize::from(self.heading.is_none()) >= self.body.len();
        if !is_spacing && width == 1 {
            runs.extend(blanks);
        } else if !is_spacing {
            let among_rows = blanks.into_iter().filter(|run| first.line < run.start);
            notices.extend(skipped(among_rows.flat_map(Clone::clone).take(SAMPLE_ROWS), "blank, with no cells"));
        }
        check_cell_count(runs.iter().map(|run| run.len()).sum(), width)?;
        self.body.extend(runs.into_iter().flat_map(Clone::clone).map(Row::empty));
        self.body.sort_by_cached_key(|row| row.line);
        Ok(())
    }
}

/// Where the rows end and notes begin. Totals that have the form of a row are left for their arithmetic to tell.
fn end_of_rows(rows: &[Row], pattern: &RowPattern, clues: Clues) -> usize {
    let is_note = |at: usize| {
        let (row, Some((column, cell))) = (rows[at], rows[at].filled().next()) else { return false };
        let is_apart = rows[..=at].windows(2).rev().take(5).any(|pair| pair[1].line > pair[0].line + 1);
        let is_misfit = row.len() != pattern.width && (clues.delimiter.is_some() || !clues.is_for_prediction);
        let text = cell.text().unwrap_or_default();
        if !clues.missing.is_word(cell) || is_known(&text, clues.categories) {
            return false;
        }
        // A spreadsheet's row ends at its last cell, so its length says nothing of a row with only a category.
        let is_category = rows[..at].iter().rev().take(SAMPLE_ROWS).any(|other| other.cell(column) == cell);
        if row.filled().count() == 1 {
            let stands_out = pattern.is_numeric(column) || is_misfit || (is_apart && pattern.filled > 2);
            return pattern.filled > 1 && stands_out && !is_category;
        }
        let is_prose = pattern.words(row) > row.numbers();
        let is_ragged = clues.delimiter.is_some() && (row.len() < pattern.filled || row.reach() > pattern.width);
        let is_captioned = text.split(' ').next().is_some_and(|word| word.ends_with(':'));
        // `Slope,,2`: a name and one number, set off from rows that have more.
        let is_result =
            is_apart && row.filled().count() == 2 && pattern.filled > 2 && !is_category && is_gap_rare(rows);
        (is_result && !clues.is_for_prediction)
            || (is_ragged && (is_prose || is_captioned || is_called_a_total(&text)))
            || (is_prose && is_captioned)
    };
    rows.len() - (1..rows.len()).rev().take_while(|&at| is_note(at)).count()
}

/// Whether a blank line means something, as it does not where they stand between many rows.
fn is_gap_rare(rows: &[Row]) -> bool {
    rows.windows(2).rev().take(SAMPLE_ROWS).filter(|pair| pair[1].line > pair[0].line + 1).count() <= 2
}
