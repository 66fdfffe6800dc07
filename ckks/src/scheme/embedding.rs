//! The canonical embedding: between n complex slots and the 2n real coefficients of a polynomial modulo Y²ⁿ + 1.
//!
//! Slot j is the polynomial's value at ζ^(5ʲ), where ζ = e^(2πi/4n), so that Y → Y⁵ rotates the slots by one. At all
//! of those points Yⁿ = i, so the polynomial folds to n complex coefficients wₖ = mₖ + i·mₖ₊ₙ. And with 5ʲ = 4t + 1,
//! the value is Σ (wₖζᵏ)·e^(2πi·kt/n): an ordinary Fourier transform, read at t.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlannerScalar};
use zeroize::Zeroize;

pub(super) struct Embedding {
    /// ζᵏ.
    twists: Vec<Complex64>,
    /// For each slot, its t.
    places: Vec<usize>,
    to_values: Arc<dyn Fft<f64>>,
    to_coefficients: Arc<dyn Fft<f64>>,
}

/// 5⁰, 5¹, 5², … modulo `order`.
pub(crate) fn powers_of_five(order: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1), move |power| Some(power * 5 % order))
}

impl Embedding {
    pub fn new(slots: usize) -> Self {
        // The scalar plans round the same way on every CPU.
        let mut planner = FftPlannerScalar::new();
        Self {
            twists: (0..slots).map(|k| Complex64::cis(TAU * k as f64 / (4 * slots) as f64)).collect(),
            places: powers_of_five(4 * slots).take(slots).map(|power| power / 4).collect(),
            to_values: planner.plan_fft_inverse(slots),
            to_coefficients: planner.plan_fft_forward(slots),
        }
    }

    /// The coefficients, times `scale`, of the polynomial whose first slots are `values`, and whose others are zero.
    pub fn coefficients(&self, values: &[Complex64], scale: f64) -> Vec<f64> {
        let slots = self.places.len();
        let mut folded = vec![Complex64::ZERO; slots];
        self.places.iter().zip(values).for_each(|(&place, &value)| folded[place] = value);
        self.to_coefficients.process(&mut folded);
        folded.iter_mut().zip(&self.twists).for_each(|(w, twist)| *w *= twist.conj() * (scale / slots as f64));
        folded.iter().map(|w| w.re).chain(folded.iter().map(|w| w.im)).collect()
    }

    /// The slots of the polynomial with these coefficients, over `scale`.
    pub fn values(&self, coefficients: &[f64], scale: f64) -> Vec<Complex64> {
        let (low, high) = coefficients.split_at(self.places.len());
        let twisted = low.iter().zip(high).zip(&self.twists).map(|((&re, &im), twist)| Complex64::new(re, im) * twist);
        let mut transformed: Vec<Complex64> = twisted.collect();
        let mut scratch = vec![Complex64::ZERO; self.to_values.get_inplace_scratch_len()];
        self.to_values.process_with_scratch(&mut transformed, &mut scratch);
        let values = self.places.iter().map(|&place| transformed[place] / scale).collect();
        [transformed, scratch].into_iter().for_each(wipe);
        values
    }
}

/// Wipes decrypted values. Their low bits are noise, from which the secret key follows.
fn wipe(mut values: Vec<Complex64>) {
    values.iter_mut().for_each(|Complex64 { re, im }| [re, im].into_iter().for_each(Zeroize::zeroize));
}

/// The real parts of decrypted values, with no other copy left.
pub(super) fn real_parts(values: Vec<Complex64>) -> Vec<f64> {
    let real = values.iter().map(|value| value.re).collect();
    wipe(values);
    real
}
