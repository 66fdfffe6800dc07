//! Forward butterflies of six instructions in place of nine, for primes under 2⁴⁵ in `f64` lanes.
//!
//! The floats from 2⁵² to 2⁵³ are exactly the whole numbers, so there every instruction rounds for free. Each residue
//! is moved into that range by a multiple of p, and stays in it to the last layer.
//!
//! Take the factor w from (p, 2p). With v = w/p as a float, the rest d = w − vp is exact. For a y in the range,
//! the float h nearest to yv is at least 2⁵², and so is whole. Therefore
//!
//! ```text
//! yw − hp = (yv − h)·p + yd
//! ```
//!
//! is a remainder of yw. A fused multiply-add gives yv − h exactly. The two terms are a few times p, so their sum has
//! an error under 2⁻⁴, and adding it to x rounds that away.
//!
//! # Bounds, in units of 2⁴⁵
//!
//! The range is 192 ± 64. As |yv − h| ≤ 1 and |d| ≤ 1.5p/2⁵², a layer takes a distance B from the middle to at most
//! B + 1 + 3(192 + B)/256. Seventeen layers take 1.2 to 62.3.

use super::{Factor, Float, Lanes, ROUNDER};
use crate::simd::Modulus;
use crate::simd::isa::Isa;
use crate::simd::ntt::Butterflies;

const MOST_BITS: u32 = 45;

/// The multiple of p that is nearest to the middle of the range.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Offset(f64);

impl Offset {
    /// These butterflies, if the prime is small enough.
    pub fn try_new(modulus: Modulus) -> Option<Self> {
        let middle = ROUNDER as u64;
        (modulus.bits() <= MOST_BITS).then(|| Self(ROUNDER - modulus.center(middle % modulus.value()) as f64))
    }
}

impl<I: Isa> Butterflies<Float<I>> for Offset {
    fn word(self, lanes: Float<I>, residue: u64) -> f64 {
        lanes.p + residue as f64
    }

    /// v as the quotient, and d as the value.
    #[inline(always)]
    fn twiddle(self, lanes: Float<I>, Factor { value: w, .. }: Factor<I::Reals>) -> Factor<I::Reals> {
        let quotient = lanes.isa.mul_real(w, lanes.splat(lanes.reciprocal));
        Factor { value: lanes.isa.mul_add(quotient, lanes.splat(-lanes.p), w), quotient }
    }

    #[inline(always)]
    fn enter(self, lanes: Float<I>, a: I::Reals) -> I::Reals {
        lanes.isa.add_real(a, lanes.splat(self.0))
    }

    #[inline(always)]
    fn butterfly(self, lanes: Float<I>, [x, y]: [I::Reals; 2], w: Factor<I::Reals>, _: bool) -> [I::Reals; 2] {
        let isa = lanes.isa;
        let fraction = isa.mul_sub(y, w.quotient, isa.mul_real(y, w.quotient));
        let product = isa.mul_add(fraction, lanes.splat(lanes.p), isa.mul_real(y, w.value));
        [isa.add_real(x, product), isa.sub_real(x, product)]
    }
}
