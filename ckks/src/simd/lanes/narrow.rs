//! Primes under 2³⁰ in 32-bit lanes, which halves both the work and the memory.
//!
//! Normal is [0, p). Lazy is [0, 4p) going forward and [0, 2p) going back, and 4p fits a lane.

use super::{Factor, Lanes, ROUNDER};
use crate::simd::dispatch::Target;
use crate::simd::isa::{Isa, Wide};
use crate::simd::matrix::{
    Matrix, Weights,
    estimated::{Estimated, Estimating},
};
use crate::simd::{Modulus, NARROW_BITS};

#[derive(Clone, Copy)]
pub(in crate::simd) struct Narrow<I> {
    isa: I,
    modulus: Modulus,
    /// 2³² modulo p.
    carry: u32,
    /// The quotients of `carry` and of 1, as [`Lanes::quotient`] gives them.
    quotients: [u32; 2],
}

impl<I: Isa> Narrow<I> {
    pub fn new(isa: I, modulus: Modulus) -> Self {
        let (p, carry) = (modulus.value(), (1 << 32) % modulus.value());
        Self { isa, modulus, carry: carry as u32, quotients: [carry, 1].map(|w| ((w << 32) / p) as u32) }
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
        let quotient = isa.high_halves(isa.mul_wide(a, w.quotient));
        isa.sub(isa.mul_low(a, w.value), isa.mul_low(quotient, self.p_times(1)))
    }
}

impl<I: Isa> Lanes for Narrow<I> {
    type Word = u32;
    type Vector = I::Ints;
    type Sum = Wide<I>;

    const TARGET: Target = I::NARROW;

    #[inline(always)]
    fn modulus(self) -> Modulus {
        self.modulus
    }

    #[inline(always)]
    fn prefetch(self, address: *const i8) {
        self.isa.prefetch(address);
    }

    fn with_modulus(self, modulus: Modulus) -> Self {
        Self::new(self.isa, modulus)
    }

    fn matrix(self, bits: &[u32], targets: &[Weights]) -> Box<dyn Matrix> {
        Box::new(Estimated::new(self, bits, targets))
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
    fn zip(self, a: I::Ints, b: I::Ints, step: u32) -> [I::Ints; 2] {
        self.isa.zip(a, b, step)
    }

    #[inline(always)]
    fn unzip(self, a: I::Ints, b: I::Ints, step: u32) -> [I::Ints; 2] {
        self.isa.unzip(a, b, step)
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
        // In this order, the next layer's fold finds its difference already computed.
        [isa.add(x, product), isa.add(isa.opaque(isa.sub(x, product)), self.p_times(2))]
    }

    #[inline(always)]
    fn inverse(self, [x, y]: [I::Ints; 2], w: Factor<I::Ints>, _: bool) -> [I::Ints; 2] {
        let isa = self.isa;
        [self.fold(isa.add(x, y), 2), self.mul_lazy(isa.sub(isa.add(x, self.p_times(2)), y), w)]
    }

    #[inline(always)]
    fn last_inverse(self, [x, y]: [I::Ints; 2], [f, g]: [Factor<I::Ints>; 2]) -> [I::Ints; 2] {
        [self.scale(self.isa.add(x, y), f), self.scale(self.isa.sub(self.isa.add(x, self.p_times(2)), y), g)]
    }

    fn most_terms(self) -> usize {
        1 << (u64::BITS - 2 * NARROW_BITS)
    }

    #[inline(always)]
    fn empty_sum(self) -> Wide<I> {
        [self.isa.splat(0); 2]
    }

    #[inline(always)]
    fn start_sum(self, a: I::Ints) -> Wide<I> {
        self.isa.widen(a)
    }

    #[inline(always)]
    fn mul_add(self, sum: Wide<I>, a: I::Ints, b: I::Ints) -> Wide<I> {
        self.isa.add_wide(sum, self.isa.mul_wide(a, b))
    }

    #[inline(always)]
    fn mul_add_splat(self, sum: Wide<I>, a: I::Ints, b: I::Ints) -> Wide<I> {
        self.isa.add_wide(sum, self.isa.mul_wide_splat(a, b))
    }

    /// A sum 2³²·h + l is h·`carry` + l. Shoup's quotients of the two products are added before they are rounded down,
    /// so the result is under 3p.
    #[inline(always)]
    fn reduce_sum(self, sum: Wide<I>) -> I::Ints {
        let (isa, of_high, of_low) = (self.isa, self.splat(self.quotients[0]), self.splat(self.quotients[1]));
        let multiple = isa.mul_low(isa.high_halves(isa.mul_halves(sum, of_high, of_low)), self.p_times(1));
        let folded = isa.add(isa.mul_low(isa.high_halves(sum), self.splat(self.carry)), isa.low_halves(sum));
        self.normalize(isa.sub(folded, multiple))
    }
}

impl<I: Isa> Estimating for Narrow<I> {
    type Isa = I;
    const ALTERNATES: bool = true;

    #[inline(always)]
    fn isa(self) -> I {
        self.isa
    }

    /// Then |r| < 2p, and r + 2p is lazy.
    fn tolerance(self) -> f64 {
        1.49
    }

    fn offset(self) -> u32 {
        2 * self.modulus.value() as u32
    }

    #[inline(always)]
    fn write_remainder(self, out: &mut [I::Ints], [a, b]: [I::Reals; 2], low: I::Ints) {
        let (isa, rounder) = (self.isa, self.isa.splat_real(ROUNDER));
        let quotient = isa.low_words(isa.add_real(a, rounder), isa.add_real(b, rounder));
        out[0] = isa.sub(low, isa.mul_low(quotient, self.p_times(1)));
    }
}
