//! Basis conversion, and the rounded division that is built on it.
//!
//! Let x have the residues xᵢ modulo the primes qᵢ of Q, and let yᵢ = xᵢ·(Q/qᵢ)⁻¹ mod qᵢ. Then the x nearest to zero
//! is Σ yᵢ·Q/qᵢ − vQ, where v is Σ yᵢ/qᵢ, rounded (Halevi, Polyakov and Shoup, 2019). That sum can be taken modulo any
//! other prime. Floats give v; they can only miss for an x within 2⁻⁴⁴·Q of ±Q/2, and then give the other of the two.

use rayon::prelude::*;

use super::weighted_sum::weighted_sums;
use super::{Limb, Modulus, Prime};

/// Q/qᵢ modulo `modulus` for each of the primes of Q, and then Q itself.
fn cofactors(primes: &[u64], modulus: &Modulus) -> Vec<u64> {
    let mut products = vec![1];
    for &prime in primes {
        products.push(modulus.mul(products[products.len() - 1], prime));
    }
    let mut after = 1;
    for (before, &prime) in products[..primes.len()].iter_mut().zip(primes).rev() {
        (*before, after) = (modulus.mul(*before, after), modulus.mul(after, prime));
    }
    products
}

fn primes_of(limbs: &[Limb]) -> Vec<u64> {
    limbs.iter().map(|limb| limb.prime.value()).collect()
}

/// (Q/qᵢ)⁻¹ modulo qᵢ.
fn inverse_cofactor(primes: &[u64], own: &Modulus) -> u64 {
    own.inverse(own.product(primes.iter().copied().filter(|&prime| prime != own.value())))
}

/// From the yᵢ, `factor` times x modulo each target.
fn recombine(y: &[Limb], targets: &[Prime], factor: impl Fn(&Modulus) -> u64) -> Vec<Limb> {
    let primes = primes_of(y);
    let bits: Vec<u32> = y.iter().map(|limb| limb.prime.bits()).chain([y.len().ilog2() + 1]).collect();
    let weights = |modulus: &Modulus| {
        let (mut weights, factor) = (cofactors(&primes, modulus), factor(modulus));
        weights[y.len()] = modulus.sub(0, weights[y.len()]);
        weights.into_iter().map(|weight| modulus.mul(weight, factor)).collect()
    };
    weighted_sums(targets, y[0].len(), &bits, weights, |start, numbers| {
        let mut fractions = vec![0.5; numbers[0].len()];
        for (Limb { prime, lines }, residues) in y.iter().zip(numbers.iter_mut()) {
            prime.kernels.export(&lines[start / prime.kernels.per_line()..], residues);
            prime.kernels.add_fractions(&mut fractions, residues);
        }
        numbers[y.len()].iter_mut().zip(fractions).for_each(|(v, sum)| *v = u64::from(sum as u32));
    })
}

/// The coefficients modulo `targets` of the polynomial nearest to zero that has the NTT `limbs`.
pub(crate) fn convert_to_coefficients(limbs: &[Limb], targets: &[Prime]) -> Vec<Limb> {
    let primes = primes_of(limbs);
    let y: Vec<Limb> =
        limbs.par_iter().with_max_len(1).map(|limb| limb.inverted(inverse_cofactor(&primes, &limb.prime))).collect();
    recombine(&y, targets, |_| 1)
}

/// Divides an NTT by the primes after its first `keep`, and rounds: (x − (x mod D))/D.
///
/// The last `special` primes, P, are those of key switching. The other limbs already hold x/P, and only the rounding
/// is still owed; that way a ciphertext can be added to them as it is.
pub(crate) fn divide(mut limbs: Vec<Limb>, keep: usize, special: usize) -> Vec<Limb> {
    let mut dropped = limbs.split_off(keep);
    let divisor = primes_of(&dropped);
    let (ordinary, special) = divisor.split_at(divisor.len() - special);
    dropped.par_iter_mut().with_max_len(1).enumerate().for_each(|(index, limb)| {
        let to_numerator = if index < ordinary.len() { limb.prime.product(special.iter().copied()) } else { 1 };
        limb.inverse(limb.prime.mul(inverse_cofactor(&divisor, &limb.prime), to_numerator));
    });
    let over = |primes: &[u64], modulus: &Modulus| modulus.inverse(modulus.product(primes.iter().copied()));
    let targets: Vec<Prime> = limbs.iter().map(|limb| limb.prime.clone()).collect();
    let corrections = recombine(&dropped, &targets, |modulus| modulus.sub(0, over(&divisor, modulus)));
    drop(dropped);
    let corrected = corrections.into_par_iter().zip(limbs).with_max_len(1).map(|(mut correction, limb)| {
        correction.forward();
        if ordinary.is_empty() {
            correction.add(&limb);
            return correction;
        }
        Limb::linear_sum(Some(correction), &[(&limb, over(ordinary, &limb.prime))])
    });
    corrected.collect()
}
