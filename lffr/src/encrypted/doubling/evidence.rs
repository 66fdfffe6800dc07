//! How the key's holder, who has no rows, tells whether the rounds have converged.
//!
//! Take one direction, with eigenvalue λ at first and f after the last round, where least squares has the weight w*.
//! The rounds gave w = f·w*, and one more plain round would add u = (1 − f)·w. The error that is still to be had is
//!
//! ```text
//! λ·(w* − w)² = λ·u²/f² ≈ u²/(G·f)
//! ```
//!
//! since a direction that has not converged has f ≈ G·λ, where G is the growth of all rounds. One that has converged has
//! u = 0. So the evidence is u, and to hold it against, each target's mean squared residual: (tᵀt − wᵀXᵀt)/n.

use ckks::{SlotArithmetic, Term};
use ndarray::{ArrayView2, Axis};

use super::Doubling;
use crate::{
    Result,
    encrypted::{
        Decrypt, Upload, Verdict,
        flooding::bearable_noise,
        least_step, noise,
        rounds::{LEFT_SHARE, Step},
    },
    method::{TOLERANCE, growth},
};

/// The f that is assumed. The rounds of a real table always end among eigenvalues of every size.
const TYPICAL_EIGENVALUE: f64 = 0.5;
/// The noise in an entry of u, in units of a rescale's, that counts as none.
const MOVEMENT_NOISE: f64 = 128.0;
/// The same under a joint key, in units of the most flooding noise that a weight has.
const FLOODED_MOVEMENT: f64 = 10.0;
/// Without evidence: how far the sum of the eigenvalues may be from a whole number.
const TRACE_TOLERANCE: f64 = 0.02;

impl Doubling {
    /// From the `first` system and the `last`, and the `weights` of that. It spends the levels that are kept to score.
    pub(super) fn evidence<E: SlotArithmetic>(
        &self,
        eval: &E,
        (first, last): (&[E::Value], &[E::Value]),
        weights: &[E::Value],
        uploads: &[&dyn Upload<E::Value>],
    ) -> Result<Vec<E::Value>> {
        let one_more = self.system.step(
            eval,
            last,
            Step { shift: 1.0, factor: -1.0, gains: (1.0, 1.0), left_share: LEFT_SHARE },
        )?;
        let mut evidence = self.rows_of_b(eval, &one_more)?;

        let rows: f64 = uploads.iter().map(|upload| upload.contents().rows as f64).sum();
        // The first system has gain · step · Xᵀt. A ridge that drowns the rows would ask too large a number of the mask.
        let factor = (self.gain() * self.pooled_step(uploads) * rows).recip().min(1.0);
        let mask = &self.layout.column_mask(0, -factor)[..self.layout.period()];
        for (group, (moments, weights)) in self.rows_of_b(eval, first)?.iter().zip(weights).enumerate() {
            let explained = self.layout.gather(eval, eval.mul(moments, weights)?, 0)?;
            let mut residuals = eval.accumulate(None, &[Term::Weighted(&explained, mask)])?;
            for upload in uploads {
                let squares = upload.item(self.items(upload.contents()).squares().start + group)?;
                let share = upload.contents().rows as f64 / rows;
                residuals = eval.accumulate(Some(residuals), &[Term::Scaled(&squares, share)])?;
            }
            evidence.push(eval.finish(residuals)?);
        }
        Ok(evidence)
    }

    /// The key holder's verdict on decrypted weights and their checks.
    pub(super) fn verdict<V>(&self, checks: &[V], weights: ArrayView2<f64>, decrypt: Decrypt<V>) -> Result<Verdict> {
        let Some((health, evidence)) = checks.split_first() else { return Ok(Verdict::Unknown) };
        let health = decrypt(health, 1)?[0];
        let columns = self.task.columns as f64;
        self.check(health, weights)?;
        if evidence.is_empty() {
            // Converged eigenvalues are 0 or 1, so they add up to a whole number.
            let trace = health * columns;
            let blur = least_step(&self.params) * columns;
            let is_whole = (trace - trace.round()).abs() <= TRACE_TOLERANCE + blur;
            return Ok(if is_whole { Verdict::Unknown } else { Verdict::StoppedShort });
        }
        let (movements, residuals) = evidence.split_at(evidence.len() / 2);
        let movements = self.layout.read_weights(movements, decrypt)?.pow2().sum_axis(Axis(0));
        let residuals = self.layout.read_weights(residuals, decrypt)?;
        let of_an_entry = MOVEMENT_NOISE * noise(&self.params) / self.target_scale();
        let of_noise = columns * (of_an_entry + FLOODED_MOVEMENT * bearable_noise(&self.task)).powi(2);
        // The system is XᵀX over about n(1 + d), so its errors count 1 + d times in a mean over rows.
        let remaining = (movements - of_noise) * columns / (growth(&self.rates) * TYPICAL_EIGENVALUE);
        let is_close = |(remaining, residual): (&f64, &f64)| *remaining <= TOLERANCE * residual.max(0.0);
        Ok(if remaining.iter().zip(residuals.row(0)).all(is_close) {
            Verdict::Converged
        } else {
            Verdict::StoppedShort
        })
    }
}
