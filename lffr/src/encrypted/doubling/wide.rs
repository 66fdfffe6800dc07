//! M·Mᵀ for a matrix that is stored by its diagonals, with a result that is stored the same way.
//!
//! For M = Zᵀ that is the Gram matrix. For the system, M = [A; bᵀ], it holds A² and (Ab)ᵀ, and a round needs just that,
//! with a multiple of I added to the second factor.
//! With hundreds of columns it takes under half the key switches of a product of tiles: about five for each diagonal.
//!
//! M has D columns, padded with zeros, and they count modulo D. Diagonal u holds M[i, i + u] at place i. A ciphertext is
//! R *strips* of W slots, with a diagonal in each, and K = D/R ciphertexts hold them all. For K = 2 and R = 3:
//!
//! ```text
//! tile 0     diagonal 0 | diagonal 2 | diagonal 4
//! tile 1     diagonal 1 | diagonal 3 | diagonal 5
//! ```
//!
//! *Shifting* M by s puts row i + s in the place of row i and leaves every column where it was: diagonal u of the result
//! is diagonal u − s, rotated by s. So M shifted by b, times M shifted by −g, summed over all tiles and strips, holds
//! entry (p + b, p − g) of M·Mᵀ at place p. That is diagonal b + g and, as the result is symmetric, its mirror image.
//! The baby steps b run up to 2K, two to a complex slot, and the giant steps g are the multiples of 2K.

use std::collections::VecDeque;

use ckks::{SlotArithmetic, Term};

use crate::{
    Result,
    encrypted::{
        rearrange::{Rearrangement, SlotMove},
        sums::{add_each, sum_strided},
    },
};

/// The giant steps that are hoisted together. Each takes a key, and the memory of a whole matrix.
const GIANTS_AT_ONCE: usize = 5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Wide {
    /// The rows and columns of the result that are kept.
    rows: usize,
    columns: usize,
    /// W.
    stride: usize,
    /// R.
    strips: usize,
}

impl Wide {
    /// The product, and the masks that put its diagonals in place.
    pub const DEPTH: usize = 2;

    /// `None` if not even one diagonal fits in the slots.
    pub fn new(rows: usize, columns: usize, slots: usize) -> Option<Self> {
        let stride = rows.next_power_of_two();
        (stride <= slots).then(|| Self { rows, columns, stride, strips: slots / stride })
    }

    /// K.
    pub fn tiles(&self) -> usize {
        self.columns.div_ceil(self.strips)
    }

    /// D.
    pub fn diagonals(&self) -> usize {
        self.tiles() * self.strips
    }

    pub fn slots(&self) -> usize {
        self.strips * self.stride
    }

    /// The tile and the slot of an entry.
    pub fn locate(&self, row: usize, column: usize) -> (usize, usize) {
        let diagonal = (column + self.diagonals() - row % self.diagonals()) % self.diagonals();
        (diagonal % self.tiles(), diagonal / self.tiles() * self.stride + row)
    }

    /// The slots of `tile`, for the M that has `entry(row, column)` in all D columns.
    pub fn pack(&self, tile: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut slots = vec![0.0; self.slots()];
        self.entries(tile).for_each(|(row, column, slot)| slots[slot] = entry(row, column));
        slots
    }

    /// The same for a system, whose further columns are zero.
    pub fn pack_system(&self, tile: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        self.pack(tile, |row, column| if column < self.columns { entry(row, column) } else { 0.0 })
    }

    /// The sum of the squares of `blocks`. Their products stay open until the last one, so that all share the rest.
    pub fn gram<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = impl Fn(usize) -> Result<E::Value>>,
    ) -> Result<Vec<E::Value>> {
        let (mut blocks, mut open) = (blocks.peekable(), Vec::new());
        loop {
            let item = blocks.next().expect("there is a block");
            let block = (0..self.tiles()).map(item).collect::<Result<Vec<_>>>()?;
            if blocks.peek().is_none() {
                return self.assemble(
                    eval,
                    &self.products(eval, &block, &block, open, |sum| self.close(eval, sum))?,
                    1.0,
                );
            }
            open = self.products(eval, &block, &block, open, Ok)?;
        }
    }

    /// `factor` · M·Nᵀ, as a system. Only its lower triangle is formed, and then mirrored, so its top must be
    /// symmetric.
    pub fn product<E: SlotArithmetic>(
        &self,
        eval: &E,
        m: &[E::Value],
        n: &[E::Value],
        factor: f64,
    ) -> Result<Vec<E::Value>> {
        self.assemble(eval, &self.products(eval, m, n, Vec::new(), |sum| self.close(eval, sum))?, factor)
    }

    /// Adds up the strips of a product, which leaves a pair of diagonals in each strip.
    fn close<E: SlotArithmetic>(&self, eval: &E, product: E::Sum) -> Result<E::Value> {
        sum_strided(eval, eval.finish(product)?, self.stride, self.strips, true)
    }

    /// The system that is `factor` times what the closed `sums` hold.
    fn assemble<E: SlotArithmetic>(&self, eval: &E, sums: &[E::Value], factor: f64) -> Result<Vec<E::Value>> {
        let tiles = self.tiles();
        // Adding the conjugate leaves twice the real part.
        let (factor, keyed_gaps) = (factor / 2.0, &[tiles, 2 * tiles]);
        let rearrangement = Rearrangement { stride: self.stride, period: self.slots(), factor, keyed_gaps };
        let source = |(row, column, to): (usize, usize, usize)| {
            let (giants, baby) = (row.abs_diff(column) / (2 * tiles), row.abs_diff(column) % (2 * tiles));
            let from = row.min(column) + giants * 2 * tiles;
            SlotMove { source: giants * tiles + baby % tiles, is_imaginary: baby >= tiles, from, to }
        };
        let tile = |tile| {
            let moves = self.entries(tile).filter(|&(_, column, _)| column < self.columns).map(source);
            Ok(eval.add_conjugate(&rearrangement.of(eval, sums, moves)?)?)
        };
        (0..tiles).map(tile).collect()
    }

    /// For each giant step g, and each b under K: diagonal g + b in the real parts, and g + b + K in the imaginary.
    /// Each is added to its place in `earlier`, and passed through `then` at once, since an open sum takes more memory.
    fn products<E: SlotArithmetic, T>(
        &self,
        eval: &E,
        m: &[E::Value],
        n: &[E::Value],
        earlier: Vec<E::Sum>,
        then: impl Fn(E::Sum) -> Result<T>,
    ) -> Result<Vec<T>> {
        let tiles = self.tiles();
        let further = self.shifted(eval, m, tiles as isize)?;
        let turned = further.iter().map(|tile| eval.mul_i(tile)).collect::<ckks::Result<Vec<_>>>()?;
        let mut babies = vec![add_each(eval, turned, m)?];
        for last in 0..tiles - 1 {
            babies.push(self.shifted(eval, &babies[last], 1)?);
        }
        let mut giants = VecDeque::from([n.to_vec()]);
        let mut earlier = earlier.into_iter();
        let mut sums = Vec::new();
        for step in (0..self.rows).step_by(2 * tiles) {
            let giant = giants.pop_front().expect("each giant step leaves the next");
            if giants.is_empty() {
                giants = self.further_giants(eval, &giant, GIANTS_AT_ONCE.min((self.rows - step - 1) / (2 * tiles)))?;
            }
            for baby in babies.iter().take(self.rows - step) {
                let terms: Vec<_> = baby.iter().zip(&giant).map(|(a, b)| Term::Product(a, b)).collect();
                sums.push(then(eval.accumulate(earlier.next(), &terms)?)?);
            }
        }
        Ok(sums)
    }

    /// The next `count` giant steps. A shift by −2K leaves each diagonal in its tile, so they share its decomposition.
    fn further_giants<E: SlotArithmetic>(
        &self,
        eval: &E,
        giant: &[E::Value],
        count: usize,
    ) -> Result<VecDeque<Vec<E::Value>>> {
        let step = 2 * (self.stride as isize - self.tiles() as isize);
        let steps: Vec<isize> = (1..=count as isize).map(|multiple| multiple * step).collect();
        let mut giants = VecDeque::from(vec![Vec::new(); count]);
        for tile in giant.iter().filter(|_| count > 0) {
            giants.iter_mut().zip(eval.rotations(tile, &steps)?).for_each(|(giant, rotated)| giant.push(rotated));
        }
        Ok(giants)
    }

    /// Tile k takes diagonal k − s. That is in tile (k − s) mod K, and ⌊(k − s)/K⌋ strips further on.
    fn shifted<E: SlotArithmetic>(&self, eval: &E, matrix: &[E::Value], shift: isize) -> Result<Vec<E::Value>> {
        let (tiles, stride) = (self.tiles() as isize, self.stride as isize);
        let tile = |u: isize| eval.rotate(&matrix[u.rem_euclid(tiles) as usize], shift + u.div_euclid(tiles) * stride);
        Ok((-shift..tiles - shift).map(tile).collect::<ckks::Result<_>>()?)
    }

    /// The row, the column and the slot of each entry of `tile`.
    fn entries(&self, tile: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.strips).flat_map(move |strip| {
            let diagonal = tile + strip * self.tiles();
            (0..self.rows).map(move |row| (row, (row + diagonal) % self.diagonals(), strip * self.stride + row))
        })
    }
}
