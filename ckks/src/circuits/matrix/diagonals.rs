//! The operations on a matrix that are linear in it: the transpose, and the products with a plain matrix.
//!
//! In each, entry (i, j) of a tile takes from entries that lie k steps away in one direction. A rotation by k steps
//! brings all of those home at once, and a plain mask weighs them:
//!
//! ```text
//! result = Σₖ maskₖ · rotate(tile, k · step)
//! ```
//!
//! Baby steps and giant steps (BSGS) make that cheap: k = g + b, the few rotations by b are hoisted and shared by all
//! results, and each g rotates a finished sum.

use std::ops::RangeInclusive;

use crate::circuits::Tiling;
use crate::{Result, SlotArithmetic, Term};

/// The baby steps. A tile's side is at most 32, and so has at most 63 diagonals.
const BABIES: isize = 8;

/// Where an entry takes from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Direction {
    /// (i, j + k): its row, for a plain matrix on the right.
    Across,
    /// (i + k, j): its column, for a plain matrix on the left.
    Down,
    /// (i + k, j − k): its anti-diagonal, on which its mirror image lies.
    Mirrored,
}

impl Direction {
    /// One step, in rows and in columns.
    fn step(self) -> (isize, isize) {
        match self {
            Self::Across => (0, 1),
            Self::Down => (1, 0),
            Self::Mirrored => (1, -1),
        }
    }

    /// `count` steps, in slots.
    fn rotation(self, count: isize, side: usize) -> isize {
        let (down, across) = self.step();
        count * (down * super::stride(side) as isize + across)
    }

    /// The tiles of each row of tiles, or for [`Self::Down`] of each column.
    pub fn strips(self, tiling: Tiling) -> impl Iterator<Item = Vec<usize>> {
        let (down, across) = tiling.grid();
        let (strips, length, to_next_strip, to_next_tile) = match self {
            Self::Down => (across, down, 1, across),
            Self::Across | Self::Mirrored => (down, across, across, 1),
        };
        (0..strips).map(move |strip| (0..length).map(|at| strip * to_next_strip + at * to_next_tile).collect())
    }
}

/// A linear map from the entries of one matrix to those of another.
pub(super) struct Diagonals {
    pub direction: Direction,
    pub from: Tiling,
    pub to: Tiling,
}

/// One tile at each baby step that is needed.
pub(super) struct Babies<V> {
    tile: usize,
    rotations: Vec<(isize, V)>,
}

impl Diagonals {
    /// Every rotation that tiles of `side` can need.
    pub fn steps(direction: Direction, side: usize) -> impl Iterator<Item = isize> {
        let reach = side as isize - 1;
        (-reach..=reach).flat_map(split).map(move |count| direction.rotation(count, side))
    }

    /// Rotates tile number `tile` by the baby steps.
    pub fn baby_steps<A: SlotArithmetic>(&self, eval: &A, tiles: &[A::Value], tile: usize) -> Result<Babies<A::Value>> {
        let babies: Vec<isize> = (0..BABIES).filter(|&baby| self.reach().any(|k| split(k)[1] == baby)).collect();
        let steps: Vec<isize> = babies.iter().map(|&baby| self.rotation(baby)).collect();
        Ok(Babies { tile, rotations: babies.into_iter().zip(eval.rotations(&tiles[tile], &steps)?).collect() })
    }

    /// Tile number `tile` of the result. `weight` takes an entry of the result and one of the operand.
    pub fn combine<A: SlotArithmetic>(
        &self,
        eval: &A,
        sources: &[Babies<A::Value>],
        tile: usize,
        weight: impl Fn((usize, usize), (usize, usize)) -> f64,
    ) -> Result<A::Value> {
        let reach = self.reach();
        let mut total = None;
        for giant in (split(*reach.start())[0]..=*reach.end()).step_by(BABIES as usize) {
            let mut sum = None;
            for source in sources {
                let used = || source.rotations.iter().filter(|(baby, _)| reach.contains(&(giant + baby)));
                let masks: Vec<_> =
                    used().map(|&(baby, _)| self.mask(tile, source.tile, giant + baby, &weight)).collect();
                let terms: Vec<_> = used().zip(&masks).map(|((_, x), mask)| Term::Weighted(x, mask)).collect();
                sum = Some(eval.accumulate(sum, &terms)?);
            }
            let part = eval.rotate(&eval.finish(sum.expect("a strip has a tile"))?, self.rotation(giant))?;
            total = Some(total.map_or_else(|| Ok(part.clone()), |total| eval.add(&total, &part))?);
        }
        Ok(total.expect("the reach holds zero"))
    }

    /// The weights of the entries `k` steps away, moved back by the giant step that is still to come.
    fn mask(
        &self,
        tile: usize,
        source: usize,
        k: isize,
        weight: impl Fn((usize, usize), (usize, usize)) -> f64,
    ) -> Vec<f64> {
        let ((down, across), side) = (self.direction.step(), self.to.height);
        let (rows, columns) = self.from.extent(source);
        let mut mask = self.to.pack(tile, |i, j| {
            let row = (rows.start + i % side).checked_add_signed(k * down).filter(|row| rows.contains(row));
            let column = (columns.start + j % side).checked_add_signed(k * across).filter(|at| columns.contains(at));
            row.zip(column).map_or(0.0, |from| weight((i, j), from))
        });
        mask.rotate_right(self.rotation(split(k)[0]).rem_euclid(self.to.slots() as isize) as usize);
        mask
    }

    /// The k that can lead from an entry of the result to one of the operand. Small matrices have fewer.
    fn reach(&self) -> RangeInclusive<isize> {
        let last = |tiling: Tiling| {
            let length = if matches!(self.direction, Direction::Across) { tiling.columns } else { tiling.rows };
            length.min(tiling.height) as isize - 1
        };
        -last(self.to)..=last(self.from)
    }

    fn rotation(&self, count: isize) -> isize {
        self.direction.rotation(count, self.to.height)
    }
}

/// The giant step and the baby step of `k`.
fn split(k: isize) -> [isize; 2] {
    [k - k.rem_euclid(BABIES), k.rem_euclid(BABIES)]
}
