//! Sums of products over a limb. Products are added up exactly, and reduced once for as many as the lanes allow.

use bytemuck::{cast_slice, cast_slice_mut};

use super::Line;
use super::lanes::Lanes;

/// The vectors that are summed side by side, to hide the latency of each.
const BLOCK: usize = 4;
/// The vectors of each output that are done before the next output, so that shared operands are still in cache.
const TILE: usize = 128;
/// How far ahead of their use operands are asked for. A sum reads more streams than the hardware follows.
const PREFETCH_BYTES: usize = 1024;

/// A residue as one prime's kernels multiply by it.
#[derive(Clone, Copy)]
pub(crate) struct Scalar(u64);

impl Scalar {
    pub(super) fn new<L: Lanes>(lanes: L, residue: u64) -> Self {
        let modulus = lanes.modulus();
        let mut bits = [0u64];
        cast_slice_mut(&mut bits)[0] = lanes.word(modulus.reduce(u128::from(residue) << L::SUM_SHIFT));
        Self(bits[0])
    }

    #[inline(always)]
    fn word<L: Lanes>(&self) -> L::Word {
        cast_slice(std::slice::from_ref(&self.0))[0]
    }
}

/// One sum Σ a·b to compute. A b that is shorter than its a stands for runs of equal residues.
pub(crate) struct Dot<'a> {
    pub out: &'a mut [Line],
    pub terms: Vec<(&'a [Line], &'a [Line])>,
    /// Whether to add to what `out` holds.
    pub accumulate: bool,
}

#[inline(always)]
fn blocks<L: Lanes>(lines: &[Line]) -> &[[L::Vector; BLOCK]] {
    cast_slice(lines).as_chunks().0
}

/// Computes several sums, each with at least one term, over limbs of one length.
#[inline(always)]
pub(super) fn dot<L: Lanes>(lanes: L, sums: &mut [Dot<'_>]) {
    let unshift = lanes.factor(lanes.modulus().pow(2, L::SUM_SHIFT));
    let total = sums.first().map_or(0, |sum| blocks::<L>(sum.out).len());
    for start in (0..total).step_by(TILE / BLOCK) {
        for Dot { out, terms, accumulate } in sums.iter_mut() {
            let out: &mut [[L::Vector; BLOCK]] = cast_slice_mut(out).as_chunks_mut().0;
            for (batch, terms) in terms.chunks(L::TERMS).enumerate() {
                for (index, out) in (start..).zip(&mut out[start..total.min(start + TILE / BLOCK)]) {
                    lanes.prefetch_ahead(out, PREFETCH_BYTES);
                    for (out, sum) in out.iter_mut().zip(&dot_block(lanes, terms, index)) {
                        let sum = lanes.reduce_sum(*sum);
                        let sum = if L::SUM_SHIFT > 0 { lanes.scale(sum, unshift) } else { sum };
                        *out = if *accumulate || batch > 0 { lanes.add(*out, sum) } else { sum };
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn dot_block<L: Lanes>(lanes: L, terms: &[(&[Line], &[Line])], index: usize) -> [L::Sum; BLOCK] {
    let mut sums = [lanes.empty_sum(); BLOCK];
    for &(a, b) in terms {
        let run_bits = a.len().trailing_zeros() - b.len().trailing_zeros();
        let a = &blocks::<L>(a)[index];
        lanes.prefetch_ahead(a, PREFETCH_BYTES);
        if run_bits == 0 {
            let b = &blocks::<L>(b)[index];
            lanes.prefetch_ahead(b, PREFETCH_BYTES);
            for i in 0..BLOCK {
                sums[i] = lanes.mul_add(sums[i], a[i], b[i]);
            }
        } else {
            let words: &[L::Word] = cast_slice(b);
            for i in 0..BLOCK {
                let b = lanes.splat(words[((index * BLOCK + i) * L::WIDTH) >> run_bits]);
                sums[i] = lanes.mul_add_splat(sums[i], a[i], b);
            }
        }
    }
    sums
}

/// Sets `out` to Σ row·scalar, or adds that to it. There is at least one row.
#[inline(always)]
pub(super) fn combine<L: Lanes>(lanes: L, out: &mut [Line], rows: &[&[Line]], scalars: &[Scalar], accumulate: bool) {
    let out: &mut [[L::Vector; BLOCK]] = cast_slice_mut(out).as_chunks_mut().0;
    for (batch, (rows, scalars)) in rows.chunks(L::TERMS).zip(scalars.chunks(L::TERMS)).enumerate() {
        for (index, out) in out.iter_mut().enumerate() {
            lanes.prefetch_ahead(out, PREFETCH_BYTES);
            let mut sums = [lanes.empty_sum(); BLOCK];
            for (row, scalar) in rows.iter().zip(scalars) {
                let (row, scalar) = (&blocks::<L>(row)[index], lanes.splat(scalar.word::<L>()));
                for i in 0..BLOCK {
                    sums[i] = lanes.mul_add_splat(sums[i], row[i], scalar);
                }
            }
            for (out, sum) in out.iter_mut().zip(&sums) {
                let sum = lanes.reduce_sum(*sum);
                *out = if accumulate || batch > 0 { lanes.add(*out, sum) } else { sum };
            }
        }
    }
}
