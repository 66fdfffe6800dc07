//! NEON, on 64-bit ARM. Its vectors have 128 bits, and it has 32 registers for them.
#![allow(unsafe_code)]

use std::arch::aarch64::{float64x2_t, uint32x4_t};

use bytemuck::cast;

use super::{Isa, Wide, intrinsics, load};
use crate::simd::dispatch::Target;
use crate::simd::lanes::TWO_TO_52;
use crate::simd::token::Neon;

/// NEON picks by a variable only among bytes. The word that starts at byte k is k + 0, k + 1, k + 2 and k + 3.
const BYTES_OF_A_WORD: u32 = u32::from_le_bytes([0, 1, 2, 3]);
const EACH_BYTE: u32 = u32::from_le_bytes([1; 4]);

/// Lane i is the word of `a` that starts at byte `starts[i]`.
#[inline(always)]
fn words_at(isa: Neon, a: uint32x4_t, starts: uint32x4_t) -> uint32x4_t {
    let bytes = isa.vmlaq_u32(isa.splat(BYTES_OF_A_WORD), starts, isa.splat(EACH_BYTE));
    cast(isa.vqtbl1q_u8(cast(a), cast(bytes)))
}

impl Isa for Neon {
    type Ints = uint32x4_t;
    type Reals = float64x2_t;

    const NARROW: Target = Target::NarrowNeon;
    const FLOAT: Target = Target::FloatNeon;

    intrinsics! {
        add(a, b): Ints = vaddq_u32;
        sub(a, b): Ints = vsubq_u32;
        min(a, b): Ints = vminq_u32;
        mul_low(a, b): Ints = vmulq_u32;
        add_real(a, b): Reals = vaddq_f64;
        sub_real(a, b): Reals = vsubq_f64;
        mul_real(a, b): Reals = vmulq_f64;
    }

    #[inline(always)]
    fn splat(self, word: u32) -> uint32x4_t {
        self.vdupq_n_u32(word)
    }

    #[inline(always)]
    fn repeat(self, words: &[u32]) -> uint32x4_t {
        match words.len() {
            2 => cast(self.vdupq_n_u64(load(words))),
            _ => load(words),
        }
    }

    #[inline(always)]
    fn opaque(self, mut a: uint32x4_t) -> uint32x4_t {
        // SAFETY: there is no instruction in it.
        unsafe { std::arch::asm!("/* {:v} */", inout(vreg) a, options(pure, nomem, nostack, preserves_flags)) };
        a
    }

    #[inline(always)]
    fn zip(self, a: uint32x4_t, b: uint32x4_t, _: u32) -> [uint32x4_t; 2] {
        [self.vzip1q_u32(a, b), self.vzip2q_u32(a, b)]
    }

    #[inline(always)]
    fn unzip(self, a: uint32x4_t, b: uint32x4_t, _: u32) -> [uint32x4_t; 2] {
        [self.vuzp1q_u32(a, b), self.vuzp2q_u32(a, b)]
    }

    #[inline(always)]
    fn permute(self, a: uint32x4_t, indices: &[u32]) -> uint32x4_t {
        let lanes = self.vandq_u32(load(indices), self.splat(3));
        words_at(self, a, self.mul_low(lanes, self.splat(4)))
    }

    #[inline(always)]
    fn widen(self, a: uint32x4_t) -> Wide<Self> {
        self.zip(a, self.splat(0), 0)
    }

    #[inline(always)]
    fn mul_wide(self, a: uint32x4_t, b: uint32x4_t) -> Wide<Self> {
        cast([self.vmull_u32(self.vget_low_u32(a), self.vget_low_u32(b)), self.vmull_high_u32(a, b)])
    }

    #[inline(always)]
    fn mul_wide_splat(self, a: uint32x4_t, b: uint32x4_t) -> Wide<Self> {
        self.mul_wide(a, b)
    }

    #[inline(always)]
    fn mul_halves(self, a: Wide<Self>, f: uint32x4_t, g: uint32x4_t) -> Wide<Self> {
        self.add_wide(self.mul_wide(self.high_halves(a), f), self.mul_wide(self.low_halves(a), g))
    }

    #[inline(always)]
    fn add_64(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        cast(self.vaddq_u64(cast(a), cast(b)))
    }

    #[inline(always)]
    fn high_halves(self, [first, last]: Wide<Self>) -> uint32x4_t {
        self.vuzp2q_u32(first, last)
    }

    #[inline(always)]
    fn low_halves(self, [first, last]: Wide<Self>) -> uint32x4_t {
        self.vuzp1q_u32(first, last)
    }

    #[inline(always)]
    fn splat_real(self, word: f64) -> float64x2_t {
        self.vdupq_n_f64(word)
    }

    #[inline(always)]
    fn mul_add(self, a: float64x2_t, b: float64x2_t, c: float64x2_t) -> float64x2_t {
        self.vfmaq_f64(c, a, b)
    }

    #[inline(always)]
    fn mul_sub(self, a: float64x2_t, b: float64x2_t, c: float64x2_t) -> float64x2_t {
        self.mul_add(a, b, self.vnegq_f64(c))
    }

    #[inline(always)]
    fn zip_real(self, a: float64x2_t, b: float64x2_t, _: u32) -> [float64x2_t; 2] {
        [self.vzip1q_f64(a, b), self.vzip2q_f64(a, b)]
    }

    /// Zipping two vectors of two lanes transposes them, and so undoes itself.
    #[inline(always)]
    fn unzip_real(self, a: float64x2_t, b: float64x2_t, step: u32) -> [float64x2_t; 2] {
        self.zip_real(a, b, step)
    }

    #[inline(always)]
    fn permute_real(self, a: float64x2_t, indices: &[u32]) -> float64x2_t {
        // Lane i is the two words that start at the bytes 8i and 8i + 4.
        let lanes = self.vandq_u32(self.repeat(indices), self.splat(1));
        let starts = self.vmlaq_u32(cast([0u32, 4, 0, 4]), self.vzip1q_u32(lanes, lanes), self.splat(8));
        cast(words_at(self, cast(a), starts))
    }

    #[inline(always)]
    fn bits_as_real(self, a: uint32x4_t, shift: u32, mask: u64) -> float64x2_t {
        // A shift to the left by a negative count is one to the right.
        let bits = self.vandq_u64(self.vshlq_u64(cast(a), self.vdupq_n_s64(-i64::from(shift))), self.vdupq_n_u64(mask));
        cast(self.vorrq_u64(bits, self.vdupq_n_u64(TWO_TO_52.to_bits())))
    }

    #[inline(always)]
    fn low_words(self, a: float64x2_t, b: float64x2_t) -> uint32x4_t {
        self.low_halves(cast([a, b]))
    }

    #[inline(always)]
    fn words_as_reals(self, words: uint32x4_t) -> [float64x2_t; 2] {
        cast(self.zip(words, self.splat((TWO_TO_52.to_bits() >> 32) as u32), 0))
    }

    #[inline(always)]
    fn prefetch(self, address: *const i8) {
        // SAFETY: a prefetch is only a hint. It changes nothing, and no address makes it fault.
        unsafe {
            std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags))
        };
    }
}
