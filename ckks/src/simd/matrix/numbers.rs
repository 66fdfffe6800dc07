//! From the limbs of a basis conversion to its numbers.

use bytemuck::cast_slice;

use super::Chunk;
use crate::simd::lanes::{Lanes, to_float};
use crate::simd::{FLOAT_BITS, Line, NARROW_BITS};

/// For each coefficient of a chunk, the sum of its residues over their primes. Every back end rounds these alike.
pub(crate) type Fractions = [f64; Chunk::LEN];

#[inline(always)]
fn words<L: Lanes>(lanes: L, limb: &[Line], index: usize) -> &[L::Word; Chunk::LEN] {
    let words = &cast_slice(limb).as_chunks().0[index];
    // A conversion reads a chunk of many limbs in turn, and comes back for the next.
    lanes.prefetch_ahead(words, size_of_val(words));
    words
}

/// Reads chunk `index` of `limb` into [0, p), and adds to its `fractions`.
#[inline(always)]
pub(in crate::simd) fn export<L: Lanes>(
    lanes: L,
    limb: &[Line],
    index: usize,
    residues: &mut Chunk,
    fractions: &mut Fractions,
) {
    let shift = lanes.modulus().bits().saturating_sub(FLOAT_BITS);
    let unit = f64::from(1 << shift) / lanes.modulus().value() as f64;
    for ((residue, fraction), &word) in residues.0.iter_mut().zip(fractions).zip(words(lanes, limb, index)) {
        *residue = lanes.residue(word);
        *fraction += to_float(*residue >> shift) * unit;
    }
}

/// The limbs y₁, y₂ and y₃ of three narrow primes, to be read as two numbers: the halves of Σ yᵢ·q₁q₂q₃/qᵢ.
pub(crate) struct Triple<'a> {
    limbs: [&'a [Line]; 3],
    reciprocals: [f64; 3],
    /// The low and the high 30 bits of each q₁q₂q₃/qᵢ.
    cofactors: [[u32; 2]; 3],
}

impl<'a> Triple<'a> {
    /// The bits of each half. The sum is under 3·2⁹⁰.
    pub const HALF_BITS: u32 = 46;
    const MASK: u64 = (1 << NARROW_BITS) - 1;

    pub fn new(limbs: [&'a [Line]; 3], primes @ [q1, q2, q3]: [u64; 3]) -> Self {
        let cofactors = [q2 * q3, q1 * q3, q1 * q2].map(|c| [(c & Self::MASK) as u32, (c >> NARROW_BITS) as u32]);
        Self { limbs, reciprocals: primes.map(|q| (q as f64).recip()), cofactors }
    }

    /// Writes the low and the high half for chunk `index`, and adds to its `fractions`.
    #[inline(always)]
    pub(in crate::simd) fn export<L: Lanes>(
        &self,
        lanes: L,
        index: usize,
        [lows, highs]: &mut [Chunk; 2],
        fractions: &mut Fractions,
    ) {
        let Self { limbs: [a, b, c], reciprocals, cofactors } = *self;
        let limbs = [words(lanes, a, index), words(lanes, b, index), words(lanes, c, index)];
        for i in 0..Chunk::LEN {
            let (mut low, mut high, mut fraction) = (0, 0, fractions[i]);
            for limb in 0..3 {
                let y = lanes.residue(limbs[limb][i]) as u32;
                low += u64::from(y) * u64::from(cofactors[limb][0]);
                high += u64::from(y) * u64::from(cofactors[limb][1]);
                fraction += f64::from(y as i32) * reciprocals[limb];
            }
            // The sum is 2³⁰·high + low. With the carry, `high` is still under 2⁶².
            high += low >> NARROW_BITS;
            lows.0[i] = (high << NARROW_BITS | low & Self::MASK) & ((1 << Self::HALF_BITS) - 1);
            highs.0[i] = high >> (Self::HALF_BITS - NARROW_BITS);
            fractions[i] = fraction;
        }
    }
}
