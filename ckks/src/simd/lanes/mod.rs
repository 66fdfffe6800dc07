//! Modular arithmetic on a vector of residues, in the narrowest lanes that hold the prime.

mod float;
#[cfg(target_arch = "x86_64")]
mod fused;
mod narrow;
mod offset;
mod single;
#[cfg(target_arch = "x86_64")]
mod unreduced;

use bytemuck::Pod;
pub(super) use {float::Float, narrow::Narrow, offset::Offset, single::Single};
#[cfg(target_arch = "x86_64")]
pub(super) use {fused::Fused, unreduced::Unreduced};

use super::dispatch::Target;
use super::{Line, Matrix, Modulus, Weights};

pub(crate) const TWO_TO_52: f64 = (1u64 << 52) as f64;
/// Adding this rounds a number under 2⁵¹ to a whole one, and leaves that in the low bits of the sum.
const ROUNDER: f64 = 1.5 * TWO_TO_52;

/// A number under 2⁵² as a float. AVX2 has no such conversion, but the bits of 2⁵² + x end with those of x.
#[inline(always)]
pub(super) fn to_float(number: u64) -> f64 {
    f64::from_bits(number | TWO_TO_52.to_bits()) - TWO_TO_52
}

/// Constant factors, with the quotients that some lanes precompute for them.
#[derive(Clone, Copy)]
pub(super) struct Factor<V> {
    pub value: V,
    pub quotient: V,
}

/// One way to hold residues. A limb at rest is *normal*; inside the NTT, and from a basis conversion to
/// its NTT, values are *lazy*, and may be a few times p.
///
/// No method branches on a residue, or indexes by one.
pub(super) trait Lanes: Copy + Send + Sync + 'static {
    type Word: Pod + Send + Sync;
    type Vector: Pod;
    /// A sum of products that has not been reduced.
    type Sum: Copy;

    /// What its kernels are compiled for. A value of this type must prove that the CPU has those instructions.
    const TARGET: Target;
    const WIDTH: usize = size_of::<Self::Vector>() / size_of::<Self::Word>();
    /// Whether the NTT keeps two words for each factor. If not, [`Self::twiddle`] works both out from one.
    const STORES_QUOTIENTS: bool = true;

    fn modulus(self) -> Modulus;
    /// The same kind of lanes for another prime that they can hold.
    fn with_modulus(self, modulus: Modulus) -> Self;
    /// Prepares sums of numbers of `bits` bits each, for `targets` that have this kind of lanes.
    fn matrix(self, bits: &[u32], targets: &[Weights]) -> Box<dyn Matrix>;
    fn prefetch(self, _address: *const i8) {}

    /// The normal form of a residue in [0, p).
    fn word(self, residue: u64) -> Self::Word;
    fn residue(self, word: Self::Word) -> u64;
    fn quotient(self, residue: u64) -> Self::Word;

    fn splat(self, word: Self::Word) -> Self::Vector;
    /// A word for each of a few nodes, in the lanes where [`Self::zip`] has put that node.
    fn repeat(self, words: &[Self::Word]) -> Self::Vector;
    /// From the two halves of each node to those of each child, in the layer `step` of a pair of vectors. The last step
    /// gives all lanes back in order.
    fn zip(self, a: Self::Vector, b: Self::Vector, step: u32) -> [Self::Vector; 2];
    fn unzip(self, a: Self::Vector, b: Self::Vector, step: u32) -> [Self::Vector; 2];
    /// Lane i comes from lane `indices[i]`, modulo the width.
    fn permute(self, a: Self::Vector, indices: &[u32]) -> Self::Vector;

    /// Normal to normal.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Normal to normal.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Lazy to normal.
    fn normalize(self, a: Self::Vector) -> Self::Vector;
    /// Lazy to normal.
    fn scale(self, a: Self::Vector, w: Factor<Self::Vector>) -> Self::Vector;

    /// x + wy and x − wy, lazily. `tighten` marks where the NTT asks for x to be reduced first.
    fn forward(self, pair: [Self::Vector; 2], w: Factor<Self::Vector>, tighten: bool) -> [Self::Vector; 2];
    /// x + y and w(x − y), lazily. `tighten` marks where the NTT asks for the sum to be reduced.
    fn inverse(self, pair: [Self::Vector; 2], w: Factor<Self::Vector>, tighten: bool) -> [Self::Vector; 2];

    /// f·(x + y) and g·(x − y), from lazy to normal, for `factors` f and g.
    fn last_inverse(self, pair: [Self::Vector; 2], factors: [Factor<Self::Vector>; 2]) -> [Self::Vector; 2];

    /// The products that a sum holds.
    fn most_terms(self) -> usize;
    fn empty_sum(self) -> Self::Sum;
    /// A sum that holds the normal `a`, and still has room for [`Self::most_terms`] products.
    fn start_sum(self, a: Self::Vector) -> Self::Sum;
    /// Adds a·b, where b is normal.
    fn mul_add(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// As [`Self::mul_add`], for a b that is the same in all lanes.
    #[inline(always)]
    fn mul_add_splat(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum {
        self.mul_add(sum, a, b)
    }
    /// The normal form of the sum.
    fn reduce_sum(self, sum: Self::Sum) -> Self::Vector;

    /// Asks for the memory that lies `bytes` after `items`, into the L2 cache. It need not be valid.
    #[inline(always)]
    fn prefetch_ahead<T>(self, items: &[T], bytes: usize) {
        for offset in (0..size_of_val(items)).step_by(size_of::<Line>()) {
            self.prefetch(items.as_ptr().cast::<i8>().wrapping_add(bytes + offset));
        }
    }

    /// The word that the NTT's table keeps for a factor.
    fn twiddle_word(self, residue: u64) -> Self::Word {
        self.word(residue)
    }

    /// Completes factors from the NTT's tables.
    #[inline(always)]
    fn twiddle(self, stored: Factor<Self::Vector>) -> Factor<Self::Vector> {
        stored
    }

    #[inline(always)]
    fn factor(self, residue: u64) -> Factor<Self::Vector> {
        Factor { value: self.splat(self.word(residue)), quotient: self.splat(self.quotient(residue)) }
    }
}
