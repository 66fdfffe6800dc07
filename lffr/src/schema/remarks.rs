//! What encoding did to some cells, or found odd in them, and goes on in spite of.

use std::collections::BTreeMap;

use crate::{
    Table,
    method::Extent,
    text::{counted, lines, listed, quoted},
    vocabulary::MISSING,
};

/// A number is far outside a range if it is beyond it by more than this many times its span.
const FAR: f64 = 1.0;
/// The most columns that get a notice each for such numbers.
const MOST_FAR_COLUMNS: usize = 8;

#[derive(Default)]
pub(super) struct Remarks {
    /// Missing cells, by column.
    pub filled: Vec<(String, usize)>,
    pub clipped: usize,
    pub unknown: usize,
    /// By the table's column: its range in training, and the rows that are far outside that.
    far: BTreeMap<usize, (Extent, Vec<usize>)>,
    /// By column: the first cell that spells a category otherwise, and that category.
    respelt: Vec<(String, String, String)>,
}

impl Remarks {
    #[inline]
    pub fn see_number(&mut self, index: usize, row: usize, extent: Extent, value: f64) {
        if (value - value.clamp(extent.min, extent.max)).abs() > FAR * extent.span() {
            self.far.entry(index).or_insert((extent, Vec::new())).1.push(row);
        }
    }

    pub fn see_category(&mut self, column: &str, cell: &str, category: &str) {
        if cell != category && self.respelt.last().is_none_or(|(last, ..)| last != column) {
            self.respelt.push((column.into(), cell.into(), category.into()));
        }
    }

    /// `incomplete` rows of `table` were left out.
    pub fn notices(self, table: &Table, incomplete: usize) -> Vec<String> {
        let filled = self.filled.iter().map(|(_, count)| count).sum();
        let places = listed(self.filled.iter().map(|(name, count)| format!("`{name}` ({count})")));
        let example = |(column, cell, category): &(String, String, String)| {
            format!("{} as {} in `{column}`", quoted(cell), quoted(category))
        };
        let counts = [
            (incomplete, format!("left out {} with a missing target", counted(incomplete, "row"))),
            (filled, format!("filled {} with the column's mean: {places}", counted(filled, "missing cell"))),
            (self.clipped, format!("clipped {} to the column's range", counted(self.clipped, "number"))),
            (self.unknown, format!("took {} of an unknown category as missing", counted(self.unknown, "cell"))),
            (
                self.respelt.len(),
                format!("took categories in another spelling, such as {}", listed(self.respelt.iter().map(example))),
            ),
        ];
        let mut notices: Vec<String> =
            counts.into_iter().filter(|(count, _)| *count > 0).map(|(_, line)| line).collect();
        for (&index, (Extent { min, max }, rows)) in self.far.iter().take(MOST_FAR_COLUMNS) {
            let column = &table.columns()[index];
            notices.push(format!(
                "{}, column `{}`: {} is far outside the training range, {min} to {max}; if it marks a missing cell, \
                 give {MISSING}",
                lines(rows.iter().map(|&row| table.line(row))),
                column.name,
                quoted(&column.text(rows[0]).unwrap_or_default()),
            ));
        }
        let more = listed(self.far.keys().skip(MOST_FAR_COLUMNS).map(|&index| quoted(&table.columns()[index].name)));
        notices
            .extend((!more.is_empty()).then(|| format!("numbers are also far outside the training range in {more}")));
        notices
    }
}
