//! The yardstick: a good scalar NTT, of the kind that SEAL, OpenFHE and Lattigo use.
//!
//! It has Harvey's lazy butterflies with Shoup's precomputed quotients, no branches and no bounds checks.

use ckks::ring::Modulus;

pub struct ScalarNtt {
    modulus: Modulus,
    root: u64,
    /// Each power w of the root, in bit-reversed order, with ⌊w·2⁶⁴/p⌋.
    twiddles: Vec<(u64, u64)>,
}

impl ScalarNtt {
    pub fn new(log_n: u32, prime: u64) -> Self {
        let modulus = Modulus::new(prime).expect("a prime of at most 61 bits");
        let mut roots = (2..).map(|base| modulus.pow(base, (prime - 1) >> (log_n + 1)));
        let root = roots.find(|&root| modulus.pow(root, 1 << log_n) == prime - 1).expect("an NTT prime");
        let powers = (0..1u64 << log_n).map(|index| modulus.pow(root, index.reverse_bits() >> (64 - log_n)));
        let twiddles = powers.map(|w| (w, ((u128::from(w) << 64) / u128::from(prime)) as u64)).collect();
        Self { modulus, root, twiddles }
    }

    /// Values stay under 4p, and leave that way, which favours the yardstick.
    pub fn forward(&self, values: &mut [u64]) {
        let (p, mut blocks) = (self.modulus.value(), 1);
        while blocks < values.len() {
            let half = values.len() / (2 * blocks);
            for (block, &(w, quotient)) in values.chunks_exact_mut(2 * half).zip(&self.twiddles[blocks..]) {
                let (low, high) = block.split_at_mut(half);
                for (x, y) in low.iter_mut().zip(high) {
                    let a = (*x).min(x.wrapping_sub(2 * p));
                    let estimate = ((u128::from(*y) * u128::from(quotient)) >> 64) as u64;
                    let b = y.wrapping_mul(w).wrapping_sub(estimate.wrapping_mul(p));
                    (*x, *y) = (a + b, a + 2 * p - b);
                }
            }
            blocks *= 2;
        }
    }

    /// Holds a few outputs against Horner's rule, so that a fast wrong yardstick cannot pass.
    pub fn check(&self, coefficients: &[u64]) {
        let (modulus, mut values) = (self.modulus, coefficients.to_vec());
        self.forward(&mut values);
        for index in [0, 1, values.len() / 3, values.len() - 1] {
            let reversed = index.reverse_bits() >> (usize::BITS - values.len().ilog2());
            let point = modulus.pow(self.root, 2 * reversed as u64 + 1);
            let value = coefficients.iter().rev().fold(0, |sum, &c| modulus.add(modulus.mul(sum, point), c));
            assert_eq!(values[index] % modulus.value(), value);
        }
    }
}
