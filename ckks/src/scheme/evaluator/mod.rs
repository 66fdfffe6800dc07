//! Arithmetic on ciphertexts.
//!
//! Each height of the chain has one exact scale, and every result is brought to the scale of its height. That is why
//! any two ciphertexts can be added, and why nobody sets a scale.

mod products;
mod rotations;

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
pub use products::ProductSum;
use rayon::prelude::*;

use super::cache::Cache;
use super::key_switch::{Pair, split_pairs};
use super::{Ciphertext, Context, EvaluationKeys, Params, Plaintext, Purpose, Shape, SlotArithmetic, Term};
use super::{check_sizes, check_values, to_complex};
use crate::ring::{Limb, Poly, Prime};
use crate::{Error, Result};

/// Computes on ciphertexts through [`SlotArithmetic`]. It has public keys only, and threads can share it.
///
/// Its first bootstrap of each slot count also encodes that bootstrap's matrices, and keeps them. Clones share those.
#[derive(Clone)]
pub struct Evaluator {
    pub(crate) keys: EvaluationKeys,
    pub(crate) cache: Arc<Cache>,
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("keys", &self.keys).finish_non_exhaustive()
    }
}

impl Evaluator {
    /// An evaluator with these keys. They are shared, not copied.
    pub fn new(keys: &EvaluationKeys) -> Self {
        Self { keys: keys.clone(), cache: Arc::default() }
    }

    /// The parameters and tables that it computes with.
    pub fn context(&self) -> &Context {
        &self.keys.context
    }

    /// `x` times a plaintext, which may be complex. To multiply by one vector often, encode it once at the level of `x`.
    pub fn mul_plaintext(&self, x: &Ciphertext, plaintext: &Plaintext) -> Result<Ciphertext> {
        let (x, poly, shape) = self.align_plaintext(x, plaintext)?;
        self.require_levels(&x, 1)?;
        let products = self.map_limbs(&x, shape.height, |prime, limb| Limb::product(None, limb, poly.limb(prime)));
        let height = shape.height - 1;
        Ok(x.sibling(self.context().divide_pairs(products, height, 0), Shape { height, ..shape }))
    }

    /// `x` plus a plaintext, which may be complex.
    pub fn add_plaintext(&self, x: &Ciphertext, plaintext: &Plaintext) -> Result<Ciphertext> {
        let (x, poly, shape) = self.align_plaintext(x, plaintext)?;
        Ok(x.sibling([x.parts[0].add(&poly)?, x.parts[1].clone()], shape))
    }

    /// `x` times the imaginary unit. It takes no level, because that is the polynomial X^(N/2).
    pub fn mul_i(&self, x: &Ciphertext) -> Result<Ciphertext> {
        self.check(x)?;
        let unit = self.context().encode_factor(&x.parts[0].ring(), &[Complex64::I], 1, 1.0);
        let pairs = self.map_limbs(x, x.shape.height, |prime, limb| Limb::product(None, limb, unit.limb(prime)));
        Ok(x.sibling(split_pairs(pairs).map(Poly::new), Shape { is_real: false, ..x.shape }))
    }

    pub(crate) fn check(&self, x: &Ciphertext) -> Result<()> {
        x.check_owner(self.context(), self.keys.key_id)
    }

    /// The same values at a height that is not above that of `x`: times a whole number, over the primes between.
    pub(crate) fn lower_to(&self, x: &Ciphertext, height: usize) -> Ciphertext {
        if x.shape.height == height {
            return x.clone();
        }
        let params = self.params();
        let factor_from = |above: usize| {
            let divisors = &params.primes_at(above)[params.primes_at(height).len()..];
            divisors.iter().fold(params.scale_at(height) / x.scale(), |factor, &prime| factor * prime as f64)
        };
        // Higher primes are simply dropped. One level is enough, unless the factor would be too small to round.
        let above = (height + 1..x.shape.height).find(|&above| factor_from(above) >= params.least_factor_scale());
        let above = above.unwrap_or(x.shape.height);
        let factor = factor_from(above);
        let scaled = self.map_limbs(x, above, |prime, limb| limb.times(prime.reduce_float(factor)));
        x.sibling(self.context().divide_pairs(scaled, height, 0), Shape { height, ..x.shape })
    }

    /// Applies `work` to both parts of `x`, for each prime at `height`.
    fn map_limbs(&self, x: &Ciphertext, height: usize, work: impl Fn(&Prime, &Limb) -> Limb + Sync) -> Vec<Pair> {
        let limbs = x.parts[0].limbs.par_iter().zip(&x.parts[1].limbs).take(self.params().primes_at(height).len());
        limbs.map(|(c0, c1)| [work(&c0.prime, c0), work(&c1.prime, c1)]).collect()
    }

    fn align_plaintext(&self, x: &Ciphertext, plaintext: &Plaintext) -> Result<(Ciphertext, Poly, Shape)> {
        self.check(x)?;
        self.context().check_same(&plaintext.context)?;
        let shape = x.shape.meet(plaintext.shape);
        let poly = if plaintext.shape.height == shape.height {
            plaintext.poly.clone()
        } else {
            let (ring, scale) = (self.context().ring_at(shape.height), self.params().scale_at(shape.height));
            self.context().encode(&ring, &plaintext.decode_complex()?, plaintext.slots(), scale)
        };
        Ok((self.lower_to(x, shape.height), poly, shape))
    }

    fn add_or_sub(&self, a: &Ciphertext, b: &Ciphertext, each: fn(&Poly, &Poly) -> Result<Poly>) -> Result<Ciphertext> {
        self.check(a).and(self.check(b))?;
        let shape = a.shape.meet(b.shape);
        let (a, b) = (self.lower_to(a, shape.height), self.lower_to(b, shape.height));
        Ok(a.sibling([each(&a.parts[0], &b.parts[0])?, each(&a.parts[1], &b.parts[1])?], shape))
    }
}

impl SlotArithmetic for Evaluator {
    type Value = Ciphertext;
    type Sum = ProductSum;

    fn params(&self) -> &Params {
        self.context().params()
    }

    fn level(&self, x: &Ciphertext) -> usize {
        x.level()
    }

    fn slots(&self, x: &Ciphertext) -> usize {
        x.slots()
    }

    fn add(&self, a: &Ciphertext, b: &Ciphertext) -> Result<Ciphertext> {
        self.add_or_sub(a, b, Poly::add)
    }

    fn sub(&self, a: &Ciphertext, b: &Ciphertext) -> Result<Ciphertext> {
        self.add_or_sub(a, b, Poly::sub)
    }

    fn add_scalar(&self, x: &Ciphertext, scalar: f64) -> Result<Ciphertext> {
        self.check(x)?;
        check_sizes(self.params(), [scalar.into()])?;
        let mut parts = (*x.parts).clone();
        parts[0].limbs.par_iter_mut().for_each(|limb| limb.add_constant(limb.prime.reduce_float(scalar * x.scale())));
        Ok(Ciphertext { parts: Arc::new(parts), ..x.clone() })
    }

    fn add_vector(&self, x: &Ciphertext, vector: &[f64]) -> Result<Ciphertext> {
        self.check(x)?;
        let values = to_complex(vector);
        check_values(self.params(), &values, x.slots())?;
        let poly = self.context().encode(&x.parts[0].ring(), &values, x.slots(), x.scale());
        Ok(x.sibling([x.parts[0].add(&poly)?, x.parts[1].clone()], x.shape))
    }

    fn mul_integer(&self, x: &Ciphertext, factor: i64) -> Result<Ciphertext> {
        self.check(x)?;
        let pairs = self.map_limbs(x, x.shape.height, |prime, limb| limb.times(prime.reduce_signed(factor)));
        Ok(x.sibling(split_pairs(pairs).map(Poly::new), x.shape))
    }

    fn accumulate(&self, sum: Option<ProductSum>, terms: &[Term<'_, Ciphertext>]) -> Result<ProductSum> {
        self.add_terms(sum, terms)
    }

    fn finish(&self, sum: ProductSum) -> Result<Ciphertext> {
        self.relinearize_and_rescale(sum)
    }

    fn rotations(&self, x: &Ciphertext, steps: &[isize]) -> Result<Vec<Ciphertext>> {
        let moves = |step: &isize| step.rem_euclid(x.slots() as isize) != 0;
        let mut rotated = self.apply_each(x, &self.rotation_keys(x, steps)?).into_iter();
        Ok(steps.iter().filter_map(|step| if moves(step) { rotated.next() } else { Some(x.clone()) }).collect())
    }

    fn sum_of_rotations(&self, x: &Ciphertext, steps: &[isize]) -> Result<Ciphertext> {
        let keys = self.rotation_keys(x, steps)?;
        self.apply_and_sum(x, &keys, steps.len() - keys.len())
    }

    fn conjugate(&self, x: &Ciphertext) -> Result<Ciphertext> {
        self.check(x)?;
        self.apply_and_sum(x, &[self.keys.find(Purpose::Conjugation, x.shape.height)?], 0)
    }

    fn mul_i(&self, x: &Ciphertext) -> Result<Ciphertext> {
        Evaluator::mul_i(self, x)
    }

    fn add_conjugate(&self, x: &Ciphertext) -> Result<Ciphertext> {
        self.check(x)?;
        let sum = self.apply_and_sum(x, &[self.keys.find(Purpose::Conjugation, x.shape.height)?], 1)?;
        Ok(Ciphertext { shape: Shape { is_real: true, ..sum.shape }, ..sum })
    }

    fn drop_levels(&self, x: &Ciphertext, level: usize) -> Result<(Ciphertext, f64)> {
        self.check(x)?;
        self.require_levels(x, level)?;
        let height = self.params().height_of(level).min(x.shape.height);
        match self.params().factor_of_dropping(x.shape.height, height) {
            Some(factor) if height < x.shape.height => {
                let kept = split_pairs(self.map_limbs(x, height, |_, limb| limb.clone())).map(Poly::new);
                Ok((x.sibling(kept, Shape { height, ..x.shape }), factor))
            }
            _ => Ok((self.lower_to(x, height), 1.0)),
        }
    }

    fn lower(&self, x: &Ciphertext, level: usize) -> Result<Ciphertext> {
        self.check(x)?;
        if level > x.level() {
            return Err(Error::OutOfLevels { needed: level, left: x.level() });
        }
        Ok(self.lower_to(x, self.params().height_of(level).min(x.shape.height)))
    }

    fn with_slots(&self, x: &Ciphertext, slots: usize) -> Result<Ciphertext> {
        self.check(x)?;
        self.params().check_slots(slots)?;
        Ok(Ciphertext { shape: Shape { slots, ..x.shape }, ..x.clone() })
    }
}
