//! The design of files of format 1, which do not record theirs. Frozen.
//!
//! It follows from the task and the parameters by the guesses at timings below. They are part of that format, whatever
//! the operations have come to cost, and `planner/released.rs` pins what they give.

use std::collections::BTreeSet;

use ckks::{
    Params,
    circuits::{MatrixProduct, Tiling},
};

use super::{
    Design, Task,
    design::{GramDesign, SystemDesign},
};
use crate::Result;

/// The time of a product in an open sum, of a mask, and of an encryption with its upload, in key switches.
const TENSOR_COST: f64 = 0.1;
const MASK_COST: f64 = 0.2;
const UPLOAD_COST: f64 = 1.0;
const MOST_DIAGONALS: usize = 96;

pub(crate) fn design(task: &Task, params: &Params) -> Result<Design> {
    let width = task.columns.next_power_of_two();
    let target_copies = task.targets.next_power_of_two().min(params.slots() / 2 / width).max(1);
    let pack_rows = params.slots() / (target_copies * width);
    let design = Design { target_copies, pack_rows, baby_steps: None, system: None, evidence: false };
    if task.training.optimizer.descends() {
        return Ok(Design { pack_rows: task.largest_batch().min(pack_rows).next_power_of_two(), ..design });
    }
    let product = MatrixProduct::new(task.columns + task.targets, task.columns, task.columns, params)?;
    let tiling = product.output();
    let (skewed, skewed_cost) = skewed(tiling, task.max_rows, params.slots());
    let plain = plain(tiling, task.max_rows, params.slots()).filter(|&(_, cost)| cost < skewed_cost);
    let system = SystemDesign::Tiles {
        height: tiling.height(),
        width: tiling.width(),
        stride: tiling.stride(),
        replicas: product.lanes(),
        hoisted: false,
        paired: false,
        keyless_steps: None,
        gram: plain.map_or(skewed, |(plain, _)| plain),
    };
    Ok(Design { system: Some(system), ..design })
}

fn gram(tiling: Tiling, rows: usize, stride: usize, slots: usize) -> GramDesign {
    let slot_rows = rows.min(slots / stride).next_power_of_two().max(tiling.slots() / stride);
    GramDesign { slot_rows, complex: false, baby_steps: None, wrapped: false, hoisted: false, backward_steps: None }
}

fn skewed(tiling: Tiling, rows: usize, slots: usize) -> (GramDesign, f64) {
    let design = gram(tiling, rows, tiling.stride(), slots);
    let (height, tiles, (down, across)) = (tiling.height(), tiling.tiles() as f64, tiling.grid());
    let items = across + down * height.div_ceil(tiling.stride() - tiling.width() + 1);
    let shift = (down + across) as f64 + tiles * TENSOR_COST;
    let block = height as f64 * shift + items as f64 * UPLOAD_COST;
    let closing = tiles * f64::from(1 + (design.slot_rows / height).ilog2());
    (design, rows.div_ceil(design.slot_rows) as f64 * block + closing)
}

fn plain(tiling: Tiling, rows: usize, slots: usize) -> Option<(GramDesign, f64)> {
    let (columns, _) = tiling.shape();
    let stride = columns.next_power_of_two();
    if columns > MOST_DIAGONALS || stride > slots {
        return None;
    }
    let babies = 1 << (stride.ilog2() / 2);
    let design = GramDesign { baby_steps: Some(babies), ..gram(tiling, rows, stride, slots) };
    let giants = (0..columns).map(|diagonal| diagonal.next_multiple_of(babies));
    let steps: BTreeSet<usize> = giants.chain(0..babies).filter(|&step| step != 0).collect();

    let (diagonals, rotations) = (columns as f64, steps.len() as f64);
    let block = rotations + diagonals * TENSOR_COST + UPLOAD_COST;
    let sums = diagonals * f64::from(1 + (tiling.slots().max(stride) / stride).ilog2());
    let classes = stride.div_ceil(tiling.stride()) as f64;
    let tile = classes * (2.0 * rotations + 2.0 * diagonals * MASK_COST) + f64::from(design.slot_rows.ilog2());
    Some((design, rows.div_ceil(design.slot_rows) as f64 * block + sums + tiling.tiles() as f64 * tile))
}

#[cfg(test)]
impl super::Circuit {
    /// The circuit of format 1.
    pub fn new(task: &Task, params: &Params) -> Result<Self> {
        Self::of(task, params, design(task, params)?)
    }

    /// The items of an upload, under the name that the test of format 1 knows.
    pub fn part_count(&self, contents: super::Contents) -> usize {
        self.item_count(contents)
    }
}
