//! Polynomials as residues packed to their bits, lowest bit first.

use super::error::malformed;
use super::stream::{Sink, Source};
use crate::Result;
use crate::ring::{Limb, Poly, Prime, RUN, Ring};

/// Each number is read through a window of this many bytes, so a buffer has that many to spare at its end.
const WINDOW: usize = size_of::<u128>();
/// The bytes for a run of the widest residues.
const ROOM: usize = RUN * size_of::<u64>() + WINDOW;

/// Packs `numbers` of 8 to 64 `bits` into `bytes`. Their count is a multiple of 64, so they fill whole words.
fn pack(numbers: &[u64], bits: usize, bytes: &mut [u8]) {
    match numbers.as_chunks() {
        // Two narrow numbers side by side are one of twice the bits, which halves the steps.
        (pairs, []) if bits <= 32 => pack_each(pairs.iter().map(|[low, high]| low | high << bits), 2 * bits, bytes),
        _ => pack_each(numbers.iter().copied(), bits, bytes),
    }
}

fn pack_each(numbers: impl Iterator<Item = u64>, bits: usize, bytes: &mut [u8]) {
    let (mut word, mut filled, mut words) = (0u64, 0, bytes.as_chunks_mut().0.iter_mut());
    for number in numbers {
        word |= number << filled;
        filled += bits;
        if filled >= 64 {
            *words.next().expect("there is room for a run") = word.to_le_bytes();
            // The next word begins with the bits that did not fit.
            filled -= 64;
            word = number.unbounded_shr((bits - filled) as u32);
        }
    }
}

/// Fills `numbers` with those that [`pack`] packed.
fn unpack(bytes: &[u8], bits: usize, numbers: &mut [u64]) {
    let mask = u64::MAX >> (64 - bits);
    // The 128 bits from the byte in which a number starts, and at which of them it does.
    let window = |index: usize| {
        let (byte, shift) = (index.wrapping_mul(bits) / 8, index.wrapping_mul(bits) % 8);
        (u128::from_le_bytes(*bytes[byte..].first_chunk().expect("the buffer has a window to spare")), shift)
    };
    match numbers.as_chunks_mut() {
        // A pair starts at most 6 bits into a byte, or 4 if it has 60 bits. So the window's first word has all of it.
        (pairs, []) if bits <= 30 => pairs.iter_mut().enumerate().for_each(|(index, pair)| {
            let (window, shift) = window(2 * index);
            let word = window as u64 >> shift;
            *pair = [word & mask, word >> bits & mask];
        }),
        _ => numbers.iter_mut().enumerate().for_each(|(index, number)| {
            let (window, shift) = window(index);
            *number = (window >> shift) as u64 & mask;
        }),
    }
}

impl Sink<'_> {
    pub(super) fn poly(&mut self, poly: &Poly) -> Result<()> {
        poly.limbs.iter().try_for_each(|limb| limb.for_each_run(|run| self.run(&limb.prime, run)))
    }

    /// Up to a [`RUN`] of residues.
    pub(super) fn run(&mut self, prime: &Prime, run: &[u64]) -> Result<()> {
        let bits = prime.bits() as usize;
        let count = run.len() * bits / 8;
        if let Some(bytes) = self.in_place(count) {
            pack(run, bits, bytes);
            return Ok(());
        }
        let mut bytes = [0; ROOM];
        pack(run, bits, &mut bytes);
        self.bytes(&bytes[..count])
    }
}

impl Source<'_> {
    pub(super) fn poly(&mut self, ring: &Ring) -> Result<Poly> {
        let limbs = ring.primes.iter().map(|prime| Limb::from_runs(prime, |run| self.run(prime, run)));
        Ok(Poly::new(limbs.collect::<Result<_>>()?))
    }

    /// Fills `run` with residues.
    pub(super) fn run(&mut self, prime: &Prime, run: &mut [u64; RUN]) -> Result<()> {
        let (bits, largest) = (prime.bits() as usize, prime.value() - 1);
        let count = RUN * bits / 8;
        if let Some(bytes) = self.in_place(count, WINDOW) {
            unpack(bytes, bits, run);
        } else {
            let mut bytes = [0; ROOM];
            self.fill(&mut bytes[..count])?;
            unpack(&bytes, bits, run);
        }
        // A residue that is too large makes `largest − residue` negative, and so sets the top bit.
        if run.iter().fold(0, |all, &residue| all | largest.wrapping_sub(residue)) >> 63 == 1 {
            return Err(malformed(format!("a residue is not below its prime {}", prime.value())));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;

    #[test]
    fn packed_numbers_are_the_digits_of_one_big_integer() {
        for bits in 8..=64 {
            let numbers = Vec::from_iter((1..=128u64).map(|i| i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)));
            let mut bytes = vec![0; 16 * bits + WINDOW];
            pack(&numbers, bits, &mut bytes);
            let whole = numbers.iter().rev().fold(BigUint::ZERO, |whole, &number| (whole << bits) + number);
            assert_eq!(BigUint::from_bytes_le(&bytes), whole);
            let mut unpacked = [0; 128];
            unpack(&bytes, bits, &mut unpacked);
            assert_eq!(unpacked[..], numbers);
        }
    }
}
