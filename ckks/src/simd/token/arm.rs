//! The token of 64-bit ARM.

use std::arch::aarch64::{self as arch, float64x2_t, int64x2_t, uint8x16_t, uint32x2_t, uint32x4_t, uint64x2_t};

use super::token;

token! {
    /// Proof of NEON.
    Neon if is_aarch64_feature_detected!("neon") {
        fn vaddq_f64(a: float64x2_t, b: float64x2_t) -> float64x2_t;
        fn vaddq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vaddq_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
        fn vandq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vandq_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
        fn vdupq_n_f64(word: f64) -> float64x2_t;
        fn vdupq_n_s64(word: i64) -> int64x2_t;
        fn vdupq_n_u32(word: u32) -> uint32x4_t;
        fn vdupq_n_u64(word: u64) -> uint64x2_t;
        fn vfmaq_f64(sum: float64x2_t, a: float64x2_t, b: float64x2_t) -> float64x2_t;
        fn vget_low_u32(a: uint32x4_t) -> uint32x2_t;
        fn vminq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vmlaq_u32(sum: uint32x4_t, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vmull_high_u32(a: uint32x4_t, b: uint32x4_t) -> uint64x2_t;
        fn vmull_u32(a: uint32x2_t, b: uint32x2_t) -> uint64x2_t;
        fn vmulq_f64(a: float64x2_t, b: float64x2_t) -> float64x2_t;
        fn vmulq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vnegq_f64(a: float64x2_t) -> float64x2_t;
        fn vorrq_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
        fn vqtbl1q_u8(a: uint8x16_t, bytes: uint8x16_t) -> uint8x16_t;
        fn vshlq_u64(a: uint64x2_t, shifts: int64x2_t) -> uint64x2_t;
        fn vsubq_f64(a: float64x2_t, b: float64x2_t) -> float64x2_t;
        fn vsubq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vuzp1q_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vuzp2q_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vzip1q_f64(a: float64x2_t, b: float64x2_t) -> float64x2_t;
        fn vzip1q_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
        fn vzip2q_f64(a: float64x2_t, b: float64x2_t) -> float64x2_t;
        fn vzip2q_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    }
}
