//! The Gram matrix of plainly packed rows, one diagonal at a time.
//!
//! A block is one ciphertext of Z = [X | T], row after row. Z times Z rotated by t holds each row's share of the t-th
//! diagonal. Each t is a *giant* step less a *baby* step, so that about 2√d rotations serve all diagonals. Only after
//! the last block are the rows added up, and the entries masked out and moved to their places in the tiles.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use ckks::{
    SlotArithmetic, Term,
    circuits::{SlotSum, Tiling},
};

use super::{MASK_COST, TENSOR_COST, UPLOAD_COST};
use crate::{
    Result,
    encrypted::{doubling::rotate_by_bits, sums::sum_periods},
};

/// Each diagonal keeps an open sum, and more of them would outgrow the keys in memory.
const MOST_DIAGONALS: usize = 96;

#[derive(Debug, Clone, Copy)]
pub(in super::super) struct Diagonals {
    tiling: Tiling,
    /// The columns of Z, and so the number of diagonals.
    columns: usize,
    /// The slots from one row of Z to the next.
    stride: usize,
    pub block_rows: usize,
}

impl Diagonals {
    pub fn new(tiling: Tiling, rows: usize, slots: usize) -> Option<Self> {
        let (columns, _) = tiling.shape();
        let stride = columns.next_power_of_two();
        let fits = columns <= MOST_DIAGONALS && stride <= slots;
        fits.then(|| Self { tiling, columns, stride, block_rows: super::block_rows(tiling, rows, stride, slots) })
    }

    /// In key switches.
    pub fn cost(&self, rows: usize) -> f64 {
        let (diagonals, rotations) = (self.columns as f64, self.rotations().len() as f64);
        let block = rotations + diagonals * TENSOR_COST + UPLOAD_COST;
        let sums = diagonals * f64::from(1 + (self.period() / self.stride).ilog2());
        let classes = self.stride.div_ceil(self.tiling.stride()) as f64;
        let tile = classes * (2.0 * rotations + 2.0 * diagonals * MASK_COST) + f64::from(self.block_rows.ilog2());
        rows.div_ceil(self.block_rows) as f64 * block + sums + self.tiling.tiles() as f64 * tile
    }

    pub fn pack(&self, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let slot = |(row, column)| if column < self.columns { entry(row, column) } else { 0.0 };
        (0..self.block_rows * self.stride).map(|index| slot((index / self.stride, index % self.stride))).collect()
    }

    pub fn gram<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = Result<Arc<E::Value>>>,
    ) -> Result<Vec<E::Value>> {
        let mut sums: Vec<Option<E::Sum>> = (0..self.columns).map(|_| None).collect();
        for block in blocks {
            let rotated = self.rotate(eval, &*block?)?;
            for (diagonal, sum) in sums.iter_mut().enumerate() {
                let (giant, baby) = self.steps(diagonal);
                *sum = Some(eval.accumulate(sum.take(), &[Term::Product(&rotated[&giant], &rotated[&baby])])?);
            }
        }
        // The rows beyond one period are added up later, once for each tile and not for each diagonal.
        let rows = SlotSum::new(self.period() / self.stride, self.stride as isize);
        let diagonals = sums.into_iter().flatten().map(|sum| rows.evaluate(eval, &eval.finish(sum)?));
        let diagonals = diagonals.collect::<ckks::Result<Vec<_>>>()?;
        (0..self.tiling.tiles()).map(|tile| self.assemble(eval, &diagonals, tile)).collect()
    }

    /// The giant and the baby step whose difference is `diagonal`.
    fn steps(&self, diagonal: usize) -> (usize, usize) {
        let giant = diagonal.next_multiple_of(1 << (self.stride.ilog2() / 2));
        (giant, giant - diagonal)
    }

    fn rotations(&self) -> BTreeSet<usize> {
        let (giants, babies): (Vec<_>, Vec<_>) = (0..self.columns).map(|diagonal| self.steps(diagonal)).unzip();
        let most_babies = babies.into_iter().max().unwrap_or(0);
        giants.into_iter().chain(0..=most_babies).filter(|&step| step != 0).collect()
    }

    /// The block at every step. Each comes from the step without its highest bit, so powers of two are all the keys.
    fn rotate<E: SlotArithmetic>(&self, eval: &E, block: &E::Value) -> Result<BTreeMap<usize, E::Value>> {
        let mut children: BTreeMap<usize, Vec<isize>> = BTreeMap::new();
        for step in self.rotations() {
            children.entry(step - (1 << step.ilog2())).or_default().push(1 << step.ilog2());
        }
        let mut rotated = BTreeMap::from([(0, block.clone())]);
        for (parent, steps) in children {
            let values = eval.rotations(&rotated[&parent], &steps)?;
            rotated.extend(steps.iter().map(|&step| parent + step as usize).zip(values));
        }
        Ok(rotated)
    }

    /// The period of the masks.
    fn period(&self) -> usize {
        self.tiling.slots().max(self.stride)
    }

    /// One tile. Its entries are grouped by how far they must move, and the groups share their rotations.
    fn assemble<E: SlotArithmetic>(&self, eval: &E, diagonals: &[E::Value], tile: usize) -> Result<E::Value> {
        let mut moves: BTreeMap<usize, BTreeMap<usize, Vec<usize>>> = BTreeMap::new();
        let (rows, columns) = self.tiling.extent(tile);
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let (diagonal, (_, place)) = (row.abs_diff(column), self.tiling.locate(row, column));
            let distance = row.min(column).wrapping_sub(self.steps(diagonal).1 + place) % self.stride;
            moves.entry(distance).or_default().entry(diagonal).or_default().push((place + distance) % self.period());
        }
        let mut moved: Option<(usize, E::Value)> = None;
        for (&distance, sources) in moves.iter().rev() {
            let masks: Vec<_> = sources.iter().map(|(&diagonal, slots)| (diagonal, self.mask(slots))).collect();
            let terms: Vec<_> =
                masks.iter().map(|(diagonal, mask)| Term::Weighted(&diagonals[*diagonal], mask)).collect();
            let mut group = eval.sum_of_products(&terms)?;
            if let Some((further, value)) = moved {
                group = eval.add(&group, &rotate_by_bits(eval, value, further - distance)?)?;
            }
            moved = Some((distance, group));
        }
        let (distance, value) = moved.expect("a tile has an entry");
        sum_periods(eval, rotate_by_bits(eval, value, distance)?, self.tiling.slots())
    }

    fn mask(&self, slots: &[usize]) -> Vec<f64> {
        let mut period = vec![0.0; self.period()];
        slots.iter().for_each(|&slot| period[slot] = 1.0);
        period.repeat(self.block_rows * self.stride / self.period())
    }
}
