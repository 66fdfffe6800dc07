//! Each operation on plain slots, with the work, the key and the error that it would have on ciphertexts.

use std::borrow::Cow;

use num_complex::Complex64;

use super::noise::{self, seed};
use super::{Mode, Operation, Simulated, SimulatedSum, Simulator, check_sizes, padded};
use crate::{Bootstrap, Error, Params, Result, SlotArithmetic, Term};

/// Noise may carry a value this far past a bootstrap's bound, and no harm comes of it.
pub(crate) const BOUND_TOLERANCE: f64 = 1.01;

impl Simulator {
    /// `x` at `level`, which is no higher than its own.
    fn aligned<'a>(&self, x: &'a Simulated, level: usize) -> Cow<'a, Simulated> {
        if x.level == level {
            return Cow::Borrowed(x);
        }
        self.count(Operation::Rescale, level + 1);
        Cow::Owned(self.rounded(self.value(level, x.slots, seed((x.seed, "lower")), |slot| x.at(slot))))
    }

    fn combine(&self, a: &Simulated, b: &Simulated, sign: i8) -> Simulated {
        let level = a.level.min(b.level);
        let (a, b) = (self.aligned(a, level), self.aligned(b, level));
        self.count(Operation::Add, level);
        let sum = |slot| a.at(slot) + b.at(slot) * f64::from(sign);
        self.value(level, a.slots.max(b.slots), seed((a.seed, b.seed, sign)), sum)
    }

    /// The work and the keys of hoisted rotations, up to their division by P.
    fn count_rotations(&self, x: &Simulated, steps: &[isize]) {
        let moving: Vec<isize> = steps.iter().copied().filter(|&step| x.offset(step) != 0).collect();
        if !moving.is_empty() {
            self.count(Operation::Decompose, x.level);
        }
        moving.iter().for_each(|_| self.count(Operation::Rotate, x.level));
        self.need(|keys| keys.rotations_at(x.level, moving));
    }

    /// `scalar` as a ciphertext at `level` would take it.
    fn quantized(&self, scalar: f64, level: usize) -> Result<f64> {
        self.check_vector(&[scalar], 1)?;
        let scale = self.params.scale(level);
        Ok(if matches!(self.mode, Mode::Noisy(_)) { (scalar * scale).round() / scale } else { scalar })
    }

    /// `vector` as a plaintext for `x` at `level`.
    fn encoded(&self, vector: &[f64], x: &Simulated, level: usize) -> Result<Simulated> {
        // Planning a large job would spend most of its time on reading the vectors.
        if self.mode != Mode::Shapes || vector.len() > x.slots {
            self.check_vector(vector, x.slots)?;
        }
        self.count(Operation::PlainVector, level);
        let plain = self.value(0, x.slots, seed((x.seed, "plain")), |slot| padded(vector, slot));
        Ok(self.perturbed(plain, noise::encoding(&self.params, level, x.slots)))
    }

    /// One term at `level`, before the rescale.
    fn product(&self, term: Term<'_, Simulated>, level: usize) -> Result<Simulated> {
        let times = |a: &Simulated, b: &Simulated| {
            self.value(level, a.slots.max(b.slots), seed((a.seed, b.seed)), |slot| a.at(slot) * b.at(slot))
        };
        Ok(match term {
            Term::Product(a, b) => {
                self.count(Operation::Tensor, level);
                times(&self.aligned(a, level), &self.aligned(b, level))
            }
            Term::Scaled(x, scalar) => {
                let scalar = self.quantized(scalar, level)?;
                self.count(Operation::ScalarProduct, level);
                self.value(level, x.slots, seed((x.seed, scalar.to_bits())), |slot| x.at(slot) * scalar)
            }
            Term::Weighted(x, vector) => times(x, &self.encoded(vector, x, level)?),
        })
    }

    fn extended(&self, sum: Option<Simulated>, term: Simulated) -> Simulated {
        let Some(sum) = sum else { return term };
        let slots = sum.slots.max(term.slots);
        self.value(term.level, slots, seed((sum.seed, term.seed)), |slot| sum.at(slot) + term.at(slot))
    }
}

impl SlotArithmetic for Simulator {
    type Value = Simulated;
    type Sum = SimulatedSum;

    fn params(&self) -> &Params {
        &self.params
    }

    fn level(&self, x: &Simulated) -> usize {
        x.level
    }

    fn slots(&self, x: &Simulated) -> usize {
        x.slots
    }

    fn add(&self, a: &Simulated, b: &Simulated) -> Result<Simulated> {
        Ok(self.combine(a, b, 1))
    }

    fn sub(&self, a: &Simulated, b: &Simulated) -> Result<Simulated> {
        Ok(self.combine(a, b, -1))
    }

    fn add_scalar(&self, x: &Simulated, scalar: f64) -> Result<Simulated> {
        let scalar = self.quantized(scalar, x.level)?;
        self.count(Operation::Add, x.level);
        Ok(self.value(x.level, x.slots, seed((x.seed, "plus", scalar.to_bits())), |slot| x.at(slot) + scalar))
    }

    fn add_vector(&self, x: &Simulated, vector: &[f64]) -> Result<Simulated> {
        let plain = self.encoded(vector, x, x.level)?;
        Ok(self.value(x.level, x.slots, plain.seed, |slot| x.at(slot) + plain.at(slot)))
    }

    fn mul_integer(&self, x: &Simulated, factor: i64) -> Result<Simulated> {
        self.count(Operation::Add, x.level);
        Ok(self.value(x.level, x.slots, seed((x.seed, "times", factor)), |slot| x.at(slot) * factor as f64))
    }

    fn accumulate(&self, sum: Option<SimulatedSum>, terms: &[Term<'_, Simulated>]) -> Result<SimulatedSum> {
        let levels = terms.iter().flat_map(Term::operands).chain(sum.as_ref().map(|sum| &sum.total)).map(|x| x.level);
        let no_terms = || Error::InvalidArgument("a sum of products has no terms; give it at least one".to_owned());
        let level = levels.min().ok_or_else(no_terms)?;
        if level == 0 {
            return Err(Error::OutOfLevels { needed: 1, left: 0 });
        }
        let (mut total, mut quadratic) = match sum {
            Some(sum) if sum.total.level > level => (Some(self.finish(sum)?), None),
            Some(sum) => (Some(sum.total), sum.quadratic),
            None => (None, None),
        };
        for &term in terms {
            if matches!(term, Term::Product(..)) {
                quadratic.get_or_insert_with(|| self.lease(1, level));
            }
            total = Some(self.extended(total, self.product(term, level)?));
        }
        Ok(SimulatedSum { total: total.ok_or_else(no_terms)?, quadratic })
    }

    fn finish(&self, SimulatedSum { total, quadratic }: SimulatedSum) -> Result<Simulated> {
        if quadratic.is_some() {
            self.count(Operation::Relinearize, total.level);
            self.need(|keys| keys.relinearization_at(total.level));
        }
        Ok(self.aligned(&total, total.level - 1).into_owned())
    }

    fn rotations(&self, x: &Simulated, steps: &[isize]) -> Result<Vec<Simulated>> {
        self.count_rotations(x, steps);
        let rotated = |&step: &isize| match x.offset(step) {
            0 => x.clone(),
            offset => {
                self.count(Operation::ModDown, x.level);
                let seed = seed((x.seed, "rotate", offset));
                self.rounded(self.value(x.level, x.slots, seed, |slot| x.at(slot + offset)))
            }
        };
        Ok(steps.iter().map(rotated).collect())
    }

    fn sum_of_rotations(&self, x: &Simulated, steps: &[isize]) -> Result<Simulated> {
        self.count_rotations(x, steps);
        (0..steps.len().abs_diff(1)).for_each(|_| self.count(Operation::Add, x.level));
        let offsets: Vec<usize> = steps.iter().map(|&step| x.offset(step)).collect();
        let total = |slot| offsets.iter().map(|offset| x.at(slot + offset)).sum();
        let sum = self.value(x.level, x.slots, seed((x.seed, "sum", &offsets)), total);
        if offsets.iter().all(|&offset| offset == 0) {
            return Ok(sum);
        }
        self.count(Operation::ModDown, x.level);
        Ok(self.rounded(sum))
    }

    fn conjugate(&self, x: &Simulated) -> Result<Simulated> {
        for operation in [Operation::Decompose, Operation::Rotate, Operation::ModDown] {
            self.count(operation, x.level);
        }
        self.need(|keys| keys.conjugation_at(x.level));
        Ok(self.rounded(self.value(x.level, x.slots, seed((x.seed, "conjugate")), |slot| x.at(slot).conj())))
    }

    fn mul_i(&self, x: &Simulated) -> Result<Simulated> {
        self.count(Operation::ScalarProduct, x.level);
        Ok(self.value(x.level, x.slots, seed((x.seed, "i")), |slot| x.at(slot) * Complex64::I))
    }

    fn drop_levels(&self, x: &Simulated, level: usize) -> Result<(Simulated, f64)> {
        self.require_levels(x, level)?;
        match self.params.factor_of_dropping(self.params.height_of(x.level), self.params.height_of(level)) {
            Some(factor) if level < x.level => {
                self.count(Operation::Add, level);
                Ok((self.value(level, x.slots, x.seed, |slot| x.at(slot) * factor), factor))
            }
            _ => Ok((self.lower(x, level)?, 1.0)),
        }
    }

    fn lower(&self, x: &Simulated, level: usize) -> Result<Simulated> {
        self.require_levels(x, level)?;
        Ok(self.aligned(x, level).into_owned())
    }

    fn with_slots(&self, x: &Simulated, slots: usize) -> Result<Simulated> {
        self.params.check_slots(slots)?;
        let repeats = (x.slots / slots).max(1);
        let mean = |slot| (0..repeats).map(|repeat| x.at(slot + repeat * slots)).sum::<Complex64>() / repeats as f64;
        Ok(self.value(x.level, slots, x.seed, mean))
    }
}

impl Bootstrap for Simulator {
    /// A value beyond `bound` is an error here. On ciphertexts nobody can see it, and the result is wrong.
    fn bootstrap(&self, x: &Simulated, bound: f64) -> Result<Simulated> {
        self.params.bootstrap()?;
        if !(bound.is_finite() && bound > 0.0) {
            return Err(Error::InvalidArgument(format!("the bound is {bound}; use a finite one above zero")));
        }
        check_sizes(&x.values, bound * BOUND_TOLERANCE)?;
        self.count(Operation::Bootstrap(x.slots), x.level);
        self.need(|keys| keys.bootstrap(x.slots));
        let fresh = self.value(self.params.spec().levels, x.slots, seed((x.seed, "bootstrap")), |slot| x.at(slot));
        Ok(self.perturbed(fresh, bound * noise::bootstrap(&self.params, x.slots)))
    }
}
