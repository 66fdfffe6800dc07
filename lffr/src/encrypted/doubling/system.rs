//! The system in ciphertexts: where its entries lie, how it is formed from rows, and one round.

use ckks::{Params, SlotArithmetic, circuits::MatrixProduct};

use super::{gram::Gram, wide::Wide};
use crate::{
    Result,
    encrypted::{
        Slots, Task,
        design::{SystemDesign, TileDesign, misfit},
        keyless::{self, Keyless},
        rounds::{self, Step},
    },
};

/// The system is carried this much larger than it is, which makes the noise of its rescales that much smaller. A round's
/// masks take the excess away again, and their own rounding grows with it, so the best gain lies in between.
pub(super) const UNTUNED_GAIN: f64 = 2048.0;
/// Standardized columns give A larger entries, and so the masks' rounding more to act on.
pub(super) const TUNED_GAIN: f64 = 512.0;
/// The entries of a wide table's A are small, so it can bear more.
pub(super) const DIAGONALS_GAIN: f64 = 4096.0;

#[derive(Debug, Clone)]
#[allow(clippy::large_enum_variant, reason = "a run has only one")]
pub(super) enum System {
    Tiles { product: MatrixProduct, gram: Gram, keyless_steps: usize },
    Diagonals(Wide),
}

impl System {
    pub fn new(task: &Task, params: &Params, design: SystemDesign) -> Result<Self> {
        let (rows, columns) = (task.columns + task.targets, task.columns);
        Ok(match design {
            SystemDesign::Tiles { height, width, stride, replicas, hoisted, paired, keyless_steps, gram } => {
                let tiles = TileDesign { height, width, stride, replicas, hoisted, paired };
                let product = rounds::product((rows, columns), tiles, params)?;
                let gram = Gram::new(product.output(), gram, keyless_steps.is_none(), params.slots())?;
                let keyless_steps = keyless_steps.unwrap_or(0);
                if !keyless::are_allowed(keyless_steps, product.output().slots(), params.slots()) {
                    return Err(misfit());
                }
                Self::Tiles { product, gram, keyless_steps }
            }
            SystemDesign::Inverse(_) => return Err(misfit()),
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
    pub fn block_items(&self) -> usize {
        match self {
            Self::Tiles { gram, .. } => gram.block_items(),
            Self::Diagonals(wide) => wide.tiles(),
        }
    }

    /// One item of the block of Z = [X | T] that has `entry(row, column)`.
    pub fn pack_block(&self, item: usize, level: usize, entry: impl Fn(usize, usize) -> f64) -> Slots {
        match self {
            Self::Tiles { gram, .. } => gram.pack(item, level, entry),
            Self::Diagonals(wide) => Slots::real(wide.pack(item, |column, row| entry(row, column)), level),
        }
    }

    /// The tiles of ZᵀX for `blocks`, each of which fetches its items. There is at least one.
    pub fn gram<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = impl Fn(usize) -> Result<E::Value>>,
    ) -> Result<Vec<E::Value>> {
        match self {
            Self::Tiles { gram, keyless_steps, .. } => gram.of(&Keyless::new(eval, *keyless_steps), blocks),
            Self::Diagonals(wide) => wide.gram(eval, blocks),
        }
    }

    /// Takes `step`, in two levels.
    pub fn step<E: SlotArithmetic>(&self, eval: &E, system: &[E::Value], step: Step) -> Result<Vec<E::Value>> {
        match self {
            Self::Tiles { product, keyless_steps, .. } => {
                step.take(&Keyless::new(eval, *keyless_steps), product, system)
            }
            Self::Diagonals(wide) => {
                let (before, after) = step.gains;
                let shifted = step.shifted(eval, system, |tile, entry| self.pack(tile, entry))?;
                wide.product(eval, system, &shifted, step.factor * after / (before * before))
            }
        }
    }
}
