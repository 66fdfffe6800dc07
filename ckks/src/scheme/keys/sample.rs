//! What every public key is made of: a ring-LWE sample.

use rand::CryptoRng;
use zeroize::Zeroizing;

use crate::ring::sample::{self, Seed};
use crate::ring::{Limb, Poly, Prime, Ring};

/// A uniform a, and b = −a·s + e + P·m, modulo QP.
///
/// The limbs of Q hold b/P and a/P, the form that [`divide`](crate::ring::divide) takes. a/P is as uniform as a, so it
/// comes straight from the seed.
pub(crate) struct KeySample {
    pub seed: Seed,
    pub b: Poly,
    pub a: Poly,
}

/// What a limb of `prime` multiplies its share by, when the last `special` primes of `ring` are P.
pub(super) fn over_p(ring: &Ring, special: usize, prime: &Prime) -> u64 {
    let p = prime.product(ring.primes[ring.primes.len() - special..].iter().map(|special| special.value()));
    if p == 0 { 1 } else { prime.inverse(p) }
}

impl KeySample {
    /// The sample with this b, and the a that `seed` stands for.
    pub fn from_parts(seed: Seed, b: Poly) -> Self {
        Self { a: b.ring().build(|_, prime| sample::uniform(&seed, prime)), seed, b }
    }

    /// A fresh sample under `secret`. `message` gives m's limb at each place, or nothing for zero.
    pub fn new<'a>(
        ring: &Ring,
        special: usize,
        secret: &Poly,
        message: impl Fn(usize) -> Option<&'a Limb> + Sync,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Self {
        let (seed, noise) = (sample::seed(rng), sample::gaussian(ring.degree(), rng));
        let a: Poly = ring.build(|_, prime| sample::uniform(&seed, prime));
        let b = ring.build(|index, prime| {
            let noise = Zeroizing::new(Limb::ntt_of_small(prime, &noise));
            let mask = Zeroizing::new(Limb::product(None, &a.limbs[index], secret.limb(prime)));
            let mut terms = vec![(&*mask, prime.value() - 1), (&*noise, over_p(ring, special, prime))];
            terms.extend(message(index).map(|limb| (limb, 1)));
            Limb::linear_sum(None, &terms)
        });
        Self { seed, b, a }
    }
}
