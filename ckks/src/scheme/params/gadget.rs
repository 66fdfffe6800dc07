//! How key switching cuts the modulus into digits.

use std::ops::Range;

use super::chain::log2_product;
use crate::simd::NARROW_BITS;

/// P exceeds each digit by this many bits, which puts a key's noise under the rounding noise of the division by P.
pub(super) const MARGIN_BITS: f64 = 4.0;

/// The shape of a switching key: Q's primes in runs called digits, and the primes of P that divide their noise away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Gadget {
    pub digits: Vec<Range<usize>>,
    pub special_primes: usize,
}

impl Gadget {
    /// Fills each digit up to `digit_bits`.
    pub(super) fn new(q: &[u64], digit_bits: f64, special_primes: usize) -> Self {
        let mut digits: Vec<Range<usize>> = Vec::new();
        for end in 1..=q.len() {
            match digits.last_mut() {
                Some(digit) if log2_product(&q[digit.start..end]) <= digit_bits => digit.end = end,
                _ => digits.push(end - 1..end),
            }
        }
        Self { digits, special_primes }
    }

    /// The part that concerns the first `primes` of Q.
    pub fn truncated(&self, primes: usize) -> Self {
        let digits = self.digits.iter().filter(|digit| digit.start < primes);
        Self { digits: digits.map(|digit| digit.start..digit.end.min(primes)).collect(), ..*self }
    }

    /// The time of a key switch, in NTTs of a narrow prime. The weights are measured ones, and only rank the choices.
    pub(super) fn cost(&self, q: &[u64], p: &[u64]) -> f64 {
        const CONVERSION: f64 = 0.03;
        const KEY_PRODUCT: f64 = 0.7;
        let weight =
            |primes: &[u64]| primes.iter().map(|&prime| if prime >> NARROW_BITS == 0 { 1.0 } else { 1.8 }).sum();
        let (of_q, of_p): (f64, f64) = (weight(q), weight(&p[..self.special_primes]));
        let digits = self.digits.len() as f64;
        let products = self.digits.iter().map(|digit| weight(&q[digit.clone()])).map(|own| own * (of_q + of_p - own));
        (digits + 2.0 + KEY_PRODUCT * digits) * (of_q + of_p) + CONVERSION * (products.sum::<f64>() + 2.0 * of_p * of_q)
    }
}

/// The least whole number of bits that a digit must hold for `q` to fit in `digits` of them.
pub(super) fn digit_bits(q: &[u64], digits: usize) -> f64 {
    let widest = q.iter().map(|prime| prime.ilog2() + 1).max().unwrap_or(0);
    let even = (log2_product(q) / digits as f64) as u32;
    let fits = |bits: &f64| Gadget::new(q, *bits, 0).digits.len() <= digits;
    (widest.max(even)..).map(f64::from).find(fits).expect("one digit of all the bits always fits")
}
