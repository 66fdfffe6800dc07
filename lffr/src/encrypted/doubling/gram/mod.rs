//! [X | T]ᵀX in tiles, from encrypted rows, in one pass and in memory that does not grow with them.
//!
//! The rows come in *blocks*. The result is linear in the blocks, so those of any owners, ranks or runs add up.
//!
//! A complex slot can hold two rows, since Re((a + ib)(c − id)) = ac + bd is just what both add to an entry.

mod plain;
mod skewed;

use ckks::{SlotArithmetic, circuits::Tiling};
use plain::Plain;
use skewed::Skewed;

use crate::{
    Result,
    encrypted::{
        Slots,
        design::{GramDesign, is_size, misfit},
        sums::sum_strided,
    },
};

/// How rows are packed and multiplied.
#[derive(Debug, Clone, Copy)]
pub(super) struct Gram {
    design: GramDesign,
    way: Way,
    tile_slots: usize,
    /// Whether the sum over the repeats of a tile is hoisted.
    hoists_sum: bool,
}

#[derive(Debug, Clone, Copy)]
enum Way {
    /// Little work for each row, and much at the end: for tall tables.
    Plain(Plain),
    /// Almost no work at the end: for short tables, and for wide ones.
    Skewed(Skewed),
}

impl Gram {
    pub fn new(tiling: Tiling, design: GramDesign, hoists_sum: bool, slots: usize) -> Result<Self> {
        let (way, stride) = match design.baby_steps {
            Some(baby_steps) => {
                let plain = Plain::new(tiling, design, baby_steps);
                (Way::Plain(plain), plain.stride)
            }
            None => (Way::Skewed(Skewed { tiling, slot_rows: design.slot_rows }), tiling.stride()),
        };
        let fits = is_size(design.slot_rows, slots / stride)
            && design.slot_rows * stride >= tiling.slots()
            && design.baby_steps.is_none_or(|steps| is_size(steps, stride));
        fits.then_some(Self { design, way, tile_slots: tiling.slots(), hoists_sum }).ok_or_else(misfit)
    }

    pub fn depth(&self) -> usize {
        match self.way {
            Way::Plain(_) => 2,
            Way::Skewed(_) => 1,
        }
    }

    pub fn block_rows(&self) -> usize {
        self.design.slot_rows << usize::from(self.design.complex)
    }

    /// The ciphertexts of one block.
    pub fn block_items(&self) -> usize {
        match self.way {
            Way::Plain(_) => 1,
            Way::Skewed(skewed) => skewed.block_items(),
        }
    }

    /// One item of the block that has `entry(row, column)`.
    pub fn pack(&self, item: usize, level: usize, entry: impl Fn(usize, usize) -> f64) -> Slots {
        let half = |first: usize, factor: f64| {
            let entry = |row: usize, column: usize| factor * entry(first + row, column);
            match self.way {
                Way::Plain(plain) => plain.pack(entry),
                Way::Skewed(skewed) => skewed.pack(item, entry),
            }
        };
        if !self.design.complex {
            return Slots::real(half(0, 1.0), level);
        }
        // The real part is taken by adding the conjugate, which doubles it. Of skewed items, one factor of each product
        // comes conjugated from its owner.
        let size = 0.5_f64.sqrt();
        let is_conjugated = matches!(self.way, Way::Skewed(skewed) if skewed.is_left(item));
        Slots {
            values: half(0, size),
            imaginary: half(self.design.slot_rows, if is_conjugated { -size } else { size }),
            level,
        }
    }

    /// The tiles of the Gram matrix of `blocks`, each of which fetches its items. There is at least one.
    pub fn of<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = impl Fn(usize) -> Result<E::Value>>,
    ) -> Result<Vec<E::Value>> {
        // Each repeat of a tile has the share of some of the rows.
        let shares = match self.way {
            Way::Plain(plain) => plain.shares(eval, blocks.map(|item| item(0)))?,
            Way::Skewed(skewed) => skewed.shares(eval, blocks)?,
        };
        let tile = |shares: E::Value| {
            let repeats = eval.slots(&shares) / self.tile_slots;
            let sum = sum_strided(eval, shares, self.tile_slots, repeats, self.hoists_sum)?;
            let tile = eval.with_slots(&sum, self.tile_slots)?;
            Ok(if self.design.complex { eval.add_conjugate(&tile)? } else { tile })
        };
        shares.into_iter().map(tile).collect()
    }
}
