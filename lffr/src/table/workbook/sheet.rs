//! From a sheet's scattered cells to rows.

use std::collections::{BTreeMap, HashSet};

use calamine::Dimensions;

use super::cells::Value;
use crate::{
    Result,
    table::{
        column::{Cell, Declared},
        grid::{Grid, Opening, add_lines},
        limits::{MOST_COLUMNS, Unpacked, check_cell_count, check_cell_size},
    },
};

/// The row and the column, both from 0.
pub(super) type Position = (u32, u32);

#[derive(Default)]
pub(super) struct Sheet {
    cells: Vec<(Position, Value)>,
    pub merged: Vec<Dimensions>,
    /// Columns whose times are durations, though their values do not say so.
    pub duration_columns: HashSet<u32>,
    /// One long text can stand in every cell, and take only a few bytes of the file for each.
    text: Unpacked,
}

impl Sheet {
    pub fn add(&mut self, position: Position, value: Value) -> Result<()> {
        if let Value::Text(text) = &value {
            check_cell_size(position.0 as usize + 1, text)?;
            self.text.add(text.len())?;
        }
        self.cells.extend((value != Value::Empty).then_some((position, value)));
        check_cell_count(self.cells.len(), 1)
    }

    /// The rows after the first `skip`. `comment` is the user's sign for a comment.
    pub fn into_grid(mut self, comment: Option<char>, skip: usize) -> Result<Grid> {
        self.sort();
        self.fill_merged()?;
        self.cells.retain(|((row, _), _)| *row as usize >= skip);
        self.spell_mixed_percentages();

        let rows = || self.cells.chunk_by(|(left, _), (right, _)| left.0 == right.0);
        let count = rows().count();
        let reach = rows().map(|row| row[row.len() - 1].0.1 as usize + 1).sum::<usize>();
        check_cell_count(count, reach / count.max(1))?;
        let mut grid = Grid::default();
        grid.declared = self.declarations();
        let mut last_line = None;
        for row in rows() {
            let line = row[0].0.0 as usize + 1;
            let mut slots = Vec::new();
            for ((_, column), value) in row {
                slots.resize((*column as usize).min(MOST_COLUMNS), Cell::Missing);
                slots.push(match value {
                    Value::Number(value) | Value::Percentage(value) => Cell::Number(*value),
                    Value::Text(text) | Value::Duration(text) => Cell::Text(text),
                    Value::Empty | Value::Formula => Cell::Missing,
                });
            }
            let mut opening = Opening::Plain;
            if let Cell::Text(text) = &mut slots[0] {
                (opening, *text) = Opening::of(text, comment);
            }
            add_lines(&mut grid.empty_rows, last_line.replace(line).map_or(line, |last| last + 1)..line);
            grid.push(line, opening, slots)?;
        }
        Ok(grid)
    }

    /// Of two values for one cell, the later stays.
    fn sort(&mut self) {
        self.cells.reverse();
        self.cells.sort_by_key(|&(position, _)| position);
        self.cells.dedup_by_key(|(position, _)| *position);
    }

    /// A cell that is merged downwards belongs to each of its rows. One that is merged across is a title or a group's.
    fn fill_merged(&mut self) -> Result<()> {
        let mut rows: Vec<u32> = self.cells.iter().map(|((row, _), _)| *row).collect();
        rows.dedup();
        let own = self.cells.len();
        for Dimensions { start, end } in std::mem::take(&mut self.merged) {
            let Ok(at) = self.cells[..own].binary_search_by_key(&start, |&(position, _)| position) else { continue };
            let under = &rows[rows.partition_point(|&row| row <= start.0)..];
            for &row in under.iter().take_while(|&&row| row <= end.0) {
                self.add((row, start.1), self.cells[at].1.clone())?;
            }
        }
        if self.cells.len() > own {
            self.sort();
        }
        Ok(())
    }

    /// Where 30 stands among percentages, they are spelt out, so that the column is checked as its export would be.
    fn spell_mixed_percentages(&mut self) {
        let is_large = |value: &Value| matches!(value, Value::Number(number) if number.abs() > 1.0);
        let mixed: HashSet<u32> =
            self.cells.iter().filter(|(_, value)| is_large(value)).map(|((_, column), _)| *column).collect();
        for ((_, column), value) in &mut self.cells {
            if let Value::Percentage(share) = *value
                && mixed.contains(column)
            {
                // In scientific notation no reader can take the point for a thousands separator.
                let percent: f64 = format!("{share}e2").parse().unwrap_or(share);
                *value =
                    Value::Text(if percent.fract() == 0.0 { format!("{percent}%") } else { format!("{percent}e0%") });
            }
        }
    }

    /// The columns that hold mostly durations under their names, and those with any formula that has no result.
    fn declarations(&self) -> BTreeMap<usize, Declared> {
        let mut counts: BTreeMap<u32, [usize; 3]> = BTreeMap::new();
        for ((_, column), value) in &self.cells {
            let [durations, formulas, others] = counts.entry(*column).or_default();
            *match value {
                Value::Duration(_) => durations,
                Value::Text(text) if self.duration_columns.contains(column) && text.contains(':') => durations,
                Value::Formula => formulas,
                _ => others,
            } += 1;
        }
        let declared = |(column, [durations, formulas, others]): (u32, [usize; 3])| {
            let are_durations = durations > 0 && durations + 1 >= others;
            let declared =
                if are_durations { Some(Declared::Durations) } else { (formulas > 0).then_some(Declared::Formulas) };
            Some((column as usize, declared?))
        };
        counts.into_iter().filter_map(declared).collect()
    }
}
