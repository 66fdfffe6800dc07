//! The product of two encrypted matrices.
//!
//! A · B = Σₖ (column k of A) · (row k of B). A tile is much smaller than a ciphertext and repeats all over it, so each
//! repeat, or *lane*, can form the term of another k. For tiles of 2 × 2:
//!
//! ```text
//!                 lane 0      lane 1
//! A, spread       a₀₀ a₀₀     a₀₁ a₀₁      a mask keeps column k, and rotations copy it along the rows
//!                 a₁₀ a₁₀     a₁₁ a₁₁
//! B, spread       b₀₀ b₀₁     b₁₀ b₁₁      a mask keeps row k, and rotations copy it down the columns
//!                 b₀₀ b₀₁     b₁₀ b₁₁
//! ```
//!
//! One product forms all terms, and rotations add up the lanes. That sum goes round the ciphertext, so it needs no
//! mask, and the result repeats as the operands did. With more k than lanes there are several *passes*, which share
//! the relinearization and the last sum.
//!
//! The picture leaves out one thing. Row k of B lies one row further down in lane k than row k − 1 does in lane k − 1,
//! and the same rotations copy both. So the rows that serve k, its *band*, slip against the lanes by one row for each
//! k. A band still holds each row of the tile once, which is all that the sum needs.

mod format1;
mod shape;
mod tiling;

use std::collections::BTreeMap;
use std::ops::Range;

use shape::Shape;
pub use tiling::Tiling;

use crate::{Error, KeyPlan, Params, Result, SlotArithmetic, Term};

const MAX_SIDE: usize = 1 << 20;

/// The product of two encrypted matrices of any size, in two levels.
///
/// While n³ is well under the slot count, an n × n product takes about 3 log₂ n rotations. Larger matrices are cut
/// into tiles.
///
/// # When it cannot be chained
/// A tile does not say how it was cut, and [`Self::new`] picks the tiles for each shape anew. So the result of one
/// product can go into another only if `first.output() == second.left()`, or `second.right()`. That holds for one plan
/// of square matrices, and for plans from [`Self::with_tiles`] with the same tiles. **Otherwise the numbers are wrong,
/// often with no error.** A [`Matrix`](super::Matrix) carries its layout, and any chain of those is right.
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
    is_hoisted: bool,
    left_factor: f64,
    right_factor: f64,
    right_diagonal: f64,
}

impl MatrixProduct {
    /// The levels that [`Self::evaluate`] takes.
    pub const DEPTH: usize = 2;

    /// The product of a `rows` × `inner` matrix A and an `inner` × `columns` matrix B, on the tiles that make it
    /// fastest under `params`, or on fewer that are nearly as fast.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] for a side of 0, or over 2²⁰.
    pub fn new(rows: usize, inner: usize, columns: usize, params: &Params) -> Result<Self> {
        check_sides(rows, inner, columns)?;
        Ok(Self::of_shape(Shape::cheapest(rows, inner, columns, params.slots())))
    }

    /// The same product on tiles of your choice, with `lanes` copies of a tile at work side by side.
    ///
    /// Store these numbers with the ciphertexts, and their layout does not depend on what [`Self::new`] picks.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] unless `height`, `stride` and `lanes` are powers of two whose product is within the
    /// slots, and `width` is from 1 to `stride`.
    pub fn with_tiles(
        (rows, inner, columns): (usize, usize, usize),
        (height, width, stride): (usize, usize, usize),
        lanes: usize,
        params: &Params,
    ) -> Result<Self> {
        check_sides(rows, inner, columns)?;
        let slots = height.saturating_mul(stride).saturating_mul(lanes);
        let fits = slots <= params.slots() && (1..=stride).contains(&width);
        if !(fits && [height, stride, lanes].iter().all(|size| size.is_power_of_two())) {
            return Err(Error::InvalidArgument(format!(
                "{lanes} tile(s) of {height} × {width} with a stride of {stride} do not fit; use powers of two for \
                 all but the width, a width within the stride, and at most {} slots",
                params.slots()
            )));
        }
        Ok(Self::of_shape(Shape { inner, output: Tiling { rows, columns, height, width, stride }, lanes }))
    }

    fn of_shape(shape: Shape) -> Self {
        Self { shape, is_hoisted: false, left_factor: 1.0, right_factor: 1.0, right_diagonal: 0.0 }
    }

    /// Whether to take two rotations at a time, as one hoisted sum of four. That saves about a quarter of the time,
    /// and needs half as many keys again.
    #[must_use]
    pub fn hoisted(self, is_hoisted: bool) -> Self {
        Self { is_hoisted, ..self }
    }

    /// The copies of a tile that work side by side.
    pub fn lanes(&self) -> usize {
        self.shape.lanes
    }

    /// The passes over the inner index. Each spreads one operand for each row of tiles, and one for each column.
    pub fn passes(&self) -> usize {
        self.shape.pass_count()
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
        let along_rows = self.shape.passes().flat_map(|pass| self.sums(self.shape.spreading_steps(&pass)));
        let sums = along_rows.chain(self.sums(self.down_columns())).chain(self.sums(self.over_lanes()));
        KeyPlan::new().rotations(sums.flatten())
    }

    /// The tiles of A · B, from those of A and of B. The operands' padding is ignored, and the result's is zero.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] for the wrong count of tiles or of slots, [`Error::OutOfLevels`] under
    /// [`Self::DEPTH`], and [`Error::MissingKey`] without [`Self::keys`]. Tiles of [another
    /// layout](Self#when-it-cannot-be-chained) may pass unseen.
    pub fn evaluate<A: SlotArithmetic>(
        &self,
        eval: &A,
        left: &[A::Value],
        right: &[A::Value],
    ) -> Result<Vec<A::Value>> {
        check_operand(eval, "left", self.left(), self.shape.slots(), left)?;
        check_operand(eval, "right", self.right(), self.shape.slots(), right)?;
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
        let close = |sum| {
            let total = self.add_rotations(eval, eval.finish(sum)?, self.over_lanes())?;
            eval.with_slots(&total, self.output().slots())
        };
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
        self.add_rotations(eval, picked, self.shape.spreading_steps(pass))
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
        self.add_rotations(eval, picked, self.down_columns())
    }

    /// The steps that copy one row into all rows of a band.
    fn down_columns(&self) -> impl Iterator<Item = isize> + use<> {
        doubling_steps(self.output().height, self.output().stride)
    }

    /// The steps that add up the lanes.
    fn over_lanes(&self) -> impl Iterator<Item = isize> + use<> {
        doubling_steps(self.shape.lanes, self.output().slots())
    }

    /// x ← x + rotate(x, step), for each step in turn.
    fn add_rotations<A: SlotArithmetic>(
        &self,
        eval: &A,
        x: A::Value,
        steps: impl Iterator<Item = isize>,
    ) -> Result<A::Value> {
        self.sums(steps).iter().try_fold(x, |x, sum| eval.sum_of_rotations(&x, sum))
    }

    /// The sums of rotations that take `steps` in turn. Two steps a and b are one sum over 0, a, b and a + b.
    fn sums(&self, steps: impl Iterator<Item = isize>) -> Vec<Vec<isize>> {
        let sum = |steps: &[isize]| match *steps {
            [a, b] => vec![0, a, b, a + b],
            _ => vec![0, steps[0]],
        };
        steps.collect::<Vec<_>>().chunks(if self.is_hoisted { 2 } else { 1 }).map(sum).collect()
    }
}

/// The steps that add up `count` slots which lie `stride` apart, where `count` is a power of two.
fn doubling_steps(count: usize, stride: usize) -> impl Iterator<Item = isize> {
    (0..count.ilog2()).map(move |bit| (stride << bit) as isize)
}

fn check_sides(rows: usize, inner: usize, columns: usize) -> Result<()> {
    if [rows, inner, columns].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        return Ok(());
    }
    Err(Error::InvalidArgument(format!(
        "the matrices are {rows} × {inner} and {inner} × {columns}; use sides from 1 to {MAX_SIDE}"
    )))
}

fn check_operand<A: SlotArithmetic>(
    eval: &A,
    side: &str,
    tiling: Tiling,
    slots: usize,
    tiles: &[A::Value],
) -> Result<()> {
    // A cropped vector has a tile's slot count, and padding where the lanes need its repeats.
    let is_cropped = |tile: &A::Value| {
        let widened = || eval.with_slots(tile, slots).map_or(true, |wide| eval.padding(&wide).is_some());
        slots > tiling.slots() && eval.padding(tile).is_some() && widened()
    };
    if tiles.len() != tiling.tiles() || tiles.iter().any(|tile| eval.slots(tile) != tiling.slots() || is_cropped(tile))
    {
        return Err(Error::InvalidArgument(format!(
            "the {side} matrix must be {} tile(s) with a slot count of {}; pack it with `MatrixProduct::{side}`, and \
             encode each tile with that count",
            tiling.tiles(),
            tiling.slots()
        )));
    }
    tiles.iter().try_for_each(|tile| eval.require_levels(tile, MatrixProduct::DEPTH))
}
