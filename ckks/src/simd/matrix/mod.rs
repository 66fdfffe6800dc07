//! Σⱼ numberⱼ·weightⱼ modulo each of several primes: the small matrix product at the heart of basis conversion.
//!
//! A number may be too wide for the lanes of a target prime. It is then cut into *rows* of fewer bits, and a row that
//! starts at bit k takes the weight times 2ᵏ.

#[cfg(target_arch = "x86_64")]
pub(super) mod estimated;
pub(super) mod exact;

use super::{Line, Modulus, NARROW_BITS, SHORTEST_NTT};

/// One number's values for a run of coefficients.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Chunk(pub [u64; Chunk::LEN]);

impl Chunk {
    pub const LEN: usize = SHORTEST_NTT;
}

/// A target prime, and its weight for each number.
pub(crate) type Weights = (Modulus, Vec<u64>);

/// The weights of targets that have one kind of lanes, in the form that suits those.
pub(crate) trait Matrix: Sync {
    /// Sets chunk `index` of each target's output to its sum of `numbers`. The rows are made in `scratch`.
    fn multiply(&self, numbers: &[Chunk], outputs: &mut [&mut [Line]], index: usize, scratch: &mut Vec<Line>);
}

/// The bits of each half of what [`merge`] gives.
pub(crate) const MERGED_BITS: u32 = 46;

/// Replaces the first two of `three` numbers of 30 bits with the low and the high half of Σ number·factor, where each
/// factor has at most 60 bits.
#[inline(always)]
pub(super) fn merge([a, b, c]: &mut [Chunk; 3], factors: [u64; 3]) {
    const MASK: u64 = (1 << NARROW_BITS) - 1;
    let (low_factors, high_factors) = (factors.map(|f| (f & MASK) as u32), factors.map(|f| (f >> NARROW_BITS) as u32));
    for ((a, b), c) in a.0.iter_mut().zip(&mut b.0).zip(&c.0) {
        let (mut low, mut high) = (0, 0);
        for (i, number) in [*a, *b, *c].into_iter().enumerate() {
            low += u64::from(number as u32) * u64::from(low_factors[i]);
            high += u64::from(number as u32) * u64::from(high_factors[i]);
        }
        // The sum is 2³⁰·high + low. With the carry, `high` is still under 2⁶².
        high += low >> NARROW_BITS;
        *a = (high << NARROW_BITS | low & MASK) & ((1 << MERGED_BITS) - 1);
        *b = high >> (MERGED_BITS - NARROW_BITS);
    }
}

/// `bits` bits of the number at `place`, from bit `shift` up.
#[derive(Clone, Copy)]
struct Row {
    place: usize,
    shift: u32,
    bits: u32,
}

impl Row {
    fn mask(self) -> u64 {
        u64::MAX >> (u64::BITS - self.bits)
    }

    fn weight(self, (modulus, weights): &Weights) -> u64 {
        modulus.mul(weights[self.place], 1 << self.shift)
    }
}

/// `scratch` as `count` items.
#[inline(always)]
fn reserve<T: bytemuck::Pod>(scratch: &mut Vec<Line>, count: usize) -> &mut [T] {
    let lines = count * size_of::<T>() / size_of::<Line>();
    scratch.resize(lines.max(scratch.len()), bytemuck::Zeroable::zeroed());
    bytemuck::cast_slice_mut(&mut scratch[..lines])
}
