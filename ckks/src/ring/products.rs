//! Sums of products of limbs, modulo one prime: *dot products*, taken at each of the N places of the NTT form.
//!
//! The key product, the tensor and a linear transform are all such sums. Their time goes into reading memory, so a
//! caller first lists the terms, and one loop then reads each operand once.

use super::{Automorphism, Limb, Prime};
use crate::simd::{Buffer, DOT_LINES, Dot, Factors, Line};

/// Both parts of a ciphertext, modulo one prime.
pub(crate) type Pair = [Limb; 2];

/// The pair `onto` + σ(`addend` + Σ (a₀, a₁)·b), where σ is the `automorphism`.
///
/// What is missing is zero, or the identity.
#[derive(Default)]
pub(crate) struct SumOfProducts<'a> {
    /// The result takes its memory.
    pub onto: Option<Pair>,
    pub addend: [Option<&'a Limb>; 2],
    /// The factor b may be short. There is at least one product wherever there is an addend.
    pub products: Vec<([&'a Limb; 2], &'a Limb)>,
    /// Further products (0, a₁)·b.
    pub second_only: Vec<(&'a Limb, &'a Limb)>,
    pub automorphism: Option<&'a Automorphism>,
}

/// The first factor of a product in [`SumOfProducts::nested`].
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Pair([&'a Limb; 2]),
    /// The value of the inner sum at this place.
    Inner(usize),
}

/// Segment `index` of `count`.
fn segment(lines: &[Line], index: usize, count: usize) -> &[Line] {
    &lines[index * lines.len() / count..][..lines.len() / count]
}

/// Room for a sum of this many `products`. With none, that is its value too.
fn room_for_sum(prime: &Prime, products: usize) -> Limb {
    if products == 0 { Limb::zero(prime) } else { Limb::unset(prime, prime.degree()) }
}

impl<'a> SumOfProducts<'a> {
    /// Its value.
    pub fn compute(mut self, prime: &Prime) -> Pair {
        let (accumulate, products) = (self.onto.is_some(), self.products.len() + self.second_only.len());
        let mut pair = self.onto.take().unwrap_or_else(|| [0, 1].map(|_| room_for_sum(prime, products)));
        if products > 0 {
            let outs = pair.each_mut().map(|limb| &mut *limb.lines);
            prime.kernels.dot_pairs(&mut [self.segment(prime, outs, accumulate, 0, 1)]);
        }
        pair
    }

    /// The value of each of the `outer` sums of products, whose factors may be values of the `inner` ones. Each of
    /// those has a product, and no `onto`.
    ///
    /// It goes an eighth of a limb at a time, so the inner values never leave the cache.
    pub fn nested(prime: &Prime, inner: &[Self], outer: &[Vec<(Operand, &Limb)>]) -> Vec<Pair> {
        /// The shortest limbs have this many lines, and so can be cut this often.
        const MOST_SEGMENTS: usize = 8;
        let lines = prime.degree() / prime.kernels.per_line();
        let count = MOST_SEGMENTS.min(lines / DOT_LINES);
        let mut values = Vec::from_iter(inner.iter().map(|_| [0, 1].map(|_| Buffer::new(lines / count))));
        let mut results = Vec::from_iter(outer.iter().map(|sum| [0, 1].map(|_| room_for_sum(prime, sum.len()))));
        for index in 0..count {
            // One after the other: memory gives a few long runs nearly twice as fast as many short ones.
            for (sum, value) in inner.iter().zip(&mut values) {
                let outs = value.each_mut().map(|buffer| &mut **buffer);
                prime.kernels.dot_pairs(&mut [sum.segment(prime, outs, false, index, count)]);
            }
            let of = |limb| segment(limb, index, count);
            let mut dots = Vec::new();
            for (products, result) in outer.iter().zip(&mut results).filter(|(products, _)| !products.is_empty()) {
                let terms = products.iter().map(|&(a, b)| match a {
                    Operand::Pair(a) => Factors::EachPart(a.map(|limb| of(&limb.lines)), of(&b.lines)),
                    Operand::Inner(place) => Factors::EachPart(values[place].each_ref().map(|a| &**a), of(&b.lines)),
                });
                let outs = result.each_mut().map(|limb| &mut limb.lines[index * lines / count..][..lines / count]);
                dots.push(Dot {
                    outs,
                    accumulate: false,
                    addends: [None; 2],
                    terms: terms.collect(),
                    automorphism: None,
                });
            }
            prime.kernels.dot_pairs(&mut dots);
        }
        results
    }

    /// The work for segment `index` of `count` of the result, which goes to `outs`.
    fn segment(
        &self,
        prime: &Prime,
        outs: [&'a mut [Line]; 2],
        accumulate: bool,
        index: usize,
        count: usize,
    ) -> Dot<'a, 2> {
        let len = prime.degree() / count;
        let source = self.automorphism.map_or(index, |automorphism| automorphism.source(index, len));
        let of = |limb: &'a Limb| segment(&limb.lines, source, count);
        let of_both = self.products.iter().map(|&(a, b)| Factors::EachPart(a.map(of), of(b)));
        let of_second = self.second_only.iter().map(|&(a, b)| Factors::LastPart(of(a), of(b)));
        Dot {
            outs,
            accumulate,
            addends: self.addend.map(|addend| addend.map(of)),
            terms: of_both.chain(of_second).collect(),
            automorphism: self.automorphism.map(|automorphism| (automorphism, source * len)),
        }
    }
}

impl Limb {
    /// `onto` + Σ a·b over the `products`. Each b may be short.
    pub fn dot(prime: &Prime, onto: Option<Self>, products: &[(&Self, &Self)]) -> Self {
        let accumulate = onto.is_some();
        let mut result = onto.unwrap_or_else(|| room_for_sum(prime, products.len()));
        if !products.is_empty() {
            let terms = products.iter().map(|(a, b)| Factors::EachPart([&a.lines], &b.lines)).collect();
            prime.kernels.dot(Dot {
                outs: [&mut result.lines],
                accumulate,
                addends: [None],
                terms,
                automorphism: None,
            });
        }
        result
    }

    /// `onto` + `a`·`b`.
    pub fn product(onto: Option<Self>, a: &Self, b: &Self) -> Self {
        Self::dot(&a.prime, onto, &[(a, b)])
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Backend;
    use crate::ring::{Ring, ntt_primes_below};

    const LOG_N: u32 = 11;
    const SHORT: usize = 128;

    /// Random residues, among which the largest in size come often, and at the same places in every limb.
    fn limb(prime: &Prime, len: usize, rng: &mut impl RngExt) -> Limb {
        let p = prime.value();
        let mut residue = |place: usize| [p - 1, p / 2, p / 2 + 1, rng.random_range(0..p)][place * 4 / len];
        Limb::from_residues(prime, &Vec::from_iter((0..len).map(&mut residue)))
    }

    /// `sum` + a·b in whole numbers.
    fn add_product(sum: &mut [u64], a: &Limb, b: &Limb) {
        let (p, run, b) = (u128::from(a.prime.value()), a.len() / b.len(), b.residues());
        for (place, (sum, a)) in sum.iter_mut().zip(a.residues()).enumerate() {
            *sum = ((u128::from(*sum) + u128::from(a) * u128::from(b[place / run])) % p) as u64;
        }
    }

    #[test]
    fn sums_of_any_length_are_those_of_whole_numbers() {
        let mut rng = rand_chacha::ChaCha20Rng::seed_from_u64(1);
        let primes = [30, 31, 45, 49, 50, 61].map(|bits| ntt_primes_below(1 << bits, LOG_N).next().unwrap());
        let map = Automorphism::new(LOG_N, 25);
        for prime in
            Backend::available().into_iter().flat_map(|backend| Ring::new(LOG_N, &primes, backend).unwrap().primes)
        {
            let full = Vec::from_iter((0..9).map(|_| limb(&prime, 1 << LOG_N, &mut rng)));
            let short = limb(&prime, SHORT, &mut rng);
            for count in [1, 2, 7, 8, 13, 14, 15, 16, 33] {
                let factor = |k: usize| if k % 3 == 1 { &short } else { &full[k % 4] };
                let products = Vec::from_iter((0..count).map(|k| ([&full[k % 5], &full[k % 7]], factor(k))));
                let mut expected = [full[7].residues(), full[8].residues()];
                for (a, b) in &products {
                    expected.iter_mut().zip(a).for_each(|(sum, a)| add_product(sum, a, b));
                }
                let firsts = Vec::from_iter(products.iter().map(|&([a, _], b)| (a, b)));
                assert!(Limb::dot(&prime, Some(full[7].clone()), &firsts).residues() == expected[0]);

                add_product(&mut expected[1], &full[5], &full[6]);
                let expected = expected.map(|sum| Limb::from_residues(&prime, &sum));
                let sum = || SumOfProducts {
                    addend: [Some(&full[7]), Some(&full[8])],
                    products: products.clone(),
                    second_only: vec![(&full[5], &full[6])],
                    ..SumOfProducts::default()
                };
                let onto = Some([full[0].clone(), full[1].clone()]);
                let moved = SumOfProducts { onto, automorphism: Some(&map), ..sum() }.compute(&prime);
                for (part, plain) in sum().compute(&prime).into_iter().enumerate() {
                    assert!(plain.residues() == expected[part].residues(), "{} with {count}", prime.value());
                    assert!(
                        moved[part].residues() == expected[part].permuted(&map).plus(&full[part], false).residues()
                    );
                }
            }
        }
    }
}
