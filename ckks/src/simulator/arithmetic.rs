//! Each operation on plain slots, with the work, the key and the error that it would have on ciphertexts.

use std::borrow::Cow;

use num_complex::Complex64;

use super::runs::seed;
use super::{Operation, Simulated, SimulatedSum, Simulator};
use crate::circuits::LinearTransform;
use crate::scheme::{ChainIndex, Shape, bootstrap_if_short, check_sizes};
use crate::{Params, Plaintext, Result, SlotArithmetic, Term};

impl Simulator {
    /// `x` at `chain_index`, which is no higher than its own.
    pub(super) fn aligned<'a>(&self, x: &'a Simulated, chain_index: ChainIndex) -> Cow<'a, Simulated> {
        if x.shape.chain_index == chain_index {
            return Cow::Borrowed(x);
        }
        self.count(Operation::Rescale, self.params.level_of(chain_index) + 1);
        Cow::Owned(self.lowered(x, chain_index))
    }

    /// The same for a lower chain index, with no work counted. The factor that matches the scales is a whole number.
    pub(super) fn lowered(&self, x: &Simulated, chain_index: ChainIndex) -> Simulated {
        let (_, factor) = self.params.lowering(x.shape.chain_index, chain_index);
        let ratio = factor.round() / factor;
        let shape = Shape { chain_index, ..x.shape };
        self.rescaled(self.mapped(x, shape, seed((x.seed, "lower")), |run, z| z * run.constant(1.0, ratio)))
    }

    /// `a` + `sign` · `b`.
    fn combine(&self, name: &'static str, a: &Simulated, b: &Simulated, sign: f64) -> Result<Simulated> {
        let shape = a.shape.plus(b.shape.map(|z| sign * z))?;
        let failures = [a.failure, b.failure];
        let (a, b) = (self.aligned(a, shape.chain_index), self.aligned(b, shape.chain_index));
        self.count(Operation::Add, self.level(&a));
        Ok(self.step(name, &failures, self.zipped([&a, &b], shape, seed((a.seed, b.seed, name)), |a, b| a + b * sign)))
    }

    /// A step that does one thing to every slot, exactly, and takes no level.
    fn slotwise(&self, name: &'static str, x: &Simulated, shape: Shape, factor: Complex64) -> Simulated {
        let history = seed((x.seed, name, factor.re.to_bits()));
        self.step(name, &[x.failure], self.mapped(x, shape.map(|z| z * factor), history, |_, z| z * factor))
    }

    /// The work and the keys of hoisted rotations, up to their division by P. It gives the count of those that move.
    pub(super) fn count_rotations(&self, x: Shape, steps: &[isize]) -> usize {
        let moving: Vec<isize> = steps.iter().copied().filter(|&step| x.is_moved_by(step)).collect();
        let level = self.params.level_of(x.chain_index);
        let count = moving.len();
        if count > 0 {
            self.count(Operation::Decompose, level);
        }
        (0..count).for_each(|_| self.count(Operation::Rotate, level));
        self.need(|keys| keys.rotations_at(level, moving));
        count
    }

    /// The sum of `x` rotated by each of `steps`, with no noise.
    fn rotated(&self, x: &Simulated, shape: Shape, steps: &[isize]) -> Simulated {
        self.value(shape, seed((x.seed, "rotate", steps)), &|run| {
            let mut sums = vec![Complex64::ZERO; x.length()];
            for &step in steps {
                sums.iter_mut().zip(x.rotated(run, step, shape.visible_slots())).for_each(|(sum, z)| *sum += z);
            }
            sums
        })
    }

    /// The work, the key and the noise of a conjugation, in which `operation` gives each slot.
    fn conjugated(&self, x: &Simulated, shape: Shape, operation: fn(Complex64) -> Complex64) -> Simulated {
        for operation in [Operation::Decompose, Operation::Rotate, Operation::ModDown] {
            self.count(operation, self.level(x));
        }
        self.need(|keys| keys.conjugation_at(self.level(x)));
        self.switched(self.mapped(x, shape.map(operation), seed((x.seed, "conjugate")), |_, z| operation(z)))
    }
}

impl SlotArithmetic for Simulator {
    type Value = Simulated;
    type Sum = SimulatedSum;

    fn params(&self) -> &Params {
        &self.params
    }

    fn level(&self, x: &Simulated) -> usize {
        self.params.level_of(x.shape.chain_index)
    }

    fn slots(&self, x: &Simulated) -> usize {
        x.shape.visible_slots()
    }

    fn add(&self, a: &Simulated, b: &Simulated) -> Result<Simulated> {
        self.combine("add", a, b, 1.0)
    }

    fn sub(&self, a: &Simulated, b: &Simulated) -> Result<Simulated> {
        self.combine("sub", a, b, -1.0)
    }

    fn add_scalar(&self, x: &Simulated, scalar: f64) -> Result<Simulated> {
        check_sizes(&self.params, [scalar.into()])?;
        self.count(Operation::Add, self.level(x));
        let scale = self.params.scale_at(x.shape.chain_index);
        let rounded = (scalar * scale).round() / scale;
        let history = seed((x.seed, "plus", scalar.to_bits()));
        let sum = self.mapped(x, x.shape.map(|z| z + scalar), history, |run, z| z + run.constant(scalar, rounded));
        Ok(self.step("add_scalar", &[x.failure], sum))
    }

    fn add_vector(&self, x: &Simulated, vector: &[f64]) -> Result<Simulated> {
        let shape = x.shape.plus(x.shape.of_vector(vector.len())?)?;
        Ok(self.step("add_vector", &[x.failure], self.plus_plain(x, &self.read_vector(vector, x.shape)?, shape)))
    }

    fn add_plaintext(&self, x: &Simulated, plaintext: &Plaintext) -> Result<Simulated> {
        self.with_plaintext_added(x, plaintext)
    }

    fn mul_plaintext(&self, x: &Simulated, plaintext: &Plaintext) -> Result<Simulated> {
        self.times_plaintext(x, plaintext)
    }

    fn transform(&self, x: &Simulated, matrix: &LinearTransform) -> Result<Simulated> {
        self.transformed(x, matrix)
    }

    fn padding(&self, x: &Simulated) -> Option<Complex64> {
        x.shape.padding.map(|padding| padding.value)
    }

    fn fill_padding(&self, x: &Simulated, value: f64) -> Result<Simulated> {
        Ok(self.step("fill_padding", &[x.failure], self.padded_with(x, value.into())?))
    }

    fn mul_integer(&self, x: &Simulated, factor: i64) -> Result<Simulated> {
        self.count(Operation::Add, self.level(x));
        Ok(self.slotwise("mul_integer", x, x.shape, (factor as f64).into()))
    }

    fn accumulate(&self, sum: Option<SimulatedSum>, terms: &[Term<'_, Simulated>]) -> Result<SimulatedSum> {
        self.add_terms(sum, terms)
    }

    fn finish(&self, sum: SimulatedSum) -> Result<Simulated> {
        Ok(self.closed(sum))
    }

    fn rotations(&self, x: &Simulated, steps: &[isize]) -> Result<Vec<Simulated>> {
        let shapes = steps.iter().map(|&step| x.shape.rotated(step)).collect::<Result<Vec<_>>>()?;
        self.count_rotations(x.shape, steps);
        let rotated = |(&step, shape): (&isize, Shape)| {
            if !x.shape.is_moved_by(step) {
                return x.clone();
            }
            self.count(Operation::ModDown, self.level(x));
            self.step("rotate", &[x.failure], self.switched(self.rotated(x, shape, &[step])))
        };
        Ok(steps.iter().zip(shapes).map(rotated).collect())
    }

    fn sum_of_rotations(&self, x: &Simulated, steps: &[isize]) -> Result<Simulated> {
        let mut sum = self.rotated(x, x.shape.sum_of_rotations(steps)?, steps);
        (0..steps.len().abs_diff(1)).for_each(|_| self.count(Operation::Add, self.level(x)));
        if self.count_rotations(x.shape, steps) > 0 {
            self.count(Operation::ModDown, self.level(x));
            sum = self.switched(sum);
        }
        Ok(self.step("sum_of_rotations", &[x.failure], sum))
    }

    fn conjugate(&self, x: &Simulated) -> Result<Simulated> {
        Ok(self.step("conjugate", &[x.failure], self.conjugated(x, x.shape, |z| z.conj())))
    }

    fn add_conjugate(&self, x: &Simulated) -> Result<Simulated> {
        self.count(Operation::Add, self.level(x));
        let sum = self.conjugated(x, Shape { is_real: true, ..x.shape }, |z| z + z.conj());
        Ok(self.step("add_conjugate", &[x.failure], sum))
    }

    fn mul_i(&self, x: &Simulated) -> Result<Simulated> {
        self.count(Operation::ScalarProduct, self.level(x));
        Ok(self.slotwise("mul_i", x, Shape { is_real: false, ..x.shape }, Complex64::I))
    }

    fn drop_levels(&self, x: &Simulated, level: usize) -> Result<(Simulated, f64)> {
        self.require_levels(x, level)?;
        let chain_index = self.params.chain_index_of(level);
        match self.params.factor_of_dropping(x.shape.chain_index, chain_index) {
            Some(factor) if chain_index < x.shape.chain_index => {
                self.count(Operation::Add, level);
                Ok((self.slotwise("drop_levels", x, Shape { chain_index, ..x.shape }, factor.into()), factor))
            }
            _ => Ok((self.lower(x, level)?, 1.0)),
        }
    }

    fn lower(&self, x: &Simulated, level: usize) -> Result<Simulated> {
        self.require_levels(x, level)?;
        Ok(self.step("lower", &[x.failure], self.aligned(x, self.params.chain_index_of(level)).into_owned()))
    }

    fn ensure_levels(&self, x: &Simulated, needed: usize, bound: f64) -> Result<Simulated> {
        bootstrap_if_short(self, x, needed, bound)
    }

    fn with_slots(&self, x: &Simulated, slots: usize) -> Result<Simulated> {
        let shape = x.shape.with_slots(&self.params, slots)?;
        Ok(self.step("with_slots", &[x.failure], Simulated { shape, ..x.widened(shape.slots).into_owned() }))
    }
}
