//! From a table to the scaled matrices X and T.

use std::borrow::Cow;

use ndarray::{Array2, ArrayViewMut2, s};

use super::{FeatureKind, Schema, remarks::Remarks};
use crate::{
    Error, Result,
    method::{Extent, Scaling},
    table::{LARGEST_NUMBER, Spellings, Table, check_cell_count},
    text::{counted, listed, quoted},
    vocabulary::{CLIP, MISSING, TARGETS},
};

/// What to do with a cell that the schema has no place for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Outside {
    /// A number outside its range, or an unknown category, is an error that names the cell.
    Refuse,
    /// Numbers are clamped to their range, and counted.
    Clip,
    /// Numbers may lie outside their range by this many times its span.
    Margin(f64),
    /// Numbers may lie anywhere.
    Allow,
    /// Numbers may lie anywhere, and an unknown category counts as a missing cell.
    Tolerate,
}

/// Rows ready for training.
#[derive(Debug, Clone)]
pub(crate) struct Scaled {
    /// n × (1 + d), with a leading column of ones.
    pub x: Array2<f64>,
    /// n × c: what xᵀw, or σ(xᵀw) for `lffr`, is fitted to.
    pub t: Array2<f64>,
}

impl Schema {
    /// X and T from the rows that have every target. Columns are matched by name.
    pub fn encode(
        &self,
        table: &Table,
        scaling: Scaling,
        outside: Outside,
        notices: &mut Vec<String>,
    ) -> Result<Scaled> {
        let mut encoder = Encoder::new(self, table, scaling, outside, notices)?;
        let (rows, mut t) = encoder.targets()?;
        for ((target, index), mut column) in self.targets.iter().zip(encoder.target_columns()?).zip(t.columns_mut()) {
            for (value, &row) in column.iter_mut().zip(&rows) {
                *value = scaling.target(target.extent, encoder.admit(index, row, target.extent, *value)?);
                if !value.is_finite() {
                    let error =
                        encoder.table.cell_error(index, row, "is too far outside the target's range for this gamma");
                    return Err(error.with_help(format!("use {CLIP} to clamp such numbers")));
                }
            }
        }
        let x = encoder.features(&rows)?;
        encoder.report(rows.len(), notices);
        Ok(Scaled { x, t })
    }

    /// X for every row. The table needs no target columns.
    pub fn encode_features(
        &self,
        table: &Table,
        scaling: Scaling,
        outside: Outside,
        notices: &mut Vec<String>,
    ) -> Result<Array2<f64>> {
        let mut encoder = Encoder::new(self, table, scaling, outside, notices)?;
        let x = encoder.features(&(0..table.rows()).collect::<Vec<_>>())?;
        encoder.report(table.rows(), notices);
        Ok(x)
    }

    /// X, and the targets in their own units, from the rows that have every target.
    pub fn encode_for_scoring(
        &self,
        table: &Table,
        scaling: Scaling,
        outside: Outside,
        notices: &mut Vec<String>,
    ) -> Result<(Array2<f64>, Array2<f64>)> {
        let mut encoder = Encoder::new(self, table, scaling, outside, notices)?;
        let (rows, y) = encoder.targets()?;
        for ((target, index), column) in self.targets.iter().zip(encoder.target_columns()?).zip(y.columns()) {
            column
                .iter()
                .zip(&rows)
                .for_each(|(&value, &row)| encoder.remarks.see_number(index, row, target.extent, value));
        }
        let x = encoder.features(&rows)?;
        encoder.report(rows.len(), notices);
        Ok((x, y))
    }

    /// The names of a table's columns when it has no header: the training table's, with or without the targets.
    fn names_by_position(&self, table: &Table) -> Result<Vec<&str>> {
        let targets = self.target_names();
        let features: Vec<&str> = self.features.iter().map(|feature| feature.name.as_str()).collect();
        let all: Vec<&str> = match self.order.is_empty() {
            true => [&features[..], &targets[..]].concat(),
            false => self.order.iter().map(String::as_str).collect(),
        };
        let untargeted = all.iter().copied().filter(|name| !targets.contains(name)).collect();
        let (width, expected) = (table.columns().len(), all.len());
        [all, untargeted, features].into_iter().find(|names| names.len() == width).ok_or_else(|| {
            Error::input(format!("it has no header and {}, where training had {expected}", counted(width, "column")))
                .with_help(
                    "add a line of column names, or give the columns as in training, with or without the targets",
                )
                .within(table.source())
        })
    }
}

/// The rows in which no target is missing.
pub(super) fn complete_rows(table: &Table, targets: &[Vec<f64>]) -> Result<Vec<usize>> {
    let rows: Vec<usize> =
        (0..table.rows()).filter(|&row| targets.iter().all(|values| !values[row].is_nan())).collect();
    if rows.is_empty() {
        let error = Error::input("no row has a value for every target")
            .with_help(format!("check {TARGETS}, which is the last column unless given"));
        return Err(error.within(table.source()));
    }
    Ok(rows)
}

struct Encoder<'a> {
    schema: &'a Schema,
    /// The table as the schema's reading has it.
    table: Cow<'a, Table>,
    scaling: Scaling,
    outside: Outside,
    /// Stands in for the header of a table that has none.
    names: Option<Vec<&'a str>>,
    remarks: Remarks,
}

impl<'a> Encoder<'a> {
    fn new(
        schema: &'a Schema,
        table: &'a Table,
        scaling: Scaling,
        outside: Outside,
        notices: &mut Vec<String>,
    ) -> Result<Self> {
        let names = (!table.has_header()).then(|| schema.names_by_position(table)).transpose()?;
        let mut numeric = schema.target_names();
        let features = schema.features.iter().filter(|feature| matches!(feature.kind, FeatureKind::Number { .. }));
        numeric.extend(features.map(|feature| feature.name.as_str()));
        let all: Vec<&str> = schema.features.iter().map(|feature| feature.name.as_str()).collect();
        let table = table.with_index_among(&all);
        let mut encoder = Self { schema, table, scaling, outside, names, remarks: Remarks::default() };
        let found: Vec<_> = numeric.into_iter().filter_map(|name| Some((name, encoder.column(name).ok()?))).collect();
        encoder.table = schema.reading.apply(encoder.table, &found, notices);
        Ok(encoder)
    }

    fn column(&self, name: &str) -> Result<usize> {
        let Some(names) = &self.names else { return self.table.find(name) };
        names.iter().position(|known| *known == name).ok_or_else(|| {
            Error::input(format!("it has no header, and too few columns to hold `{name}`"))
                .with_help("give every column, in the order of training")
                .within(self.table.source())
        })
    }

    fn target_columns(&self) -> Result<Vec<usize>> {
        self.schema.targets.iter().map(|target| self.column(&target.name)).collect()
    }

    fn targets(&self) -> Result<(Vec<usize>, Array2<f64>)> {
        let values = self.target_columns()?.into_iter().map(|index| self.table.numbers(index));
        let values = values.collect::<Result<Vec<_>>>()?;
        let rows = complete_rows(&self.table, &values)?;
        let y = Array2::from_shape_fn((rows.len(), values.len()), |(row, target)| values[target][rows[row]]);
        Ok((rows, y))
    }

    fn features(&mut self, rows: &[usize]) -> Result<Array2<f64>> {
        let features = self.schema.feature_count();
        check_cell_count(rows.len(), features).map_err(|error| error.within(self.table.source()))?;
        let mut x = Array2::ones((rows.len(), 1 + features));
        let mut next = 1;
        for feature in &self.schema.features {
            let index = self.column(&feature.name)?;
            let out = x.slice_mut(s![.., next..]);
            let (width, missing) = match &feature.kind {
                FeatureKind::Number { extent, fill } => (1, self.numbers(index, rows, *extent, *fill, out)?),
                FeatureKind::Category { categories, shares } => {
                    (categories.len() - 1, self.indicators(&feature.name, index, rows, categories, shares, out)?)
                }
            };
            self.remarks.filled.extend((missing > 0).then(|| (feature.name.clone(), missing)));
            next += width;
        }
        Ok(x)
    }

    /// Writes the first column of `out`, and counts the missing cells.
    fn numbers(
        &mut self,
        index: usize,
        rows: &[usize],
        extent: Extent,
        fill: f64,
        mut out: ArrayViewMut2<f64>,
    ) -> Result<usize> {
        let values = self.table.numbers(index)?;
        for (scaled, &row) in out.column_mut(0).iter_mut().zip(rows) {
            let value = if values[row].is_nan() { fill } else { self.admit(index, row, extent, values[row])? };
            *scaled = self.scaling.feature(extent, value);
            if scaled.abs() > LARGEST_NUMBER {
                let error = self.table.cell_error(index, row, "is too far outside the column's range to be scaled");
                return Err(error.with_help("check that the column has the units of training"));
            }
        }
        Ok(rows.iter().filter(|&&row| values[row].is_nan()).count())
    }

    /// Writes a column of `out` for each category but the first, and counts the missing cells.
    fn indicators(
        &mut self,
        name: &str,
        index: usize,
        rows: &[usize],
        categories: &[String],
        shares: &[f64],
        mut out: ArrayViewMut2<f64>,
    ) -> Result<usize> {
        let column = &self.table.columns()[index];
        let reading = &self.schema.reading;
        let spellings = Spellings::of(categories, reading.mark_of(name));
        let is_lenient = self.outside == Outside::Tolerate || reading.sparse.iter().any(|sparse| sparse == name);
        let mut missing = 0;
        for (mut scaled, &row) in out.rows_mut().into_iter().zip(rows) {
            let text = column.text(row);
            let position = text.as_deref().and_then(|text| spellings.position(text, column.decimal()));
            match (text, position) {
                (None, _) => missing += 1,
                (Some(_), None) if is_lenient => self.remarks.unknown += 1,
                (Some(text), None) => {
                    let known = listed(categories.iter().map(|category| quoted(category)));
                    let help =
                        format!("the categories are {known}; {MISSING} {} takes it as a missing cell", quoted(&text));
                    return Err(self.table.cell_error(index, row, "is not a known category").with_help(help));
                }
                (Some(text), Some(position)) => self.remarks.see_category(name, &text, &categories[position]),
            }
            for category in 1..categories.len() {
                let value = position.map_or(shares[category], |position| f64::from(position == category));
                scaled[category - 1] = self.scaling.feature(Extent::UNIT, value);
            }
        }
        Ok(missing)
    }

    /// The value to use for a cell, by the rule for values outside `extent`.
    #[inline]
    fn admit(&mut self, index: usize, row: usize, extent: Extent, value: f64) -> Result<f64> {
        let Extent { min, max } = extent;
        let clamped = value.clamp(min, max);
        let excess = (value - clamped).abs();
        let refuse = |fault: String, help: String| Err(self.table.cell_error(index, row, &fault).with_help(help));
        match self.outside {
            Outside::Refuse if excess > 0.0 => refuse(
                format!("is outside the column's range, {min} to {max}"),
                format!("use {CLIP} to clamp such numbers, or start from ranges that cover them"),
            ),
            Outside::Margin(margin) if excess > margin * extent.span() && !extent.is_constant() => refuse(
                format!("is outside the column's range, {min} to {max}, by over {margin} times its span"),
                format!("use {CLIP} to clamp such numbers, or leave the row out"),
            ),
            Outside::Clip => {
                self.remarks.clipped += usize::from(excess > 0.0);
                Ok(clamped)
            }
            _ => {
                self.remarks.see_number(index, row, extent, value);
                Ok(value)
            }
        }
    }

    fn report(self, rows: usize, notices: &mut Vec<String>) {
        notices.extend(self.remarks.notices(&self.table, self.table.rows() - rows));
    }
}
