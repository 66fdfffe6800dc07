//! Sums of products, in three steps.
//!
//! 1. **Tensor.** (a₀ + a₁·s)(b₀ + b₁·s) = d₀ + d₁·s + d₂·s², at the scale Δ².
//! 2. **Relinearize.** A [key switch](crate::scheme::key_switch) turns d₂·s² into two parts under s.
//! 3. **Rescale.** A division by the level's primes brings the scale back to about Δ.
//!
//! The first step is cheap and the other two are linear. So the tensors of many products are added up first,
//! and share one relinearization and one rescale (*lazy relinearization*). The rescale is itself done by the
//! key switch's ModDown.

use std::fmt;
use std::sync::Arc;

use super::Evaluator;
use super::aligned::Aligned;
use crate::ring::{Limb, Pair, Poly};
use crate::scheme::key_switch::{Extended, Pending, switch_key};
use crate::scheme::{ChainIndex, Ciphertext, Context, KeyId, Purpose, Shape, SlotArithmetic, Term};
use crate::scheme::{check_sizes, check_values, shortest_period, to_complex};
use crate::{Error, Result, threads};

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
        Extended::new(self.linear.clone(), 0).into_parts().into_iter().chain(self.quadratic.clone()).collect()
    }

    /// The level of its operands. Its result will be one lower.
    pub fn level(&self) -> usize {
        self.context.params().level_of(self.shape.chain_index)
    }

    /// The exact factor between its values and its polynomials.
    pub fn scale(&self) -> f64 {
        self.context.params().product_scale_at(self.shape.chain_index)
    }
}

impl fmt::Debug for ProductSum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = 2 + usize::from(self.quadratic.is_some());
        f.debug_struct("ProductSum").field("level", &self.level()).field("parts", &parts).finish_non_exhaustive()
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
    #[doc(alias = "key switching", alias = "ModUp", alias = "ModDown")]
    pub fn relinearize(&self, sum: ProductSum) -> Result<ProductSum> {
        if sum.quadratic.is_none() {
            return self.check_sum(&sum).map(|()| sum);
        }
        let (context, key_id, shape) = (sum.context.clone(), sum.key_id, sum.shape);
        let [d0, d1] = self.two_parts(sum, shape.chain_index)?;
        let linear = d0.limbs.into_iter().zip(d1.limbs).map(Pair::from).collect();
        Ok(ProductSum { context, key_id, shape, linear, quadratic: None })
    }

    /// The last step: dividing by the level's primes, with rounding, brings the scale from about Δ² back to about Δ.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if it has not been relinearized.
    #[doc(alias = "ModReduce", alias = "modulus switching")]
    pub fn rescale(&self, sum: ProductSum) -> Result<Ciphertext> {
        if sum.quadratic.is_some() {
            return Err(Error::InvalidArgument("this product still has three parts; relinearize it first".to_owned()));
        }
        self.relinearize_and_rescale(sum)
    }

    /// The sum of `terms` before its rescale, as a ciphertext whose scale is that of a product.
    pub(crate) fn unrescaled_sum(&self, terms: &[Term<'_, Ciphertext>]) -> Result<Ciphertext> {
        let sum = self.add_terms(None, terms)?;
        let (context, key_id, shape) = (sum.context.clone(), sum.key_id, sum.shape);
        Ok(Ciphertext { parts: Arc::new(self.two_parts(sum, shape.chain_index)?), context, key_id, shape })
    }

    /// The rescale that such a ciphertext is owed.
    pub(crate) fn rescaled(&self, x: &Ciphertext) -> Ciphertext {
        let chain_index = x.shape.chain_index.below();
        x.sibling(
            Pending::of_limbs(x, x.shape.chain_index, Limb::clone).mod_down(self.context(), chain_index),
            Shape { chain_index, ..x.shape },
        )
    }

    /// The last two steps, with one division for both.
    pub(super) fn relinearize_and_rescale(&self, sum: ProductSum) -> Result<Ciphertext> {
        let (context, key_id) = (sum.context.clone(), sum.key_id);
        let shape = Shape { chain_index: sum.shape.chain_index.below(), ..sum.shape };
        Ok(Ciphertext { parts: Arc::new(self.two_parts(sum, shape.chain_index)?), context, key_id, shape })
    }

    /// `sum` with d₂ switched away, and divided by its primes above `chain_index`.
    fn two_parts(&self, sum: ProductSum, chain_index: ChainIndex) -> Result<[Poly; 2]> {
        self.check_sum(&sum)?;
        let linear = Extended::new(sum.linear, 0);
        let Some(d2) = &sum.quadratic else { return Ok(linear.mod_down(self.context(), chain_index)) };
        let key = self.keys.find(Purpose::Relinearization, sum.shape.chain_index)?;
        Ok(switch_key(self.context(), d2, key, &linear.into_parts()[..], chain_index))
    }

    fn check_sum(&self, sum: &ProductSum) -> Result<()> {
        self.context().check_same(&sum.context)?;
        self.keys.key_id.check(sum.key_id)
    }

    /// That of an `open` sum with `terms` added, if those belong here and have a level to spend.
    fn shape_of_sum(&self, open: Option<Shape>, terms: &[Term<'_, Ciphertext>]) -> Result<Shape> {
        terms.iter().flat_map(Term::operands).try_for_each(|x| self.check(x).and(self.require_levels(x, 1)))?;
        Term::shape_of_sum(open, terms, |x| x.shape)
    }

    /// All three steps at once. Only d₂ is ever whole: the terms of d₀ and d₁ join the sums of the key switch.
    pub(super) fn finished_sum(&self, terms: &[Term<'_, Ciphertext>]) -> Result<Ciphertext> {
        let Some(Term::Product(x, _)) = terms.iter().find(|term| matches!(term, Term::Product(..))) else {
            return self.relinearize_and_rescale(self.add_terms(None, terms)?);
        };
        let shape = self.shape_of_sum(None, terms)?;
        let aligned = self.align(terms, shape.chain_index)?;
        let key = self.keys.find(Purpose::Relinearization, shape.chain_index)?;
        let d2 = self.context().ring_at(shape.chain_index).build(|index, prime| aligned.quadratic(index, prime, None));
        let chain_index = shape.chain_index.below();
        Ok(x.sibling(switch_key(self.context(), &d2, key, &aligned, chain_index), Shape { chain_index, ..shape }))
    }

    pub(super) fn add_terms(&self, sum: Option<ProductSum>, terms: &[Term<'_, Ciphertext>]) -> Result<ProductSum> {
        sum.iter().try_for_each(|sum| self.check_sum(sum))?;
        let shape = self.shape_of_sum(sum.as_ref().map(|sum| sum.shape), terms)?;
        let mut aligned = self.align(terms, shape.chain_index)?;
        let (linear, quadratic) = match sum {
            Some(sum) if sum.shape.chain_index > shape.chain_index => {
                let (x, scale) = self.with_factor_scale(&self.relinearize_and_rescale(sum)?, shape.chain_index);
                aligned.scaled.push((x, scale));
                (Vec::new(), None)
            }
            Some(sum) => (sum.linear, sum.quadratic),
            None => (Vec::new(), None),
        };
        let mut linear = linear.into_iter();
        let mut quadratic = quadratic.map_or(Vec::new(), |poly| poly.limbs).into_iter();
        let primes = self.context().ring_at(shape.chain_index).primes;
        let starts = primes.iter().enumerate().map(|(i, prime)| (i, prime, linear.next(), quadratic.next()));
        let sums = threads::map(starts, |(i, prime, d01, d2)| aligned.add_limbs(i, prime, d01, d2));
        let (linear, quadratic): (Vec<Pair>, Vec<Option<Limb>>) = sums.into_iter().unzip();
        let quadratic = quadratic.into_iter().collect::<Option<_>>().map(Poly::new);
        Ok(ProductSum { context: self.context().clone(), key_id: self.keys.key_id, shape, linear, quadratic })
    }

    fn align(&self, terms: &[Term<'_, Ciphertext>], chain_index: ChainIndex) -> Result<Aligned> {
        // An operand of several products is lowered once.
        let mut lowered: Vec<(&Ciphertext, Ciphertext)> = Vec::new();
        let mut aligned = Aligned::new(self.params().primes_at(chain_index).len());
        for term in terms {
            match *term {
                Term::Product(a, b) => {
                    let [a, b] = [a, b].map(|x| {
                        let known = lowered.iter().find(|(from, _)| Arc::ptr_eq(&from.parts, &x.parts));
                        let low = known.map_or_else(|| self.lower_to(x, chain_index), |(_, low)| low.clone());
                        lowered.push((x, low.clone()));
                        low
                    });
                    aligned.products.push((a, b));
                }
                Term::Scaled(x, scalar) => {
                    check_sizes(self.params(), [scalar.into()])?;
                    let (x, scale) = self.with_factor_scale(x, chain_index);
                    aligned.scaled.push((x, scalar * scale));
                }
                Term::Weighted(x, vector) => {
                    let (vector, period) = shortest_period(vector, x.shape.slots);
                    let values = to_complex(vector);
                    check_values(self.params(), &values, period)?;
                    let (x, scale) = self.with_factor_scale(x, chain_index);
                    let weights =
                        self.context().encode_factor(&self.context().ring_at(chain_index), &values, period, scale);
                    aligned.weighted.push((x, weights));
                }
            }
        }
        Ok(aligned)
    }

    /// `x`, lowered if it has to be, and the scale at which a plain factor makes it a term at `chain_index`.
    fn with_factor_scale(&self, x: &Ciphertext, chain_index: ChainIndex) -> (Ciphertext, f64) {
        match self.params().factor_scale(x.shape.chain_index, chain_index) {
            Some(scale) => (x.clone(), scale),
            None => self.with_factor_scale(&self.lower_to(x, chain_index), chain_index),
        }
    }
}
