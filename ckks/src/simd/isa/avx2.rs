//! AVX2 with FMA. Its quick shuffles stay within a 128-bit half, so the NTT first gives each half a node of its own.
#![allow(unsafe_code)]

use std::arch::x86_64::{__m256d, __m256i, _MM_HINT_T1};

use bytemuck::cast;

use super::even_odd::wide_by_even_and_odd;
use super::{Isa, Wide, intrinsics, load};
use crate::simd::dispatch::Target;
use crate::simd::lanes::TWO_TO_52;
use crate::simd::token::Avx2;

/// The low halves of `a` and `b`, and their high halves.
#[inline(always)]
fn transpose_halves(isa: Avx2, a: __m256i, b: __m256i) -> [__m256i; 2] {
    [isa._mm256_permute2x128_si256::<0x20>(a, b), isa._mm256_permute2x128_si256::<0x31>(a, b)]
}

#[inline(always)]
fn mul_even(isa: Avx2, a: __m256i, b: __m256i) -> __m256i {
    isa._mm256_mul_epu32(a, b)
}

#[inline(always)]
fn odd_to_even(isa: Avx2, a: __m256i) -> __m256i {
    isa._mm256_shuffle_epi32::<0xf5>(a)
}

impl Isa for Avx2 {
    type Ints = __m256i;
    type Reals = __m256d;

    const NARROW: Target = Target::NarrowAvx2;
    const FLOAT: Target = Target::FloatAvx2;

    intrinsics! {
        add(a, b): Ints = _mm256_add_epi32;
        sub(a, b): Ints = _mm256_sub_epi32;
        min(a, b): Ints = _mm256_min_epu32;
        mul_low(a, b): Ints = _mm256_mullo_epi32;
        add_64(a, b): Ints = _mm256_add_epi64;
        add_real(a, b): Reals = _mm256_add_pd;
        sub_real(a, b): Reals = _mm256_sub_pd;
        mul_real(a, b): Reals = _mm256_mul_pd;
        mul_add(a, b, c): Reals = _mm256_fmadd_pd;
        mul_sub(a, b, c): Reals = _mm256_fmsub_pd;
    }

    #[inline(always)]
    fn splat(self, word: u32) -> __m256i {
        self._mm256_set1_epi32(word as i32)
    }

    #[inline(always)]
    fn splat_real(self, word: f64) -> __m256d {
        self._mm256_set1_pd(word)
    }

    #[inline(always)]
    fn repeat(self, words: &[u32]) -> __m256i {
        let (copies, order): (__m256i, [u32; 8]) = match words.len() {
            2 => (self._mm256_set1_epi64x(load(words)), [0, 0, 0, 0, 1, 1, 1, 1]),
            4 => (self._mm256_broadcastsi128_si256(load(words)), [0, 1, 0, 1, 2, 3, 2, 3]),
            _ => return load(words),
        };
        cast(self._mm256_permutevar_ps(cast(self.opaque(copies)), cast(order)))
    }

    #[inline(always)]
    fn opaque(self, a: __m256i) -> __m256i {
        #[inline]
        #[target_feature(enable = "avx")]
        fn pass(mut a: __m256i) -> __m256i {
            // SAFETY: there is no instruction in it.
            unsafe { std::arch::asm!("/* {} */", inout(ymm_reg) a, options(pure, nomem, nostack, preserves_flags)) };
            a
        }
        // SAFETY: the token proves that the CPU has AVX.
        unsafe { pass(a) }
    }

    wide_by_even_and_odd!(mul_even, odd_to_even);

    #[inline(always)]
    fn high_halves(self, [even, odd]: Wide<Self>) -> __m256i {
        self._mm256_blend_epi32::<0xaa>(odd_to_even(self, even), odd)
    }

    #[inline(always)]
    fn low_halves(self, [even, odd]: Wide<Self>) -> __m256i {
        self._mm256_blend_epi32::<0xaa>(even, self._mm256_shuffle_epi32::<0xa0>(odd))
    }

    #[inline(always)]
    fn zip(self, a: __m256i, b: __m256i, step: u32) -> [__m256i; 2] {
        let [x, y] = [self._mm256_unpacklo_epi32(a, b), self._mm256_unpackhi_epi32(a, b)];
        match step {
            0 => transpose_halves(self, a, b),
            3 => transpose_halves(self, x, y),
            _ => [x, y],
        }
    }

    #[inline(always)]
    fn unzip(self, a: __m256i, b: __m256i, step: u32) -> [__m256i; 2] {
        let [a, b] = match step {
            0 => return transpose_halves(self, a, b),
            3 => cast(transpose_halves(self, a, b)),
            _ => cast([a, b]),
        };
        [self.opaque(cast(self._mm256_shuffle_ps::<0x88>(a, b))), cast(self._mm256_shuffle_ps::<0xdd>(a, b))]
    }

    #[inline(always)]
    fn zip_real(self, a: __m256d, b: __m256d, step: u32) -> [__m256d; 2] {
        let [x, y] = cast([self._mm256_unpacklo_pd(a, b), self._mm256_unpackhi_pd(a, b)]);
        cast(match step {
            0 => transpose_halves(self, cast(a), cast(b)),
            2 => transpose_halves(self, self.opaque(x), self.opaque(y)),
            _ => [x, y],
        })
    }

    #[inline(always)]
    fn unzip_real(self, a: __m256d, b: __m256d, step: u32) -> [__m256d; 2] {
        let [x, y] = transpose_halves(self, cast(a), cast(b));
        let [a, b] = match step {
            0 => return cast([x, y]),
            2 => cast([self.opaque(x), self.opaque(y)]),
            _ => [a, b],
        };
        cast([self.opaque(cast(self._mm256_unpacklo_pd(a, b))), cast(self._mm256_unpackhi_pd(a, b))])
    }

    #[inline(always)]
    fn permute(self, a: __m256i, indices: &[u32]) -> __m256i {
        self._mm256_permutevar8x32_epi32(a, load(indices))
    }

    #[inline(always)]
    fn permute_real(self, a: __m256d, indices: &[u32]) -> __m256d {
        // There is no such instruction for 64-bit lanes, so lane i moves as the 32-bit lanes 2i and 2i + 1.
        let both = self._mm256_shuffle_epi32::<0xa0>(self._mm256_cvtepu32_epi64(load(indices)));
        let halves = self.add(self.add(both, both), self._mm256_set1_epi64x(1 << 32));
        cast(self._mm256_permutevar8x32_epi32(cast(a), halves))
    }

    #[inline(always)]
    fn bits_as_real(self, a: __m256i, shift: u32, mask: u64) -> __m256d {
        let splat = |word: u64| self._mm256_set1_epi64x(word as i64);
        let bits = self._mm256_and_si256(self._mm256_srlv_epi64(a, splat(shift.into())), splat(mask));
        cast(self._mm256_or_si256(bits, splat(TWO_TO_52.to_bits())))
    }

    #[inline(always)]
    fn low_words(self, a: __m256d, b: __m256d) -> __m256i {
        cast(self._mm256_shuffle_ps::<0x88>(cast(a), cast(b)))
    }

    #[inline(always)]
    fn words_as_reals(self, words: __m256i) -> [__m256d; 2] {
        let high = self.splat((TWO_TO_52.to_bits() >> 32) as u32);
        cast([self._mm256_unpacklo_epi32(words, high), self._mm256_unpackhi_epi32(words, high)])
    }

    #[inline(always)]
    fn prefetch(self, address: *const i8) {
        self._mm_prefetch::<_MM_HINT_T1>(address);
    }
}
