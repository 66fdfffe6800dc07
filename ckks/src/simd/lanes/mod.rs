//! Modular arithmetic on a vector of residues, in the narrowest lanes that hold the prime.

#[cfg(target_arch = "x86_64")]
mod float;
#[cfg(target_arch = "x86_64")]
mod fused;
#[cfg(target_arch = "x86_64")]
mod narrow;
mod single;

use bytemuck::Pod;
pub(super) use single::Single;
#[cfg(target_arch = "x86_64")]
pub(super) use {float::Float, fused::Fused, narrow::Narrow};

use super::{Line, Modulus};

const TWO_TO_52: f64 = (1u64 << 52) as f64;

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

/// One way to hold residues. A limb at rest is *normal*; inside the NTT, values are *lazy*, and may be a few times p.
///
/// No method branches on a residue, or indexes by one.
pub(super) trait Lanes: Copy + Send + Sync + 'static {
    type Word: Pod + Send + Sync;
    type Vector: Pod;
    /// A sum of products that has not been reduced.
    type Sum: Copy;

    const WIDTH: usize = size_of::<Self::Vector>() / size_of::<Self::Word>();
    /// The products that a sum holds.
    const TERMS: usize;
    /// The first factor of a product need not be a residue: any number of this many bits will do.
    const FACTOR_BITS: u32;
    /// [`Self::reduce_sum`] divides by two to this power, as Montgomery's reduction does.
    const SUM_SHIFT: u64 = 0;
    /// Whether [`Factor::quotient`] is read.
    const USES_QUOTIENTS: bool = true;

    fn modulus(self) -> Modulus;
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R;
    fn prefetch(self, _address: *const i8) {}

    /// A number of at most [`Self::FACTOR_BITS`] bits, as it is.
    fn raw_word(number: u64) -> Self::Word;
    /// The normal form of a residue in [0, p).
    fn word(self, residue: u64) -> Self::Word;
    fn residue(self, word: Self::Word) -> u64;
    fn quotient(self, residue: u64) -> Self::Word;

    fn splat(self, word: Self::Word) -> Self::Vector;
    /// Fills a vector with copies of `words`.
    fn repeat(self, words: &[Self::Word]) -> Self::Vector;
    /// Lanes a₀ b₀ a₁ b₁ … in two vectors.
    fn zip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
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

    fn empty_sum(self) -> Self::Sum;
    /// Adds a·b, where b is normal.
    fn mul_add(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// As [`Self::mul_add`], for a b that is the same in all lanes.
    #[inline(always)]
    fn mul_add_splat(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum {
        self.mul_add(sum, a, b)
    }
    /// The normal form of the sum over 2^[`Self::SUM_SHIFT`].
    fn reduce_sum(self, sum: Self::Sum) -> Self::Vector;

    /// Asks for the memory that lies `bytes` after `items`, into the L2 cache. It need not be valid.
    #[inline(always)]
    fn prefetch_ahead<T>(self, items: &[T], bytes: usize) {
        for offset in (0..size_of_val(items)).step_by(size_of::<Line>()) {
            self.prefetch(items.as_ptr().cast::<i8>().wrapping_add(bytes + offset));
        }
    }

    #[inline(always)]
    fn factor(self, residue: u64) -> Factor<Self::Vector> {
        Factor { value: self.splat(self.word(residue)), quotient: self.splat(self.quotient(residue)) }
    }
}
