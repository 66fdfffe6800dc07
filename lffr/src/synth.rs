//! The paper's synthetic data.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Endless rows of features, uniform in [-1, 1], and then outputs: fixed combinations of them, plus Gaussian noise.
///
/// Numbers are made from the generator's raw words, so that a seed keeps its table from one version to the next.
pub(crate) fn rows(features: usize, outputs: usize, noise: f64, seed: u64) -> impl Iterator<Item = Vec<f64>> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut unit = move || (rng.next_u64() >> 11) as f64 / (1_u64 << 53) as f64;
    let relation = Array2::from_shape_simple_fn((outputs, features), || 2.0 * unit() - 1.0);
    std::iter::repeat_with(move || {
        let x = Array1::from_shape_simple_fn(features, || 2.0 * unit() - 1.0);
        let y = relation.dot(&x).mapv(|y| y + noise * (-2.0 * (1.0 - unit()).ln()).sqrt() * (TAU * unit()).cos());
        x.into_iter().chain(y).collect()
    })
}
