//! From Gram matrices to the system, and from one round to the next.

use ckks::{Bootstrap, SlotArithmetic, Term};

use super::{Doubling, LEFT_GAIN, RIGHT_GAIN, SYSTEM_GAIN, upload::POOLED_GAIN};
use crate::{Result, encrypted::Upload};

impl Doubling {
    /// The system before the first round, from the Gram matrix of all blocks, which is empty if there were none.
    pub(super) fn system<E: SlotArithmetic>(
        &self,
        eval: &E,
        gram: Vec<E::Value>,
        uploads: &[&dyn Upload<E::Value>],
    ) -> Result<Vec<E::Value>> {
        if self.task.pooled {
            return self.pooled_system(eval, gram, uploads);
        }
        let mut system = gram;
        for (part, tile) in self.parts(uploads[0].contents()).tiles() {
            let part = uploads[0].part(part)?;
            match system.get_mut(tile) {
                Some(tile) => *tile = eval.add(tile, &part)?,
                None => system.push((*part).clone()),
            }
        }
        Ok(system)
    }

    /// No feature exceeds 1, so B̄ₖ/2 is at most the number of cells of X plus the ridge. That is all the server needs.
    fn pooled_system<E: SlotArithmetic>(
        &self,
        eval: &E,
        gram: Vec<E::Value>,
        uploads: &[&dyn Upload<E::Value>],
    ) -> Result<Vec<E::Value>> {
        let cells_of = |upload: &&dyn Upload<E::Value>| upload.contents().rows as f64 * self.task.columns as f64;
        let (cells, ridge, tiling) =
            (uploads.iter().map(cells_of).sum::<f64>(), self.task.training.ridge, self.tiling());
        let step = 1.0 / (cells + ridge);
        let mut gram = gram.into_iter();
        let mut tile = |tile: usize| {
            let mut sum = None;
            let mut include = |part: &E::Value, weight: f64| -> Result<()> {
                sum = Some(eval.accumulate(sum.take(), &[Term::Scaled(part, weight * step)])?);
                // The intercept has no ridge, and under a large one would never converge at the others' step.
                if ridge > cells && tiling.extent(tile).1.start == 0 {
                    let rest =
                        tiling.pack(tile, |_, column| if column == 0 { weight * (1.0 / cells - step) } else { 0.0 });
                    sum = Some(eval.accumulate(sum.take(), &[Term::Weighted(part, &rest)])?);
                }
                Ok(())
            };
            gram.next().map_or(Ok(()), |rows| include(&rows, SYSTEM_GAIN / POOLED_GAIN.powi(2)))?;
            for summary in uploads.iter().filter(|upload| upload.contents().summary) {
                include(&*summary.part(tile)?, cells_of(summary))?;
            }
            let scaled = eval.finish(sum.expect("an upload has rows or a summary"))?;
            let penalty = tiling.pack(tile, |i, j| if i == j && i > 0 { SYSTEM_GAIN * ridge * step } else { 0.0 });
            let has_penalty = penalty.iter().any(|&entry| entry != 0.0);
            Ok(if has_penalty { eval.add_vector(&scaled, &penalty)? } else { scaled })
        };
        (0..tiling.tiles()).map(&mut tile).collect()
    }

    /// The system times r(2I − rA). The last round leaves it at its true size.
    pub(super) fn round<E: Bootstrap>(
        &self,
        eval: &E,
        mut system: Vec<E::Value>,
        round: usize,
    ) -> Result<Vec<E::Value>> {
        let level = self.levels.of_rounds[round];
        for tile in system.iter_mut().filter(|tile| eval.level(tile) < level) {
            *tile = eval.lower(&eval.bootstrap(tile, SYSTEM_GAIN)?, level)?;
        }
        let (left, right) = if round + 1 < self.rates.len() { (LEFT_GAIN, RIGHT_GAIN) } else { (1.0, 1.0) };
        let rate = self.rates[round];
        let product = self.product.scale_left(left / SYSTEM_GAIN);
        let product = product.scale_and_shift_right(-rate * rate * right / SYSTEM_GAIN, 2.0 * rate * right);
        // A is the top of the system, so its tiles come first.
        Ok(product.evaluate(eval, &system, &system[..product.right().tiles()])?)
    }
}
