//! From the Gram matrices of the uploads to the first system, whose eigenvalues must be within [0, 1].
//!
//! A lone owner has seen to that. Among several, nobody knows the whole, so the server divides by a bound. Each owner
//! keeps the eigenvalues of their XᵀX under its cells, n(1 + d), times a power of two that they name. Those add up.

use ckks::{SlotArithmetic, Term};

use super::{Doubling, upload::POOLED_GAIN};
use crate::{Result, encrypted::Upload};

type Uploads<'a, V> = &'a [&'a dyn Upload<V>];

impl Doubling {
    /// The system before the first round, from the Gram matrix of all blocks, which is empty if there were none.
    pub(super) fn first_system<E: SlotArithmetic>(
        &self,
        eval: &E,
        mut gram: Vec<E::Value>,
        uploads: Uploads<E::Value>,
    ) -> Result<Vec<E::Value>> {
        if self.task.pooled {
            return (0..self.tiles()).map(|tile| self.pooled_tile(eval, tile, gram.get(tile), uploads)).collect();
        }
        let upload = uploads[0];
        let items = self.items(uploads[0].contents());
        for item in items.summary() {
            gram.push(upload.item(item)?);
        }
        for (item, tile) in items.penalties() {
            gram[tile] = eval.add(&gram[tile], &upload.item(item)?)?;
        }
        Ok(gram)
    }

    /// What the pooled Gram matrix is multiplied by.
    pub(super) fn pooled_step<V>(&self, uploads: Uploads<V>) -> f64 {
        let step = 1.0 / (self.cells(uploads) + self.penalty_bound(uploads));
        if self.task.training.tuning.is_none() {
            return step;
        }
        // The factor on the rows is small, and a ciphertext takes it in whole units of 1/Δ. At a lean scale, rounding
        // it would weigh the rows against the summaries and the ridge, so the step is a whole number of those units.
        let unit = POOLED_GAIN.powi(2) / self.gain() / self.params.scale(self.levels.of_gram);
        (step / unit).floor() * unit
    }

    fn pooled_tile<E: SlotArithmetic>(
        &self,
        eval: &E,
        tile: usize,
        rows: Option<&E::Value>,
        uploads: Uploads<E::Value>,
    ) -> Result<E::Value> {
        let step = self.pooled_step(uploads);
        let cells = self.cells(uploads);
        let gain = self.gain();
        // On unconditioned columns the ridge is the same for all, and the server knows it.
        let known_ridge = if self.task.training.tuning.is_none() { self.task.training.ridge } else { 0.0 };
        // The intercept has no ridge, and under a large one would never converge at the others' step.
        let intercept = self.system.pack(tile, |_, column| if column == 0 { 1.0 / cells - step } else { 0.0 });
        let hastens_intercept = known_ridge > cells && intercept.iter().any(|&entry| entry != 0.0);

        let mut sum = None;
        let mut include = |item: &E::Value, weight: f64| -> Result<()> {
            sum = Some(eval.accumulate(sum.take(), &[Term::Scaled(item, weight * step)])?);
            if hastens_intercept {
                let rest: Vec<f64> = intercept.iter().map(|entry| weight * entry).collect();
                sum = Some(eval.accumulate(sum.take(), &[Term::Weighted(item, &rest)])?);
            }
            Ok(())
        };
        rows.map_or(Ok(()), |rows| include(rows, gain / POOLED_GAIN.powi(2)))?;
        for upload in uploads.iter().filter(|upload| upload.contents().summary) {
            include(&upload.item(tile)?, self.cells(&[*upload]))?;
        }
        // Every owner sends the whole penalty, so one owner's will do.
        for (item, _) in self.items(uploads[0].contents()).penalties().filter(|&(_, of)| of == tile) {
            include(&uploads[0].item(item)?, self.penalty_bound(uploads))?;
        }
        let scaled = eval.finish(sum.expect("an upload has rows or a summary"))?;
        let penalty = self.system.pack(tile, |i, j| if i == j && i > 0 { gain * known_ridge * step } else { 0.0 });
        let has_penalty = penalty.iter().any(|&entry| entry != 0.0);
        Ok(if has_penalty { eval.add_vector(&scaled, &penalty)? } else { scaled })
    }

    /// The bound on the eigenvalues of XᵀX.
    fn cells<V>(&self, uploads: Uploads<V>) -> f64 {
        uploads.iter().map(|upload| upload.bounds().of_gram(upload.contents().rows, self.task.columns)).sum()
    }

    fn penalty_bound<V>(&self, uploads: Uploads<V>) -> f64 {
        if self.sends_penalties() { uploads[0].bounds().of_penalties() } else { self.task.training.ridge }
    }
}
