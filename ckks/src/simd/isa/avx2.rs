//! AVX2 with FMA. Most of its shuffles stay within a 128-bit half, so a zip takes two steps.

use std::arch::x86_64::{__m256d, __m256i, _MM_HINT_T1};

use bytemuck::cast;
use pulp::x86::V3;

use super::{Isa, intrinsics, load};

/// The low halves of `a` and `b`, and their high halves.
#[inline(always)]
fn transpose_halves(isa: V3, a: __m256i, b: __m256i) -> [__m256i; 2] {
    [isa.avx2._mm256_permute2x128_si256::<0x20>(a, b), isa.avx2._mm256_permute2x128_si256::<0x31>(a, b)]
}

impl Isa for V3 {
    type Ints = __m256i;
    type Reals = __m256d;

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        V3::vectorize(self, work)
    }

    intrinsics! {
        add(a, b): Ints = avx2._mm256_add_epi32;
        sub(a, b): Ints = avx2._mm256_sub_epi32;
        min(a, b): Ints = avx2._mm256_min_epu32;
        mul_low(a, b): Ints = avx2._mm256_mullo_epi32;
        mul_even(a, b): Ints = avx2._mm256_mul_epu32;
        add_64(a, b): Ints = avx2._mm256_add_epi64;
        add_real(a, b): Reals = avx._mm256_add_pd;
        sub_real(a, b): Reals = avx._mm256_sub_pd;
        mul_real(a, b): Reals = avx._mm256_mul_pd;
        mul_add(a, b, c): Reals = fma._mm256_fmadd_pd;
        mul_sub(a, b, c): Reals = fma._mm256_fmsub_pd;
    }

    #[inline(always)]
    fn splat(self, word: u32) -> __m256i {
        self.avx._mm256_set1_epi32(word as i32)
    }

    #[inline(always)]
    fn splat_real(self, word: f64) -> __m256d {
        self.avx._mm256_set1_pd(word)
    }

    #[inline(always)]
    fn repeat(self, words: &[u32]) -> __m256i {
        match words.len() {
            2 => self.avx._mm256_set1_epi64x(load(words)),
            4 => self.avx2._mm256_broadcastsi128_si256(load(words)),
            _ => load(words),
        }
    }

    #[inline(always)]
    fn odd(self, a: __m256i) -> __m256i {
        self.avx2._mm256_shuffle_epi32::<0xf5>(a)
    }

    #[inline(always)]
    fn high_halves(self, even: __m256i, odd: __m256i) -> __m256i {
        self.avx2._mm256_blend_epi32::<0xaa>(self.odd(even), odd)
    }

    #[inline(always)]
    fn zip(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        transpose_halves(self, self.avx2._mm256_unpacklo_epi32(a, b), self.avx2._mm256_unpackhi_epi32(a, b))
    }

    #[inline(always)]
    fn unzip(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        let [a, b] = cast(transpose_halves(self, a, b));
        cast([self.avx._mm256_shuffle_ps::<0x88>(a, b), self.avx._mm256_shuffle_ps::<0xdd>(a, b)])
    }

    #[inline(always)]
    fn zip_real(self, a: __m256d, b: __m256d) -> [__m256d; 2] {
        cast(transpose_halves(self, cast(self.avx._mm256_unpacklo_pd(a, b)), cast(self.avx._mm256_unpackhi_pd(a, b))))
    }

    #[inline(always)]
    fn unzip_real(self, a: __m256d, b: __m256d) -> [__m256d; 2] {
        let [a, b] = cast(transpose_halves(self, cast(a), cast(b)));
        [self.avx._mm256_unpacklo_pd(a, b), self.avx._mm256_unpackhi_pd(a, b)]
    }

    #[inline(always)]
    fn permute(self, a: __m256i, indices: &[u32]) -> __m256i {
        self.avx2._mm256_permutevar8x32_epi32(a, load(indices))
    }

    #[inline(always)]
    fn permute_real(self, a: __m256d, indices: &[u32]) -> __m256d {
        // There is no such instruction for 64-bit lanes, so lane i moves as the 32-bit lanes 2i and 2i + 1.
        let both = self.avx2._mm256_shuffle_epi32::<0xa0>(self.avx2._mm256_cvtepu32_epi64(load(indices)));
        let halves = self.add(self.add(both, both), self.avx._mm256_set1_epi64x(1 << 32));
        cast(self.avx2._mm256_permutevar8x32_epi32(cast(a), halves))
    }

    #[inline(always)]
    fn prefetch(self, address: *const i8) {
        self.sse._mm_prefetch::<_MM_HINT_T1>(address);
    }
}
