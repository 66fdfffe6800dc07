//! XW and XᵀE with X stored by its diagonals, so that no ciphertext of X is ever rotated.
//!
//! This is the diagonal method of Halevi and Shoup, *Algorithms in HElib* (2014).
//!
//! Count the slots in *positions*, each with one slot for every target copy, and let columns count modulo the
//! width D. The weights hold w[p] at position p. A block's diagonal t holds X[p, p + t] there, so its scores
//! and its gradient are
//!
//! ```text
//! z = Σₜ dₜ · rotate(w, t)          Xᵀe = the sum over all periods of Σₜ rotate(dₜ · e, −t)
//! ```
//!
//! Two things make that cheaper.
//!
//! - One row pack holds two diagonals, as dₜ + i·dₜ₊ₕ with h = D/2. Since Re((a + ib)(c − id)) = ac + bd, the weights
//!   are taken as w − i·rotate(w, h), and only the real part of the result is kept.
//! - Baby steps and giant steps (BSGS): t = g + b, with b under B and g a multiple of B. The owner rotates each
//!   diagonal by −g before encrypting it. Then w takes B rotations for all blocks, and each block h/B more.

use ckks::{SlotArithmetic, Term};
use ndarray::ArrayView2;

use super::{Slots, sums::sum_periods};
use crate::Result;

/// Fetches a row pack of one block.
pub(crate) type RowPacks<'a, V> = &'a dyn Fn(usize) -> Result<V>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Diagonals {
    pub width: usize,
    pub target_copies: usize,
    /// B.
    pub baby_steps: usize,
}

impl Diagonals {
    /// The row packs of a block. They come by falling giant step, and then by rising baby step, as
    /// Horner's rule reads them.
    pub fn row_packs(&self) -> usize {
        self.width / 2
    }

    /// One row pack of the block `x`: position p holds X[p − g, p + b], and the same h columns further on.
    pub fn pack(&self, x: ArrayView2<f64>, pack: usize, slots: usize, level: usize) -> Slots {
        let positions = slots / self.target_copies;
        let baby = pack % self.baby_steps;
        let giant = self.row_packs() - self.baby_steps - (pack - baby);
        let diagonal = |offset: usize| {
            let entry = |p: usize| x.get(((p + positions - giant) % positions, (p + offset) % self.width));
            (0..positions)
                .flat_map(|p| std::iter::repeat_n(entry(p).copied().unwrap_or(0.0), self.target_copies))
                .collect()
        };
        Slots { values: diagonal(baby), imaginary: diagonal(baby + self.row_packs()), level }
    }

    /// Twice the weights at every baby step, ready for [`Self::scores`].
    ///
    /// Only their real part is taken. The noise in the imaginary part, which no step corrects,
    /// would count as a part of the weights h columns on.
    pub fn prepare<E: SlotArithmetic>(&self, eval: &E, weights: &E::Value) -> Result<Vec<E::Value>> {
        self.chain(eval, self.fold_halves(eval, &eval.add_conjugate(weights)?)?, 1, self.baby_steps)
    }

    /// A multiple of XW for one block, one level under the weights, and which multiple it is.
    pub fn scores<E: SlotArithmetic>(
        &self,
        eval: &E,
        row_packs: RowPacks<E::Value>,
        weights: &[E::Value],
    ) -> Result<(E::Value, f64)> {
        let (level, mut total, mut multiple) = (eval.level(&weights[0]), None, 1.0);
        for first in (0..self.row_packs()).step_by(self.baby_steps) {
            let dropped = (first..first + self.baby_steps).map(|pack| Ok(eval.drop_levels(&row_packs(pack)?, level)?));
            let dropped = dropped.collect::<Result<Vec<_>>>()?;
            let terms: Vec<_> = dropped.iter().zip(weights).map(|((pack, _), w)| Term::Product(pack, w)).collect();
            multiple = 4.0 * dropped[0].1;
            total = Some(self.horner(eval, total, self.baby_steps as isize, eval.sum_of_products(&terms)?)?);
        }
        Ok((eval.add_conjugate(&total.expect("a block has a row pack"))?, multiple))
    }

    /// Adds a block's products with its `errors` to the open sum of each baby step.
    pub fn add_products<E: SlotArithmetic>(
        &self,
        eval: &E,
        sums: &mut Vec<Option<E::Sum>>,
        row_packs: RowPacks<E::Value>,
        errors: E::Value,
    ) -> Result<()> {
        let level = eval.level(&errors);
        let giants = self.chain(eval, errors, -(self.baby_steps as isize), self.row_packs() / self.baby_steps)?;
        sums.resize_with(self.baby_steps, || None);
        for pack in 0..self.row_packs() {
            let (dropped, _) = eval.drop_levels(&row_packs(pack)?, level)?;
            let (sum, errors) = (&mut sums[pack % self.baby_steps], &giants[giants.len() - 1 - pack / self.baby_steps]);
            *sum = Some(eval.accumulate(sum.take(), &[Term::Product(&dropped, errors)])?);
        }
        Ok(())
    }

    /// The multiple of Xᵀe that comes of errors at `level`.
    pub fn gradient_multiple<E: SlotArithmetic>(
        &self,
        eval: &E,
        row_packs: RowPacks<E::Value>,
        level: usize,
    ) -> Result<f64> {
        Ok(2.0 * eval.drop_levels(&row_packs(0)?, level)?.1)
    }

    /// Σ_b rotate(sum of b, −b). It is linear in the blocks. `None` if there were none.
    pub fn finish<E: SlotArithmetic>(&self, eval: &E, sums: Vec<Option<E::Sum>>) -> Result<Option<E::Value>> {
        let mut closed = sums.into_iter().rev().flatten().map(|sum| eval.finish(sum));
        closed.try_fold(None, |total, sum| Ok(Some(self.horner(eval, total, -1, sum?)?)))
    }

    /// The gradient, from what [`Self::finish`] gave. Its imaginary part belongs h columns further on.
    pub fn close<E: SlotArithmetic>(&self, eval: &E, total: E::Value) -> Result<E::Value> {
        let total = sum_periods(eval, total, self.width * self.target_copies)?;
        Ok(eval.add_conjugate(&self.fold_halves(eval, &total)?)?)
    }

    /// x − i·rotate(x, h).
    fn fold_halves<E: SlotArithmetic>(&self, eval: &E, x: &E::Value) -> Result<E::Value> {
        Ok(eval.sub(x, &eval.mul_i(&self.rotate(eval, x, self.row_packs() as isize)?)?)?)
    }

    /// `first`, and each further value one more `step` of positions on. That takes a single key.
    fn chain<E: SlotArithmetic>(&self, eval: &E, first: E::Value, step: isize, count: usize) -> Result<Vec<E::Value>> {
        let mut values = vec![first];
        for last in 0..count - 1 {
            values.push(self.rotate(eval, &values[last], step)?);
        }
        Ok(values)
    }

    /// rotate(`total`, `step`) + `next`.
    fn horner<E: SlotArithmetic>(
        &self,
        eval: &E,
        total: Option<E::Value>,
        step: isize,
        next: E::Value,
    ) -> Result<E::Value> {
        let Some(total) = total else { return Ok(next) };
        Ok(eval.add(&self.rotate(eval, &total, step)?, &next)?)
    }

    fn rotate<E: SlotArithmetic>(&self, eval: &E, x: &E::Value, positions: isize) -> Result<E::Value> {
        Ok(eval.rotate(x, positions * self.target_copies as isize)?)
    }
}
