//! The Gram matrix of rows that their owner has skewed, so that plain rotations line them up.
//!
//! The skew is that of Jiang, Kim, Lauter and Song, *Secure outsourced matrix computation and application to neural
//! networks* (2018). Here the owner does it before encrypting, at no cost.
//!
//! With Z = [X | T], and slots counted as in a tile by row s and column j, the owner sends for each row of tiles a
//! *left* item and for each column of tiles a *right* item:
//!
//! ```text
//! left[s, j] = Z[s + j, s mod height]        right[s, j] = Z[s + j, j]
//! ```
//!
//! Their product has in slot (s, j) what row s + j of Z adds to entry (s mod height, j). Rotating the left item by a
//! column and the right item by a row brings the next row of Z. After `height` such shifts, the repeats of a tile have
//! seen every row between them.

use ckks::{SlotArithmetic, Term, circuits::Tiling};

use crate::Result;

#[derive(Debug, Clone, Copy)]
pub(super) struct Skewed {
    pub tiling: Tiling,
    pub slot_rows: usize,
}

impl Skewed {
    /// The shifts that one left item serves, before its rows run out of padding and the owner must send another.
    fn span(&self) -> usize {
        self.tiling.stride() - self.tiling.width() + 1
    }

    /// The right items, and then the left items of each span.
    pub fn block_items(&self) -> usize {
        let (down, across) = self.tiling.grid();
        across + down * self.tiling.height().div_ceil(self.span())
    }

    pub fn is_left(&self, item: usize) -> bool {
        item >= self.tiling.grid().1
    }

    pub fn pack(&self, item: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let (tiling, (down, across)) = (&self.tiling, self.tiling.grid());
        let slot = |slot: usize| {
            let (s, j) = (slot / tiling.stride(), slot % tiling.stride());
            let (shift, column, columns) = match item.checked_sub(across) {
                None => (0, j, tiling.extent(item).1),
                Some(left) => (left / down * self.span(), s % tiling.height(), tiling.extent(left % down * across).0),
            };
            if column < columns.len() { entry((s + j + shift) % self.slot_rows, columns.start + column) } else { 0.0 }
        };
        (0..self.slot_rows * tiling.stride()).map(slot).collect()
    }

    /// The tiles, with their repeats not yet added up.
    pub fn shares<E: SlotArithmetic>(
        &self,
        eval: &E,
        blocks: impl Iterator<Item = impl Fn(usize) -> Result<E::Value>>,
    ) -> Result<Vec<E::Value>> {
        let (height, (down, across)) = (self.tiling.height(), self.tiling.grid());
        let mut sums: Vec<Option<E::Sum>> = (0..down * across).map(|_| None).collect();
        for item in blocks {
            let shifts = |index: usize, step: usize, count: usize| Ok(Shifts::new(item(index)?, step, count));
            let rights = (0..across).map(|index| shifts(index, self.tiling.stride(), height));
            let mut rights = rights.collect::<Result<Vec<_>>>()?;
            for (span, first) in (0..height).step_by(self.span()).enumerate() {
                let count = self.span().min(height - first);
                let lefts = (0..down).map(|index| shifts(across + span * down + index, 1, count));
                let mut lefts = lefts.collect::<Result<Vec<_>>>()?;
                for _ in 0..count {
                    let rights = rights.iter_mut().map(|right| right.next(eval)).collect::<Result<Vec<_>>>()?;
                    for (left, sums) in lefts.iter_mut().zip(sums.chunks_mut(across)) {
                        let left = left.next(eval)?;
                        for (right, sum) in rights.iter().zip(sums) {
                            *sum = Some(eval.accumulate(sum.take(), &[Term::Product(left, right)])?);
                        }
                    }
                }
            }
        }
        sums.into_iter().flatten().map(|sum| Ok(eval.finish(sum)?)).collect()
    }
}

/// A value, then the same rotated by one step, by two, and so on. Rotations come in pairs, which share their first half.
struct Shifts<V> {
    current: V,
    ahead: Vec<V>,
    step: isize,
    to_come: usize,
}

impl<V: Clone> Shifts<V> {
    fn new(value: V, step: usize, count: usize) -> Self {
        Self { ahead: vec![value.clone()], current: value, step: step as isize, to_come: count - 1 }
    }

    fn next<E: SlotArithmetic<Value = V>>(&mut self, eval: &E) -> Result<&V> {
        if self.ahead.is_empty() {
            let steps = &[self.step, 2 * self.step][..self.to_come.min(2)];
            self.ahead = eval.rotations(&self.current, steps)?;
            self.to_come -= steps.len();
        }
        self.current = self.ahead.remove(0);
        Ok(&self.current)
    }
}
