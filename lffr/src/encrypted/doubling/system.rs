//! The system in ciphertexts: where its entries lie, how it is formed from rows, and one round.

use std::sync::Arc;

use ckks::{Params, SlotArithmetic, circuits::MatrixProduct};

use super::{gram::Gram, pairs, wide::Wide};
use crate::{
    Result,
    encrypted::{
        Slots, Task,
        design::{SystemDesign, misfit},
    },
};

/// The system is carried this much larger than it is, which makes the noise of its rescales that much smaller. A round's
/// masks take the excess away again, and their own rounding grows with it, so the best gain lies in between.
pub(super) const UNTUNED_GAIN: f64 = 2048.0;
/// Standardized columns give A larger entries, and so the masks' rounding more to act on.
pub(super) const TUNED_GAIN: f64 = 512.0;
/// The entries of a wide table's A are small, so it can bear more.
pub(super) const DIAGONALS_GAIN: f64 = 4096.0;
/// The share of the gain's bits that the system itself gets as the left factor of a round. Its noise counts for more,
/// since the other factor multiplies it by up to 3.8.
const LEFT_SHARE: f64 = 7.0 / 11.0;

#[derive(Debug, Clone)]
pub(super) enum System {
    Tiles { product: MatrixProduct, gram: Gram },
    Diagonals(Wide),
}

/// A step from the system S, with A on top, to S · (`shift` · I + `factor` · A).
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub shift: f64,
    pub factor: f64,
    /// How much larger than it is the system is carried before, and after.
    pub gains: (f64, f64),
}

impl System {
    pub fn new(task: &Task, params: &Params, design: SystemDesign) -> Result<Self> {
        let (rows, columns) = (task.columns + task.targets, task.columns);
        Ok(match design {
            SystemDesign::Tiles { height, width, stride, replicas, hoisted, paired, gram } => {
                let tile = (height, width, stride);
                let inner = if paired { pairs::half(columns, tile).ok_or_else(misfit)? } else { columns };
                let product = MatrixProduct::with_tiles((rows, inner, columns), tile, replicas, params);
                let product = product.map_err(|_| misfit())?.hoisted(hoisted);
                Self::Tiles { product, gram: Gram::new(product.output(), gram, params.slots())? }
            }
            SystemDesign::Diagonals if task.pooled => return Err(misfit()),
            SystemDesign::Diagonals => Self::Diagonals(Wide::new(rows, columns, params.slots()).ok_or_else(misfit)?),
        })
    }

    pub fn tiles(&self) -> usize {
        match self {
            Self::Tiles { product, .. } => product.output().tiles(),
            Self::Diagonals(wide) => wide.tiles(),
        }
    }

    pub fn tile_slots(&self) -> usize {
        match self {
            Self::Tiles { product, .. } => product.output().slots(),
            Self::Diagonals(wide) => wide.slots(),
        }
    }

    /// The tile and the slot of an entry.
    pub fn locate(&self, row: usize, column: usize) -> (usize, usize) {
        match self {
            Self::Tiles { product, .. } => product.output().locate(row, column),
            Self::Diagonals(wide) => wide.locate(row, column),
        }
    }

    /// The slots of `tile`, for the system that has `entry(row, column)`.
    pub fn pack(&self, tile: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        match self {
            Self::Tiles { product, .. } => product.output().pack(tile, entry),
            Self::Diagonals(wide) => wide.pack_system(tile, entry),
        }
    }

    /// The levels that the Gram matrix takes.
    pub fn gram_depth(&self) -> usize {
        match self {
            Self::Tiles { gram, .. } => gram.depth(),
            Self::Diagonals(_) => Wide::DEPTH,
        }
    }

    /// The rows of the table in one block.
    pub fn block_rows(&self) -> usize {
        match self {
            Self::Tiles { gram, .. } => gram.block_rows(),
            Self::Diagonals(wide) => wide.diagonals(),
        }
    }

    /// The ciphertexts of one block.
    pub fn block_parts(&self) -> usize {
        match self {
            Self::Tiles { gram, .. } => gram.block_parts(),
            Self::Diagonals(wide) => wide.tiles(),
        }
    }

    /// One part of the block of Z = [X | T] that has `entry(row, column)`.
    pub fn pack_block(&self, part: usize, level: usize, entry: impl Fn(usize, usize) -> f64) -> Slots {
        match self {
            Self::Tiles { gram, .. } => gram.pack(part, level, entry),
            Self::Diagonals(wide) => Slots::real(wide.pack(part, |column, row| entry(row, column)), level),
        }
    }

    /// The tiles of ZᵀX for `blocks`, each of which fetches its parts. There is at least one.
    pub fn gram<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = impl Fn(usize) -> Result<Arc<E::Value>>>,
    ) -> Result<Vec<E::Value>> {
        match self {
            Self::Tiles { gram, .. } => gram.of(eval, blocks),
            Self::Diagonals(wide) => wide.gram(eval, blocks),
        }
    }

    /// Takes `step`, in two levels.
    pub fn step<E: SlotArithmetic>(&self, eval: &E, system: &[E::Value], step: Step) -> Result<Vec<E::Value>> {
        let Step { shift, factor, gains: (before, after) } = step;
        let (left, right) = (after.powf(LEFT_SHARE), after.powf(1.0 - LEFT_SHARE));
        match self {
            Self::Tiles { product, .. } if product.left() == product.output() => {
                let product = product.scale_left(left / before);
                let product = product.scale_and_shift_right(factor * right / before, shift * right);
                // A is the top of the system, so its tiles come first.
                Ok(product.evaluate(eval, system, &system[..product.right().tiles()])?)
            }
            Self::Tiles { product, .. } => {
                let product =
                    product.scale_left(left / before).scale_and_shift_right(factor * right / before / 2.0, 0.0);
                pairs::twice_product(
                    eval,
                    &product,
                    system,
                    &self.plus_diagonal(eval, system, shift / factor * before)?,
                )
            }
            Self::Diagonals(wide) => {
                let shifted = self.plus_diagonal(eval, system, shift / factor * before)?;
                wide.product(eval, system, &shifted, factor * after / (before * before))
            }
        }
    }

    /// The system with `amount` added to the diagonal of A.
    ///
    /// The shift of a step must go through its product. Added to the result as `shift` · S, it would carry on all noise
    /// that a product leaves behind (in imaginary parts, in padding, between repeats), and multiply it in every round.
    fn plus_diagonal<E: SlotArithmetic>(&self, eval: &E, system: &[E::Value], amount: f64) -> Result<Vec<E::Value>> {
        let tile = |(index, tile): (usize, &E::Value)| {
            // It is up to twice the gain, and the parameters have room for once that.
            let half = self.pack(index, |row, column| if row == column { amount / 2.0 } else { 0.0 });
            let is_touched = half.iter().any(|&entry| entry != 0.0);
            if is_touched { eval.add_vector(&eval.add_vector(tile, &half)?, &half) } else { Ok(tile.clone()) }
        };
        Ok(system.iter().enumerate().map(tile).collect::<ckks::Result<_>>()?)
    }
}
