//! A ring: a degree and a list of primes, with the ways to make its polynomials.

use std::fmt;

use super::weighted_sum::weighted_sums;
use super::{Coefficients, Limb, Modulus, Poly, Prime, is_prime};
use crate::simd::{Backend, Chunk, Weights};
use crate::{Error, Result, threads};

/// The polynomials modulo Xᴺ + 1 and a product of distinct primes. Cheap to clone.
#[derive(Clone)]
pub struct Ring {
    pub(crate) primes: Vec<Prime>,
}

impl Ring {
    /// The ring of N = 2^`log_n`, from 2¹⁰ to 2¹⁷. Each prime must be 1 modulo 2N. Its first NTT builds its tables.
    ///
    /// # Errors
    /// An error that names a degree or a prime that has no NTT here, or a back end that cannot run.
    pub fn new(log_n: u32, primes: &[u64], backend: Backend) -> Result<Self> {
        if !(10..=17).contains(&log_n) || primes.is_empty() {
            return Err(Error::InvalidArgument("a ring needs a log_n from 10 to 17, and a prime".to_owned()));
        }
        let prepare = |(index, &prime): (usize, &u64)| match Modulus::new(prime) {
            Some(modulus) if prime % (2 << log_n) == 1 && is_prime(prime) && !primes[..index].contains(&prime) => {
                Prime::new(modulus, log_n, backend)
            }
            _ => Err(Error::InvalidArgument(format!(
                "{prime} is not a distinct prime that is 1 modulo {}; `ntt_primes_below` finds such primes",
                2 << log_n
            ))),
        };
        Ok(Self { primes: threads::map(primes.iter().enumerate(), prepare).into_iter().collect::<Result<_>>()? })
    }

    /// N.
    pub fn degree(&self) -> usize {
        self.primes[0].degree()
    }

    /// The primes, in the order of a polynomial's limbs.
    pub fn moduli(&self) -> impl ExactSizeIterator<Item = Modulus> {
        self.primes.iter().map(|prime| **prime)
    }

    /// The polynomial with these coefficients, lowest first. Missing ones are zero.
    ///
    /// # Errors
    /// [`Error::TooManyValues`] for more than N coefficients.
    pub fn poly(&self, coefficients: &[i64]) -> Result<Poly<Coefficients>> {
        if coefficients.len() > self.degree() {
            return Err(Error::TooManyValues { values: coefficients.len(), slots: self.degree() });
        }
        let mut padded = coefficients.to_vec();
        padded.resize(self.degree(), 0);
        Ok(self.reduce_integers(&padded).normalized())
    }

    /// The polynomial with these limbs: for each prime, N residues below it.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] unless there are N reduced residues for each prime.
    pub fn poly_from_residues<Form>(&self, limbs: &[Vec<u64>]) -> Result<Poly<Form>> {
        let fits = |(prime, limb): (&Prime, &Vec<u64>)| {
            limb.len() == self.degree() && limb.iter().all(|&residue| residue < prime.value())
        };
        if limbs.len() != self.primes.len() || !self.primes.iter().zip(limbs).all(fits) {
            let (count, degree) = (self.primes.len(), self.degree());
            return Err(Error::InvalidArgument(format!("give {count} limbs of {degree} residues below their primes")));
        }
        Ok(self.build(|index, prime| Limb::from_residues(prime, &limbs[index])))
    }

    /// Makes the limbs of a polynomial in parallel.
    pub(crate) fn build<Form>(&self, limb: impl Fn(usize, &Prime) -> Limb + Sync) -> Poly<Form> {
        Poly::new(threads::map(self.primes.iter().enumerate(), |(index, prime)| limb(index, prime)))
    }

    /// The residues of N integers, or of fewer for short limbs, as the forward NTT takes them.
    pub(crate) fn reduce_integers(&self, integers: &[i64]) -> Poly<Coefficients> {
        // x = −2⁶³ + (x + 2⁶³), and that number is not negative.
        let weights =
            |modulus: Modulus| Weights { modulus, constant: modulus.reduce_signed(i64::MIN), of_numbers: vec![1] };
        Poly::new(weighted_sums(&self.primes, integers.len(), &[64], &weights, &|chunk, numbers| {
            for (number, &integer) in numbers[0].0.iter_mut().zip(&integers[chunk * Chunk::LEN..]) {
                *number = (integer ^ i64::MIN) as u64;
            }
        }))
    }

    /// As [`Self::reduce_integers`], for the integers nearest to finite numbers of any size.
    pub(crate) fn reduce_floats(&self, numbers: &[f64]) -> Poly<Coefficients> {
        if numbers.iter().all(|number| number.abs() < i64::MAX as f64) {
            return self.reduce_integers(&numbers.iter().map(|number| number.round() as i64).collect::<Vec<_>>());
        }
        self.build(|_, prime| {
            Limb::from_residues(prime, &numbers.iter().map(|&number| prime.reduce_float(number)).collect::<Vec<_>>())
        })
    }
}

impl fmt::Debug for Ring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let primes: Vec<u64> = self.moduli().map(|modulus| modulus.value()).collect();
        f.debug_struct("Ring").field("degree", &self.degree()).field("primes", &primes).finish()
    }
}
