//! Hybrid key switching (Han and Ki, 2020): from c·s′ to a ciphertext under s.
//!
//! c is cut into *digits*, its residues modulo runs of primes. Each digit is raised to all of QP and multiplied by its
//! sample of the key. The sum decrypts to P·c·s′ plus noise of a digit's size, and dividing by P removes that noise.
//!
//! The digits serve any number of keys (hoisting), and sums can be added up before they are divided (double hoisting).

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Context, Gadget, SwitchingKey};
use crate::ring::{Automorphism, Limb, Poly, Prime, convert_to_coefficients, divide};

/// Both parts of a ciphertext, modulo one prime.
pub(crate) type Pair = [Limb; 2];

/// A rotation or conjugation: a key switch, and then an automorphism.
pub(crate) struct Move<'a> {
    pub key: &'a SwitchingKey,
    pub map: Arc<Automorphism>,
}

/// The digits of a polynomial. Their NTTs are left to [`Self::map`], so that each is used while it is in cache.
pub(crate) struct Digits<'a> {
    source: &'a [Limb],
    /// For each prime of QP, each digit's coefficients; nothing where the digit is the source's own limb.
    raised: Vec<(Prime, Vec<Option<Limb>>)>,
}

/// All digits modulo one prime.
pub(crate) struct Column<'a> {
    pub prime: &'a Prime,
    pub digits: Vec<&'a Limb>,
}

impl<'a> Digits<'a> {
    pub fn new(context: &Context, source: &'a Poly, height: usize, gadget: &Gadget) -> Self {
        let primes = context.extended_ring(height, gadget.special_primes).primes;
        let mut raised: Vec<_> = primes.iter().map(|prime| (prime.clone(), Vec::new())).collect();
        let digits = gadget.truncated(source.limbs.len()).digits;
        let raise = |digit: &Range<usize>| {
            let others = [&primes[..digit.start], &primes[digit.end..]].concat();
            convert_to_coefficients(&source.limbs[digit.clone()], &others).into_iter()
        };
        for (digit, mut limbs) in digits.iter().zip(digits.par_iter().map(raise).collect::<Vec<_>>()) {
            for (index, (_, column)) in raised.iter_mut().enumerate() {
                column.push(if digit.contains(&index) { None } else { limbs.next() });
            }
        }
        Self { source: &source.limbs, raised }
    }

    /// Runs `work` on each column in parallel, along with that prime's item of `with` while those last.
    pub fn map<S: Send, T: Send>(self, with: Vec<S>, work: impl Fn(&Column, Option<S>) -> T + Sync) -> Vec<T> {
        let mut with: Vec<Option<S>> = with.into_iter().map(Some).collect();
        with.resize_with(self.raised.len(), || None);
        let columns = self.raised.into_par_iter().zip(with).with_max_len(1).enumerate();
        columns
            .map(|(index, ((prime, mut limbs), item))| {
                limbs.iter_mut().flatten().for_each(Limb::forward);
                let digits = limbs.iter().map(|limb| limb.as_ref().unwrap_or_else(|| &self.source[index])).collect();
                work(&Column { prime: &prime, digits }, item)
            })
            .collect()
    }
}

impl Column<'_> {
    /// `start` + Σ digit·sample.
    pub fn times(&self, key: &SwitchingKey, [c0, c1]: [Option<Limb>; 2]) -> Pair {
        let samples = || self.digits.iter().copied().zip(&key.samples);
        let b = samples().map(|(digit, sample)| (digit, sample.b.limb(self.prime))).collect();
        let a = samples().map(|(digit, sample)| (digit, sample.a.limb(self.prime))).collect();
        let mut sums = Limb::dots(self.prime, [(c0, b), (c1, a)]).into_iter();
        [(); 2].map(|()| sums.next().expect("there are two sums"))
    }

    /// `sum` + the image of the ciphertext whose first part is `c0` and whose second part has these digits.
    pub fn moved(&self, Move { key, map }: &Move, c0: Option<Limb>, sum: Option<Pair>) -> Pair {
        let ([b, a], [sum_b, sum_a]) = (self.times(key, [c0, None]), unpair(sum));
        [b.permuted(sum_b, map), a.permuted(sum_a, map)]
    }

    /// That image for each of `moves`.
    pub fn each_moved(&self, moves: &[Move], c0: Option<&Limb>) -> Vec<Pair> {
        moves.iter().map(|each| self.moved(each, c0.cloned(), None)).collect()
    }
}

pub(crate) fn unpair(pair: Option<Pair>) -> [Option<Limb>; 2] {
    pair.map_or([None, None], |pair| pair.map(Some))
}

/// Each part's limbs.
pub(crate) fn split_pairs(pairs: Vec<Pair>) -> [Vec<Limb>; 2] {
    let (c0, c1) = pairs.into_iter().map(|[c0, c1]| (c0, c1)).unzip();
    [c0, c1]
}

/// From each prime's share of several ciphertexts to those ciphertexts.
pub(crate) fn transpose(columns: Vec<Vec<Pair>>) -> Vec<Vec<Pair>> {
    let mut columns: Vec<_> = columns.into_iter().map(Vec::into_iter).collect();
    std::iter::from_fn(|| columns.iter_mut().map(Iterator::next).collect()).collect()
}

impl Context {
    /// Divides both parts by their last `special` primes, and by any others above `height`, with one rounding.
    pub(crate) fn divide_pairs(&self, pairs: Vec<Pair>, height: usize, special: usize) -> [Poly; 2] {
        let keep = self.params().primes_at(height).len();
        let ([c0, c1], divided) = (split_pairs(pairs), |limbs| Poly::new(divide(limbs, keep, special)));
        rayon::join(|| divided(c0), || divided(c1)).into()
    }
}
