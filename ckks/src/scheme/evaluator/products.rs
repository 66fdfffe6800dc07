//! Sums of products: tensor, relinearize, rescale.

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;

use super::Evaluator;
use crate::ring::{Limb, Poly, Prime};
use crate::scheme::key_switch::{Digits, Pair, split_pairs, unpair};
use crate::scheme::{Ciphertext, Context, KeyId, Purpose, Shape, SlotArithmetic, Term};
use crate::scheme::{check_sizes, check_values, shortest_period, to_complex};
use crate::{Error, Result};

/// Products that have been added up but not finished: d₀ + d₁·s + d₂·s² is about Δ² times their sum.
#[derive(Clone)]
pub struct ProductSum {
    context: Context,
    key_id: KeyId,
    shape: Shape,
    /// d₀ and d₁.
    linear: Vec<Pair>,
    /// d₂, if there was a product of two ciphertexts.
    quadratic: Option<Poly>,
}

impl ProductSum {
    /// Its polynomials: three after a product of ciphertexts, and two once it is relinearized.
    pub fn parts(&self) -> Vec<Poly> {
        split_pairs(self.linear.clone()).map(Poly::new).into_iter().chain(self.quadratic.clone()).collect()
    }

    /// The level of its operands. Its result will be one lower.
    pub fn level(&self) -> usize {
        self.context.params().level_of(self.shape.height)
    }

    /// The exact factor between its values and its polynomials.
    pub fn scale(&self) -> f64 {
        self.context.params().product_scale_at(self.shape.height)
    }
}

impl fmt::Debug for ProductSum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = 2 + usize::from(self.quadratic.is_some());
        f.debug_struct("ProductSum").field("level", &self.level()).field("parts", &parts).finish_non_exhaustive()
    }
}

/// Terms whose factors have been brought to scales that multiply to that of the sum.
#[derive(Default)]
struct Aligned {
    products: Vec<(Ciphertext, Ciphertext)>,
    weighted: Vec<(Ciphertext, Poly)>,
    scaled: Vec<(Ciphertext, f64)>,
}

impl Aligned {
    /// Adds the terms to d₀, d₁ and d₂ modulo the prime at `index`.
    fn add_limbs(&self, index: usize, prime: &Prime, linear: Option<Pair>, d2: Option<Limb>) -> (Pair, Option<Limb>) {
        fn limbs(x: &Ciphertext, index: usize) -> [&Limb; 2] {
            [&x.parts[0].limbs[index], &x.parts[1].limbs[index]]
        }
        let mut starts = unpair(linear);
        for (part, start) in starts.iter_mut().enumerate().filter(|_| !self.scaled.is_empty()) {
            let terms = self.scaled.iter().map(|(x, factor)| (limbs(x, index)[part], prime.reduce_float(*factor)));
            *start = Some(Limb::linear_sum(start.take(), &terms.collect::<Vec<_>>()));
        }
        let [mut to_d0, mut to_d1, mut to_d2] = [Vec::new(), Vec::new(), Vec::new()];
        for (a, b) in &self.products {
            let ([a0, a1], [b0, b1]) = (limbs(a, index), limbs(b, index));
            to_d0.push((a0, b0));
            to_d1.extend([(a0, b1), (a1, b0)]);
            to_d2.push((a1, b1));
        }
        for (x, weights) in &self.weighted {
            to_d0.push((limbs(x, index)[0], &weights.limbs[index]));
            to_d1.push((limbs(x, index)[1], &weights.limbs[index]));
        }
        let quadratic = (d2.is_some() || !to_d2.is_empty()).then_some((d2, to_d2));
        let mut sums = Limb::dots(prime, starts.into_iter().zip([to_d0, to_d1]).chain(quadratic)).into_iter();
        ([(); 2].map(|()| sums.next().expect("there are two linear sums")), sums.next())
    }
}

impl Evaluator {
    /// The first step of a product: (a₀ + a₁s)(b₀ + b₁s), multiplied out. [`SlotArithmetic::mul`] takes all three.
    ///
    /// # Errors
    /// [`Error::OutOfLevels`] at level 0. [`Error::ParamsMismatch`] or [`Error::KeyMismatch`] for a ciphertext under
    /// another key.
    pub fn tensor(&self, a: &Ciphertext, b: &Ciphertext) -> Result<ProductSum> {
        self.add_terms(None, &[Term::Product(a, b)])
    }

    /// The second step: a key switch turns d₂·s² into two parts under s.
    ///
    /// # Errors
    /// [`Error::MissingKey`] without a key for relinearization.
    pub fn relinearize(&self, sum: ProductSum) -> Result<ProductSum> {
        let (context, key_id, shape) = (sum.context.clone(), sum.key_id, sum.shape);
        let (mut linear, special) = self.switch_quadratic(sum)?;
        if special > 0 {
            let [d0, d1] = context.divide_pairs(linear, shape.height, special);
            linear = d0.limbs.into_iter().zip(d1.limbs).map(Pair::from).collect();
        }
        Ok(ProductSum { context, key_id, shape, linear, quadratic: None })
    }

    /// The last step: dividing by the level's primes, with rounding, brings the scale from about Δ² back to about Δ.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if it has not been relinearized.
    pub fn rescale(&self, sum: ProductSum) -> Result<Ciphertext> {
        if sum.quadratic.is_some() {
            return Err(Error::InvalidArgument("this product still has three parts; relinearize it first".to_owned()));
        }
        self.relinearize_and_rescale(sum)
    }

    /// The last two steps, with one division for both.
    pub(super) fn relinearize_and_rescale(&self, sum: ProductSum) -> Result<Ciphertext> {
        let (context, key_id) = (sum.context.clone(), sum.key_id);
        let shape = Shape { height: sum.shape.height - 1, ..sum.shape };
        let (pairs, special) = self.switch_quadratic(sum)?;
        Ok(Ciphertext { parts: Arc::new(context.divide_pairs(pairs, shape.height, special)), context, key_id, shape })
    }

    /// Two parts, and the number of special primes that they have yet to be divided by.
    fn switch_quadratic(&self, sum: ProductSum) -> Result<(Vec<Pair>, usize)> {
        self.check_sum(&sum)?;
        let Some(quadratic) = &sum.quadratic else { return Ok((sum.linear, 0)) };
        let key = self.keys.find(Purpose::Relinearization, sum.shape.height)?;
        let digits = Digits::new(self.context(), quadratic, sum.shape.height, &key.gadget);
        Ok((digits.map(sum.linear, |column, linear| column.times(key, unpair(linear))), key.gadget.special_primes))
    }

    fn check_sum(&self, sum: &ProductSum) -> Result<()> {
        self.context().check_same(&sum.context)?;
        self.keys.key_id.check(sum.key_id)
    }

    pub(super) fn add_terms(&self, sum: Option<ProductSum>, terms: &[Term<'_, Ciphertext>]) -> Result<ProductSum> {
        sum.iter().try_for_each(|sum| self.check_sum(sum))?;
        let operands = || terms.iter().flat_map(Term::operands);
        operands().try_for_each(|x| self.check(x).and(self.require_levels(x, 1)))?;
        let shape = Term::shape_of_sum(sum.as_ref().map(|sum| sum.shape), terms, |x| x.shape)?;
        let mut aligned = self.align(terms, shape.height)?;
        let (linear, quadratic) = match sum {
            Some(sum) if sum.shape.height > shape.height => {
                let (x, scale) = self.with_factor_scale(&self.relinearize_and_rescale(sum)?, shape.height);
                aligned.scaled.push((x, scale));
                (Vec::new(), None)
            }
            Some(sum) => (sum.linear, sum.quadratic),
            None => (Vec::new(), None),
        };
        let mut linear = linear.into_iter();
        let mut quadratic = quadratic.map_or(Vec::new(), |poly| poly.limbs).into_iter();
        let primes = self.context().ring_at(shape.height).primes;
        let starts: Vec<_> = primes.iter().map(|prime| (prime, linear.next(), quadratic.next())).collect();
        let sums = starts
            .into_par_iter()
            .with_max_len(2)
            .enumerate()
            .map(|(i, (prime, d01, d2))| aligned.add_limbs(i, prime, d01, d2));
        let (linear, quadratic): (Vec<Pair>, Vec<Option<Limb>>) = sums.unzip();
        let quadratic = quadratic.into_iter().collect::<Option<_>>().map(Poly::new);
        Ok(ProductSum { context: self.context().clone(), key_id: self.keys.key_id, shape, linear, quadratic })
    }

    fn align(&self, terms: &[Term<'_, Ciphertext>], height: usize) -> Result<Aligned> {
        // An operand of several products is lowered once.
        let mut lowered: Vec<(&Ciphertext, Ciphertext)> = Vec::new();
        let mut aligned = Aligned::default();
        for term in terms {
            match *term {
                Term::Product(a, b) => {
                    let [a, b] = [a, b].map(|x| {
                        let known = lowered.iter().find(|(from, _)| Arc::ptr_eq(&from.parts, &x.parts));
                        let low = known.map_or_else(|| self.lower_to(x, height), |(_, low)| low.clone());
                        lowered.push((x, low.clone()));
                        low
                    });
                    aligned.products.push((a, b));
                }
                Term::Scaled(x, scalar) => {
                    check_sizes(self.params(), [scalar.into()])?;
                    let (x, scale) = self.with_factor_scale(x, height);
                    aligned.scaled.push((x, scalar * scale));
                }
                Term::Weighted(x, vector) => {
                    let (vector, period) = shortest_period(vector, x.shape.slots);
                    let values = to_complex(vector);
                    check_values(self.params(), &values, period)?;
                    let (x, scale) = self.with_factor_scale(x, height);
                    let weights = self.context().encode_factor(&self.context().ring_at(height), &values, period, scale);
                    aligned.weighted.push((x, weights));
                }
            }
        }
        Ok(aligned)
    }

    /// `x`, lowered if it has to be, and the scale at which a plain factor makes it a term at `height`.
    fn with_factor_scale(&self, x: &Ciphertext, height: usize) -> (Ciphertext, f64) {
        match self.params().factor_scale(x.shape.height, height) {
            Some(scale) => (x.clone(), scale),
            None => self.with_factor_scale(&self.lower_to(x, height), height),
        }
    }
}
