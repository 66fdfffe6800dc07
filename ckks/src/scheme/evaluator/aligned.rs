//! The tensor product: (a₀ + a₁s)(b₀ + b₁s) = d₀ + d₁·s + d₂·s², for a sum of products and one prime at a time.

use crate::ring::{Limb, Pair, Poly, Prime, SumOfProducts};
use crate::scheme::Ciphertext;
use crate::scheme::key_switch::Addend;

/// Terms whose factors have been brought to scales that multiply to that of the sum.
pub(super) struct Aligned {
    /// How many primes the sum has. An operand may have more.
    primes: usize,
    pub products: Vec<(Ciphertext, Ciphertext)>,
    pub weighted: Vec<(Ciphertext, Poly)>,
    pub scaled: Vec<(Ciphertext, f64)>,
}

fn limbs(x: &Ciphertext, index: usize) -> [&Limb; 2] {
    [&x.parts[0].limbs[index], &x.parts[1].limbs[index]]
}

impl Aligned {
    pub fn new(primes: usize) -> Self {
        Self { primes, products: Vec::new(), weighted: Vec::new(), scaled: Vec::new() }
    }

    /// `onto` plus (d₀, d₁) = (a₀, a₁)·b₀ + (0, a₀)·b₁, modulo the prime at `index`.
    fn linear(&self, index: usize, mut onto: Option<Pair>) -> SumOfProducts<'_> {
        if !self.scaled.is_empty() {
            let mut starts = onto.into_iter().flatten();
            onto = Some([0, 1].map(|part| {
                let scaled = self.scaled.iter().map(|(x, factor)| (limbs(x, index)[part], *factor));
                let scaled = Vec::from_iter(scaled.map(|(limb, factor)| (limb, limb.prime.reduce_float(factor))));
                Limb::linear_sum(starts.next(), &scaled)
            }));
        }
        let mut sum = SumOfProducts { onto, ..SumOfProducts::default() };
        for (a, b) in &self.products {
            let ([a0, a1], [b0, b1]) = (limbs(a, index), limbs(b, index));
            sum.products.push(([a0, a1], b0));
            sum.second_only.push((a0, b1));
        }
        sum.products.extend(self.weighted.iter().map(|(x, weights)| (limbs(x, index), &weights.limbs[index])));
        sum
    }

    /// `onto` plus d₂ = a₁b₁, modulo the `prime` at `index`.
    pub fn quadratic(&self, index: usize, prime: &Prime, onto: Option<Limb>) -> Limb {
        let products = self.products.iter().map(|(a, b)| (limbs(a, index)[1], limbs(b, index)[1]));
        Limb::dot(prime, onto, &Vec::from_iter(products))
    }

    /// Adds the terms to d₀, d₁ and d₂ modulo the `prime` at `index`.
    pub fn add_limbs(
        &self,
        index: usize,
        prime: &Prime,
        linear: Option<Pair>,
        d2: Option<Limb>,
    ) -> (Pair, Option<Limb>) {
        let has_d2 = d2.is_some() || !self.products.is_empty();
        (self.linear(index, linear).compute(prime), has_d2.then(|| self.quadratic(index, prime, d2)))
    }
}

impl Addend for Aligned {
    fn terms(&self, index: usize) -> SumOfProducts<'_> {
        if index < self.primes { self.linear(index, None) } else { SumOfProducts::default() }
    }
}
