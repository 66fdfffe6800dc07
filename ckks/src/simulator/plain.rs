//! Plain operands on the simulator: vectors, plaintexts and matrices, with the error of encoding them.

use num_complex::Complex64;

use super::runs::{Errors, Run, seed};
use super::{Mode, Operation, Simulated, Simulator, largest};
use crate::circuits::LinearTransform;
use crate::scheme::{Embedding, Shape, check_values, to_complex};
use crate::{Plaintext, Result, SlotArithmetic};

impl Simulator {
    /// `values`, and then zeros, as a plaintext of `shape` at `scale`.
    pub(super) fn encoded(&self, values: &[Complex64], shape: Shape, scale: f64, history: u64) -> Simulated {
        // The rounding is really done. For a few tiny values it is nothing like noise: it wipes them out.
        let rounded = if matches!(self.mode, Mode::Shapes | Mode::Bare) {
            Vec::new()
        } else {
            self.embeddings.get((shape.slots, 0), || Embedding::new(shape.slots)).rounded(values, scale)
        };
        let slots = |run: Run| {
            let mut slots = run.vector(values, &rounded).to_vec();
            slots.resize(shape.slots, Complex64::ZERO);
            slots
        };
        // The encoder works in doubles, whose rounding is in proportion to the largest value.
        let of_doubles = f64::EPSILON * largest(values.iter().map(|value| value.l1_norm()));
        self.perturbed(self.value(shape, history, &slots), Errors::shared(of_doubles))
    }

    /// A checked plain vector for a value of `shape`. Planning a large job would spend most of its time on reading
    /// vectors, so where only shapes are followed, it is empty.
    pub(super) fn read_vector(&self, vector: &[f64], shape: Shape) -> Result<Vec<Complex64>> {
        let values = if self.mode == Mode::Shapes { Vec::new() } else { to_complex(vector) };
        check_values(&self.params, &values, shape.slots).map(|()| values)
    }

    /// `x` plus plain `values`, which gives it `shape`.
    pub(super) fn plus_plain(&self, x: &Simulated, values: &[Complex64], shape: Shape) -> Simulated {
        self.count(Operation::PlainVector, self.level(x));
        let of_plain = Shape { chain_index: self.params.floor(), ..x.shape };
        let plain = self.encoded(values, of_plain, self.params.scale_at(shape.chain_index), seed((x.seed, "plain")));
        self.zipped([x, &plain], shape, plain.seed, |x, plain| x + plain)
    }

    /// `x` with `value` in its padding, if it has any.
    pub(super) fn padded_with(&self, x: &Simulated, value: Complex64) -> Result<Simulated> {
        Ok(match x.shape.filling(&self.params, value)? {
            Some(change) => self.plus_plain(x, &change, x.shape.map(|_| value)),
            None => x.clone(),
        })
    }

    pub(super) fn with_plaintext_added(&self, x: &Simulated, plaintext: &Plaintext) -> Result<Simulated> {
        let shape = x.shape.plus(plaintext.shape_beside(x.shape, &self.params, 0)?)?;
        Ok(self.step("add_plaintext", &[x.failure], self.beside_plaintext(x, plaintext, shape, |x, plain| x + plain)?))
    }

    pub(super) fn times_plaintext(&self, x: &Simulated, plaintext: &Plaintext) -> Result<Simulated> {
        let shape = x.shape.times(plaintext.shape_beside(x.shape, &self.params, 1)?)?;
        let product = self.beside_plaintext(x, plaintext, shape, |x, plain| x * plain)?;
        Ok(self.step("mul_plaintext", &[x.failure], self.divided(&product)))
    }

    /// `operation` on `x` and `plaintext`, at the chain index of `shape`.
    ///
    /// A plaintext has kept its values only as it encoded them. So those count as exact, and are given that error again.
    fn beside_plaintext(
        &self,
        x: &Simulated,
        plaintext: &Plaintext,
        shape: Shape,
        operation: fn(Complex64, Complex64) -> Complex64,
    ) -> Result<Simulated> {
        let (x, scale) = (self.aligned(x, shape.chain_index), self.params.scale_at(shape.chain_index));
        self.count(Operation::PlainVector, self.level(&x));
        let mut values = if self.mode == Mode::Shapes { Vec::new() } else { plaintext.period()? };
        if plaintext.shape.is_real {
            values.iter_mut().for_each(|value| value.im = 0.0);
        }
        let plain = self.encoded(&values, plaintext.shape, scale, seed((x.seed, "plaintext")));
        let error = self.params.forecast().encoding_noise(plaintext.level(), plaintext.shape.slots);
        let plain = self.perturbed(plain, Errors::shared(error));
        Ok(self.zipped([&x, &plain], shape, plain.seed, operation))
    }

    /// `matrix` times `x`, with the work of a double-hoisted transform.
    pub(super) fn transformed(&self, x: &Simulated, matrix: &LinearTransform) -> Result<Simulated> {
        matrix.check(&self.params, self.level(x))?;
        let shape = matrix.result_shape(x.shape)?;
        let side = matrix.slots();
        let level = self.level(x);
        let failure = x.failure;
        let x = if x.shape.slots > side {
            let padding = x.shape.padding.map(|padding| padding.first(side));
            let x =
                self.padded_with(&Simulated { shape: Shape { padding, ..x.shape }, ..x.clone() }, Complex64::ZERO)?;
            self.sum_of_rotations(&x, &matrix.copying_sum(shape.slots))?
        } else {
            x.widened(side).into_owned()
        };

        let unpadded = Shape { slots: shape.slots, padding: None, ..x.shape };
        let (babies, giants) = matrix.steps().babies_and_moves();
        self.count_rotations(unpadded, &babies);
        for step in giants {
            self.count_rotations(unpadded, &[step]);
            self.count(Operation::ModDown, level);
        }
        // The baby steps are never divided by P, so they add only their keys' noise, which is less than this.
        let x = self.switched(x);
        let mut total = self.value(unpadded, x.seed, &|_| vec![Complex64::ZERO; x.length()]);
        for (offset, diagonal) in matrix.diagonals() {
            self.count(Operation::PlainVector, level);
            if self.mode != Mode::Shapes {
                let entry = |slot: usize| if slot < side { diagonal[slot % diagonal.len()] } else { Complex64::ZERO };
                let entries: Vec<Complex64> = (0..shape.slots).map(entry).collect();
                let scale = self.params.scale_at(unpadded.chain_index);
                add_diagonal(&mut total, &self.encoded(&entries, unpadded, scale, seed((x.seed, offset))), &x, offset);
            }
        }
        Ok(self.step("transform", &[failure], Simulated { shape, ..self.divided(&total) }))
    }
}

/// Adds `diagonal` times `x` rotated by `offset`.
fn add_diagonal(total: &mut Simulated, diagonal: &Simulated, x: &Simulated, offset: isize) {
    let runs = Run::first(total.runs.len());
    for (sums, run) in total.runs.iter_mut().zip(runs) {
        let factors = diagonal.run(run).iter().cycle().zip(x.rotated(run, offset, diagonal.shape.slots));
        sums.iter_mut().zip(factors).for_each(|(sum, (entry, z))| *sum += entry * z);
    }
}
