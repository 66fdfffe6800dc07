//! The last step of a key switch: ModDown.

use rayon::prelude::*;

use crate::ring::{Division, Limb, Poly, Prime};
use crate::scheme::{Ciphertext, Context};

/// Both parts of a ciphertext, modulo one prime.
pub(crate) type Pair = [Limb; 2];

/// P times a ciphertext, modulo QP, with a key's noise still in it.
///
/// The limbs of Q hold it over P, as keys do. So an ordinary ciphertext can be added to those limbs as it is, and
/// ModDown owes them only the rounding. With no primes of P, it is an ordinary ciphertext, and ModDown is a rescale.
#[derive(Clone)]
pub(crate) struct Extended {
    /// For each prime of Q, and then of P.
    pub pairs: Vec<Pair>,
    pub special_primes: usize,
}

impl Extended {
    pub fn new(pairs: Vec<Pair>, special_primes: usize) -> Self {
        Self { pairs, special_primes }
    }

    /// From each prime's pairs of several ciphertexts to those ciphertexts.
    pub fn from_columns(columns: Vec<Vec<Pair>>, special_primes: usize) -> Vec<Self> {
        let mut columns: Vec<_> = columns.into_iter().map(Vec::into_iter).collect();
        let next = || Some(Self::new(columns.iter_mut().map(Iterator::next).collect::<Option<_>>()?, special_primes));
        std::iter::from_fn(next).collect()
    }

    /// c₀ and c₁, as they stand.
    pub fn into_parts(self) -> [Poly; 2] {
        let (c0, c1) = self.pairs.into_iter().map(|[c0, c1]| (c0, c1)).unzip();
        [c0, c1].map(Poly::new)
    }

    /// See [`Pending::mod_down`].
    pub fn mod_down(self, context: &Context, height: usize) -> [Poly; 2] {
        let pairs = self.pairs.into_iter().map(|pair| Pending::later(pair[0].prime.clone(), move || pair));
        Pending { pairs: pairs.collect(), special_primes: self.special_primes }.mod_down(context, height)
    }
}

/// A prime, and the work that gives its pair, added to the pair that it is handed, if any.
pub(super) type Later<'a> = (Prime, Box<dyn FnOnce(Option<Pair>) -> Pair + Send + 'a>);

/// An [`Extended`] whose pairs are computed when they are needed. ModDown then finds each one in the cache.
pub(crate) struct Pending<'a> {
    pub pairs: Vec<Later<'a>>,
    pub special_primes: usize,
}

impl<'a> Pending<'a> {
    fn later(prime: Prime, work: impl FnOnce() -> Pair + Send + 'a) -> Later<'a> {
        let added = |onto: Option<Pair>| {
            let mut pair = work();
            pair.iter_mut().zip(onto.iter().flatten()).for_each(|(limb, onto)| limb.add(onto));
            pair
        };
        (prime, Box::new(added))
    }

    /// What `work` makes of each limb of both parts of `x`, for the primes at `height`.
    pub fn of_limbs(x: &'a Ciphertext, height: usize, work: impl Fn(&Limb) -> Limb + Copy + Send + 'a) -> Self {
        let limbs = x.parts[0].limbs.iter().zip(&x.parts[1].limbs).take(x.context.params().primes_at(height).len());
        let pairs = limbs.map(|(c0, c1)| Self::later(c0.prime.clone(), move || [work(c0), work(c1)]));
        Self { pairs: pairs.collect(), special_primes: 0 }
    }

    /// Computes all pairs.
    pub fn into_extended(self) -> Extended {
        Extended::new(
            self.pairs.into_par_iter().with_max_len(1).map(|(_, work)| work(None)).collect(),
            self.special_primes,
        )
    }

    /// ModDown: divides by P, and by any primes of Q above `height`, with one rounding for all.
    ///
    /// With D the product of those primes, that is (x − (x mod D))/D for each part x. So the primes of D come first.
    pub fn mod_down(mut self, context: &Context, height: usize) -> [Poly; 2] {
        let kept = context.ring_at(height).primes;
        let dropped = self.pairs.split_off(kept.len());
        let division = Division::new(dropped.iter().map(|(prime, _)| prime.value()).collect(), self.special_primes);
        let prepared = dropped.into_par_iter().with_max_len(1).map(|(_, work)| {
            let [mut c0, mut c1] = work(None);
            division.prepare(&mut c0);
            division.prepare(&mut c1);
            (c0, c1)
        });
        let (y0, y1) = prepared.unzip();
        let corrections = rayon::join(|| division.corrections(y0, &kept), || division.corrections(y1, &kept));
        let quotients = self.pairs.into_par_iter().zip(corrections).with_max_len(1).map(|((_, work), corrections)| {
            let mut corrections = Pair::from(corrections);
            if !division.is_by_p_alone() {
                let ([for_c0, for_c1], [c0, c1]) = (corrections, work(None));
                return (division.finish(for_c0, &c0), division.finish(for_c1, &c1));
            }
            // The limbs hold x/P already, so they only have to be added.
            corrections.iter_mut().for_each(Limb::forward);
            work(Some(corrections)).into()
        });
        let (c0, c1) = quotients.unzip();
        [c0, c1].map(Poly::new)
    }
}
