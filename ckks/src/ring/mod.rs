//! Polynomials modulo Xᴺ + 1 and a product of primes.
//!
//! A [`Poly`] keeps one *limb* of residues for each prime of its [`Ring`], so no arithmetic needs big integers.
//!
//! ```
//! use ckks::ring::{Ring, ntt_primes_below};
//!
//! let primes: Vec<u64> = ntt_primes_below(1 << 30, 10).take(2).collect();
//! let ring = Ring::new(10, &primes, ckks::Backend::detect()?)?;
//! let x = ring.poly(&[1, 1])?.into_ntt();
//! let square = x.mul(&x)?.into_coefficients();
//! assert_eq!(square.to_floats()[..4], [1.0, 2.0, 1.0, 0.0]);
//! # Ok::<(), ckks::Error>(())
//! ```

mod basis;
mod convert;
mod limb;
mod poly;
mod primes;
mod products;
mod recombine;
pub(crate) mod sample;
mod weighted_sum;

pub use basis::Ring;
pub(crate) use convert::{RoundedDivision, convert_to_coefficients, divide};
pub(crate) use limb::{Limb, Prime, RUN};
pub use poly::{Coefficients, Ntt, Poly};
pub use primes::{is_prime, ntt_primes_below};
pub(crate) use products::{Operand, Pair, SumOfProducts};

pub(crate) use crate::simd::Automorphism;
pub use crate::simd::Modulus;
