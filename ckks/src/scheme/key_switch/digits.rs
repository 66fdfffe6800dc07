//! The first two steps of a key switch: ModUp, and the key product.
//!
//! ModUp fills a table with a limb for each digit and each prime. With three digits of two primes:
//!
//! ```text
//!            q₀ q₁ q₂ q₃ q₄ q₅ p₀ p₁
//! digit 0    ■  ■  ·  ·  ·  ·  ·  ·      ■  a limb of c itself: modulo its own primes, a digit is c
//! digit 1    ·  ·  ■  ■  ·  ·  ·  ·      ·  made from the ■ of its row
//! digit 2    ·  ·  ·  ·  ■  ■  ·  ·
//! ```
//!
//! Basis conversion needs coefficients. So each ■ takes an inverse NTT, the conversion gives the other limbs of the
//! row, and each of those takes a forward NTT. These NTTs are most of a key switch's time.
//!
//! The key product then works down a column, which is a [`DigitsModPrime`]. The forward NTTs are left until their
//! column's turn, so that the product finds their results in the cache.

use std::ops::Range;
use std::sync::Arc;

use super::extended::PendingPair;
use super::{Addend, Pending};
use crate::ring::{Automorphism, Limb, Pair, Poly, Prime, SumOfProducts, convert_to_coefficients};
use crate::scheme::{ChainIndex, Context, Gadget, SwitchingKey};
use crate::threads;

/// The digits Dⱼ of a polynomial c, modulo QP: the whole table. The converted limbs are still coefficients.
pub(crate) struct Digits<'a> {
    /// For each prime of Q, and then of P.
    by_prime: Vec<DigitsModPrime<'a>>,
    /// How many of those primes are of P.
    special_primes: usize,
}

/// All digits modulo one prime: a column of the table.
pub(crate) struct DigitsModPrime<'a> {
    context: &'a Context,
    /// The prime's place in QP.
    pub index: usize,
    pub prime: Prime,
    /// The ■: the limb of c itself. A prime of P has none.
    own: Option<&'a Limb>,
    /// For each digit its converted limb, or `None` where `own` stands.
    converted: Vec<Option<Limb>>,
}

impl<'a> Digits<'a> {
    /// ModUp: each digit of `c`, read as the integers nearest to zero, modulo the primes of `c` and the gadget's P.
    ///
    /// A `c` that has lost primes to rescales has fewer digits than the gadget, and the last may be shorter.
    pub fn mod_up(context: &'a Context, c: &'a Poly, gadget: &Gadget) -> Self {
        let primes = [&c.ring().primes, context.special_primes(gadget.special_primes)].concat();
        Self::convert(context, c, &gadget.truncated(c.limbs.len()).digits, primes, gadget.special_primes)
    }

    /// ModUp of all of `c` as one digit, to the larger Q at `to` and the gadget's P. Only bootstrapping needs this.
    pub fn mod_up_whole(context: &'a Context, c: &'a Poly, gadget: &Gadget, to: ChainIndex) -> Self {
        let primes = context.extended_ring(to, gadget.special_primes).primes;
        Self::convert(context, c, std::slice::from_ref(&(0..c.limbs.len())), primes, gadget.special_primes)
    }

    /// Fills the table row by row, and then deals its limbs out into columns. Each of `digits` is a range of `primes`.
    fn convert(
        context: &'a Context,
        c: &'a Poly,
        digits: &[Range<usize>],
        primes: Vec<Prime>,
        special_primes: usize,
    ) -> Self {
        let to_other_primes = |digit: &Range<usize>| {
            let others = [&primes[..digit.start], &primes[digit.end..]].concat();
            convert_to_coefficients(&c.limbs[digit.clone()], &others).into_iter()
        };
        let mut rows = threads::map(digits, to_other_primes);
        let column = |(index, prime): (usize, Prime)| {
            let limbs =
                digits.iter().zip(&mut rows).map(|(digit, row)| if digit.contains(&index) { None } else { row.next() });
            DigitsModPrime { context, index, prime, own: c.limbs.get(index), converted: limbs.collect() }
        };
        Self { by_prime: primes.into_iter().enumerate().map(column).collect(), special_primes }
    }

    /// σ(P·`addend` + Σ Dⱼ·(bⱼ, aⱼ)), where σ is the automorphism of `key`, if it has one. Nothing is computed yet.
    pub fn key_product(self, key: &'a SwitchingKey, addend: &'a (impl Addend + ?Sized)) -> Pending<'a> {
        self.defer(move |digits, onto| digits.key_product(key, addend.terms(digits.index), onto))
    }

    /// Puts off `work` for each prime until its result is needed. `work` gets the digits modulo that prime in the NTT
    /// form, and a pair to add its result to, if there is one.
    pub fn defer(self, work: impl Fn(&DigitsModPrime, Option<Pair>) -> Pair + Copy + Send + 'a) -> Pending<'a> {
        let deferred = |digits: DigitsModPrime<'a>| {
            PendingPair::new(digits.prime.clone(), move |onto| work(&digits.into_ntt(), onto))
        };
        Pending { pairs: self.by_prime.into_iter().map(deferred).collect(), special_primes: self.special_primes }
    }

    /// `work` on the digits modulo each prime, in the NTT form, with the primes shared among threads.
    pub fn map_by_prime<R: Send>(self, work: impl Fn(&DigitsModPrime) -> R + Sync) -> Vec<R> {
        threads::map(self.by_prime, |digits| work(&digits.into_ntt()))
    }
}

impl DigitsModPrime<'_> {
    fn into_ntt(mut self) -> Self {
        self.converted.iter_mut().flatten().for_each(Limb::forward);
        self
    }

    /// `onto` + σ(`addend` + Σ Dⱼ·(bⱼ, aⱼ)) modulo this prime, where σ is the automorphism of `key`, if it has one.
    ///
    /// Modulo a prime of Q, the key and the result are held divided by P. So the addend needs no factor P here: see
    /// [`Extended`](super::Extended).
    pub fn key_product(&self, key: &SwitchingKey, addend: SumOfProducts, onto: Option<Pair>) -> Pair {
        let automorphism = self.automorphism(key);
        let mut sum = self.key_product_terms(key, addend, automorphism.as_deref());
        // A `SumOfProducts` has room for one pair to add its products to. A relinearization's addend may have taken
        // that room. Then its pair and the caller's are added first.
        if let Some(mut onto) = onto {
            onto.iter_mut().zip(sum.onto.iter().flatten()).for_each(|(limb, of_addend)| limb.add(of_addend));
            sum.onto = Some(onto);
        }
        sum.compute(&self.prime)
    }

    /// The terms of [`Self::key_product`], not yet multiplied or added up.
    pub fn key_product_terms<'s>(
        &'s self,
        key: &'s SwitchingKey,
        addend: SumOfProducts<'s>,
        automorphism: Option<&'s Automorphism>,
    ) -> SumOfProducts<'s> {
        let mut sum = SumOfProducts { automorphism, ..addend };
        let digits = self.converted.iter().filter_map(|limb| limb.as_ref().or(self.own));
        for (digit, sample) in digits.zip(&key.samples) {
            sum.products.push(([sample.b.limb(&self.prime), sample.a.limb(&self.prime)], digit));
        }
        sum
    }

    /// The σ of a key for a rotation or conjugation, as a permutation of a limb.
    pub fn automorphism(&self, key: &SwitchingKey) -> Option<Arc<Automorphism>> {
        key.spec.purpose.galois(self.context.params()).map(|galois| self.context.automorphism(galois))
    }
}
