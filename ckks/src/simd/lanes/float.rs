//! Primes under 2⁵⁰ in `f64` lanes. Every value is a whole number, and every step is exact.
//!
//! A fused multiply-add gives the part of a product that rounding dropped, so two floats hold a 100-bit product
//! (van der Hoeven, Lecerf and Quintin, *Modular SIMD arithmetic in Mathemagix*, 2016).
//!
//! # Bounds, in units of p
//!
//! Normal is |x| ≤ ½, give or take one. For |w| ≤ ½ and |a| ≤ 4, the quotient aw/p is under 2⁵¹, and comes out with
//! two relative errors of 2⁻⁵³ before it is rounded. So the remainder has |r| ≤ ½ + |a|/8.
//!
//! - Forward, from inputs up to B, a layer gives 1 + B/8 if it tightens, and ½ + 9B/8 if not. A radix-4 step that
//!   tightens its first input alone gives 1.57 + 0.27B, with ½ + 9B/8 in between. From B ≤ 2.2, nothing passes 3.
//! - Backward, a layer that does not tighten takes 1 to 2, and one that does takes 2 to 1. No difference passes 4.

use bytemuck::{cast, cast_slice};

use super::{Factor, Lanes, TWO_TO_52, to_float};
use crate::simd::isa::Isa;
use crate::simd::{FLOAT_BITS, Modulus};

/// Adding this rounds a number under 2⁵¹ to a whole one.
const ROUNDER: f64 = 1.5 * TWO_TO_52;
/// A sum's high part counts in these units.
const HIGH_UNIT: u64 = 1 << 51;
/// Adding this rounds a number under 2¹⁰² to a multiple of [`HIGH_UNIT`].
const HIGH_ROUNDER: f64 = ROUNDER * HIGH_UNIT as f64;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Float<I> {
    isa: I,
    modulus: Modulus,
    p: f64,
    reciprocal: f64,
    /// [`HIGH_UNIT`] modulo p.
    high_unit: f64,
}

impl<I: Isa> Float<I> {
    pub fn new(isa: I, modulus: Modulus) -> Self {
        let p = modulus.value() as f64;
        Self { isa, modulus, p, reciprocal: p.recip(), high_unit: modulus.center(HIGH_UNIT % modulus.value()) as f64 }
    }

    /// `a` less the nearest multiple of p.
    #[inline(always)]
    fn remainder(self, a: I::Reals) -> I::Reals {
        let (isa, rounder) = (self.isa, self.splat(ROUNDER));
        let quotient = isa.sub_real(isa.mul_add(a, self.splat(self.reciprocal), rounder), rounder);
        isa.mul_add(quotient, self.splat(-self.p), a)
    }

    #[inline(always)]
    fn mul_lazy(self, a: I::Reals, w: I::Reals) -> I::Reals {
        let high = self.isa.mul_real(a, w);
        self.isa.add_real(self.remainder(high), self.isa.mul_sub(a, w, high))
    }
}

impl<I: Isa> Lanes for Float<I> {
    type Word = f64;
    type Vector = I::Reals;
    /// [`HIGH_ROUNDER`] plus the high part, and the low part.
    type Sum = [I::Reals; 2];

    /// Each product is under 2⁹⁹ and leaves at most 2⁵⁰ to the low part, which is exact up to 2⁵³.
    const TERMS: usize = 8;
    const FACTOR_BITS: u32 = FLOAT_BITS;
    const USES_QUOTIENTS: bool = false;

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
    fn raw_word(number: u64) -> f64 {
        to_float(number)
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
    fn quotient(self, _: u64) -> f64 {
        0.0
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
    fn zip(self, a: I::Reals, b: I::Reals) -> [I::Reals; 2] {
        self.isa.zip_real(a, b)
    }

    #[inline(always)]
    fn unzip(self, a: I::Reals, b: I::Reals) -> [I::Reals; 2] {
        self.isa.unzip_real(a, b)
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
        self.remainder(self.mul_lazy(a, w.value))
    }

    #[inline(always)]
    fn forward(self, [x, y]: [I::Reals; 2], w: Factor<I::Reals>, tighten: bool) -> [I::Reals; 2] {
        let (x, product) = (if tighten { self.remainder(x) } else { x }, self.mul_lazy(y, w.value));
        [self.isa.add_real(x, product), self.isa.sub_real(x, product)]
    }

    #[inline(always)]
    fn inverse(self, [x, y]: [I::Reals; 2], w: Factor<I::Reals>, tighten: bool) -> [I::Reals; 2] {
        let sum = self.isa.add_real(x, y);
        [if tighten { self.remainder(sum) } else { sum }, self.mul_lazy(self.isa.sub_real(x, y), w.value)]
    }

    #[inline(always)]
    fn empty_sum(self) -> [I::Reals; 2] {
        [self.splat(HIGH_ROUNDER), self.splat(0.0)]
    }

    #[inline(always)]
    fn mul_add(self, [high, low]: [I::Reals; 2], a: I::Reals, b: I::Reals) -> [I::Reals; 2] {
        let next = self.isa.mul_add(a, b, high);
        let dropped = self.isa.mul_add(a, b, self.isa.sub_real(high, next));
        [next, self.isa.add_real(low, dropped)]
    }

    #[inline(always)]
    fn reduce_sum(self, [high, low]: [I::Reals; 2]) -> I::Reals {
        let units = self.isa.mul_sub(high, self.splat((HIGH_UNIT as f64).recip()), self.splat(ROUNDER));
        self.add(self.mul_lazy(units, self.splat(self.high_unit)), self.remainder(low))
    }
}
