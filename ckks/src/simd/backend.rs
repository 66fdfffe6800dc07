//! Choosing the vector code at run time.

use std::fmt;

use super::Modulus;
use super::isa::Isa;
use super::kernels::{self, Kernels};
use super::lanes::{Float, Narrow, Offset, Single};
use super::ntt::Ordinary;
use crate::{Error, Result};

/// The instructions that the kernels run on. Every back end gives the same residues.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain 64-bit integers, on any CPU.
    Portable,
    /// 256-bit vectors: AVX2 with FMA.
    Avx2,
    /// 512-bit vectors, without the 52-bit multiplier even where there is one. Its name is `avx512-no-ifma`.
    Avx512NoIfma,
    /// 512-bit vectors, with the 52-bit multiplier (IFMA) if the CPU has it.
    Avx512,
    /// The 128-bit vectors of 64-bit ARM.
    Neon,
}

impl Backend {
    /// Every back end, whether or not this CPU can run it. Of those that one CPU can, the faster comes later.
    ///
    /// No other can be picked or named, and the parity tests run on each of these.
    pub const ALL: &[Self] = &[Self::Portable, Self::Avx2, Self::Avx512NoIfma, Self::Avx512, Self::Neon];

    /// The back ends that this CPU can run, slowest first.
    pub fn available() -> Vec<Self> {
        Self::ALL.iter().copied().filter(|backend| backend.is_available()).collect()
    }

    /// The back end that the variable `CKKS_BACKEND` names, or else the fastest.
    ///
    /// # Errors
    /// [`Error::Backend`] if that variable names one that cannot run.
    pub fn detect() -> Result<Self> {
        match std::env::var_os("CKKS_BACKEND").filter(|name| !name.is_empty()) {
            Some(name) => name.to_string_lossy().parse(),
            None => Ok(Self::available().pop().unwrap_or(Self::Portable)),
        }
    }

    /// Whether this CPU can run it.
    pub fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => super::token::Avx2::try_new().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512NoIfma | Self::Avx512 => super::token::Avx512::try_new().is_some(),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => super::token::Neon::try_new().is_some(),
            _ => false,
        }
    }

    /// The kernels for one prime, given its primitive 2N-th root of unity.
    pub(crate) fn kernels(self, modulus: Modulus, log_n: u32, root: u64) -> Result<Box<dyn Kernels>> {
        let kernels = match self {
            Self::Portable => Some(kernels::plan(Single(modulus), Ordinary, log_n, root)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => super::token::Avx2::try_new().map(|isa| best_lanes(isa, modulus, log_n, root)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512NoIfma => super::token::Avx512::try_new().map(|isa| best_lanes(isa, modulus, log_n, root)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => match super::lanes::Fused::try_new(modulus) {
                Some(lanes) => Some(match super::lanes::Unreduced::try_new(modulus) {
                    Some(unreduced) => kernels::plan(lanes, unreduced, log_n, root),
                    None => kernels::plan(lanes, Ordinary, log_n, root),
                }),
                None => Self::Avx512NoIfma.kernels(modulus, log_n, root).ok(),
            },
            #[cfg(target_arch = "aarch64")]
            Self::Neon => super::token::Neon::try_new().map(|isa| best_lanes(isa, modulus, log_n, root)),
            _ => None,
        };
        kernels.ok_or_else(|| not_offered(&self.to_string()))
    }
}

fn best_lanes(isa: impl Isa, modulus: Modulus, log_n: u32, root: u64) -> Box<dyn Kernels> {
    match modulus.bits() {
        ..=super::NARROW_BITS => kernels::plan(Narrow::new(isa, modulus), Ordinary, log_n, root),
        bits if bits <= super::FLOAT_BITS => match Offset::try_new(modulus) {
            Some(offset) => kernels::plan(Float::new(isa, modulus), offset, log_n, root),
            None => kernels::plan(Float::new(isa, modulus), Ordinary, log_n, root),
        },
        _ => kernels::plan(Single(modulus), Ordinary, log_n, root),
    }
}

fn not_offered(asked: &str) -> Error {
    let offered: Vec<String> = Backend::available().iter().map(Backend::to_string).collect();
    Error::Backend { asked: asked.escape_debug().to_string(), offered: offered.join(", ") }
}

impl std::str::FromStr for Backend {
    type Err = Error;

    /// The back end of that name, if this CPU can run it.
    fn from_str(name: &str) -> Result<Self> {
        Self::available().into_iter().find(|backend| backend.to_string() == name).ok_or_else(|| not_offered(name))
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512NoIfma => "avx512-no-ifma",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        })
    }
}
