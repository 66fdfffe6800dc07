//! One residue in a 64-bit word: the portable back end, and primes that are too wide for vector lanes.
//!
//! Normal is [0, p). Lazy is [0, 4p) going forward and [0, 2p) going back (Harvey, *Faster arithmetic for
//! number-theoretic transforms*, 2014).

use super::{Factor, Lanes};
use crate::simd::dispatch::Target;
use crate::simd::matrix::{Matrix, Weights, exact::Exact};
use crate::simd::modulus::{Modulus, Multiplier, fold};

#[derive(Clone, Copy)]
pub(in crate::simd) struct Single(pub Modulus);

impl Single {
    #[inline(always)]
    fn twice(self) -> u64 {
        2 * self.0.value()
    }

    #[inline(always)]
    fn mul_lazy(self, a: u64, Factor { value, quotient }: Factor<u64>) -> u64 {
        self.0.mul_by_lazy(a, Multiplier { value, quotient })
    }
}

impl Lanes for Single {
    type Word = u64;
    type Vector = u64;
    type Sum = u128;

    const TARGET: Target = Target::Word;

    fn modulus(self) -> Modulus {
        self.0
    }

    fn with_modulus(self, modulus: Modulus) -> Self {
        Self(modulus)
    }

    fn matrix(self, bits: &[u32], targets: &[Weights]) -> Box<dyn Matrix> {
        Box::new(Exact::new(self, Modulus::MAX_BITS, bits, targets))
    }

    fn word(self, residue: u64) -> u64 {
        residue
    }

    fn residue(self, word: u64) -> u64 {
        word
    }

    fn quotient(self, residue: u64) -> u64 {
        self.0.multiplier(residue).quotient
    }

    fn splat(self, word: u64) -> u64 {
        word
    }

    fn repeat(self, words: &[u64]) -> u64 {
        words[0]
    }

    fn zip(self, a: u64, b: u64, _: u32) -> [u64; 2] {
        [a, b]
    }

    fn unzip(self, a: u64, b: u64, _: u32) -> [u64; 2] {
        [a, b]
    }

    fn permute(self, a: u64, _: &[u32]) -> u64 {
        a
    }

    fn add(self, a: u64, b: u64) -> u64 {
        self.0.add(a, b)
    }

    fn sub(self, a: u64, b: u64) -> u64 {
        self.0.sub(a, b)
    }

    fn normalize(self, a: u64) -> u64 {
        fold(fold(a, self.twice()), self.0.value())
    }

    fn scale(self, a: u64, w: Factor<u64>) -> u64 {
        fold(self.mul_lazy(a, w), self.0.value())
    }

    #[inline(always)]
    fn forward(self, [x, y]: [u64; 2], w: Factor<u64>, _: bool) -> [u64; 2] {
        let (x, product) = (fold(x, self.twice()), self.mul_lazy(y, w));
        [x + product, x + self.twice() - product]
    }

    #[inline(always)]
    fn inverse(self, [x, y]: [u64; 2], w: Factor<u64>, _: bool) -> [u64; 2] {
        [fold(x + y, self.twice()), self.mul_lazy(x + self.twice() - y, w)]
    }

    #[inline(always)]
    fn last_inverse(self, [x, y]: [u64; 2], [f, g]: [Factor<u64>; 2]) -> [u64; 2] {
        [self.scale(x + y, f), self.scale(x + self.twice() - y, g)]
    }

    fn most_terms(self) -> usize {
        1 << (u128::BITS - 2 * Modulus::MAX_BITS)
    }

    fn empty_sum(self) -> u128 {
        0
    }

    #[inline(always)]
    fn start_sum(self, a: u64) -> u128 {
        a.into()
    }

    #[inline(always)]
    fn mul_add(self, sum: u128, a: u64, b: u64) -> u128 {
        sum + u128::from(a) * u128::from(b)
    }

    #[inline(always)]
    fn reduce_sum(self, sum: u128) -> u64 {
        self.0.reduce(sum)
    }
}
