//! The tokens of x86-64.

use std::arch::x86_64::{self as arch, __m128i, __m256, __m256d, __m256i, __m512, __m512d, __m512i};

use super::token;

token! {
    /// Proof of AVX2 with FMA.
    Avx2 if is_x86_feature_detected!("avx2", "fma") {
        fn _mm256_add_epi32(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_add_epi64(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_add_pd(a: __m256d, b: __m256d) -> __m256d;
        fn _mm256_and_si256(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_blend_epi32<const MASK: i32>(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_broadcastsi128_si256(a: __m128i) -> __m256i;
        fn _mm256_cvtepu32_epi64(a: __m128i) -> __m256i;
        fn _mm256_fmadd_pd(a: __m256d, b: __m256d, c: __m256d) -> __m256d;
        fn _mm256_fmsub_pd(a: __m256d, b: __m256d, c: __m256d) -> __m256d;
        fn _mm256_min_epu32(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_mul_epu32(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_mul_pd(a: __m256d, b: __m256d) -> __m256d;
        fn _mm256_mullo_epi32(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_or_si256(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_permute2x128_si256<const MASK: i32>(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_permutevar8x32_epi32(a: __m256i, lanes: __m256i) -> __m256i;
        fn _mm256_permutevar_ps(a: __m256, lanes: __m256i) -> __m256;
        fn _mm256_set1_epi32(word: i32) -> __m256i;
        fn _mm256_set1_epi64x(word: i64) -> __m256i;
        fn _mm256_set1_pd(word: f64) -> __m256d;
        fn _mm256_shuffle_epi32<const MASK: i32>(a: __m256i) -> __m256i;
        fn _mm256_shuffle_ps<const MASK: i32>(a: __m256, b: __m256) -> __m256;
        fn _mm256_srlv_epi64(a: __m256i, shifts: __m256i) -> __m256i;
        fn _mm256_sub_epi32(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_sub_pd(a: __m256d, b: __m256d) -> __m256d;
        fn _mm256_unpackhi_epi32(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_unpackhi_pd(a: __m256d, b: __m256d) -> __m256d;
        fn _mm256_unpacklo_epi32(a: __m256i, b: __m256i) -> __m256i;
        fn _mm256_unpacklo_pd(a: __m256d, b: __m256d) -> __m256d;
        fn _mm_prefetch<const HINT: i32>(address: *const i8);
    }
}

token! {
    /// Proof of AVX-512, in the parts that every CPU with it has had since 2017.
    Avx512 if is_x86_feature_detected!("avx512f", "avx512bw", "avx512dq", "avx512vl") {
        fn _mm512_add_epi32(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_add_epi64(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_add_pd(a: __m512d, b: __m512d) -> __m512d;
        fn _mm512_and_si512(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_broadcast_i32x4(a: __m128i) -> __m512i;
        fn _mm512_broadcast_i64x4(a: __m256i) -> __m512i;
        fn _mm512_cvtepu32_epi64(a: __m256i) -> __m512i;
        fn _mm512_fmadd_pd(a: __m512d, b: __m512d, c: __m512d) -> __m512d;
        fn _mm512_fmsub_pd(a: __m512d, b: __m512d, c: __m512d) -> __m512d;
        fn _mm512_min_epu32(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_min_epu64(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_mul_epu32(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_mul_pd(a: __m512d, b: __m512d) -> __m512d;
        fn _mm512_mullo_epi32(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_or_si512(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_permutex2var_epi32(a: __m512i, lanes: __m512i, b: __m512i) -> __m512i;
        fn _mm512_permutex2var_pd(a: __m512d, lanes: __m512i, b: __m512d) -> __m512d;
        fn _mm512_permutexvar_epi32(lanes: __m512i, a: __m512i) -> __m512i;
        fn _mm512_permutexvar_pd(lanes: __m512i, a: __m512d) -> __m512d;
        fn _mm512_set1_epi32(word: i32) -> __m512i;
        fn _mm512_set1_epi64(word: i64) -> __m512i;
        fn _mm512_set1_pd(word: f64) -> __m512d;
        fn _mm512_shuffle_epi32<const MASK: i32>(a: __m512i) -> __m512i;
        fn _mm512_shuffle_ps<const MASK: i32>(a: __m512, b: __m512) -> __m512;
        fn _mm512_srli_epi64<const BY: u32>(a: __m512i) -> __m512i;
        fn _mm512_srlv_epi64(a: __m512i, shifts: __m512i) -> __m512i;
        fn _mm512_sub_epi32(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_sub_epi64(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_sub_pd(a: __m512d, b: __m512d) -> __m512d;
        fn _mm512_unpackhi_epi32(a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_unpacklo_epi32(a: __m512i, b: __m512i) -> __m512i;
        fn _mm_prefetch<const HINT: i32>(address: *const i8);
    }
}

token! {
    /// Proof of the 52-bit multiply-add of AVX-512.
    Ifma if is_x86_feature_detected!("avx512ifma") {
        fn _mm512_madd52hi_epu64(sum: __m512i, a: __m512i, b: __m512i) -> __m512i;
        fn _mm512_madd52lo_epu64(sum: __m512i, a: __m512i, b: __m512i) -> __m512i;
    }
}
