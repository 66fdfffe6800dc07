//! Kernels on the residues of one prime.
//!
//! Three small layers keep each algorithm written once:
//!
//! - [`isa`]: the vector instructions of AVX2, AVX-512 and NEON, under common names, and each behind its [`token`].
//! - [`lanes`]: modular arithmetic on a vector, in 32-bit lanes, `f64` lanes or 52-bit lanes, or on one word.
//! - [`ntt`], [`dot`], [`combine`] and [`matrix`]: loops over a whole limb, for any lanes.
//!
//! [`Backend::kernels`] is the one dispatch point. It picks the lanes for a prime and hides them behind [`Kernels`].
//! [`dispatch`] compiles each kernel for its lanes, under a name that a profiler shows.
#![cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(unused, reason = "no instruction set is there for the vector lanes")
)]

mod automorphism;
mod backend;
mod buffer;
mod combine;
mod dispatch;
mod dot;
mod isa;
mod kernels;
mod lanes;
mod mapping;
mod matrix;
mod modulus;
mod ntt;
mod token;

pub(crate) use automorphism::Automorphism;
pub use backend::Backend;
pub(crate) use buffer::{Buffer, Line};
pub(crate) use dispatch::Target;
pub(crate) use dot::{CHUNK as DOT_LINES, Dot, Factors};
pub(crate) use kernels::Kernels;
pub(crate) use lanes::TWO_TO_52;
pub(crate) use matrix::{Chunk, Fractions, Matrix, Triple, Weights};
pub use modulus::Modulus;

/// Primes of up to this many bits live in 32-bit lanes.
pub(crate) const NARROW_BITS: u32 = 30;
/// Primes of up to this many bits live in `f64` lanes, or in the 52-bit lanes of IFMA.
pub(crate) const FLOAT_BITS: u32 = 50;
/// The most lanes that any vector has.
pub(crate) const MAX_WIDTH: usize = 16;
/// The fewest residues that an NTT takes.
pub(crate) const SHORTEST_NTT: usize = 8 * MAX_WIDTH;
