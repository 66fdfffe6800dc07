//! constant + Σⱼ numberⱼ·weightⱼ modulo several primes: the small matrix product at the heart of basis conversion.
//!
//! A number may be too wide for the lanes of a target prime. It is then cut into *rows* of fewer bits, and a row that
//! starts at bit k takes the weight times 2ᵏ.

pub(super) mod estimated;
pub(super) mod exact;
mod numbers;

pub(super) use numbers::export;
pub(crate) use numbers::{Fractions, Triple};

use super::{Line, Modulus, SHORTEST_NTT};

/// One number's values for a run of coefficients.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Chunk(pub [u64; Chunk::LEN]);

impl Chunk {
    pub const LEN: usize = SHORTEST_NTT;
}

/// The sum that one target prime takes.
pub(crate) struct Weights {
    pub modulus: Modulus,
    /// What the sum starts from.
    pub constant: u64,
    pub of_numbers: Vec<u64>,
}

/// The weights of targets that have one kind of lanes, in the form that suits those.
pub(crate) trait Matrix: Sync {
    /// Sets chunk `index` of each target's output to its sum of `numbers`. The rows are made in `scratch`.
    ///
    /// The sums are [lazy](super::lanes::Lanes): they may go into a forward NTT, or into a product with one number.
    fn multiply(&self, numbers: &[Chunk], outputs: &mut [&mut [Line]], index: usize, scratch: &mut Vec<Line>);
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

    fn weight(self, target: &Weights) -> u64 {
        target.modulus.mul(target.of_numbers[self.place], 1 << self.shift)
    }
}

/// `scratch` as `count` items.
#[inline(always)]
fn reserve<T: bytemuck::Pod>(scratch: &mut Vec<Line>, count: usize) -> &mut [T] {
    let lines = count * size_of::<T>() / size_of::<Line>();
    scratch.resize(lines.max(scratch.len()), bytemuck::Zeroable::zeroed());
    bytemuck::cast_slice_mut(&mut scratch[..lines])
}
