//! Encrypted weights applied to encrypted rows.

use std::sync::Arc;

use ckks::{Params, Simulator, SlotArithmetic, Term};

use super::{Layout, Task, rounding_step};
use crate::{Result, method::Z_LIMIT};

/// The levels that scoring takes: the product, and the mask that leaves nothing but the scores.
pub(crate) const DEPTH: usize = 2;

/// The most by which a rounded weight, times a feature at the margin, may move a score.
const ERROR_AT_MARGIN: f64 = 2.5e-4;
const WIDEST_MARGIN: f64 = 1000.0;

/// By how many times its span a new row's number may lie outside its column's range.
pub(crate) fn margin(params: &Params) -> f64 {
    let by_precision = 2.0 * ERROR_AT_MARGIN / rounding_step(params);
    by_precision.min(params.max_value() / Z_LIMIT).floor().clamp(1.0, WIDEST_MARGIN)
}

/// `factor` · XW for some tiles of one block, packed as the block's targets are. Each tile comes with its column.
pub(crate) fn scores<E: SlotArithmetic>(
    eval: &E,
    layout: &Layout,
    tiles: impl Iterator<Item = Result<(usize, Arc<E::Value>)>>,
    weights: &E::Value,
    factor: f64,
) -> Result<E::Value> {
    let mut sum = None;
    for tile in tiles {
        let (column, tile) = tile?;
        let z = layout.gather(eval, eval.mul(&tile, weights)?, column)?;
        sum = Some(eval.accumulate(sum, &[Term::Weighted(&z, &layout.column_mask(column, factor))])?);
    }
    Ok(eval.finish(sum.expect("a block has a tile"))?)
}

/// Scores stand-in rows, so that `simulator` learns the keys that scoring needs.
pub(crate) fn rehearse(task: &Task, simulator: &Simulator) -> Result<()> {
    let layout = Layout::new(task, simulator.params())?;
    let tile = Arc::new(simulator.zeros(layout.tile_slots(), DEPTH)?);
    let tiles = layout.telling_columns().map(|column| Ok((column, Arc::clone(&tile))));
    scores(simulator, &layout, tiles, &simulator.zeros(layout.period(), DEPTH)?, 1.0).map(drop)
}
