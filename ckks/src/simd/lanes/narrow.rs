//! Primes under 2³⁰ in 32-bit lanes, which halves both the work and the memory.
//!
//! Normal is [0, p). Lazy is [0, 4p) going forward and [0, 2p) going back, and 4p fits a lane.

use super::{Factor, Lanes};
use crate::simd::isa::Isa;
use crate::simd::{Modulus, NARROW_BITS};

#[derive(Clone, Copy)]
pub(in crate::simd) struct Narrow<I> {
    isa: I,
    modulus: Modulus,
    /// 1/p modulo 2³².
    inverse: u32,
}

impl<I: Isa> Narrow<I> {
    pub fn new(isa: I, modulus: Modulus) -> Self {
        Self { isa, modulus, inverse: modulus.inverse_modulo_word() as u32 }
    }

    #[inline(always)]
    fn p_times(self, multiple: u32) -> I::Ints {
        self.isa.splat(multiple * self.modulus.value() as u32)
    }

    /// From under twice `multiple`·p to under it. Where the difference wraps round, it is the larger of the two.
    #[inline(always)]
    fn fold(self, a: I::Ints, multiple: u32) -> I::Ints {
        self.isa.min(a, self.isa.sub(a, self.p_times(multiple)))
    }

    /// Any lane times a constant, in [0, 2p) (Shoup).
    #[inline(always)]
    fn mul_lazy(self, a: I::Ints, w: Factor<I::Ints>) -> I::Ints {
        let isa = self.isa;
        let quotient = isa.high_halves(isa.mul_even(a, w.quotient), isa.mul_even(isa.odd(a), isa.odd(w.quotient)));
        isa.sub(isa.mul_low(a, w.value), isa.mul_low(quotient, self.p_times(1)))
    }
}

impl<I: Isa> Lanes for Narrow<I> {
    type Word = u32;
    type Vector = I::Ints;
    /// The 64-bit sums of the even lanes, and of the odd lanes.
    type Sum = [I::Ints; 2];

    const TERMS: usize = 1 << (u64::BITS - 2 * NARROW_BITS);
    const FACTOR_BITS: u32 = NARROW_BITS;
    const SUM_SHIFT: u64 = 32;

    #[inline(always)]
    fn modulus(self) -> Modulus {
        self.modulus
    }

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.isa.vectorize(work)
    }

    #[inline(always)]
    fn prefetch(self, address: *const i8) {
        self.isa.prefetch(address);
    }

    #[inline(always)]
    fn raw_word(number: u64) -> u32 {
        number as u32
    }

    #[inline(always)]
    fn word(self, residue: u64) -> u32 {
        residue as u32
    }

    #[inline(always)]
    fn residue(self, word: u32) -> u64 {
        word.into()
    }

    #[inline(always)]
    fn quotient(self, residue: u64) -> u32 {
        ((residue << 32) / self.modulus.value()) as u32
    }

    #[inline(always)]
    fn splat(self, word: u32) -> I::Ints {
        self.isa.splat(word)
    }

    #[inline(always)]
    fn repeat(self, words: &[u32]) -> I::Ints {
        self.isa.repeat(words)
    }

    #[inline(always)]
    fn zip(self, a: I::Ints, b: I::Ints) -> [I::Ints; 2] {
        self.isa.zip(a, b)
    }

    #[inline(always)]
    fn unzip(self, a: I::Ints, b: I::Ints) -> [I::Ints; 2] {
        self.isa.unzip(a, b)
    }

    #[inline(always)]
    fn permute(self, a: I::Ints, indices: &[u32]) -> I::Ints {
        self.isa.permute(a, indices)
    }

    #[inline(always)]
    fn add(self, a: I::Ints, b: I::Ints) -> I::Ints {
        self.fold(self.isa.add(a, b), 1)
    }

    #[inline(always)]
    fn sub(self, a: I::Ints, b: I::Ints) -> I::Ints {
        let difference = self.isa.sub(a, b);
        self.isa.min(difference, self.isa.add(difference, self.p_times(1)))
    }

    #[inline(always)]
    fn normalize(self, a: I::Ints) -> I::Ints {
        self.fold(self.fold(a, 2), 1)
    }

    #[inline(always)]
    fn scale(self, a: I::Ints, w: Factor<I::Ints>) -> I::Ints {
        self.fold(self.mul_lazy(a, w), 1)
    }

    #[inline(always)]
    fn forward(self, [x, y]: [I::Ints; 2], w: Factor<I::Ints>, _: bool) -> [I::Ints; 2] {
        let (isa, x, product) = (self.isa, self.fold(x, 2), self.mul_lazy(y, w));
        [isa.add(x, product), isa.sub(isa.add(x, self.p_times(2)), product)]
    }

    #[inline(always)]
    fn inverse(self, [x, y]: [I::Ints; 2], w: Factor<I::Ints>, _: bool) -> [I::Ints; 2] {
        let isa = self.isa;
        [self.fold(isa.add(x, y), 2), self.mul_lazy(isa.sub(isa.add(x, self.p_times(2)), y), w)]
    }

    #[inline(always)]
    fn empty_sum(self) -> [I::Ints; 2] {
        [self.isa.splat(0); 2]
    }

    #[inline(always)]
    fn mul_add(self, [even, odd]: [I::Ints; 2], a: I::Ints, b: I::Ints) -> [I::Ints; 2] {
        let isa = self.isa;
        [isa.add_64(even, isa.mul_even(a, b)), isa.add_64(odd, isa.mul_even(isa.odd(a), isa.odd(b)))]
    }

    #[inline(always)]
    fn mul_add_splat(self, [even, odd]: [I::Ints; 2], a: I::Ints, b: I::Ints) -> [I::Ints; 2] {
        let isa = self.isa;
        [isa.add_64(even, isa.mul_even(a, b)), isa.add_64(odd, isa.mul_even(isa.odd(a), b))]
    }

    /// Subtracts the multiple of p that has the same low half as the sum, and keeps the high half (Montgomery).
    #[inline(always)]
    fn reduce_sum(self, [even, odd]: [I::Ints; 2]) -> I::Ints {
        let (isa, p, inverse) = (self.isa, self.p_times(1), self.isa.splat(self.inverse));
        let even_multiple = isa.mul_even(isa.mul_even(even, inverse), p);
        let odd_multiple = isa.mul_even(isa.mul_even(odd, inverse), p);
        // The sum is under 16 · 2³⁰ · p, so its high half is under 4p. The multiple's is under p.
        self.sub(self.normalize(isa.high_halves(even, odd)), isa.high_halves(even_multiple, odd_multiple))
    }
}
