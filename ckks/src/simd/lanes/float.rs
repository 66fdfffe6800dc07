//! Primes under 2⁵⁰ in `f64` lanes. Every value is a whole number, and every step is exact.
//!
//! A fused multiply-add gives the part of a product that rounding dropped, so two floats hold a 100-bit product
//! (van der Hoeven, Lecerf and Quintin, *Modular SIMD arithmetic in Mathemagix*, 2016).
//!
//! # Bounds, in units of p
//!
//! Normal is |x| ≤ ½, give or take two. Coefficients from a basis conversion may pass that by ⅛, and no sum of products
//! takes those. For |w| ≤ ½ and |a| ≤ 4, the quotient aw/p is under 2⁵¹, and comes out with two relative errors of 2⁻⁵³
//! before it is rounded. So the remainder has |r| ≤ ½ + |a|/8.
//!
//! - Forward, from inputs up to B, a layer gives 1 + B/8 if it tightens, and ½ + 9B/8 if not. A radix-4 step that
//!   tightens its first input alone gives 1.57 + 0.27B, with ½ + 9B/8 in between. From B ≤ 2.2, nothing passes 3.
//! - Backward, a layer that does not tighten takes 1 to 2, and one that does takes 2 to 1. No difference passes 4.

use bytemuck::{cast, cast_slice};

use super::{Factor, Lanes, ROUNDER};
use crate::simd::dispatch::Target;
use crate::simd::isa::Isa;
use crate::simd::matrix::{
    Matrix, Weights,
    estimated::{Estimated, Estimating},
};
use crate::simd::{FLOAT_BITS, Modulus};

/// How far a converted coefficient may pass ½.
const EXCESS: f64 = 0.125;
/// Adding this rounds a number under 2¹⁰¹ to a multiple of 2⁵⁰.
const HIGH_ROUNDER: f64 = ROUNDER * (1u64 << FLOAT_BITS) as f64;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Float<I> {
    pub(super) isa: I,
    modulus: Modulus,
    pub(super) p: f64,
    pub(super) reciprocal: f64,
}

impl<I: Isa> Float<I> {
    pub fn new(isa: I, modulus: Modulus) -> Self {
        let p = modulus.value() as f64;
        Self { isa, modulus, p, reciprocal: p.recip() }
    }

    /// `a` less the nearest multiple of p.
    #[inline(always)]
    fn remainder(self, a: I::Reals) -> I::Reals {
        let (isa, rounder) = (self.isa, self.splat(ROUNDER));
        let quotient = isa.sub_real(isa.mul_add(a, self.splat(self.reciprocal), rounder), rounder);
        isa.mul_add(quotient, self.splat(-self.p), a)
    }

    /// a·w less a multiple of p. The quotient comes from w/p, so that it need not wait for the product.
    #[inline(always)]
    fn mul_lazy(self, a: I::Reals, w: Factor<I::Reals>) -> I::Reals {
        let (isa, rounder) = (self.isa, self.splat(ROUNDER));
        let quotient = isa.sub_real(isa.mul_add(a, w.quotient, rounder), rounder);
        let high = isa.mul_real(a, w.value);
        isa.add_real(isa.mul_add(quotient, self.splat(-self.p), high), isa.mul_sub(a, w.value, high))
    }
}

impl<I: Isa> Lanes for Float<I> {
    type Word = f64;
    type Vector = I::Reals;
    /// [`HIGH_ROUNDER`] plus the high part, and the low part.
    type Sum = [I::Reals; 2];

    const TARGET: Target = I::FLOAT;
    const STORES_QUOTIENTS: bool = false;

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
    fn word(self, residue: u64) -> f64 {
        f64::from_bits(ROUNDER.to_bits().wrapping_add_signed(self.modulus.center(residue))) - ROUNDER
    }

    #[inline(always)]
    fn residue(self, word: f64) -> u64 {
        let signed = (word + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
        signed.wrapping_add(self.modulus.value() & (signed as i64 >> 63) as u64)
    }

    #[inline(always)]
    fn quotient(self, residue: u64) -> f64 {
        self.word(residue) * self.reciprocal
    }

    #[inline(always)]
    fn twiddle(self, Factor { value, .. }: Factor<I::Reals>) -> Factor<I::Reals> {
        Factor { value, quotient: self.isa.mul_real(value, self.splat(self.reciprocal)) }
    }

    #[inline(always)]
    fn splat(self, word: f64) -> I::Reals {
        self.isa.splat_real(word)
    }

    #[inline(always)]
    fn repeat(self, words: &[f64]) -> I::Reals {
        cast(self.isa.repeat(cast_slice(words)))
    }

    #[inline(always)]
    fn zip(self, a: I::Reals, b: I::Reals, step: u32) -> [I::Reals; 2] {
        self.isa.zip_real(a, b, step)
    }

    #[inline(always)]
    fn unzip(self, a: I::Reals, b: I::Reals, step: u32) -> [I::Reals; 2] {
        self.isa.unzip_real(a, b, step)
    }

    #[inline(always)]
    fn permute(self, a: I::Reals, indices: &[u32]) -> I::Reals {
        self.isa.permute_real(a, indices)
    }

    #[inline(always)]
    fn add(self, a: I::Reals, b: I::Reals) -> I::Reals {
        self.remainder(self.isa.add_real(a, b))
    }

    #[inline(always)]
    fn sub(self, a: I::Reals, b: I::Reals) -> I::Reals {
        self.remainder(self.isa.sub_real(a, b))
    }

    #[inline(always)]
    fn normalize(self, a: I::Reals) -> I::Reals {
        self.remainder(a)
    }

    #[inline(always)]
    fn scale(self, a: I::Reals, w: Factor<I::Reals>) -> I::Reals {
        self.remainder(self.mul_lazy(a, w))
    }

    #[inline(always)]
    fn forward(self, [x, y]: [I::Reals; 2], w: Factor<I::Reals>, tighten: bool) -> [I::Reals; 2] {
        let (x, product) = (if tighten { self.remainder(x) } else { x }, self.mul_lazy(y, w));
        [self.isa.add_real(x, product), self.isa.sub_real(x, product)]
    }

    #[inline(always)]
    fn inverse(self, [x, y]: [I::Reals; 2], w: Factor<I::Reals>, tighten: bool) -> [I::Reals; 2] {
        let sum = self.isa.add_real(x, y);
        [if tighten { self.remainder(sum) } else { sum }, self.mul_lazy(self.isa.sub_real(x, y), w)]
    }

    #[inline(always)]
    fn last_inverse(self, [x, y]: [I::Reals; 2], [f, g]: [Factor<I::Reals>; 2]) -> [I::Reals; 2] {
        [self.scale(self.isa.add_real(x, y), f), self.scale(self.isa.sub_real(x, y), g)]
    }

    /// The high part must stay under 2¹⁰¹, and a product is under 2⁹⁸, or 2⁹⁶ for any prime but the widest. The low
    /// part is exact up to 2⁵³. Each product leaves it at most 2⁴⁹, and so do an addend and the high part's remainder.
    fn most_terms(self) -> usize {
        if self.modulus.bits() < FLOAT_BITS { 14 } else { 8 }
    }

    #[inline(always)]
    fn empty_sum(self) -> [I::Reals; 2] {
        [self.splat(HIGH_ROUNDER), self.splat(0.0)]
    }

    #[inline(always)]
    fn start_sum(self, a: I::Reals) -> [I::Reals; 2] {
        [self.splat(HIGH_ROUNDER), a]
    }

    #[inline(always)]
    fn mul_add(self, [high, low]: [I::Reals; 2], a: I::Reals, b: I::Reals) -> [I::Reals; 2] {
        let next = self.isa.mul_add(a, b, high);
        let dropped = self.isa.mul_add(a, b, self.isa.sub_real(high, next));
        [next, self.isa.add_real(low, dropped)]
    }

    #[inline(always)]
    fn reduce_sum(self, [high, low]: [I::Reals; 2]) -> I::Reals {
        let high = self.remainder(self.isa.sub_real(high, self.splat(HIGH_ROUNDER)));
        self.add(high, low)
    }
}

impl<I: Isa> Estimating for Float<I> {
    type Isa = I;
    const ALTERNATES: bool = false;

    #[inline(always)]
    fn isa(self) -> I {
        self.isa
    }

    /// The result is within pε of normal. Just under 2³¹ leaves room for the rounding of p·(E − q).
    fn tolerance(self) -> f64 {
        (f64::from(i32::MAX - 1) * self.reciprocal).min(EXCESS)
    }

    fn offset(self) -> u32 {
        0
    }

    #[inline(always)]
    fn write_remainder(self, out: &mut [I::Reals], estimate: [I::Reals; 2], low: I::Ints) {
        let (isa, rounder, word_rounder) = (self.isa, self.splat(ROUNDER), self.splat(ROUNDER * (1u64 << 32) as f64));
        let quotient = [isa.add_real(estimate[0], rounder), isa.add_real(estimate[1], rounder)];
        let multiple = isa.mul_low(isa.low_words(quotient[0], quotient[1]), isa.splat(self.modulus.value() as u32));
        let low = isa.words_as_reals(isa.sub(low, multiple));
        for half in 0..2 {
            let fraction = isa.sub_real(estimate[half], isa.sub_real(quotient[half], rounder));
            // r − low is a multiple of 2³²: the one nearest to p·fraction − low.
            let rest = isa.mul_sub(fraction, self.splat(self.p), low[half]);
            out[half] = isa.add_real(isa.sub_real(isa.add_real(rest, word_rounder), word_rounder), low[half]);
        }
    }
}
