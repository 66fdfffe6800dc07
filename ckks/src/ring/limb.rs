//! The residues of a polynomial modulo one prime.

use std::ops::Deref;
use std::sync::Arc;

use zeroize::Zeroize;

use super::Automorphism;
use super::primes::primitive_root;
use crate::Result;
use crate::simd::{Backend, Buffer, Kernels, Line, Modulus};

/// The residues that are handed over at a time, to stay in the fastest cache.
pub(crate) const RUN: usize = 512;

/// An NTT prime with its tables. Cheap to clone.
#[derive(Clone)]
pub(crate) struct Prime {
    modulus: Modulus,
    log_n: u32,
    backend: Backend,
    pub(super) kernels: Arc<dyn Kernels>,
}

impl Prime {
    pub(super) fn new(modulus: Modulus, log_n: u32, backend: Backend) -> Result<Self> {
        Ok(Self {
            modulus,
            log_n,
            backend,
            kernels: backend.kernels(modulus, log_n, primitive_root(&modulus, log_n))?.into(),
        })
    }

    pub fn degree(&self) -> usize {
        1 << self.log_n
    }
}

impl Deref for Prime {
    type Target = Modulus;

    fn deref(&self) -> &Modulus {
        &self.modulus
    }
}

/// N residues. A *short* limb has fewer: it is a polynomial in a power of X, whose NTT is runs of equal values.
#[derive(Clone)]
pub(crate) struct Limb {
    pub prime: Prime,
    pub(super) lines: Buffer,
}

impl Limb {
    /// A limb of `len` residues that must all be written before any is read.
    pub(super) fn unset(prime: &Prime, len: usize) -> Self {
        Self { prime: prime.clone(), lines: Buffer::new(len / prime.kernels.per_line()) }
    }

    pub fn zero(prime: &Prime) -> Self {
        let mut limb = Self::unset(prime, prime.degree());
        limb.lines.fill(bytemuck::Zeroable::zeroed());
        limb
    }

    /// From residues in [0, p).
    pub fn from_residues(prime: &Prime, residues: &[u64]) -> Self {
        let mut limb = Self::unset(prime, residues.len());
        prime.kernels.import(&mut limb.lines, residues);
        limb
    }

    /// From residues in [0, p) that `fill` gives, a run at a time. It stops at the first error.
    pub fn from_runs<E>(prime: &Prime, mut fill: impl FnMut(&mut [u64; RUN]) -> Result<(), E>) -> Result<Self, E> {
        let (mut limb, mut run) = (Self::unset(prime, prime.degree()), [0; RUN]);
        for lines in limb.lines.chunks_mut(RUN / prime.kernels.per_line()) {
            fill(&mut run)?;
            prime.kernels.import(lines, &run);
        }
        Ok(limb)
    }

    /// The NTT of coefficients that are smaller than p in size. It leaves no copy of them anywhere.
    pub fn ntt_of_small(prime: &Prime, coefficients: &[i64]) -> Self {
        let mut limb = Self::unset(prime, coefficients.len());
        prime.kernels.import_small(&mut limb.lines, coefficients);
        limb.forward();
        limb
    }

    pub fn len(&self) -> usize {
        self.lines.len() * self.prime.kernels.per_line()
    }

    pub fn bytes(&self) -> usize {
        size_of_val::<[Line]>(&self.lines)
    }

    /// The residues, in [0, p).
    pub fn residues(&self) -> Vec<u64> {
        let mut residues = vec![0; self.len()];
        self.prime.kernels.export(&self.lines, &mut residues);
        residues
    }

    /// Shows `visit` the residues, a run at a time.
    pub fn for_each_run(&self, mut visit: impl FnMut(&[u64]) -> Result<()>) -> Result<()> {
        let mut run = [0; RUN];
        for lines in self.lines.chunks(RUN / self.prime.kernels.per_line()) {
            self.prime.kernels.export(lines, &mut run);
            visit(&run[..lines.len() * self.prime.kernels.per_line()])?;
        }
        Ok(())
    }

    pub fn forward(&mut self) {
        self.prime.kernels.forward_ntt(&mut self.lines);
    }

    /// The inverse NTT, times `factor`.
    pub fn inverse(&mut self, factor: u64) {
        self.prime.kernels.inverse_ntt(&mut self.lines, None, factor);
    }

    /// As [`Self::inverse`], into a new limb.
    pub fn inverted(&self, factor: u64) -> Self {
        let mut out = Self::unset(&self.prime, self.len());
        self.prime.kernels.inverse_ntt(&mut out.lines, Some(&self.lines), factor);
        out
    }

    /// `self` ± `other`.
    pub fn plus(&self, other: &Self, subtract: bool) -> Self {
        let mut out = Self::unset(&self.prime, self.len());
        self.prime.kernels.add(&mut out.lines, Some(&self.lines), &other.lines, subtract);
        out
    }

    pub fn add(&mut self, other: &Self) {
        self.prime.kernels.add(&mut self.lines, None, &other.lines, false);
    }

    pub fn add_constant(&mut self, residue: u64) {
        self.prime.kernels.add_constant(&mut self.lines, residue);
    }

    /// `start` + Σ limb·residue. There is a start or a term.
    pub fn linear_sum(start: Option<Self>, terms: &[(&Self, u64)]) -> Self {
        let accumulate = start.is_some();
        let mut out = start.unwrap_or_else(|| Self::unset(&terms[0].0.prime, terms[0].0.len()));
        let terms: Vec<_> = terms.iter().map(|&(limb, residue)| (&*limb.lines, residue)).collect();
        out.prime.kernels.combine(&mut out.lines, &terms, accumulate);
        out
    }

    pub fn times(&self, residue: u64) -> Self {
        Self::linear_sum(None, &[(self, residue)])
    }

    /// The image of this limb, which is in NTT form.
    pub fn permuted(&self, automorphism: &Automorphism) -> Self {
        let mut out = Self::unset(&self.prime, self.len());
        self.prime.kernels.permute(&mut out.lines, &self.lines, automorphism);
        out
    }
}

impl Zeroize for Limb {
    fn zeroize(&mut self) {
        bytemuck::cast_slice_mut::<Line, u64>(&mut self.lines).zeroize();
    }
}

/// Equal primes hold their residues in the same lanes.
impl PartialEq for Prime {
    fn eq(&self, other: &Self) -> bool {
        let identity = |prime: &Self| (prime.modulus, prime.log_n, prime.backend);
        identity(self) == identity(other)
    }
}
