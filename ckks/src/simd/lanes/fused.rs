//! Primes under 2⁵⁰ in 64-bit lanes, with the 52-bit multiply-add of AVX-512 IFMA.
//!
//! Normal is [0, p). Lazy is [0, 4p) going forward and [0, 2p) going back, and 4p fits in 52 bits.

use std::arch::x86_64::__m512i;

use bytemuck::{cast, cast_slice};

use super::{Factor, Lanes};
use crate::simd::dispatch::Target;
use crate::simd::isa::Isa;
use crate::simd::matrix::{Matrix, Weights, exact::Exact};
use crate::simd::token::{Avx512, Ifma};
use crate::simd::{FLOAT_BITS, Modulus, NARROW_BITS};

const BITS: u32 = 52;
const MASK: u64 = (1 << BITS) - 1;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Fused {
    isa: Avx512,
    ifma: Ifma,
    modulus: Modulus,
    /// 2⁵² modulo p.
    carry: u64,
    /// The quotients of `carry` and of 1, as [`Lanes::quotient`] gives them.
    quotients: [u64; 2],
}

impl Fused {
    /// These lanes, if the CPU has them and they are the best for this prime.
    pub fn try_new(modulus: Modulus) -> Option<Self> {
        (NARROW_BITS + 1..=FLOAT_BITS).contains(&modulus.bits()).then_some(())?;
        Some(Self::new(Avx512::try_new()?, Ifma::try_new()?, modulus))
    }

    fn new(isa: Avx512, ifma: Ifma, modulus: Modulus) -> Self {
        let carry = (1 << BITS) % modulus.value();
        let quotients = [carry, 1].map(|w| modulus.multiplier(w).quotient >> (u64::BITS - BITS));
        Self { isa, ifma, modulus, carry, quotients }
    }

    #[inline(always)]
    pub(super) fn p_times(self, multiple: u64) -> __m512i {
        self.splat(multiple * self.modulus.value())
    }

    #[inline(always)]
    pub(super) fn plus(self, a: __m512i, b: __m512i) -> __m512i {
        self.isa.add_64(a, b)
    }

    #[inline(always)]
    pub(super) fn minus(self, a: __m512i, b: __m512i) -> __m512i {
        self.isa._mm512_sub_epi64(a, b)
    }

    /// `sum` plus the low 52 bits of a·b.
    #[inline(always)]
    fn add_low(self, sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
        self.ifma._mm512_madd52lo_epu64(sum, a, b)
    }

    /// `sum` plus the high 52 bits of a·b.
    #[inline(always)]
    fn add_high(self, sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
        self.ifma._mm512_madd52hi_epu64(sum, a, b)
    }

    /// From under twice `multiple`·p to under it. Where the difference wraps round, it is the larger of the two.
    #[inline(always)]
    fn fold(self, a: __m512i, multiple: u64) -> __m512i {
        self.isa._mm512_min_epu64(a, self.minus(a, self.p_times(multiple)))
    }

    /// `sum` + a·w − qp for Shoup's quotient q, which adds something in [0, 2p). Only the low 52 bits of a count, and
    /// only those of the result are right.
    #[inline(always)]
    pub(super) fn add_product(self, sum: __m512i, a: __m512i, w: Factor<__m512i>) -> __m512i {
        self.less_multiple(self.add_low(sum, a, w.value), self.add_high(self.splat(0), a, w.quotient))
    }

    /// a − qp, in the low 52 bits.
    #[inline(always)]
    fn less_multiple(self, a: __m512i, q: __m512i) -> __m512i {
        self.add_low(a, q, self.splat(MASK + 1 - self.modulus.value()))
    }

    #[inline(always)]
    fn low_bits(self, a: __m512i) -> __m512i {
        self.isa._mm512_and_si512(a, self.splat(MASK))
    }

    /// Any 52 bits times a constant, in [0, 2p).
    #[inline(always)]
    fn mul_lazy(self, a: __m512i, w: Factor<__m512i>) -> __m512i {
        self.low_bits(self.add_product(self.splat(0), a, w))
    }

    /// The normal form of the low 52 bits.
    #[inline(always)]
    pub(super) fn reduce(self, a: __m512i) -> __m512i {
        let quotient = self.add_high(self.splat(0), a, self.splat(self.quotients[1]));
        self.fold(self.low_bits(self.less_multiple(a, quotient)), 1)
    }
}

impl Lanes for Fused {
    type Word = u64;
    type Vector = __m512i;
    /// The sums of the products' high halves, and of their low halves.
    type Sum = [__m512i; 2];

    const TARGET: Target = Target::Ifma;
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
        Self::new(self.isa, self.ifma, modulus)
    }

    fn matrix(self, bits: &[u32], targets: &[Weights]) -> Box<dyn Matrix> {
        Box::new(Exact::new(self, FLOAT_BITS, bits, targets))
    }

    #[inline(always)]
    fn word(self, residue: u64) -> u64 {
        residue
    }

    #[inline(always)]
    fn residue(self, word: u64) -> u64 {
        word
    }

    #[inline(always)]
    fn quotient(self, residue: u64) -> u64 {
        self.modulus.multiplier(residue).quotient >> (u64::BITS - BITS)
    }

    fn twiddle_word(self, residue: u64) -> u64 {
        self.quotient(residue)
    }

    /// In a key switch the tables come from main memory, so they keep only w′ = ⌊2⁵²w/p⌋. As w′p falls short of 2⁵²w by
    /// less than p, its high half is w − 1.
    #[inline(always)]
    fn twiddle(self, Factor { quotient, .. }: Factor<__m512i>) -> Factor<__m512i> {
        Factor { value: self.add_high(self.splat(1), quotient, self.p_times(1)), quotient }
    }

    #[inline(always)]
    fn splat(self, word: u64) -> __m512i {
        self.isa._mm512_set1_epi64(word as i64)
    }

    #[inline(always)]
    fn repeat(self, words: &[u64]) -> __m512i {
        self.isa.repeat(cast_slice(words))
    }

    #[inline(always)]
    fn zip(self, a: __m512i, b: __m512i, step: u32) -> [__m512i; 2] {
        cast(self.isa.zip_real(cast(a), cast(b), step))
    }

    #[inline(always)]
    fn unzip(self, a: __m512i, b: __m512i, step: u32) -> [__m512i; 2] {
        cast(self.isa.unzip_real(cast(a), cast(b), step))
    }

    #[inline(always)]
    fn permute(self, a: __m512i, indices: &[u32]) -> __m512i {
        cast(self.isa.permute_real(cast(a), indices))
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        self.fold(self.plus(a, b), 1)
    }

    #[inline(always)]
    fn sub(self, a: __m512i, b: __m512i) -> __m512i {
        let difference = self.minus(a, b);
        self.isa._mm512_min_epu64(difference, self.plus(difference, self.p_times(1)))
    }

    #[inline(always)]
    fn normalize(self, a: __m512i) -> __m512i {
        self.fold(self.fold(a, 2), 1)
    }

    #[inline(always)]
    fn scale(self, a: __m512i, w: Factor<__m512i>) -> __m512i {
        self.fold(self.mul_lazy(a, w), 1)
    }

    #[inline(always)]
    fn forward(self, [x, y]: [__m512i; 2], w: Factor<__m512i>, _: bool) -> [__m512i; 2] {
        let (x, product) = (self.fold(x, 2), self.mul_lazy(y, w));
        [self.plus(x, product), self.minus(self.plus(x, self.p_times(2)), product)]
    }

    #[inline(always)]
    fn inverse(self, [x, y]: [__m512i; 2], w: Factor<__m512i>, _: bool) -> [__m512i; 2] {
        [self.fold(self.plus(x, y), 2), self.mul_lazy(self.minus(self.plus(x, self.p_times(2)), y), w)]
    }

    #[inline(always)]
    fn last_inverse(self, [x, y]: [__m512i; 2], [f, g]: [Factor<__m512i>; 2]) -> [__m512i; 2] {
        [self.scale(self.plus(x, y), f), self.scale(self.minus(self.plus(x, self.p_times(2)), y), g)]
    }

    fn most_terms(self) -> usize {
        16
    }

    #[inline(always)]
    fn empty_sum(self) -> [__m512i; 2] {
        [self.splat(0); 2]
    }

    #[inline(always)]
    fn start_sum(self, a: __m512i) -> [__m512i; 2] {
        [self.splat(0), a]
    }

    #[inline(always)]
    fn mul_add(self, [high, low]: [__m512i; 2], a: __m512i, b: __m512i) -> [__m512i; 2] {
        [self.add_high(high, a, b), self.add_low(low, a, b)]
    }

    /// A sum 2⁵²·h + l is h·`carry` + l, and Shoup's quotients of the two leave it under 4p.
    #[inline(always)]
    fn reduce_sum(self, [high, low]: [__m512i; 2]) -> __m512i {
        // The sum is under 16 · 2¹⁰⁰, so h fits in 52 bits.
        let high = self.plus(high, self.isa._mm512_srli_epi64::<BITS>(low));
        let of_high = self.add_high(self.splat(0), high, self.splat(self.quotients[0]));
        let quotient = self.add_high(of_high, low, self.splat(self.quotients[1]));
        let sum = self.add_low(low, high, self.splat(self.carry));
        self.normalize(self.low_bits(self.less_multiple(sum, quotient)))
    }
}
