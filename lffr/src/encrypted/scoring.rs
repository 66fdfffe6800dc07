//! Encrypted weights applied to encrypted rows.

use ckks::{Params, Simulator, SlotArithmetic, Term};

use super::{Erased, Layout, Task, Value, diagonals::RowPacks, least_step};
use crate::{
    Result,
    method::{LEAST_DEVIATION, Z_LIMIT},
};

/// The levels that scoring takes: the product, and the mask that leaves nothing but the scores.
pub(crate) const DEPTH: usize = 2;

/// The most by which a rounded weight, times a feature at the margin, may move a score.
const ERROR_AT_MARGIN: f64 = 2.5e-4;
const WIDEST_MARGIN: f64 = 1000.0;

/// By how many times its span a new row's number may lie outside its column's range.
pub(crate) fn margin(task: &Task, params: &Params) -> f64 {
    // The flooding of scores is for rows that vary as those of training do.
    if task.joint.is_some() {
        return 1.0;
    }
    let by_precision = 2.0 * ERROR_AT_MARGIN / least_step(params);
    // A standardized feature must still fit: its range is up to 2 wide, and it lies up to one more range from its mean.
    let by_size = match task.training.standardizes() {
        true => params.max_value() * LEAST_DEVIATION / 2.0 - 1.0,
        false => params.max_value() / Z_LIMIT,
    };
    by_precision.min(by_size).floor().clamp(1.0, WIDEST_MARGIN)
}

/// One group's weights, as the row packs of a layout need them.
pub(crate) struct Scorer<'a, E: SlotArithmetic> {
    eval: &'a E,
    layout: &'a Layout,
    /// The weights alone, or at every baby step.
    pub(super) weights: Vec<E::Value>,
}

impl<'a, E: SlotArithmetic> Scorer<'a, E> {
    pub fn new(eval: &'a E, layout: &'a Layout, weights: &E::Value) -> Result<Self> {
        let weights = match layout.diagonals {
            Some(diagonals) => diagonals.prepare(eval, weights)?,
            None => vec![weights.clone()],
        };
        Ok(Self { eval, layout, weights })
    }

    /// `factor` · XW for one block, packed as its targets are. If X lies row after row, only the `chosen` packs count.
    pub fn scores(
        &self,
        row_packs: RowPacks<E::Value>,
        chosen: impl Iterator<Item = usize>,
        factor: f64,
    ) -> Result<E::Value> {
        let Self { eval, layout, .. } = *self;
        if let Some(diagonals) = layout.diagonals {
            let (scores, multiple) = diagonals.scores(eval, row_packs, &self.weights)?;
            return Ok(eval.mul_scalar(&scores, factor / multiple)?);
        }
        let mut sum = None;
        for column in chosen {
            let z = layout.gather(eval, eval.mul(&row_packs(column)?, &self.weights[0])?, column)?;
            sum = Some(eval.accumulate(sum, &[Term::Weighted(&z, &layout.column_mask(column, factor))])?);
        }
        Ok(eval.finish(sum.expect("a block has a row pack"))?)
    }
}

/// Scores stand-in rows, so that `simulator` learns the keys that scoring needs.
pub(crate) fn rehearse(layout: &Layout, simulator: &Simulator) -> Result<()> {
    let eval = Erased::new(simulator);
    let zeros = |slots| simulator.zeros(slots, DEPTH).map(Value::new);
    let pack = zeros(layout.pack_slots())?;
    let scorer = Scorer::new(&eval, layout, &zeros(layout.period())?)?;
    scorer.scores(&|_| Ok(pack.clone()), layout.columns_with_every_key(), 1.0).map(drop)
}
