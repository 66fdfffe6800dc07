//! The product of two encrypted matrices.
//!
//! Ciphertexts multiply slot by slot, and slots move only by rotations, which are the slow part. So the product is
//! written as a sum of outer products, each of which is slot by slot once its operands have been copied into place:
//!
//! ```text
//! A·B = Σₖ (column k of A, copied into every column) ⊙ (row k of B, copied into every row)
//! ```
//!
//! To copy one slot to n takes log₂ n rounds of x ← x + rotate(x, step). A rotation moves slot i + step to slot i. The
//! aim is to let one such round serve many values of the *inner index* k at once.
//!
//! # One tile
//!
//! A *tile* is a sub-matrix that has a ciphertext to itself. Its rows lie one after the other, `stride` slots apart:
//! see [`Tiling`]. It has far fewer slots than the ring, and a ciphertext with few slots holds them over and over.
//! Those repeats, the *replicas*, are free room, and each k gets its own place in them. Here are two matrices with a
//! `height` and a `width` of 2, and a `stride` of 4. Each k takes two rows of slots, with an idle row between them. That
//! makes five, so there are four replicas: their count is a power of two. The picture has a line for each row of slots.
//! It leaves out the padding at the end of each row, and `·` is zero.
//!
//! ```text
//! row   A         masked    spread     B         masked    spread     product          band
//!  0    a₀₀ a₀₁   a₀₀  ·    a₀₀ a₀₀    b₀₀ b₀₁   b₀₀ b₀₁   b₀₀ b₀₁    a₀₀b₀₀ a₀₀b₀₁    k = 0
//!  1    a₁₀ a₁₁    ·   ·     ·   ·     b₁₀ b₁₁    ·   ·     ·   ·       ·      ·
//!  2    a₀₀ a₀₁    ·  a₀₁   a₀₁ a₀₁    b₀₀ b₀₁    ·   ·    b₁₀ b₁₁    a₀₁b₁₀ a₀₁b₁₁    k = 1
//!  3    a₁₀ a₁₁    ·  a₁₁   a₁₁ a₁₁    b₁₀ b₁₁   b₁₀ b₁₁   b₁₀ b₁₁    a₁₁b₁₀ a₁₁b₁₁    k = 1
//!  4    a₀₀ a₀₁    ·   ·     ·   ·     b₀₀ b₀₁    ·   ·     ·   ·       ·      ·
//!  5    a₁₀ a₁₁    ·   ·     ·   ·     b₁₀ b₁₁    ·   ·     ·   ·       ·      ·
//!  6    a₀₀ a₀₁    ·   ·     ·   ·     b₀₀ b₀₁    ·   ·     ·   ·       ·      ·
//!  7    a₁₀ a₁₁   a₁₀  ·    a₁₀ a₁₀    b₁₀ b₁₁    ·   ·    b₀₀ b₀₁    a₁₀b₀₀ a₁₀b₀₁    k = 0
//! ```
//!
//! 1. **Spread B.** A *mask*, a plain vector of zeros and ones, keeps row k of B once: here in rows 0 and 3. Rotations
//!    copy each kept row upwards until it fills `height` rows, the *band* of k. Above row 0 comes row 7.
//! 2. **Spread A.** Another mask keeps column k of A in the band of k, and rotations copy it along the rows.
//! 3. **Multiply.** One product of ciphertexts gives aᵢₖ·bₖⱼ for all i, j and k.
//! 4. **Add up the replicas,** by rotations of whole tiles. Here each even row becomes the sum of rows 0, 2, 4 and 6,
//!    which is row 0 of A·B. Rotations are cyclic, so every replica gets the whole sum, and the result repeats as A and
//!    B did.
//!
//! Why is a band not simply a replica? A mask can keep row k of B only where it lies, and that is one row lower in the
//! tile for each k. The same rotations copy all kept rows, so the bands start `height` + 1 rows apart, and slip against
//! the replicas. That does no harm: any `height` rows in a run hold each row of A once, and stage 4 adds up the rows
//! that are equal modulo `height`.
//!
//! The masks take one level, and the product another. The rotations number log₂ `height` + log₂ `stride` +
//! log₂ `replicas`, which is about 3·log₂ n for n × n matrices.
//!
//! # Larger matrices
//!
//! If there is not a band for every k, stages 1 to 3 run in several *passes*, each for a range of k. If the result has
//! several tiles, a pass spreads A once for each row of tiles and B once for each column of tiles, and multiplies each
//! with each. The products for one tile of the result are added up before they are relinearized. So that tile takes one
//! relinearization and one stage 4, however many passes there are.
//!
//! | File | Has |
//! |---|---|
//! | This one | The plan, and stages 3 and 4 in [`MatrixProduct::evaluate`] |
//! | [`spread`] | Stages 1 and 2, and a test of the picture |
//! | [`layout`] | The passes, the bands and the steps of the rotations |
//! | [`tiling`] | The tile and the slot of each entry |
//! | [`format1`] | The search for the fastest tiles. The product is right for any tiles, so a reader can skip it |
//!
//! For another method, which permutes the operands along their diagonals, see Jiang, Kim, Lauter and Song, *Secure
//! outsourced matrix computation and application to neural networks* (2018).

mod format1;
mod layout;
mod spread;
mod tiling;

use layout::ProductLayout;
pub use tiling::Tiling;

use crate::{Error, KeyPlan, Params, Result, SlotArithmetic, Term};

/// The longest side of a matrix.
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
#[doc(alias = "matmul")]
pub struct MatrixProduct {
    layout: ProductLayout,
    is_hoisted: bool,
    /// The product is (`left_factor`·A)·(`right_factor`·B + `right_diagonal`·I). The masks carry the two factors.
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
        Ok(Self::with_layout(ProductLayout::cheapest(rows, inner, columns, params.slots())))
    }

    /// The same product on tiles of your choice, with `replicas` repeats of a tile at work side by side.
    ///
    /// Store these numbers with the ciphertexts, and their layout does not depend on what [`Self::new`] picks.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] unless `height`, `stride` and `replicas` are powers of two whose product is within
    /// the slots, and `width` is from 1 to `stride`.
    pub fn with_tiles(
        (rows, inner, columns): (usize, usize, usize),
        (height, width, stride): (usize, usize, usize),
        replicas: usize,
        params: &Params,
    ) -> Result<Self> {
        check_sides(rows, inner, columns)?;
        let slots = height.saturating_mul(stride).saturating_mul(replicas);
        let fits = slots <= params.slots() && (1..=stride).contains(&width);
        if !(fits && [height, stride, replicas].iter().all(|size| size.is_power_of_two())) {
            return Err(Error::InvalidArgument(format!(
                "{replicas} tile(s) of {height} × {width} with a stride of {stride} do not fit; use powers of two for \
                 all but the width, a width within the stride, and at most {} slots",
                params.slots()
            )));
        }
        Ok(Self::with_layout(ProductLayout {
            inner,
            output: Tiling { rows, columns, height, width, stride },
            replicas,
        }))
    }

    fn with_layout(layout: ProductLayout) -> Self {
        Self { layout, is_hoisted: false, left_factor: 1.0, right_factor: 1.0, right_diagonal: 0.0 }
    }

    /// Whether to take two rotations at a time, as one hoisted sum of four. That saves about a quarter of the time,
    /// and needs one and a half times the keys.
    #[must_use]
    pub fn hoisted(self, is_hoisted: bool) -> Self {
        Self { is_hoisted, ..self }
    }

    /// The *replicas*: how many repeats of a tile work side by side. Despite the name, they are not a register's lanes.
    #[doc(alias = "replicas")]
    pub fn lanes(&self) -> usize {
        self.layout.replicas
    }

    /// The passes over the inner index. Each spreads one operand for each row of tiles, and one for each column.
    pub fn passes(&self) -> usize {
        self.layout.pass_count()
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
        Tiling { columns: self.layout.inner, ..self.output() }
    }

    /// How B is tiled.
    pub fn right(&self) -> Tiling {
        Tiling { rows: self.layout.inner, ..self.output() }
    }

    /// How the result is tiled.
    pub fn output(&self) -> Tiling {
        self.layout.output
    }

    /// The keys that [`Self::evaluate`] needs.
    pub fn keys(&self) -> KeyPlan {
        let layout = self.layout;
        let sums = layout
            .passes()
            .flat_map(|pass| self.rotation_sums(layout.steps_along_rows(&pass)))
            .chain(self.rotation_sums(layout.steps_along_columns()))
            .chain(self.rotation_sums(layout.steps_over_replicas()));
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
        check_operand(eval, "left", self.left(), self.layout.slots(), left)?;
        check_operand(eval, "right", self.right(), self.layout.slots(), right)?;
        let (down, across) = self.output().grid();

        // An open sum for each tile of the result. Its products wait for their relinearization and their rescale.
        let mut sums: Vec<Option<A::Sum>> = (0..down * across).map(|_| None).collect();
        for pass in self.layout.passes() {
            let spread_bs = (0..across).map(|tile_column| self.spread_right(eval, right, &pass, tile_column));
            let spread_bs = spread_bs.collect::<Result<Vec<_>>>()?;
            for (tile_row, sums) in sums.chunks_mut(across).enumerate() {
                let spread_a = self.spread_left(eval, left, &pass, tile_row)?;
                for (sum, spread_b) in sums.iter_mut().zip(&spread_bs) {
                    *sum = Some(eval.accumulate(sum.take(), &[Term::Product(&spread_a, spread_b)])?);
                }
            }
        }

        let add_replicas = |sum| {
            let total = self.rotate_and_add(eval, eval.finish(sum)?, self.layout.steps_over_replicas())?;
            // Every replica now holds the whole sum, so the slots repeat with the period of one tile again.
            eval.with_slots(&total, self.output().slots())
        };
        sums.into_iter().flatten().map(add_replicas).collect()
    }

    /// x ← x + rotate(x, step), for each step in turn. Each doubles the copies of a slot, or the terms of its sum.
    fn rotate_and_add<A: SlotArithmetic>(
        &self,
        eval: &A,
        x: A::Value,
        steps: impl Iterator<Item = isize>,
    ) -> Result<A::Value> {
        self.rotation_sums(steps).iter().try_fold(x, |x, sum| eval.sum_of_rotations(&x, sum))
    }

    /// The rotations that each round of [`Self::rotate_and_add`] adds up: by 0 and a, for a step a.
    ///
    /// A hoisted round takes two steps a and b at once, as the rotations by 0, a, b and a + b. That reads three keys in
    /// place of two, but has one ModUp and one ModDown in place of two.
    fn rotation_sums(&self, steps: impl Iterator<Item = isize>) -> Vec<Vec<isize>> {
        let sum = |steps: &[isize]| match *steps {
            [a, b] => vec![0, a, b, a + b],
            _ => vec![0, steps[0]],
        };
        steps.collect::<Vec<_>>().chunks(if self.is_hoisted { 2 } else { 1 }).map(sum).collect()
    }
}

fn check_sides(rows: usize, inner: usize, columns: usize) -> Result<()> {
    if [rows, inner, columns].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        return Ok(());
    }
    Err(Error::InvalidArgument(format!(
        "the matrices are {rows} × {inner} and {inner} × {columns}; use sides from 1 to {MAX_SIDE}"
    )))
}

/// An error unless `tiles` are the `side` operand in this `tiling`, have two levels, and repeat over `slots` slots.
fn check_operand<A: SlotArithmetic>(
    eval: &A,
    side: &str,
    tiling: Tiling,
    slots: usize,
    tiles: &[A::Value],
) -> Result<()> {
    // `with_slots` can crop a short vector to a tile's slot count. The slots that it hides then hold padding, where the
    // product needs copies of the tile.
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
