//! The operations on slots that every circuit is written against.

use super::Params;
use crate::{Error, Result};

/// One product in a [sum of products](SlotArithmetic::sum_of_products).
#[derive(Debug)]
#[non_exhaustive]
pub enum Term<'a, V> {
    /// A value times a value.
    Product(&'a V, &'a V),
    /// A value times a number.
    Scaled(&'a V, f64),
    /// A value times a plain vector, which is padded with zeros to the value's slots.
    Weighted(&'a V, &'a [f64]),
}

impl<V> Clone for Term<'_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V> Copy for Term<'_, V> {}

impl<'a, V> Term<'a, V> {
    /// The one or two values in this term.
    pub fn operands(&self) -> impl Iterator<Item = &'a V> + use<'a, V> {
        let (first, second) = match *self {
            Self::Product(a, b) => (a, Some(b)),
            Self::Scaled(a, _) | Self::Weighted(a, _) => (a, None),
        };
        std::iter::once(first).chain(second)
    }
}

/// Slot-wise arithmetic on vectors. A circuit that is written against this trait runs on ciphertexts, and also on
/// plain slots, which shows its depth, its keys and its cost.
///
/// - **Levels.** A product takes one level. Operands may be at any two levels; the result starts from the lower.
/// - **Slots.** A value has a power-of-two slot count, and repeats with that period. So operands of different counts
///   combine, and the result has the larger count.
/// - Operands never change.
///
/// ```
/// use ckks::{Simulator, prelude::*};
///
/// fn squared_steps<A: SlotArithmetic>(eval: &A, x: &A::Value) -> ckks::Result<A::Value> {
///     let step = eval.sub(&eval.rotate(x, 1)?, x)?;
///     eval.mul(&step, &step)
/// }
///
/// // A dry run tells which keys the real one needs.
/// let (params, mut rng) = (Params::preset("n13")?, ckks::secure_rng()?);
/// let dry = Simulator::shapes_only(params.clone());
/// squared_steps(&dry, &dry.encrypt(&[])?)?;
/// let secret = SecretKey::generate(&Context::new(params)?, &mut rng);
/// let eval = Evaluator::new(&secret.evaluation_keys(&dry.key_plan(), &mut rng)?);
///
/// let y = squared_steps(&eval, &secret.encrypt(&[1.0, 4.0], &mut rng)?)?;
/// assert!((secret.decrypt(&y)?[0] - 9.0).abs() < 1e-3);
/// # Ok::<(), ckks::Error>(())
/// ```
pub trait SlotArithmetic: Sync {
    /// A vector of slots.
    type Value: Clone + Send + Sync;
    /// A sum of products that is still open for more terms.
    type Sum: Send;

    /// The parameters that the values live under.
    fn params(&self) -> &Params;

    /// How many products `x` can still go through.
    fn level(&self, x: &Self::Value) -> usize;

    /// The period of `x`.
    fn slots(&self, x: &Self::Value) -> usize;

    /// `a` + `b`.
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value>;

    /// `a` − `b`.
    fn sub(&self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value>;

    /// Adds a number to every slot.
    fn add_scalar(&self, x: &Self::Value, scalar: f64) -> Result<Self::Value>;

    /// Adds a plain vector, which is padded with zeros to the slots of `x`.
    fn add_vector(&self, x: &Self::Value, vector: &[f64]) -> Result<Self::Value>;

    /// Multiplies by a whole number. It takes no level.
    fn mul_integer(&self, x: &Self::Value, factor: i64) -> Result<Self::Value>;

    /// Adds `terms` to an open sum, or opens one. This way a long sum needs only a few of its operands in memory.
    ///
    /// The sum is at the lowest level of its operands. Terms under the level of an open sum cost it an early finish.
    fn accumulate(&self, sum: Option<Self::Sum>, terms: &[Term<'_, Self::Value>]) -> Result<Self::Sum>;

    /// Closes a sum, one level under its lowest operand.
    fn finish(&self, sum: Self::Sum) -> Result<Self::Value>;

    /// Rotates `x` to the left by each of `steps`, sharing the work that they have in common (hoisting).
    ///
    /// Steps count modulo the slots of `x`, and a step of zero needs no key.
    fn rotations(&self, x: &Self::Value, steps: &[isize]) -> Result<Vec<Self::Value>>;

    /// The complex conjugate of every slot.
    fn conjugate(&self, x: &Self::Value) -> Result<Self::Value>;

    /// The same values at `level`, which must not be above that of `x`. All operations are cheaper at a lower level.
    fn lower(&self, x: &Self::Value, level: usize) -> Result<Self::Value>;

    /// The same value with another slot count. A larger count repeats the slots. A smaller one states that they
    /// already repeat with that period; decryption and bootstrapping then average the repeats.
    fn with_slots(&self, x: &Self::Value, slots: usize) -> Result<Self::Value>;

    /// The sum of `terms`, for the price of one product: one level, one relinearization and one rescale.
    fn sum_of_products(&self, terms: &[Term<'_, Self::Value>]) -> Result<Self::Value> {
        self.finish(self.accumulate(None, terms)?)
    }

    /// `a` · `b`.
    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value> {
        self.sum_of_products(&[Term::Product(a, b)])
    }

    /// Multiplies every slot by a number.
    fn mul_scalar(&self, x: &Self::Value, scalar: f64) -> Result<Self::Value> {
        self.sum_of_products(&[Term::Scaled(x, scalar)])
    }

    /// Multiplies by a plain vector, which is padded with zeros to the slots of `x`.
    fn mul_vector(&self, x: &Self::Value, vector: &[f64]) -> Result<Self::Value> {
        self.sum_of_products(&[Term::Weighted(x, vector)])
    }

    /// −`x`.
    fn neg(&self, x: &Self::Value) -> Result<Self::Value> {
        self.mul_integer(x, -1)
    }

    /// Rotates to the left: slot i of the result is slot i + `step` of `x`.
    fn rotate(&self, x: &Self::Value, step: isize) -> Result<Self::Value> {
        Ok(self.rotations(x, &[step])?.remove(0))
    }

    /// The sum of `x` rotated by each of `steps`, where a step of zero is `x` itself. On ciphertexts, each step after
    /// the first costs about a fifth of a rotation.
    fn sum_of_rotations(&self, x: &Self::Value, steps: &[isize]) -> Result<Self::Value> {
        let mut rotations = self.rotations(x, steps)?.into_iter();
        let Some(first) = rotations.next() else { return self.mul_integer(x, 0) };
        rotations.try_fold(first, |sum, rotation| self.add(&sum, &rotation))
    }

    /// `x` times the imaginary unit. It takes no level and no key.
    ///
    /// # Errors
    /// The default body always fails, since no other operation can stand in for this one. Every implementation in
    /// this crate has its own.
    fn mul_i(&self, _x: &Self::Value) -> Result<Self::Value> {
        Err(Error::InvalidArgument("this arithmetic cannot multiply by i; implement `mul_i` for it".to_owned()))
    }

    /// x + x̄: twice the real part of every slot. The result is known to be real, which makes its bootstrap cheaper.
    ///
    /// # Errors
    /// [`Error::MissingKey`] without a key for conjugation.
    fn add_conjugate(&self, x: &Self::Value) -> Result<Self::Value> {
        self.add(x, &self.conjugate(x)?)
    }

    /// κ·`x` at `level`, and that factor κ, which is between ½ and 2 and depends on the two levels alone.
    ///
    /// [`Self::lower`] keeps the values, and pays a rescale for that. This only drops primes, so the values are
    /// multiplied by the ratio of the two levels' scales. Use it where a later constant can take κ out again.
    ///
    /// # Errors
    /// [`Error::OutOfLevels`] if `level` is above that of `x`.
    fn drop_levels(&self, x: &Self::Value, level: usize) -> Result<(Self::Value, f64)> {
        Ok((self.lower(x, level)?, 1.0))
    }

    /// An error unless `x` has `needed` levels. A circuit calls it first, to fail before any work.
    fn require_levels(&self, x: &Self::Value, needed: usize) -> Result<()> {
        let left = self.level(x);
        if left < needed { Err(Error::OutOfLevels { needed, left }) } else { Ok(()) }
    }
}
