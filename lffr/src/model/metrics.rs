//! How far predictions are from the truth.

use ndarray::{ArrayView1, ArrayView2};

/// One target's error. `r2` and `rrmse` are NaN for a target that does not vary.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// The mean squared error, in the target's own units squared.
    pub mse: f64,
    /// The share of the target's variance that the model explains.
    pub r2: f64,
    /// The root of the squared error relative to that of predicting these rows' mean.
    pub rrmse: f64,
}

impl Metrics {
    pub(crate) fn of_columns(predicted: ArrayView2<f64>, actual: ArrayView2<f64>) -> Vec<Self> {
        predicted
            .columns()
            .into_iter()
            .zip(actual.columns())
            .map(|(predicted, actual)| Self::of(predicted, actual))
            .collect()
    }

    fn of(predicted: ArrayView1<f64>, actual: ArrayView1<f64>) -> Self {
        let mse = predicted.iter().zip(actual).map(|(p, a)| (p - a).powi(2)).sum::<f64>() / actual.len() as f64;
        let variance = actual.var(0.0);
        let relative = if variance > 0.0 { mse / variance } else { f64::NAN };
        Self { mse, r2: 1.0 - relative, rrmse: relative.sqrt() }
    }
}
