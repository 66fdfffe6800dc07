//! Text whose cells are parted by a delimiter, or aligned with spaces.

use std::borrow::Cow;

use super::{column::Cell, grid::Grid};
use crate::{Error, Result};

/// What parts the cells of a line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Runs of spaces. A line that does not give `width` cells that way is parted at its wider gaps, if that does.
    Spaces {
        width: usize,
    },
}

/// The first `most_rows` rows of `text`.
pub(super) fn split(text: &str, delimiter: Delimiter, most_rows: usize) -> Result<Grid> {
    match delimiter {
        Delimiter::Byte(byte) => split_at_byte(text, byte, most_rows),
        Delimiter::Spaces { width } => split_at_spaces(text, width, most_rows),
    }
}

fn split_at_byte(text: &str, delimiter: u8, most_rows: usize) -> Result<Grid> {
    let text = without_spaces_before_quotes(text, delimiter.into());
    let bytes = text.as_bytes();
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes);
    let (mut grid, mut record) = (Grid::default(), csv::StringRecord::new());
    for _ in 0..most_rows {
        let before = reader.position().clone();
        if !reader.read_record(&mut record).map_err(|error| Error::input(error.to_string()))? {
            break;
        }
        let raw = &bytes[before.byte() as usize..reader.position().byte() as usize];
        let line = before.line() as usize + raw.iter().take_while(|&&byte| byte == b'\n').count();
        if swallows_rows(&record, raw, delimiter.into()) {
            return Err(Error::input(format!("line {line} opens a quotation that it does not close"))
                .with_help("close it, or double the quotation mark and put the cell in quotes"));
        }
        if raw.trim_ascii() == b"\"\"" {
            // In a table of one column, this is how a missing cell differs from a blank line.
            grid.push(line, [Cell::Text("?")])?;
        } else if !is_rule(raw) {
            let cells = record.iter().enumerate();
            grid.push(line, cells.map(|(at, cell)| Cell::Text(if at == 0 { uncommented(cell) } else { cell })))?;
        }
    }
    Ok(grid)
}

/// Whether a cell of several lines is the work of a stray quotation mark: no mark closes it, or it holds whole rows.
fn swallows_rows(record: &csv::StringRecord, raw: &[u8], delimiter: char) -> bool {
    let width = record.len();
    let is_row = |line: &str| width > 2 && line.split(delimiter).count() == width && line.contains(char::is_numeric);
    let is_unclosed = || raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
    record.as_slice().contains('\n') && (is_unclosed() || record.iter().any(|cell| cell.lines().skip(1).any(is_row)))
}

/// In `a, "b, c"` the quotes are meant to hold, but CSV only honours them straight after the delimiter.
fn without_spaces_before_quotes(text: &str, delimiter: char) -> Cow<'_, str> {
    if !text.contains(" \"") {
        return text.into();
    }
    let (mut tidy, mut in_quotes) = (String::with_capacity(text.len()), false);
    for piece in text.split_inclusive('"') {
        let before = piece.strip_suffix('"').map(|before| before.trim_end_matches(' '));
        let starts = tidy.is_empty() || piece == "\"";
        let opens =
            |before: &&str| !in_quotes && ((starts && before.is_empty()) || before.ends_with([delimiter, '\n']));
        match before.filter(opens) {
            Some(before) => {
                tidy.extend([before, "\""]);
                in_quotes = true;
            }
            None => {
                tidy.push_str(piece);
                in_quotes = false;
            }
        }
    }
    tidy.into()
}

fn split_at_spaces(text: &str, width: usize, most_rows: usize) -> Result<Grid> {
    let mut grid = Grid::default();
    for (line, content) in (1..).zip(text.lines()).filter(|(_, line)| !is_rule(line.as_bytes())).take(most_rows) {
        let content = uncommented(content);
        let fits = |wide_gaps| words(content, wide_gaps).take(width + 1).count() == width;
        grid.push(line, words(content, !fits(false) && fits(true)).map(Cell::Text))?;
    }
    Ok(grid)
}

/// The cells of an aligned line. With `wide_gaps`, a single space is part of a cell.
pub(super) fn words(mut line: &str, wide_gaps: bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start_matches([' ', '\t']);
        let quoted = line.strip_prefix('"').and_then(|rest| rest.split_once('"'));
        let is_gap = |&at: &usize| matches!(line.as_bytes()[at..], [b'\t', ..] | [b' ', b' ', ..]) || !wide_gaps;
        let end = || line.match_indices([' ', '\t']).map(|(at, _)| at).find(is_gap).unwrap_or(line.len());
        let (word, rest) = quoted.or_else(|| (!line.is_empty()).then(|| line.split_at(end())))?;
        line = rest;
        Some(word)
    })
}

/// NumPy and gnuplot write the header as a comment.
fn uncommented(text: &str) -> &str {
    text.strip_prefix("# ").filter(|rest| !rest.starts_with("of ")).unwrap_or(text)
}

/// A line drawn under a header.
fn is_rule(line: &[u8]) -> bool {
    line.iter().all(|byte| b"-=+|: \t\n".contains(byte)) && line.windows(3).any(|run| run == b"---" || run == b"===")
}
