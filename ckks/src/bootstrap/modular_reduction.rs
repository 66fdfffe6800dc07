//! Stage 4: x = I + ε becomes sin(2πx)/2π ≈ ε.
//!
//! The sine is cos(2π(x − ¼)). A polynomial gives the cosine of a 2ʳ-th of that angle, and r double-angle steps follow.
//! The cosine is even, so the polynomial is one of half the degree in T₂(u) = 2u² − 1, for u = (x − ¼)/(K + ¼).

use std::f64::consts::{SQRT_2, TAU};

use num_complex::Complex64;

use super::BootstrapStages;
use crate::circuits::Chebyshev;
use crate::scheme::{Noise, Shape};
use crate::{BootstrapSpec, Ciphertext, Error, Params, Result, SlotArithmetic};

/// K + ¼: the most that x − ¼ can be in size.
fn reach(spec: &BootstrapSpec) -> f64 {
    f64::from(spec.range) + 0.25
}

/// The slots hold √2·u, so that T₂ is a bare square less one, and the square's noise is not doubled.
pub(super) fn input_scale(spec: &BootstrapSpec) -> f64 {
    SQRT_2 / reach(spec)
}

/// How far under q₀ the largest value is put. At a ratio R, the sine bends that value by (2π/R)²/6, and noise of size η
/// in x grows to R·η. The sum is least at R³ = 4π²/3η.
pub(super) fn message_ratio(params: &Params, slots: usize) -> Result<f64> {
    /// The noise in x, in units of one rescale's noise. Measured.
    const NOISE_GAIN: f64 = 256.0;
    // Fewer slots repeat, and their noise averages out.
    let scale = f64::from(params.bootstrap()?.reduction_bits).exp2();
    let rescale_noise = Noise { log_n: params.log_n(), slots, scale }.division().sqrt();
    Ok((TAU * TAU / (3.0 * NOISE_GAIN * rescale_noise)).cbrt())
}

impl BootstrapStages<'_> {
    /// Removes the multiples of q₀, which gives the values that went in.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] unless it is given the result of the stage before.
    pub fn reduce_modulo(&self, parts: &[Ciphertext]) -> Result<Ciphertext> {
        let eval = self.eval;
        let reduced = match (parts, self.result.is_real) {
            ([real], true) => self.sine(real)?,
            ([real, imaginary], false) => eval.add(&self.sine(real)?, &eval.mul_i(&self.sine(imaginary)?)?)?,
            _ => return Err(Error::InvalidArgument("`reduce_modulo` takes all that the stage before gave".to_owned())),
        };
        let reduced = eval.lower(&reduced, eval.params().spec().levels)?;
        let zeros = Ciphertext { shape: Shape::map(self.result, |_| Complex64::ZERO), ..reduced };
        eval.padded_with(&zeros, self.result.padding.map_or(Complex64::ZERO, |padding| padding.value))
    }

    /// `headroom` · sin(2πx)/2π.
    fn sine(&self, x: &Ciphertext) -> Result<Ciphertext> {
        let (eval, spec) = (self.eval, self.spec);
        self.check_input(
            x,
            eval.params().top() - spec.coefficients_to_slots.len(),
            self.result.slots,
            "reduce_modulo",
        )?;
        // (a·cos θ)² − a²/2 = (a²/2)·cos 2θ. Working back from the last amplitude, no step needs a factor of its own.
        let amplitudes = std::iter::successors(Some(self.headroom / TAU), |amplitude| Some((2.0 * amplitude).sqrt()));
        let mut amplitudes: Vec<f64> = amplitudes.take(spec.double_angles + 1).collect();
        let first = amplitudes.pop().expect("there is one more amplitude than there are steps");
        let angle = TAU * reach(spec) / f64::from(1 << spec.double_angles);
        let cosine = |t: f64| first * (angle * ((t + 1.0) / 2.0).sqrt()).cos();
        let cosine = Chebyshev::interpolate(cosine, -1.0..=1.0, spec.degree / 2)?;

        let square_less = |y: Ciphertext, constant: f64| eval.add_scalar(&eval.mul(&y, &y)?, -constant);
        let t = square_less(eval.add_scalar(x, -0.25 * input_scale(spec))?, 1.0)?;
        amplitudes.into_iter().rev().try_fold(cosine.evaluate(eval, &t)?, square_less)
    }
}
