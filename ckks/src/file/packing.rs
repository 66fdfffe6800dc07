//! Polynomials as residues packed to their bits, lowest bit first.

use super::error::malformed;
use super::stream::{Sink, Source};
use crate::Result;
use crate::ring::{Limb, Poly, Prime, Ring};

/// Packs numbers of `bits` bits into all of `bytes`. A multiple of 64 numbers fills whole words.
pub(super) fn pack(numbers: impl IntoIterator<Item = u64>, bits: u32, bytes: &mut [u8]) {
    let (mut words, mut pending, mut held) = (bytes.as_chunks_mut().0.iter_mut(), 0u128, 0);
    for number in numbers {
        pending |= u128::from(number) << held;
        held += bits;
        if let Some(word) = (held >= 64).then(|| words.next()).flatten() {
            *word = (pending as u64).to_le_bytes();
            (pending, held) = (pending >> 64, held - 64);
        }
    }
}

/// The numbers that [`pack`] packed.
pub(super) fn unpack(bytes: &[u8], bits: u32) -> impl ExactSizeIterator<Item = u64> {
    let (mut words, mut pending, mut held) = (bytes.as_chunks().0.iter(), 0u128, 0);
    (0..bytes.len() * 8 / bits as usize).map(move |_| {
        if let Some(word) = (held < bits).then(|| words.next()).flatten() {
            pending |= u128::from(u64::from_le_bytes(*word)) << held;
            held += 64;
        }
        let number = pending as u64 & ((1 << bits) - 1);
        (pending, held) = (pending >> bits, held - bits);
        number
    })
}

fn room_for_limb(prime: &Prime) -> Vec<u8> {
    vec![0; prime.degree() * prime.bits() as usize / 8]
}

impl Sink<'_> {
    pub(super) fn poly(&mut self, poly: &Poly) -> Result<()> {
        poly.limbs.iter().try_for_each(|limb| {
            let mut bytes = room_for_limb(&limb.prime);
            pack(limb.residues(), limb.prime.bits(), &mut bytes);
            self.bytes(&bytes)
        })
    }
}

impl Source<'_> {
    pub(super) fn poly(&mut self, ring: &Ring) -> Result<Poly> {
        let limbs = ring.primes.iter().map(|prime| {
            let mut bytes = room_for_limb(prime);
            self.fill(&mut bytes)?;
            let residues = Vec::from_iter(unpack(&bytes, prime.bits()));
            if residues.iter().any(|&residue| residue >= prime.value()) {
                return Err(malformed(format!("a residue is not below its prime {}", prime.value())));
            }
            Ok(Limb::from_residues(prime, &residues))
        });
        Ok(Poly::new(limbs.collect::<Result<_>>()?))
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;

    #[test]
    fn packed_numbers_are_the_digits_of_one_big_integer() {
        for bits in 1..=61 {
            let numbers = Vec::from_iter((1..=128u64).map(|i| i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)));
            let mut bytes = vec![0; 16 * bits as usize];
            pack(numbers.iter().copied(), bits, &mut bytes);
            let whole = numbers.iter().rev().fold(BigUint::ZERO, |whole, &number| (whole << bits) + number);
            assert_eq!(BigUint::from_bytes_le(&bytes), whole);
            assert_eq!(Vec::from_iter(unpack(&bytes, bits)), numbers);
        }
    }
}
