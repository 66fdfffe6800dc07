//! Telling from the first rows what parts a text's cells.

use std::collections::BTreeMap;

use super::{
    column::Cell,
    delimited::{Delimiter, split, words},
    grid::{Grid, Row},
    missing::Missing,
    number::is_number,
};

const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 22;
/// Among equally good ones the last wins: in `1,5;2,5` the commas are decimal marks.
const DELIMITERS: [u8; 4] = [b',', b'|', b';', b'\t'];

/// The delimiter that Excel's `sep=;` line declares, and the text with that line left blank.
pub(super) fn declared(text: &str) -> Option<(u8, &str)> {
    let (first, rest) = text.split_at(text.find('\n')?);
    match first.trim_matches(['"', ' ']).as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..] if delimiter.is_ascii() => {
            Some((*delimiter, rest))
        }
        _ => None,
    }
}

/// The delimiter that lays bare the most numbers in rows of equal length.
pub(super) fn sniff(text: &str) -> Delimiter {
    let text = sample(text);
    if is_one_column(text) {
        return Delimiter::Byte(b'\t');
    }
    let spaces = aligned(text);
    let trials = DELIMITERS.into_iter().filter_map(|byte| Trial::of(text, Delimiter::Byte(byte)));
    match (trials.max_by_key(|trial| (trial.digits, trial.rows)), Trial::of(text, spaces)) {
        (Some(best), Some(trial)) if trial.digits > best.digits && best.is_doubtful(&trial) => spaces,
        (Some(best), _) => best.delimiter,
        (None, Some(trial)) if trial.digits > 0 => spaces,
        // One column, or rows that no delimiter can read: then the commonest one gives the most telling error.
        (None, _) => {
            let count = |byte: &u8| text.bytes().filter(|other| other == byte).count();
            Delimiter::Byte(DELIMITERS.into_iter().max_by_key(count).unwrap_or(b','))
        }
    }
}

/// One name over lines that are each one number, in which a comma parts no cells.
fn is_one_column(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).take(SAMPLE_ROWS);
    let is_name = |line: &str| !is_number(line) && !line.bytes().any(|byte| DELIMITERS.contains(&byte));
    let is_value = |line: &str| {
        // Two whole numbers with a space between them can pass for one that is grouped in thousands.
        !Missing::default().apply(Cell::Text(line)).is_word() && !line.contains(' ')
    };
    lines.next().is_some_and(is_name) && lines.all(is_value)
}

/// Spaces as the delimiter, with the number of cells that most lines then have.
pub(super) fn aligned(text: &str) -> Delimiter {
    let lines = || sample(text).lines().take(SAMPLE_ROWS);
    let [narrow, wide] = [false, true].map(|gaps| commonest(lines().map(|line| words(line, gaps).count())));
    Delimiter::Spaces { width: if wide.0 > 1 && wide.1 > narrow.1 { wide.0 } else { narrow.0 } }
}

fn sample(text: &str) -> &str {
    let start = &text.as_bytes()[..text.len().min(SAMPLE_BYTES)];
    let end = start.iter().rposition(|&byte| byte == b'\n').filter(|_| start.len() < text.len());
    end.map_or(text, |end| &text[..end])
}

/// The length of row that holds the most cells in all, and how many rows have it.
pub(super) fn commonest(lengths: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    lengths.for_each(|length| *counts.entry(length).or_insert(0) += 1);
    // One long line, such as a title of many words, does not outweigh the rows.
    counts.into_iter().max_by_key(|&(length, rows)| (length.min(4) * rows, length)).unwrap_or_default()
}

/// How well one delimiter does on the rows of the commonest length.
struct Trial {
    delimiter: Delimiter,
    rows: usize,
    /// The digits in cells that are numbers.
    digits: usize,
    /// The rows with a cell that is several numbers with spaces between them.
    lumped: usize,
}

impl Trial {
    fn of(text: &str, delimiter: Delimiter) -> Option<Self> {
        let grid: Grid = split(text, delimiter, SAMPLE_ROWS).ok()?;
        let (width, rows) = commonest(grid.rows().map(Row::len));
        let regular = || grid.rows().filter(|row| row.len() == width);
        let numbers = regular().flat_map(texts).filter(|text| is_number(text));
        let digits = numbers.flat_map(str::bytes).filter(u8::is_ascii_digit).count();
        let lumped = regular().filter(|&row| texts(row).any(is_lump)).count();
        (width > 1).then_some(Self { delimiter, rows, digits, lumped })
    }

    fn is_doubtful(&self, rival: &Self) -> bool {
        self.digits == 0 || 2 * self.lumped > self.rows || 2 * self.rows < rival.rows
    }
}

fn texts(row: Row<'_>) -> impl Iterator<Item = &str> {
    row.cells().filter_map(|cell| if let Cell::Text(text) = cell { Some(text) } else { None })
}

fn is_lump(text: &str) -> bool {
    !is_number(text) && text.split_whitespace().filter(|part| is_number(part)).count() > 1 && !text.contains(',')
}
