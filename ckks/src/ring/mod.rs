//! Polynomials modulo Xᴺ + 1 and a product of primes.

mod primes;

pub use primes::{is_prime, ntt_primes_below};

pub use crate::simd::Modulus;
