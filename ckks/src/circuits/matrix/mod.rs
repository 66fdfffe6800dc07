//! The product of two encrypted matrices.
//!
//! A · B is the sum over k of column k of A times row k of B. A tile repeats all over its ciphertext, and each repeat,
//! or *lane*, works on another k. One mask picks each lane's column of A, and rotations spread it along the rows;
//! another picks each lane's row of B, and rotations spread it down the columns. One product then forms all terms,
//! and rotations add up the lanes. That sum goes round the ciphertext, so it needs no mask, and repeats as the
//! operands did. With more k than lanes there are several *passes*, which share the relinearization and the last sum.
//!
//! Row k lies one row further down in lane k than row k − 1 in lane k − 1. So the rows that serve k, its *band*, slip
//! against the lanes by one row each time. A band still holds each row of the tile once, which is all the sum needs.

mod shape;
mod tiling;

use std::collections::BTreeMap;
use std::ops::Range;

use shape::Shape;
pub use tiling::Tiling;

use super::SlotSum;
use crate::{Error, KeyPlan, Params, Result, SlotArithmetic, Term};

const MAX_SIDE: usize = 1 << 20;

/// The product of two encrypted matrices of any size, in two levels.
///
/// Both operands and the result are tiled alike, so products can be chained. While n³ is well under the slot count,
/// an n × n product takes about 3 log₂ n rotations. Larger matrices are cut into tiles.
///
/// ```
/// use ckks::{Params, Simulator, circuits::MatrixProduct};
///
/// let params = Params::preset("n13")?;
/// let (product, simulator) = (MatrixProduct::new(2, 2, 2, &params)?, Simulator::new(params));
/// let slots = product.left().pack(0, |row, column| [[1.0, 2.0], [3.0, 4.0]][row][column]);
/// let a = [simulator.input(&slots, slots.len(), 2)?];
///
/// let square = product.evaluate(&simulator, &a, &a)?;
/// let (tile, slot) = product.output().locate(1, 0);
/// assert_eq!(simulator.decrypt(&square[tile])?[slot], 15.0);
/// # Ok::<(), ckks::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MatrixProduct {
    shape: Shape,
    left_factor: f64,
    right_factor: f64,
    right_diagonal: f64,
}

impl MatrixProduct {
    /// The levels that [`Self::evaluate`] takes.
    pub const DEPTH: usize = 2;

    /// The product of a `rows` × `inner` matrix A and an `inner` × `columns` matrix B, on the tiles that make it
    /// fastest under `params`, or on fewer that are nearly as fast.
    pub fn new(rows: usize, inner: usize, columns: usize, params: &Params) -> Result<Self> {
        if ![rows, inner, columns].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            return Err(Error::InvalidArgument(format!(
                "the matrices are {rows} × {inner} and {inner} × {columns}; use sides from 1 to {MAX_SIDE}"
            )));
        }
        let shape = Shape::cheapest(rows, inner, columns, params.slots());
        Ok(Self { shape, left_factor: 1.0, right_factor: 1.0, right_diagonal: 0.0 })
    }

    /// Takes `factor` · A in place of A, at no cost.
    #[must_use]
    pub fn scale_left(self, factor: f64) -> Self {
        Self { left_factor: factor, ..self }
    }

    /// Takes `factor` · B + `diagonal` · I in place of B, at no cost.
    #[must_use]
    pub fn scale_and_shift_right(self, factor: f64, diagonal: f64) -> Self {
        Self { right_factor: factor, right_diagonal: diagonal, ..self }
    }

    /// How A is tiled.
    pub fn left(&self) -> Tiling {
        Tiling { columns: self.shape.inner, ..self.output() }
    }

    /// How B is tiled.
    pub fn right(&self) -> Tiling {
        Tiling { rows: self.shape.inner, ..self.output() }
    }

    /// How the result is tiled.
    pub fn output(&self) -> Tiling {
        self.shape.output
    }

    /// The keys that [`Self::evaluate`] needs.
    pub fn keys(&self) -> KeyPlan {
        let spreading = self.shape.passes().flat_map(|pass| self.shape.spreading_steps(&pass));
        KeyPlan::new().rotations(spreading).merge(&self.down_columns().keys()).merge(&self.over_lanes().keys())
    }

    /// The tiles of A · B, from those of A and of B. The operands' padding is ignored, and the result's is zero.
    pub fn evaluate<A: SlotArithmetic>(
        &self,
        eval: &A,
        left: &[A::Value],
        right: &[A::Value],
    ) -> Result<Vec<A::Value>> {
        check_operand(eval, "left", self.left(), left)?;
        check_operand(eval, "right", self.right(), right)?;
        let (down, across) = self.output().grid();
        let mut sums: Vec<Option<A::Sum>> = (0..down * across).map(|_| None).collect();
        for pass in self.shape.passes() {
            let rows = (0..across).map(|tile_column| self.spread_rows(eval, right, &pass, tile_column));
            let rows = rows.collect::<Result<Vec<_>>>()?;
            for (tile_row, sums) in sums.chunks_mut(across).enumerate() {
                let columns = self.spread_columns(eval, left, &pass, tile_row)?;
                for (sum, rows) in sums.iter_mut().zip(&rows) {
                    *sum = Some(eval.accumulate(sum.take(), &[Term::Product(&columns, rows)])?);
                }
            }
        }
        let close =
            |sum| eval.with_slots(&self.over_lanes().evaluate(eval, &eval.finish(sum)?)?, self.output().slots());
        sums.into_iter().flatten().map(close).collect()
    }

    /// The rows of the ciphertext that serve index `k`, starting with the one that holds row `k` of B.
    fn band(&self, pass: &Range<usize>, k: usize) -> impl Iterator<Item = usize> + use<> {
        let height = self.output().height;
        let rows = self.shape.lanes * height;
        let last = k + (k - pass.start) * height + rows;
        (0..height).map(move |above| (last - above) % rows)
    }

    /// In the band of each k: A's entry (i, k) all along row i.
    fn spread_columns<A: SlotArithmetic>(
        &self,
        eval: &A,
        left: &[A::Value],
        pass: &Range<usize>,
        tile_row: usize,
    ) -> Result<A::Value> {
        let Tiling { rows, height, width, stride, .. } = self.left();
        let mut mask = vec![0.0; self.shape.slots()];
        for k in pass.clone() {
            let filled = self.band(pass, k).filter(|row| tile_row * height + row % height < rows);
            filled.for_each(|row| mask[row * stride + k % width] = self.left_factor);
        }
        let (tile, _) = self.left().locate(tile_row * height, pass.start);
        let picked = eval.mul_vector(&eval.with_slots(&left[tile], mask.len())?, &mask)?;
        self.shape.spreading_steps(pass).try_fold(picked, |x, step| eval.add(&x, &eval.rotate(&x, step)?))
    }

    /// In the band of each k: B's row k in every row.
    fn spread_rows<A: SlotArithmetic>(
        &self,
        eval: &A,
        right: &[A::Value],
        pass: &Range<usize>,
        tile_column: usize,
    ) -> Result<A::Value> {
        let (tiling, slots) = (self.right(), self.shape.slots());
        let (_, columns) = tiling.extent(tile_column);
        let (mut masks, mut diagonal) = (BTreeMap::new(), Vec::new());
        for k in pass.clone() {
            let start = self.band(pass, k).next().unwrap_or(0) * tiling.stride;
            let mask = masks.entry(tiling.locate(k, columns.start).0).or_insert_with(|| vec![0.0; slots]);
            mask[start..start + columns.len()].fill(self.right_factor);
            if self.right_diagonal != 0.0 && columns.contains(&k) {
                diagonal.resize(slots, 0.0);
                diagonal[start + k - columns.start] = self.right_diagonal;
            }
        }
        let tiles = masks.keys().map(|&tile| eval.with_slots(&right[tile], slots)).collect::<Result<Vec<_>>>()?;
        let terms: Vec<_> = tiles.iter().zip(masks.values()).map(|(tile, mask)| Term::Weighted(tile, mask)).collect();
        let mut picked = eval.sum_of_products(&terms)?;
        if !diagonal.is_empty() {
            picked = eval.add_vector(&picked, &diagonal)?;
        }
        self.down_columns().evaluate(eval, &picked)
    }

    fn down_columns(&self) -> SlotSum {
        SlotSum::new(self.output().height, self.output().stride as isize)
    }

    fn over_lanes(&self) -> SlotSum {
        SlotSum::new(self.shape.lanes, self.output().slots() as isize)
    }
}

fn check_operand<A: SlotArithmetic>(eval: &A, side: &str, tiling: Tiling, tiles: &[A::Value]) -> Result<()> {
    if tiles.len() != tiling.tiles() || tiles.iter().any(|tile| eval.slots(tile) != tiling.slots()) {
        return Err(Error::InvalidArgument(format!(
            "the {side} matrix must be {} tile(s) with a slot count of {}; pack it with `MatrixProduct::{side}`, and \
             encode each tile with that count",
            tiling.tiles(),
            tiling.slots()
        )));
    }
    tiles.iter().try_for_each(|tile| eval.require_levels(tile, MatrixProduct::DEPTH))
}
