//! B̄⁻¹: sent exactly by an owner who holds the whole batch, or pooled and inverted under encryption.
//!
//! A gradient grows with the rows and 1/B̄ shrinks with them, while every ciphertext has the same absolute noise. So
//! the gradient is carried as gain · g/2 and the step size as 2/(gain · B̄), with a gain that keeps both well above it.

use ckks::{Params, SlotArithmetic, Term, circuits::Inverse};
use ndarray::ArrayView2;

use super::{Descent, preconditioner::Bound};
use crate::{
    Error, Result,
    encrypted::{Task, noise},
    method::{row_sums, step_sizes},
    vocabulary::RIDGE,
};

/// Found by simulating the noise: a smaller gain drowns the residuals, and a larger one the step sizes.
const GAIN: f64 = 24.0;
/// A step size shrinks with the root of the table's cells, and on rf1 its noise then moves an MSE by 0.7%. Diagonals can
/// give up gain to stop that: they spread no residual along a row, which would add up the noise of all its slots. So
/// their gain is divided by that root over this number, within these limits.
const ROOT_OF_CELLS: f64 = 64.0;
const DIVISORS: (i64, i64) = (1, 12);
/// A pooled B̄ counts as no less than this share of the largest possible. Each quarter of it costs a level.
const LEAST_POOLED_BOUND: f64 = 1.0 / 65_536.0;
/// What the inverse is given in the padding columns. Anything well inside its range would do.
const PADDING_SHARE: f64 = 0.3;
/// The step sizes only set the pace, so this relative error is small enough.
const INVERSE_ERROR: f64 = 1e-3;

/// The step size of each column, as `value` · `unit`.
#[derive(Clone)]
pub(crate) struct StepSizes<V> {
    pub value: V,
    /// One number for each column of the layout, and zero for its padding.
    pub unit: Vec<f64>,
}

/// Who inverts B̄ for `task`. With mini-batches the server need not, since each batch has one owner. Without parameters,
/// its inverse is the deepest that any would need.
pub(super) fn diagonal_bound(task: &Task, params: Option<&Params>) -> Result<Bound> {
    if !task.pooled || task.training.batch_size.is_some() {
        return Ok(Bound::Given);
    }
    let least = least_share(params);
    Ok(Bound::Pooled(Inverse::new(least / 4.0..=1.0 + 2.0 * least, INVERSE_ERROR)?))
}

/// Noise must not push a column of zeros below zero, where the inverse would run away.
fn least_share(params: Option<&Params>) -> f64 {
    LEAST_POOLED_BOUND.max(params.map_or(0.0, |params| 16.0 * noise(params)))
}

impl Descent {
    /// The factor on Xᵀe for a batch of `rows`.
    pub(super) fn gain(&self, rows: usize) -> f64 {
        self.gain_of_squares(rows) / self.gain_divisor(rows) as f64
    }

    /// What the gain is divided by for a batch of `rows`.
    pub(super) fn gain_divisor(&self, rows: usize) -> i64 {
        let wanted = ((self.task.columns as f64 * rows as f64).sqrt() / ROOT_OF_CELLS) as i64;
        if self.layout.diagonals.is_some() { wanted.clamp(DIVISORS.0, DIVISORS.1) } else { 1 }
    }

    /// The factor on each residual that is squared for the evidence.
    pub(super) fn gain_of_squares(&self, rows: usize) -> f64 {
        GAIN / (self.curvature() * (self.task.columns as f64 * rows as f64).sqrt())
    }

    /// What an owner sends for the batch `x`, which has `share` of their rows. No batch of theirs has over `rows`.
    pub(super) fn pack_bound(&self, x: ArrayView2<f64>, rows: usize, share: f64) -> Vec<f64> {
        let training = &self.task.training;
        let values = if matches!(self.bound, Bound::Pooled(_)) {
            row_sums(x) / (x.nrows() * x.ncols()) as f64
        } else {
            // A column that is all but zero takes a shorter step than it might, or the step would be mostly noise.
            let longest = (self.params.max_value() / 4.0).min(1.0 / (256.0 * noise(&self.params)));
            // An owner's only batch may still be one among those of other owners.
            let sums = training.batch_row_sums(x, if self.task.pooled { 0.0 } else { share });
            let exact = step_sizes(sums.view(), training.algorithm(), training.ridge * share);
            exact.mapv(|size| (2.0 * size / self.gain(rows)).min(longest))
        };
        self.for_each_column(|column| values[column])
    }

    /// Step sizes as one owner sent them.
    pub(super) fn given_step_sizes<V>(&self, value: V) -> StepSizes<V> {
        StepSizes { value, unit: self.for_each_column(|_| 1.0) }
    }

    /// Step sizes from each owner's count of rows and mean of Σⱼ |xⱼ xₖ| / (1 + d).
    pub(super) fn pooled_step_sizes<E: SlotArithmetic>(
        &self,
        eval: &E,
        inverse: &Inverse,
        owners: impl Iterator<Item = Result<(usize, E::Value)>>,
        rows: usize,
    ) -> Result<StepSizes<E::Value>> {
        let of_a_full_row = self.curvature() * self.task.columns as f64;
        let penalty = |column| if column == 0 { 0.0 } else { 2.0 * self.task.training.ridge };
        let largest = |column| of_a_full_row * rows as f64 + penalty(column);
        let mut sum = None;
        for owner in owners {
            let (own_rows, means) = owner?;
            let weights = self.for_each_column(|column| of_a_full_row * own_rows as f64 / largest(column));
            sum = Some(eval.accumulate(sum, &[Term::Weighted(&means, &weights)])?);
        }
        // B̄ as a share of the largest possible. Adding to it keeps it a bound.
        let least = least_share(Some(&self.params));
        let rest =
            |column| if column < self.task.columns { least + penalty(column) / largest(column) } else { PADDING_SHARE };
        let rest = self.layout.pack_columns(rest);
        let share = eval.add_vector(&eval.finish(sum.expect("training has an owner"))?, &rest)?;
        let unit = self.for_each_column(|column| 2.0 / (self.gain(rows) * largest(column)));
        Ok(StepSizes { value: inverse.evaluate(eval, &share)?, unit })
    }

    /// A ridge penalty shrinks the step sizes, and at some point they are lost in the noise. A batch of `rows` bears
    /// `share` of it.
    pub(super) fn check_ridge(&self, rows: usize, share: f64) -> Result<()> {
        let most = 1.0 / (64.0 * noise(&self.params) * self.gain(rows) * share);
        if self.task.training.ridge <= most {
            return Ok(());
        }
        let (ridge, name) = (self.task.training.ridge, self.params.name());
        Err(Error::usage(format!("a ridge penalty of {ridge} makes the steps smaller than the noise of `{name}`"))
            .with_help(format!("keep {RIDGE} under {most:.0}, or use parameters with a larger scale")))
    }

    pub(super) fn for_each_column(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        self.layout.pack_columns(|column| if column < self.task.columns { value(column) } else { 0.0 })
    }

    pub(super) fn curvature(&self) -> f64 {
        self.task.training.algorithm().curvature()
    }
}
