//! Kernels on the residues of one prime.

mod modulus;

pub use modulus::Modulus;

/// Primes of up to this many bits live in 32-bit lanes.
pub(crate) const NARROW_BITS: u32 = 30;
/// Primes of up to this many bits live in `f64` lanes.
pub(crate) const FLOAT_BITS: u32 = 50;
