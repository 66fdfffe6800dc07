//! The Gram matrix of plainly packed rows, one diagonal at a time.
//!
//! A block is one ciphertext of Z = [X | T], row after row. Z times Z rotated by t holds each row's share of the t-th
//! diagonal. Each t is a *giant* step less a *baby* step, so that about 2√d rotations serve all diagonals. Only after
//! the last block are the rows added up, and the entries masked out and moved to their places in the tiles.
//!
//! If the padding of a row of m columns holds its first columns again, diagonal t also holds, at its end, diagonal m − t.

use std::{collections::BTreeMap, sync::Arc};

use ckks::{SlotArithmetic, Term, circuits::Tiling};

use crate::{
    Result,
    encrypted::{
        design::GramDesign,
        rearrange::{Rearrangement, SlotMove},
        sums::{add_rotations, sum_periods_within},
    },
};

#[derive(Debug, Clone, Copy)]
pub(super) struct Plain {
    tiling: Tiling,
    design: GramDesign,
    baby_steps: usize,
    /// The columns of Z.
    columns: usize,
    diagonals: usize,
    /// The slots from one row of Z to the next.
    pub stride: usize,
}

impl Plain {
    pub fn new(tiling: Tiling, design: GramDesign, baby_steps: usize) -> Self {
        let (columns, _) = tiling.shape();
        Self {
            tiling,
            design,
            baby_steps,
            columns,
            diagonals: design.diagonals(columns),
            stride: columns.next_power_of_two(),
        }
    }

    pub fn pack(&self, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let slot = |(row, column)| {
            if column < self.columns || self.design.wrapped { entry(row, column % self.columns) } else { 0.0 }
        };
        (0..self.design.slot_rows * self.stride).map(|index| slot((index / self.stride, index % self.stride))).collect()
    }

    pub fn gram<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = Result<Arc<E::Value>>>,
    ) -> Result<Vec<E::Value>> {
        let mut sums: Vec<Option<E::Sum>> = (0..self.diagonals).map(|_| None).collect();
        for block in blocks {
            let block = block?;
            let conjugate = self.design.complex.then(|| eval.conjugate(&block)).transpose()?;
            let babies = self.rotated(eval, conjugate.as_ref().unwrap_or(&block), 1, self.baby_steps)?;
            let giants = self.rotated(eval, &block, self.baby_steps, self.steps(self.diagonals - 1).0 + 1)?;
            for (diagonal, sum) in sums.iter_mut().enumerate() {
                let (giant, baby) = self.steps(diagonal);
                *sum = Some(eval.accumulate(sum.take(), &[Term::Product(&giants[giant], &babies[baby])])?);
            }
        }
        // The rows beyond one period are added up later, once for each tile and not for each diagonal.
        let backward = self.design.backward_steps.unwrap_or(0);
        let step = |bit: u32| if backward >> bit & 1 == 1 { -(1 << bit) } else { 1 << bit };
        let steps = (self.stride.ilog2()..self.period().ilog2()).map(step);
        let close = |sum| add_rotations(eval, eval.finish(sum)?, steps.clone(), self.design.hoisted);
        let diagonals = sums.into_iter().flatten().map(close).collect::<Result<Vec<_>>>()?;
        (0..self.tiling.tiles()).map(|tile| self.assemble(eval, &diagonals, tile)).collect()
    }

    /// How many giant steps, less how many baby steps, make `diagonal`.
    fn steps(&self, diagonal: usize) -> (usize, usize) {
        let giants = diagonal.div_ceil(self.baby_steps);
        (giants, giants * self.baby_steps - diagonal)
    }

    /// `x` rotated by the first `count` multiples of `step`.
    fn rotated<E: SlotArithmetic>(&self, eval: &E, x: &E::Value, step: usize, count: usize) -> Result<Vec<E::Value>> {
        if self.design.hoisted {
            return Ok(eval.rotations(x, &(0..count).map(|index| (index * step) as isize).collect::<Vec<_>>())?);
        }
        // Each multiple comes from the one without its highest bit, so powers of two are all the keys.
        let mut rotated = BTreeMap::from([(0, x.clone())]);
        for parent in 0..count {
            let bits: Vec<usize> =
                (0..usize::BITS - 1).map(|bit| 1 << bit).filter(|&bit| bit > parent && parent + bit < count).collect();
            let steps: Vec<isize> = bits.iter().map(|bit| (bit * step) as isize).collect();
            let children = eval.rotations(&rotated[&parent], &steps)?;
            rotated.extend(bits.iter().map(|bit| parent + bit).zip(children));
        }
        Ok(rotated.into_values().collect())
    }

    /// The period of the masks.
    fn period(&self) -> usize {
        self.tiling.slots().max(self.stride)
    }

    /// One tile. Entries (i, j) and (j, i), for i ≤ j, are in diagonal j − i, at place i less its baby step. If that
    /// diagonal is not formed, they are in the one that wraps round from j to i.
    fn assemble<E: SlotArithmetic>(&self, eval: &E, diagonals: &[E::Value], tile: usize) -> Result<E::Value> {
        let (rows, columns) = self.tiling.extent(tile);
        let moves = rows.flat_map(|row| columns.clone().map(move |column| (row, column))).map(|(row, column)| {
            let (i, j) = (row.min(column), row.max(column));
            let (source, place) = if j - i < self.diagonals { (j - i, i) } else { (self.columns + i - j, j) };
            let from = place.wrapping_sub(self.steps(source).1);
            SlotMove { source, is_imaginary: false, from, to: self.tiling.locate(row, column).1 }
        });
        let rearrangement = Rearrangement { stride: self.stride, period: self.period(), factor: 1.0, keyed_gaps: &[] };
        let repeated = rearrangement.of(eval, diagonals, moves)?;
        sum_periods_within(eval, repeated, self.tiling.slots(), self.design.longest_step)
    }
}
