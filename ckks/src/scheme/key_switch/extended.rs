//! The last step of a key switch: ModDown, the division by P with rounding.
//!
//! Residues can only be divided exactly. So ModDown first takes away the remainder r = x mod P that is nearest to zero:
//!
//! ```text
//! round(x/P) = (x − r)/P = x·P⁻¹ − r·P⁻¹        modulo each prime of Q.
//! ```
//!
//! The limbs of P are r, and a basis conversion takes it to the primes of Q. The last term is called the *correction*.
//!
//! A rescale is the same division, by the last primes of Q. So a product divides by both at once, and rounds only once.
//! [`RoundedDivision`] has the arithmetic, for any such divisor D.

use crate::ring::{Limb, Pair, Poly, Prime, RoundedDivision};
use crate::scheme::{ChainIndex, Ciphertext, Context};
use crate::threads;

/// A ciphertext (x₀, x₁) modulo QP before its ModDown. It decrypts to P times the message, plus a key's noise.
///
/// ```text
/// modulo a prime of Q, a limb holds    x·P⁻¹
/// modulo a prime of P, it holds        x
/// ```
///
/// Keys are [made in that form](crate::scheme::KeySample), so the key product comes out in it at no cost. It saves two
/// multiplications of every limb. ModDown has only its correction to add. And to add an ordinary ciphertext, which
/// would have to be multiplied by P first, is to add its limbs as they are.
///
/// With no primes of P this is an ordinary ciphertext, and ModDown is a rescale.
#[derive(Clone)]
pub(crate) struct Extended {
    /// For each prime of Q, and then of P.
    pub pairs: Vec<Pair>,
    /// How many of those primes are of P.
    pub special_primes: usize,
}

impl Extended {
    pub fn new(pairs: Vec<Pair>, special_primes: usize) -> Self {
        Self { pairs, special_primes }
    }

    /// Several ciphertexts that were computed together: `by_prime[i][k]` is the pair of ciphertext k modulo prime i.
    pub fn several(by_prime: Vec<Vec<Pair>>, special_primes: usize) -> Vec<Self> {
        let mut by_prime: Vec<_> = by_prime.into_iter().map(Vec::into_iter).collect();
        let next = || Some(Self::new(by_prime.iter_mut().map(Iterator::next).collect::<Option<_>>()?, special_primes));
        std::iter::from_fn(next).collect()
    }

    /// Its two parts as they stand, with no division.
    pub fn into_parts(self) -> [Poly; 2] {
        let (x0, x1) = self.pairs.into_iter().map(|[x0, x1]| (x0, x1)).unzip();
        [x0, x1].map(Poly::new)
    }

    /// See [`Pending::mod_down`].
    pub fn mod_down(self, context: &Context, to: ChainIndex) -> [Poly; 2] {
        let pairs = self.pairs.into_iter().map(|pair| PendingPair::of(pair[0].prime.clone(), move || pair));
        Pending { pairs: pairs.collect(), special_primes: self.special_primes }.mod_down(context, to)
    }
}

/// An [`Extended`] that has not been computed yet: for each prime, it has the work that will give the pair.
///
/// A large ciphertext does not fit in the cache. To finish the key product before ModDown begins would write it all to
/// memory, and read it back. So ModDown asks for each pair just when it needs it.
pub(crate) struct Pending<'a> {
    /// For each prime of Q, and then of P.
    pub(super) pairs: Vec<PendingPair<'a>>,
    /// How many of those primes are of P.
    pub(super) special_primes: usize,
}

/// The work that gives the pair of one prime.
pub(super) struct PendingPair<'a> {
    prime: Prime,
    /// Computes the pair, and adds it to the one that it is given, if any.
    work: Box<dyn FnOnce(Option<Pair>) -> Pair + Send + 'a>,
}

impl<'a> PendingPair<'a> {
    /// For `work` that can add its result to a given pair as it goes.
    pub fn new(prime: Prime, work: impl FnOnce(Option<Pair>) -> Pair + Send + 'a) -> Self {
        Self { prime, work: Box::new(work) }
    }

    /// For `work` that cannot. The addition is then a step of its own.
    fn of(prime: Prime, work: impl FnOnce() -> Pair + Send + 'a) -> Self {
        Self::new(prime, |onto| {
            let mut pair = work();
            pair.iter_mut().zip(onto.iter().flatten()).for_each(|(limb, onto)| limb.add(onto));
            pair
        })
    }

    fn compute(self) -> Pair {
        (self.work)(None)
    }

    fn compute_onto(self, onto: Pair) -> Pair {
        (self.work)(Some(onto))
    }
}

impl<'a> Pending<'a> {
    /// `work` on each limb of both parts of `x`, for the primes at `chain_index`. It has no primes of P.
    ///
    /// Products with plain factors come through here, so that ModDown can be their rescale.
    pub fn of_limbs(
        x: &'a Ciphertext,
        chain_index: ChainIndex,
        work: impl Fn(&Limb) -> Limb + Copy + Send + 'a,
    ) -> Self {
        let primes = x.context.params().primes_at(chain_index).len();
        let limbs = x.parts[0].limbs.iter().zip(&x.parts[1].limbs).take(primes);
        let pairs = limbs.map(|(c0, c1)| PendingPair::of(c0.prime.clone(), move || [work(c0), work(c1)]));
        Self { pairs: pairs.collect(), special_primes: 0 }
    }

    /// Computes all pairs.
    pub fn into_extended(self) -> Extended {
        Extended::new(threads::map(self.pairs, PendingPair::compute), self.special_primes)
    }

    /// Computes all pairs, and adds them to those of `onto`.
    pub fn add_onto(self, onto: Extended) -> Extended {
        let pairs = threads::map(self.pairs.into_iter().zip(onto.pairs), |(pair, onto)| pair.compute_onto(onto));
        Extended::new(pairs, self.special_primes)
    }

    /// ModDown: divides both parts by D, and rounds. D is P, times any primes of Q above the chain index `to`.
    pub fn mod_down(mut self, context: &Context, to: ChainIndex) -> [Poly; 2] {
        let kept = context.ring_at(to).primes;
        let dropped = self.pairs.split_off(kept.len());
        let division =
            RoundedDivision::new(dropped.iter().map(|pair| pair.prime.value()).collect(), self.special_primes);

        // 1. The remainder r = x mod D: the limbs of the dropped primes, as coefficients.
        let remainders = threads::map(dropped, |pair| {
            let [mut r0, mut r1] = pair.compute();
            division.prepare(&mut r0);
            division.prepare(&mut r1);
            (r0, r1)
        });
        let (r0, r1) = remainders.into_iter().unzip();

        // 2. The correction −r/D modulo each kept prime, by basis conversion.
        let mut by_part = threads::map([r0, r1], |remainder| division.corrections(remainder, &kept));
        let corrections = by_part.remove(0).into_iter().zip(by_part.remove(0));

        // 3. x/D plus the correction. Only now is x computed modulo the kept primes.
        let quotients = threads::map(self.pairs.into_iter().zip(corrections), |(pair, (for_x0, for_x1))| {
            if division.is_by_p_alone() {
                // The limbs hold x/P already, so the key product can add its terms straight onto the correction.
                let mut corrections = [for_x0, for_x1];
                corrections.iter_mut().for_each(Limb::forward);
                pair.compute_onto(corrections).into()
            } else {
                let [x0, x1] = pair.compute();
                (division.finish(for_x0, &x0), division.finish(for_x1, &x1))
            }
        });
        let (c0, c1) = quotients.into_iter().unzip();
        [c0, c1].map(Poly::new)
    }
}
