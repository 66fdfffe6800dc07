//! The Gram matrix of plainly packed rows, one diagonal at a time.
//!
//! A block is one ciphertext of Z = [X | T], row after row. Z times Z rotated by t holds each row's share of the t-th
//! diagonal. Each t is a *giant* step less a *baby* step, so that about 2√d rotations serve all diagonals. Only after
//! the last block are the rows added up, and the entries masked out and moved to their places in the tiles.
//!
//! If the padding of a row of m columns holds its first columns again, diagonal t also holds, at its end, diagonal m − t.

use ckks::{SlotArithmetic, Term, circuits::Tiling};

use crate::{
    Result,
    encrypted::{
        design::GramDesign,
        rearrange::{Rearrangement, SlotMove},
        sums::add_rotations,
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

    /// The tiles, with their repeats not yet added up.
    pub fn shares<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = Result<E::Value>>,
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
        let (mut closed, mut diagonals) = (sums.into_iter().flatten().map(|sum| eval.finish(sum)), Vec::new());
        while let Some(a) = closed.next().transpose()? {
            if self.pairs_diagonals() {
                diagonals.extend(self.paired_sums_of_rows(eval, a, closed.next().transpose()?)?);
            } else {
                diagonals.push(self.sum_of_rows(eval, a)?);
            }
        }
        (0..self.tiling.tiles()).map(|tile| self.assemble(eval, &diagonals, tile)).collect()
    }

    /// Twice [`Self::sum_of_rows`] of the diagonal `a`, and of `b` if there is one, for the rotations of one.
    ///
    /// Only the real parts count, and (a + ib) + conj(a − ib) = 2·Re a + 2i·Re b has both in one ciphertext.
    fn paired_sums_of_rows<E: SlotArithmetic>(
        &self,
        eval: &E,
        a: E::Value,
        b: Option<E::Value>,
    ) -> Result<Vec<E::Value>> {
        let Some(b) = b else { return Ok(vec![self.sum_of_rows(eval, eval.add(&a, &a)?)?]) };
        let ib = eval.mul_i(&b)?;
        let pair = eval.add(&eval.add(&a, &ib)?, &eval.conjugate(&eval.sub(&a, &ib)?)?)?;
        let pair = self.sum_of_rows(eval, pair)?;
        let turned = eval.neg(&eval.mul_i(&pair)?)?;
        Ok(vec![pair, turned])
    }

    fn pairs_diagonals(&self) -> bool {
        self.design.pairs_diagonals(self.period() / self.stride)
    }

    /// Adds up the rows of one period. Those beyond are added up later, once for each tile and not for each diagonal.
    fn sum_of_rows<E: SlotArithmetic>(&self, eval: &E, diagonal: E::Value) -> Result<E::Value> {
        let backward = self.design.backward_steps.unwrap_or(0);
        let step = |bit: u32| if backward >> bit & 1 == 1 { -(1 << bit) } else { 1 << bit };
        add_rotations(eval, diagonal, (self.stride.ilog2()..self.period().ilog2()).map(step), self.design.hoisted)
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
        // Each multiple comes from the one without its lowest bit. So powers of two are all the keys, and the shortest
        // steps are taken most.
        let mut rotated = vec![x.clone(); count];
        for parent in 0..count {
            let bits = (0..parent.trailing_zeros()).map(|bit| 1 << bit).take_while(|bit| parent + bit < count);
            let steps = Vec::from_iter(bits.clone().map(|bit| (bit * step) as isize));
            for (bit, child) in bits.zip(eval.rotations(&rotated[parent], &steps)?) {
                rotated[parent + bit] = child;
            }
        }
        Ok(rotated)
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
        // Pairing has doubled the diagonals.
        let factor = if self.pairs_diagonals() { 0.5 } else { 1.0 };
        Rearrangement { stride: self.stride, period: self.period(), factor, keyed_gaps: &[] }.of(eval, diagonals, moves)
    }
}
