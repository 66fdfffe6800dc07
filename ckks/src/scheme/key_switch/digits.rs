//! The first two steps of a key switch: ModUp, and the product with the key.
//!
//! ```text
//!            q₀ q₁ q₂ q₃ q₄ q₅ p₀ p₁
//! digit 0    ■  ■  ·  ·  ·  ·  ·  ·      ■  a limb of c itself
//! digit 1    ·  ·  ■  ■  ·  ·  ·  ·      ·  made by basis conversion, and an NTT
//! digit 2    ·  ·  ·  ·  ■  ■  ·  ·
//! ```
//!
//! Conversion works along a row, and the product with the key down a column. The NTTs are left until their column's
//! turn, so that the product finds them in the cache.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::extended::Later;
use super::{Addend, Pair, Pending};
use crate::ring::{Automorphism, Limb, Poly, Prime, SumOfProducts, convert_to_coefficients};
use crate::scheme::{Context, Gadget, SwitchingKey};

/// The digits of a polynomial c, modulo QP.
pub(crate) struct Digits<'a> {
    columns: Vec<Column<'a>>,
    special_primes: usize,
}

/// All digits modulo one prime.
pub(crate) struct Column<'a> {
    context: &'a Context,
    /// The prime's place in QP.
    pub index: usize,
    pub prime: Prime,
    /// The limb of c itself, unless the prime is one of P.
    own: Option<&'a Limb>,
    /// A limb for each digit, or `None` for the digit whose limb is `own`.
    converted: Vec<Option<Limb>>,
}

impl<'a> Digits<'a> {
    /// ModUp: each digit of `c`, as the integers nearest to zero, modulo the primes of `c` and of the gadget's P.
    pub fn mod_up(context: &'a Context, c: &'a Poly, gadget: &Gadget) -> Self {
        let primes = [&c.ring().primes, context.special_primes(gadget.special_primes)].concat();
        Self::convert(context, c, &gadget.truncated(c.limbs.len()).digits, primes, gadget.special_primes)
    }

    /// ModUp of all of `c` as one digit, to the primes of Q at a greater `height` and those of the gadget's P.
    pub fn mod_up_whole(context: &'a Context, c: &'a Poly, gadget: &Gadget, height: usize) -> Self {
        let primes = context.extended_ring(height, gadget.special_primes).primes;
        Self::convert(context, c, std::slice::from_ref(&(0..c.limbs.len())), primes, gadget.special_primes)
    }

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
        let mut rows: Vec<_> = digits.par_iter().map(to_other_primes).collect();
        let column = |(index, prime): (usize, Prime)| {
            let limbs =
                digits.iter().zip(&mut rows).map(|(digit, row)| if digit.contains(&index) { None } else { row.next() });
            Column { context, index, prime, own: c.limbs.get(index), converted: limbs.collect() }
        };
        Self { columns: primes.into_iter().enumerate().map(column).collect(), special_primes }
    }

    /// The product with `key`, plus `addend`.
    pub fn times(self, key: &'a SwitchingKey, addend: &'a (impl Addend + ?Sized)) -> Pending<'a> {
        self.pending(move |column, onto| column.times(key, addend.sums(column.index), onto))
    }

    /// The ciphertext whose pair for each prime is what `work` makes of that column. It adds that to any pair it gets.
    pub fn pending(self, work: impl Fn(&Column, Option<Pair>) -> Pair + Copy + Send + 'a) -> Pending<'a> {
        let later = |column: Column<'a>| -> Later<'a> {
            (column.prime.clone(), Box::new(move |onto| work(&column.into_ntt(), onto)))
        };
        Pending { pairs: self.columns.into_iter().map(later).collect(), special_primes: self.special_primes }
    }

    /// The columns, to work on in parallel.
    pub fn columns(self) -> impl IndexedParallelIterator<Item = Column<'a>> {
        self.columns.into_par_iter().with_max_len(1).map(Column::into_ntt)
    }
}

impl Column<'_> {
    fn into_ntt(mut self) -> Self {
        self.converted.iter_mut().flatten().for_each(Limb::forward);
        self
    }

    /// `onto` + σ(`addend` + Σⱼ digitⱼ·sampleⱼ), where σ is the automorphism of `key`, if it has one.
    pub fn times(&self, key: &SwitchingKey, addend: [SumOfProducts; 2], onto: Option<Pair>) -> Pair {
        let automorphism = self.automorphism(key);
        let mut sums = self.sums(key, addend, automorphism.as_deref());
        for (sum, mut onto) in sums.iter_mut().zip(onto.into_iter().flatten()) {
            sum.onto.iter().for_each(|own| onto.add(own));
            sum.onto = Some(onto);
        }
        Limb::two_dots(&self.prime, sums)
    }

    /// The two sums of [`Self::times`], not yet computed.
    pub fn sums<'s>(
        &'s self,
        key: &'s SwitchingKey,
        mut sums: [SumOfProducts<'s>; 2],
        automorphism: Option<&'s Automorphism>,
    ) -> [SumOfProducts<'s>; 2] {
        let digits = self.converted.iter().filter_map(|limb| limb.as_ref().or(self.own));
        for (digit, sample) in digits.zip(&key.samples) {
            sums[0].products.push((digit, sample.b.limb(&self.prime)));
            sums[1].products.push((digit, sample.a.limb(&self.prime)));
        }
        sums.map(|sum| SumOfProducts { automorphism, ..sum })
    }

    pub fn automorphism(&self, key: &SwitchingKey) -> Option<Arc<Automorphism>> {
        key.spec.purpose.galois(self.context.params()).map(|galois| self.context.automorphism(galois))
    }
}
