//! Basis conversion, which is the heart of ModUp, and the rounded division of ModDown and of a rescale.
//!
//! The problem: x is known by its residues xᵢ modulo the primes qᵢ of Q, and is wanted modulo other primes, with no big
//! integer on the way. Let yᵢ = xᵢ·(Q/qᵢ)⁻¹ mod qᵢ. By the Chinese remainder theorem, the x nearest to zero is
//!
//! ```text
//! x = Σ yᵢ·(Q/qᵢ) − v·Q,        where v = round(Σ yᵢ/qᵢ).
//! ```
//!
//! The yᵢ and v fit in words, and Q/qᵢ and Q are constants, so [`recombine`] can take that sum modulo any prime.
//! Floats give v. They can only miss for an x within 2⁻⁴⁴·Q of ±Q/2, and then give the other of the two.
//!
//! The method is from Halevi, Polyakov and Shoup, *An improved RNS variant of the BFV homomorphic
//! encryption scheme* (2019).

use super::recombine::recombine;
use super::{Limb, Modulus, Prime};
use crate::threads;

fn primes_of(limbs: &[Limb]) -> Vec<u64> {
    limbs.iter().map(|limb| limb.prime.value()).collect()
}

/// (Q/qᵢ)⁻¹ modulo qᵢ.
fn inverse_cofactor(primes: &[u64], own: &Modulus) -> u64 {
    own.inverse(own.product(primes.iter().copied().filter(|&prime| prime != own.value())))
}

/// The coefficients modulo `targets` of the polynomial nearest to zero that has the NTT `limbs`.
pub(crate) fn convert_to_coefficients(limbs: &[Limb], targets: &[Prime]) -> Vec<Limb> {
    let primes = primes_of(limbs);
    let y = threads::map(limbs, |limb| limb.inverted(inverse_cofactor(&primes, &limb.prime)));
    recombine(&y, targets, &|_| 1)
}

/// Divides an NTT by D, the product of the primes after its first `keep`, and rounds: (x − r)/D for r = x mod D.
///
/// The last `special` primes are the P of key switching. If there are any, all other limbs must hold x·P⁻¹, as those of
/// an [`Extended`](crate::scheme::key_switch::Extended) do.
pub(crate) fn divide(mut limbs: Vec<Limb>, keep: usize, special: usize) -> Vec<Limb> {
    let mut dropped = limbs.split_off(keep);
    let division = RoundedDivision::new(primes_of(&dropped), special);
    threads::for_each(&mut dropped, |limb| division.prepare(limb));
    let kept: Vec<Prime> = limbs.iter().map(|limb| limb.prime.clone()).collect();
    let corrections = division.corrections(dropped, &kept);
    threads::map(corrections.into_iter().zip(limbs), |(correction, limb)| division.finish(correction, &limb))
}

/// The three steps of [`divide`], for a caller that makes the limbs of x one at a time.
pub(crate) struct RoundedDivision {
    /// The primes of D. Those of P come last.
    divisor: Vec<u64>,
    /// How many are not of P.
    ordinary: usize,
}

impl RoundedDivision {
    pub fn new(divisor: Vec<u64>, special: usize) -> Self {
        Self { ordinary: divisor.len() - special, divisor }
    }

    pub fn is_by_p_alone(&self) -> bool {
        self.ordinary == 0
    }

    /// Step 1. Turns the limb of a prime of D into the yᵢ of the remainder. A limb of Q holds
    /// x·P⁻¹, so it gets its P back.
    pub fn prepare(&self, limb: &mut Limb) {
        let (ordinary, special) = self.divisor.split_at(self.ordinary);
        let is_over_p = ordinary.contains(&limb.prime.value());
        let to_numerator = if is_over_p { limb.prime.product(special.iter().copied()) } else { 1 };
        limb.inverse(limb.prime.mul(inverse_cofactor(&self.divisor, &limb.prime), to_numerator));
    }

    /// Step 2. From all yᵢ, the coefficients of −r/D modulo each of the `kept` primes.
    pub fn corrections(&self, y: Vec<Limb>, kept: &[Prime]) -> Vec<Limb> {
        recombine(&y, kept, &|modulus| modulus.sub(0, inverse_of_product(&self.divisor, modulus)))
    }

    /// Step 3. The quotient x/D − r/D modulo a kept prime, from its `correction` and its `limb` of x.
    ///
    /// The limb has been divided by P already, so only the other primes of D are left to divide it by.
    pub fn finish(&self, mut correction: Limb, limb: &Limb) -> Limb {
        correction.forward();
        if self.is_by_p_alone() {
            correction.add(limb);
            return correction;
        }
        Limb::linear_sum(Some(correction), &[(limb, inverse_of_product(&self.divisor[..self.ordinary], &limb.prime))])
    }
}

fn inverse_of_product(primes: &[u64], modulus: &Modulus) -> u64 {
    modulus.inverse(modulus.product(primes.iter().copied()))
}
