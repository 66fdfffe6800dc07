//! The matrix product for lanes that have a wide multiplier: whole products are added up, and reduced at the end.

use bytemuck::cast_slice_mut;

use super::{Chunk, Matrix, Row, Weights, reserve};
use crate::simd::Line;
use crate::simd::combine::combine;
use crate::simd::dispatch::vectorized;
use crate::simd::lanes::Lanes;

pub(in crate::simd) struct Exact<L> {
    rows: Vec<Row>,
    /// Each target's lanes, its constant, and its weight for each row.
    targets: Vec<(L, u64, Vec<u64>)>,
}

impl<L: Lanes<Word = u64>> Exact<L> {
    /// For numbers of `bits` bits each, and lanes whose products take a first factor of up to `row_bits` bits.
    pub fn new(like: L, row_bits: u32, bits: &[u32], targets: &[Weights]) -> Self {
        let rows_of = |(place, &bits): (usize, &u32)| {
            (0..bits).step_by(row_bits as usize).map(move |shift| Row { place, shift, bits: row_bits })
        };
        let rows: Vec<Row> = bits.iter().enumerate().flat_map(rows_of).collect();
        let prepare = |target: &Weights| {
            let lanes = like.with_modulus(target.modulus);
            (lanes, target.constant, rows.iter().map(|row| row.weight(target)).collect())
        };
        Self { targets: targets.iter().map(prepare).collect(), rows }
    }
}

impl<L: Lanes<Word = u64>> Matrix for Exact<L> {
    fn multiply(&self, numbers: &[Chunk], outputs: &mut [&mut [Line]], index: usize, scratch: &mut Vec<Line>) {
        const LINES: usize = size_of::<Chunk>() / size_of::<Line>();
        let lanes = self.targets[0].0;
        vectorized!(lanes, {
            let _ = lanes;
            let rows: &mut [[Line; LINES]] = reserve(scratch, self.rows.len());
            for (lines, row) in rows.iter_mut().zip(&self.rows) {
                for (word, number) in cast_slice_mut::<_, u64>(lines).iter_mut().zip(&numbers[row.place].0) {
                    *word = number >> row.shift & row.mask();
                }
            }
            for ((lanes, constant, weights), output) in self.targets.iter().zip(outputs) {
                combine(*lanes, &mut output[index * LINES..][..LINES], *constant, rows, weights, false);
            }
        });
    }
}
