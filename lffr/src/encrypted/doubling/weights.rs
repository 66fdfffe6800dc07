//! What goes back to the key's holder: b alone, and one number about A.
//!
//! The health check is the mean of A's eigenvalues after the last round. In a sound run each lies in [0, 1], and tends
//! to 1 unless columns are collinear. A run blows up only by one of them turning negative and growing without bound.

use ckks::{SlotArithmetic, Term};
use ndarray::ArrayView2;

use super::{Doubling, precision::LARGEST_VALUE, rotate_by_bits};
use crate::{
    Error, Result,
    encrypted::{Trained, Upload, sums::sum_periods},
};

/// How far noise may carry the health check out of [0, 1].
const HEALTH_TOLERANCE: f64 = 0.01;

impl Doubling {
    /// The weights and their health check, from the system after the last round.
    pub(super) fn finish<E: SlotArithmetic>(
        &self,
        eval: &E,
        system: &[E::Value],
        uploads: &[&dyn Upload<E::Value>],
    ) -> Result<Trained<E::Value>> {
        let scales = match self.task.pooled {
            true => None,
            false => Some(uploads[0].part(self.parts(uploads[0].contents()).column_scales())?),
        };
        let weights = (0..self.layout.groups()).map(|group| self.weights(eval, system, scales.as_deref(), group));
        Ok(Trained { weights: weights.collect::<Result<_>>()?, health: self.health(eval, system)? })
    }

    /// The key holder's verdict on decrypted weights and their health check.
    pub fn check(&self, health: f64, weights: ArrayView2<f64>) -> Result<()> {
        let cause = if !(-HEALTH_TOLERANCE..=1.0 + HEALTH_TOLERANCE).contains(&health) {
            format!("the health check is {health:.3e}, and a sound run keeps it between 0 and 1")
        } else if let Some(weight) = weights.iter().find(|weight| weight.is_nan() || weight.abs() > LARGEST_VALUE) {
            format!("a weight is {weight:.3e}, past the bound of {LARGEST_VALUE}")
        } else {
            return Ok(());
        };
        Err(Error::diverged(cause).with_help("add `--ridge`, or use fewer `--iterations`"))
    }

    /// One group's rows of b, each piece moved to its place in the [`Layout`](crate::encrypted::Layout) and masked.
    fn weights<E: SlotArithmetic>(
        &self,
        eval: &E,
        system: &[E::Value],
        scales: Option<&E::Value>,
        group: usize,
    ) -> Result<E::Value> {
        let (layout, tiling) = (&self.layout, self.tiling());
        let period = layout.period().max(tiling.slots());
        // The rounds amplify each repeat's own noise. Decryption reads the mean of the repeats, but scoring meets them
        // one by one, so for that each must become the mean.
        let slots = if self.task.scoring { eval.params().slots() } else { period };
        let repeats = slots / period;
        let mut sum = None;
        for target in group * layout.lanes..layout.targets.min((group + 1) * layout.lanes) {
            for column in (0..layout.columns).step_by(tiling.width()) {
                let (tile, source) = tiling.locate(layout.columns + target, column);
                let place = target % layout.lanes * layout.width + column;
                let piece = rotate_by_bits(eval, system[tile].clone(), source.wrapping_sub(place) % tiling.slots())?;
                let piece = eval.with_slots(&piece, slots)?;
                let mut mask = vec![0.0; period];
                mask[place..place + tiling.extent(tile).1.len()].fill(1.0 / self.target_scale() / repeats as f64);
                let mask = mask.repeat(repeats);
                let scales =
                    scales.map(|scales| eval.mul_vector(&eval.with_slots(scales, slots)?, &mask)).transpose()?;
                let term =
                    scales.as_ref().map_or(Term::Weighted(&piece, &mask), |scales| Term::Product(&piece, scales));
                sum = Some(eval.accumulate(sum, &[term])?);
            }
        }
        sum_periods(eval, eval.finish(sum.expect("a group has a target"))?, layout.period())
    }

    fn health<E: SlotArithmetic>(&self, eval: &E, system: &[E::Value]) -> Result<E::Value> {
        let share = 1.0 / self.task.columns as f64;
        let mask = |tile| (tile, self.tiling().pack(tile, |row, column| if row == column { share } else { 0.0 }));
        let masks: Vec<_> = self.diagonal_tiles().into_iter().map(mask).collect();
        let terms: Vec<_> = masks.iter().map(|(tile, mask)| Term::Weighted(&system[*tile], mask)).collect();
        sum_periods(eval, eval.lower(&eval.sum_of_products(&terms)?, 0)?, 1)
    }
}
