//! What an owner sends: the blocks of their rows, or their Gram matrix, scaled for the rounds.
//!
//! A lone owner knows B̄, and scales each column by the root of 2/B̄ₖ. The Gram matrix of those columns is similar to A,
//! so the rounds are the same, and it costs the server no level. The weights are scaled back at the end.
//! One owner among several knows no B̄, and the server bounds it instead.

use std::ops::Range;

use ndarray::{Array1, ArrayView2, Axis, concatenate};

use super::{Doubling, SYSTEM_GAIN, precision::LARGEST_VALUE};
use crate::{
    encrypted::{Contents, Slots},
    method::{row_sums, step_sizes},
};

/// Pooled rows are sent this much larger than they are.
pub(super) const POOLED_GAIN: f64 = 16.0;
/// A refresh is told that A is within ±1, so b is carried small enough for weights of up to this size.
const REFRESHED_WEIGHT_BOUND: f64 = 32.0;

/// Where each kind of part is in an upload.
pub(super) struct Parts {
    pub blocks: usize,
    /// Which tiles follow the blocks: all of a summary, or those that hold a lone owner's ridge.
    tiles: Vec<usize>,
    first_tile: usize,
}

impl Parts {
    /// Each part that is a tile, and which tile it is.
    pub fn tiles(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.first_tile..).zip(self.tiles.iter().copied())
    }

    /// A lone owner's last part: what each column was scaled by.
    pub fn column_scales(&self) -> usize {
        self.first_tile + self.tiles.len()
    }
}

impl Doubling {
    pub(super) fn parts(&self, contents: Contents) -> Parts {
        let (blocks, tiles) = if contents.summary {
            (0, (0..self.tiling().tiles()).collect())
        } else {
            let has_ridge = !self.task.pooled && self.task.training.ridge > 0.0;
            (contents.rows.div_ceil(self.gram.block_rows()), if has_ridge { self.diagonal_tiles() } else { Vec::new() })
        };
        Parts { blocks, tiles, first_tile: blocks * self.gram.block_parts() }
    }

    /// The number of ciphertexts in an upload.
    pub fn part_count(&self, contents: Contents) -> usize {
        self.parts(contents).column_scales() + usize::from(!self.task.pooled)
    }

    /// Gives the content of any part of the upload of `x` and `t`.
    pub fn packer<'a>(
        &'a self,
        x: ArrayView2<'a, f64>,
        t: ArrayView2<'a, f64>,
        contents: Contents,
    ) -> impl Fn(usize) -> Slots + 'a {
        let (parts, scales, columns) = (self.parts(contents), self.column_scales(x), x.ncols());
        let gain = match self.task.pooled && !contents.summary {
            true => POOLED_GAIN,
            false => (SYSTEM_GAIN / x.len() as f64).sqrt(),
        };
        let factors = concatenate![Axis(0), scales, Array1::from_elem(t.ncols(), self.target_scale())] * gain;
        let summary = contents.summary.then(|| concatenate![Axis(0), x.t().dot(&x), t.t().dot(&x)]);
        let ridge = if self.task.pooled { 0.0 } else { self.task.training.ridge };

        move |part| match part.checked_sub(parts.first_tile).map(|index| parts.tiles.get(index)) {
            None => {
                let rows = self.rows_of_block(part / self.gram.block_parts(), x.nrows());
                let entry = |row: usize, column: usize| match (rows.start + row, column.checked_sub(columns)) {
                    (row, _) if row >= rows.end => 0.0,
                    (row, None) => x[[row, column]] * factors[column],
                    (row, Some(target)) => t[[row, target]] * factors[column],
                };
                Slots { values: self.gram.pack(part % self.gram.block_parts(), entry), level: self.levels.of_rows }
            }
            Some(Some(&tile)) => {
                let entry = |i: usize, j: usize| {
                    let penalty = if i == j && i > 0 { ridge } else { 0.0 };
                    (summary.as_ref().map_or(0.0, |gram| gram[[i, j]]) + penalty) * factors[i] * factors[j]
                };
                Slots { values: self.tiling().pack(tile, entry), level: self.levels.of_gram }
            }
            Some(None) => Slots { values: self.layout.pack_columns(scales.view()), level: self.levels.last + 1 },
        }
    }

    /// What the targets are multiplied by, and the weights divided by.
    pub(super) fn target_scale(&self) -> f64 {
        let bound = self.task.training.scaling.target_bound().max(1.0);
        1.0 / if self.levels.refreshes() > 0 { bound * REFRESHED_WEIGHT_BOUND } else { bound }
    }

    /// The root of each column's step size, over that of the bound which holds for any table.
    fn column_scales(&self, x: ArrayView2<f64>) -> Array1<f64> {
        if self.task.pooled {
            return Array1::ones(x.ncols());
        }
        let training = &self.task.training;
        let steps = step_sizes(row_sums(x).view(), training.algorithm(), training.ridge);
        // A smaller step is always safe.
        steps.mapv(|step| (2.0 * step * x.len() as f64).sqrt().min(LARGEST_VALUE))
    }

    fn rows_of_block(&self, block: usize, rows: usize) -> Range<usize> {
        block * self.gram.block_rows()..rows.min((block + 1) * self.gram.block_rows())
    }
}
