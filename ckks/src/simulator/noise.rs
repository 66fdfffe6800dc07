//! The size of the error that each operation adds: a standard deviation, of a slot's real or imaginary part.

use std::f64::consts::TAU;
use std::hash::{DefaultHasher, Hash, Hasher};

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Params;

/// The error of a division and rounding, which ends every encryption, rescale and key switch.
///
/// It is r₀ + r₁s, with each rᵢ uniform in ±½ and s ternary: a variance of N/18 in each of N coefficients.
pub(super) fn rounding(params: &Params, level: usize) -> f64 {
    params.degree() as f64 / 6.0 / params.scale(level)
}

/// The error of rounding a plain vector's 2 · `slots` coefficients.
pub(super) fn encoding(params: &Params, level: usize, slots: usize) -> f64 {
    (slots as f64 / 12.0).sqrt() / params.scale(level)
}

/// The error of a bootstrap with a bound of 1.
pub(super) fn bootstrap(params: &Params, slots: usize) -> f64 {
    // A Gaussian's deviation is √(π/2) times its mean size.
    params.forecast().bootstrap_precision(slots).map_or(0.0, |bits| (TAU / 4.0).sqrt() * (-bits).exp2())
}

/// A seed that depends on how a value came about, and not on the order in which threads ran.
pub(super) fn seed(history: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    history.hash(&mut hasher);
    hasher.finish()
}

/// Endless complex Gaussian errors.
pub(super) fn errors(seed: u64, deviation: f64) -> impl Iterator<Item = Complex64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        let radius = (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt();
        Complex64::from_polar(deviation * radius, TAU * rng.random::<f64>())
    })
}
