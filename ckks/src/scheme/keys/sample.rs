//! What every public key is made of: an RLWE (ring learning with errors) sample.
//!
//! For a uniform a and a small noise e, the pair (−a·s + e, a) looks uniform to anyone without s. So a message that is
//! added to the first half is hidden, and b + a·s gives it back, with e. The assumption is that of Lyubashevsky,
//! Peikert and Regev, *On ideal lattices and learning with errors over rings* (2010).

use rand::CryptoRng;
use zeroize::Zeroizing;

use crate::ring::sample::{self, Seed, Small};
use crate::ring::{Limb, Poly, Prime, Ring};
use crate::threads;

/// A uniform a, and b = −a·s + e + P·m, modulo QP. The message m is zero in the key that encrypts.
///
/// Whatever is computed from a key is divided by P in the end. So the limbs of Q hold b·P⁻¹ and a·P⁻¹ from the start,
/// as those of an [`Extended`](crate::scheme::key_switch::Extended) do:
///
/// ```text
/// modulo a prime of Q    a′ = a·P⁻¹    b′ = −a′·s + e·P⁻¹ + m
/// modulo a prime of P    a′ = a        b′ = −a′·s + e
/// ```
///
/// a′ is as uniform as a, so it is a′ that the seed stands for. A file then needs only the seed and b′.
pub(crate) struct KeySample {
    /// `None` in a joint relinearization key, whose a has a message in it.
    pub seed: Option<Seed>,
    pub b: Poly,
    pub a: Poly,
}

/// What a limb of `prime` is multiplied by in a [`KeySample`]: P⁻¹ for a prime of Q, and 1 for one
/// of the primes `p` of P.
pub(crate) fn over_p(p: &[Prime], prime: &Prime) -> u64 {
    let p = prime.product(p.iter().map(|special| special.value()));
    if p == 0 { 1 } else { prime.inverse(p) }
}

impl KeySample {
    /// The sample with this b, and the a that `seed` stands for.
    pub fn from_seed(seed: Seed, b: Poly) -> Self {
        Self { a: b.ring().build(|_, prime| sample::uniform(&seed, prime)), seed: Some(seed), b }
    }

    /// What a fresh sample takes: a seed for a, and the noise e.
    pub fn draw(degree: usize, rng: &mut (impl CryptoRng + ?Sized)) -> (Seed, Small) {
        (sample::seed(rng), sample::gaussian(degree, rng))
    }

    /// A sample under `secret`, whose P is the product of `p`. `message` gives m's limb for each prime of `ring`, by
    /// its index, or nothing for zero.
    pub fn new<'a>(
        ring: &Ring,
        p: &[Prime],
        secret: &Poly,
        message: impl Fn(usize) -> Option<&'a Limb> + Sync,
        (seed, noise): (Seed, Small),
    ) -> Self {
        // One prime at a time, so that a is still in the cache for its product.
        let limbs = threads::map(ring.primes.iter().enumerate(), |(index, prime)| {
            let a = sample::uniform(&seed, prime);
            let a_times_s = Zeroizing::new(Limb::product(None, &a, secret.limb(prime)));
            let noise = Zeroizing::new(Limb::ntt_of_small(prime, &noise));
            // Modulo the prime, its value less one is −1.
            let mut terms = vec![(&*a_times_s, prime.value() - 1), (&*noise, over_p(p, prime))];
            terms.extend(message(index).map(|limb| (limb, 1)));
            (Limb::linear_sum(None, &terms), a)
        });
        let (b, a) = limbs.into_iter().unzip();
        Self { seed: Some(seed), b: Poly::new(b), a: Poly::new(a) }
    }
}
