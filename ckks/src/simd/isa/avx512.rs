//! AVX-512, which picks any lanes from two vectors in one instruction.

use std::arch::x86_64::{__m512d, __m512i, _MM_HINT_T1};

use bytemuck::cast;

use super::even_odd::wide_by_even_and_odd;
use super::{Isa, Wide, intrinsics, load};
use crate::simd::dispatch::Target;
use crate::simd::lanes::TWO_TO_52;
use crate::simd::token::Avx512;

/// Lanes 0 to 15 are those of `a`, and 16 to 31 those of `b`.
#[inline(always)]
fn pick(isa: Avx512, a: __m512i, b: __m512i, lanes: [u32; 16]) -> __m512i {
    isa._mm512_permutex2var_epi32(a, cast(lanes), b)
}

#[inline(always)]
fn pick_real(isa: Avx512, a: __m512d, b: __m512d, lanes: [u64; 8]) -> __m512d {
    isa._mm512_permutex2var_pd(a, cast(lanes), b)
}

#[inline(always)]
fn mul_even(isa: Avx512, a: __m512i, b: __m512i) -> __m512i {
    isa._mm512_mul_epu32(a, b)
}

#[inline(always)]
fn odd_to_even(isa: Avx512, a: __m512i) -> __m512i {
    isa._mm512_shuffle_epi32::<0xf5>(a)
}

impl Isa for Avx512 {
    type Ints = __m512i;
    type Reals = __m512d;

    const NARROW: Target = Target::NarrowAvx512;
    const FLOAT: Target = Target::FloatAvx512;

    intrinsics! {
        add(a, b): Ints = _mm512_add_epi32;
        sub(a, b): Ints = _mm512_sub_epi32;
        min(a, b): Ints = _mm512_min_epu32;
        mul_low(a, b): Ints = _mm512_mullo_epi32;
        add_64(a, b): Ints = _mm512_add_epi64;
        add_real(a, b): Reals = _mm512_add_pd;
        sub_real(a, b): Reals = _mm512_sub_pd;
        mul_real(a, b): Reals = _mm512_mul_pd;
        mul_add(a, b, c): Reals = _mm512_fmadd_pd;
        mul_sub(a, b, c): Reals = _mm512_fmsub_pd;
    }

    #[inline(always)]
    fn splat(self, word: u32) -> __m512i {
        self._mm512_set1_epi32(word as i32)
    }

    #[inline(always)]
    fn splat_real(self, word: f64) -> __m512d {
        self._mm512_set1_pd(word)
    }

    #[inline(always)]
    fn repeat(self, words: &[u32]) -> __m512i {
        match words.len() {
            2 => self._mm512_set1_epi64(load(words)),
            4 => self._mm512_broadcast_i32x4(load(words)),
            8 => self._mm512_broadcast_i64x4(load(words)),
            _ => load(words),
        }
    }

    wide_by_even_and_odd!(mul_even, odd_to_even);

    #[inline(always)]
    fn high_halves(self, [even, odd]: Wide<Self>) -> __m512i {
        pick(self, even, odd, [1, 17, 3, 19, 5, 21, 7, 23, 9, 25, 11, 27, 13, 29, 15, 31])
    }

    #[inline(always)]
    fn low_halves(self, [even, odd]: Wide<Self>) -> __m512i {
        pick(self, even, odd, [0, 16, 2, 18, 4, 20, 6, 22, 8, 24, 10, 26, 12, 28, 14, 30])
    }

    #[inline(always)]
    fn zip(self, a: __m512i, b: __m512i, _: u32) -> [__m512i; 2] {
        [
            pick(self, a, b, [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]),
            pick(self, a, b, [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31]),
        ]
    }

    #[inline(always)]
    fn unzip(self, a: __m512i, b: __m512i, _: u32) -> [__m512i; 2] {
        [
            pick(self, a, b, [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]),
            pick(self, a, b, [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31]),
        ]
    }

    #[inline(always)]
    fn zip_real(self, a: __m512d, b: __m512d, _: u32) -> [__m512d; 2] {
        [pick_real(self, a, b, [0, 8, 1, 9, 2, 10, 3, 11]), pick_real(self, a, b, [4, 12, 5, 13, 6, 14, 7, 15])]
    }

    #[inline(always)]
    fn unzip_real(self, a: __m512d, b: __m512d, _: u32) -> [__m512d; 2] {
        [pick_real(self, a, b, [0, 2, 4, 6, 8, 10, 12, 14]), pick_real(self, a, b, [1, 3, 5, 7, 9, 11, 13, 15])]
    }

    #[inline(always)]
    fn permute(self, a: __m512i, indices: &[u32]) -> __m512i {
        self._mm512_permutexvar_epi32(load(indices), a)
    }

    #[inline(always)]
    fn permute_real(self, a: __m512d, indices: &[u32]) -> __m512d {
        self._mm512_permutexvar_pd(self._mm512_cvtepu32_epi64(load(indices)), a)
    }

    #[inline(always)]
    fn bits_as_real(self, a: __m512i, shift: u32, mask: u64) -> __m512d {
        let splat = |word: u64| self._mm512_set1_epi64(word as i64);
        let bits = self._mm512_and_si512(self._mm512_srlv_epi64(a, splat(shift.into())), splat(mask));
        cast(self._mm512_or_si512(bits, splat(TWO_TO_52.to_bits())))
    }

    #[inline(always)]
    fn low_words(self, a: __m512d, b: __m512d) -> __m512i {
        cast(self._mm512_shuffle_ps::<0x88>(cast(a), cast(b)))
    }

    #[inline(always)]
    fn words_as_reals(self, words: __m512i) -> [__m512d; 2] {
        let high = self.splat((TWO_TO_52.to_bits() >> 32) as u32);
        cast([self._mm512_unpacklo_epi32(words, high), self._mm512_unpackhi_epi32(words, high)])
    }

    #[inline(always)]
    fn prefetch(self, address: *const i8) {
        self._mm_prefetch::<_MM_HINT_T1>(address);
    }
}
