//! [X | T]ᵀX from encrypted rows, in one pass and in memory that does not grow with them.
//!
//! The rows come in *blocks*. The result is linear in the blocks, so those of any owners, ranks or runs add up.

mod diagonals;
mod skewed;

use std::sync::Arc;

use ckks::{SlotArithmetic, circuits::Tiling};
use diagonals::Diagonals;
use skewed::Skewed;

use crate::Result;

/// The time of a product in an open sum, of a mask, and of an encryption with its upload, in key switches.
const TENSOR_COST: f64 = 0.1;
const MASK_COST: f64 = 0.2;
const UPLOAD_COST: f64 = 1.0;

/// How rows are packed and multiplied.
#[derive(Debug, Clone, Copy)]
pub(super) enum Gram {
    /// Little work for each row, and much at the end: for tall tables.
    Diagonals(Diagonals),
    /// Almost no work at the end: for short tables, and for wide ones.
    Skewed(Skewed),
}

impl Gram {
    /// The levels that each way takes, in order.
    pub const DEPTHS: [usize; 2] = [2, 1];

    /// The faster way for `rows` rows in ciphertexts of `slots` slots.
    pub fn cheapest(tiling: Tiling, rows: usize, slots: usize) -> Self {
        let skewed = Skewed::new(tiling, rows, slots);
        match Diagonals::new(tiling, rows, slots) {
            Some(diagonals) if diagonals.cost(rows) < skewed.cost(rows) => Self::Diagonals(diagonals),
            _ => Self::Skewed(skewed),
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::Diagonals(_) => Self::DEPTHS[0],
            Self::Skewed(_) => Self::DEPTHS[1],
        }
    }

    pub fn block_rows(&self) -> usize {
        match self {
            Self::Diagonals(diagonals) => diagonals.block_rows,
            Self::Skewed(skewed) => skewed.block_rows,
        }
    }

    /// The ciphertexts of one block.
    pub fn block_parts(&self) -> usize {
        match self {
            Self::Diagonals(_) => 1,
            Self::Skewed(skewed) => skewed.block_parts(),
        }
    }

    /// The slots of one part of the block that has `entry(row, column)`.
    pub fn pack(&self, part: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        match self {
            Self::Diagonals(diagonals) => diagonals.pack(entry),
            Self::Skewed(skewed) => skewed.pack(part, entry),
        }
    }

    /// The tiles of the Gram matrix of `blocks`, each of which fetches its parts. There is at least one.
    pub fn of<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = impl Fn(usize) -> Result<Arc<E::Value>>>,
    ) -> Result<Vec<E::Value>> {
        match self {
            Self::Diagonals(diagonals) => diagonals.gram(eval, blocks.map(|part| part(0))),
            Self::Skewed(skewed) => skewed.gram(eval, blocks),
        }
    }
}

/// The rows of a block: as many as there are, if they fit, and enough to fill a tile.
fn block_rows(tiling: Tiling, rows: usize, stride: usize, slots: usize) -> usize {
    rows.min(slots / stride).next_power_of_two().max(tiling.slots() / stride)
}
