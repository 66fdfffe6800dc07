//! Where each number sits among the slots.
//!
//! A *tile* is one ciphertext of X. As in the paper it holds row after row, each padded to a power of two, the
//! *width*. Each row stands once for each *lane*, and each lane serves one target:
//!
//! ```text
//!           row 0                       row 1
//!           lane 0        lane 1        lane 0        lane 1
//! tile      1 x₀₁ x₀₂ 0   1 x₀₁ x₀₂ 0   1 x₁₁ x₁₂ 0   1 x₁₁ x₁₂ 0   …
//! weights   a₀ a₁ a₂  0   b₀ b₁ b₂  0   a₀ a₁ a₂  0   b₀ b₁ b₂  0   …
//! ```
//!
//! A tile has only one target, or score, to a row and lane. So the tiles of a *block*, as many as the width, share one
//! ciphertext of those: the k-th tile has column k of it. Targets beyond the lanes form further *groups*, each with
//! its own weights.

use std::ops::Range;

use ckks::Params;
use ndarray::{Array2, ArrayView1, ArrayView2, ArrayViewMut2, s};

use super::Task;
use crate::{Error, Result};

/// The shape of tiles, blocks and weights.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Layout {
    pub columns: usize,
    pub targets: usize,
    pub width: usize,
    pub lanes: usize,
    pub tile_rows: usize,
}

impl Layout {
    pub fn new(task: &Task, params: &Params) -> Result<Self> {
        let width = task.columns.next_power_of_two();
        // The weights may fill half of the slots. Their momentum takes the other half.
        let room = params.slots() / 2;
        if width > room {
            let cause = format!("`{}` has room for {} features, not {}", params.name(), room - 1, task.columns - 1);
            return Err(Error::usage(cause).with_help("use parameters with a larger log_n, or `--drop` columns"));
        }
        let lanes = task.targets.next_power_of_two().min(room / width);
        let tile_rows = params.slots() / (lanes * width);
        Ok(Self { columns: task.columns, targets: task.targets, width, lanes, tile_rows })
    }

    /// The same with tiles no taller than `rows` need, which saves rotations.
    pub fn for_at_most(self, rows: usize) -> Self {
        Self { tile_rows: rows.min(self.tile_rows).next_power_of_two(), ..self }
    }

    /// The slots of one row in all lanes, and of one group's weights.
    pub fn period(&self) -> usize {
        self.lanes * self.width
    }

    pub fn tile_slots(&self) -> usize {
        self.tile_rows * self.period()
    }

    pub fn groups(&self) -> usize {
        self.targets.div_ceil(self.lanes)
    }

    pub fn tiles(&self, rows: usize) -> usize {
        rows.div_ceil(self.tile_rows)
    }

    pub fn blocks(&self, rows: usize) -> usize {
        self.tiles(rows).div_ceil(self.width)
    }

    /// The rows of a tile, in a table of `rows`.
    pub fn rows_of_tile(&self, tile: usize, rows: usize) -> Range<usize> {
        tile * self.tile_rows..rows.min((tile + 1) * self.tile_rows)
    }

    /// The rows of a block, in a table of `rows`.
    pub fn rows_of_block(&self, block: usize, rows: usize) -> Range<usize> {
        let height = self.width * self.tile_rows;
        block * height..rows.min((block + 1) * height)
    }

    /// One tile, from its rows of X.
    pub fn pack_tile(&self, x: ArrayView2<f64>) -> Vec<f64> {
        let mut slots = vec![0.0; self.tile_slots()];
        for (lanes, row) in slots.chunks_mut(self.period()).zip(x.rows()) {
            lanes.chunks_mut(self.width).for_each(|lane| copy_into(lane, row));
        }
        slots
    }

    /// One group's targets, from a block's rows of T.
    pub fn pack_targets(&self, t: ArrayView2<f64>, group: usize) -> Vec<f64> {
        let mut slots = vec![0.0; self.tile_slots()];
        for ((row, lane), &value) in t.slice(s![.., self.targets_of(group)]).indexed_iter() {
            slots[self.slot_in_block(row, lane)] = value;
        }
        slots
    }

    /// The inverse of [`Self::pack_targets`].
    pub fn unpack_targets(&self, slots: &[f64], group: usize, mut t: ArrayViewMut2<f64>) {
        for ((row, lane), value) in t.slice_mut(s![.., self.targets_of(group)]).indexed_iter_mut() {
            *value = slots[self.slot_in_block(row, lane)];
        }
    }

    /// One number for each column, the same for every row and lane.
    pub fn pack_columns(&self, values: ArrayView1<f64>) -> Vec<f64> {
        let mut slots = vec![0.0; self.width];
        copy_into(&mut slots, values);
        slots
    }

    /// One group's weights, from all (1 + d) × c.
    pub fn pack_weights(&self, weights: ArrayView2<f64>, group: usize) -> Vec<f64> {
        let mut slots = vec![0.0; self.period()];
        for (lane, target) in slots.chunks_mut(self.width).zip(self.targets_of(group)) {
            copy_into(lane, weights.column(target));
        }
        slots
    }

    /// All (1 + d) × c weights, from the slots of each group.
    pub fn unpack_weights(&self, groups: &[Vec<f64>]) -> Array2<f64> {
        Array2::from_shape_fn((self.columns, self.targets), |(column, target)| {
            groups[target / self.lanes][target % self.lanes * self.width + column]
        })
    }

    /// A tile's slots with `value` in one column of every row and lane, and zero elsewhere.
    pub fn column_mask(&self, column: usize, value: f64) -> Vec<f64> {
        (0..self.tile_slots()).map(|slot| if slot % self.width == column { value } else { 0.0 }).collect()
    }

    fn targets_of(&self, group: usize) -> Range<usize> {
        group * self.lanes..self.targets.min((group + 1) * self.lanes)
    }

    fn slot_in_block(&self, row: usize, lane: usize) -> usize {
        row % self.tile_rows * self.period() + lane * self.width + row / self.tile_rows
    }
}

fn copy_into(slots: &mut [f64], values: ArrayView1<f64>) {
    slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = value);
}
