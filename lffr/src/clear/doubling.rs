//! `doubling`: each round drives A towards I, and with it b towards the least-squares weights.

use ndarray::{Array2, ArrayView2};

use super::Watch;
use crate::{
    Error, Result,
    method::{Conditioning, Z_LIMIT, largest_eigenvalue, penalized_gram},
    settings::Training,
};

/// A round costs the cube of this; here, all of them take minutes.
const MOST_FEATURES: usize = 4096;

pub(super) fn double(training: &Training, x: ArrayView2<f64>, t: ArrayView2<f64>, watch: Watch) -> Result<Array2<f64>> {
    check_width(x.ncols())?;
    let conditioning = lone_conditioning(training, x, t);
    let features = conditioning.features(x);
    let mut a = penalized_gram(features.view(), conditioning.penalties(training.ridge).view());
    let mut b = features.t().dot(&conditioning.targets(t));
    for rate in training.doubling_rates() {
        let factor = (Array2::<f64>::eye(a.nrows()) * 2.0 - &a * rate) * rate;
        (a, b) = (factor.dot(&a), factor.dot(&b));
        watch(conditioning.restore_weights(b.view()).view());
    }
    let weights = conditioning.restore_weights(b.view());
    if !x.dot(&weights).iter().all(|z| z.abs() <= Z_LIMIT) {
        return Err(Error::diverged(format!("{} rounds magnified the rounding errors", training.iterations))
            .with_help("use `--iterations 15`, some `--ridge`, or `--clear --optimizer exact`"));
    }
    Ok(weights)
}

/// How one who has all the rows shifts and scales the columns, so that no eigenvalue of the Gram matrix exceeds 1.
pub(crate) fn lone_conditioning(training: &Training, x: ArrayView2<f64>, t: ArrayView2<f64>) -> Conditioning {
    let ridge = training.ridge;
    if training.tuning.is_none() {
        return Conditioning::by_bound(
            x,
            t.ncols(),
            training.scaling.target_bound().max(1.0),
            training.algorithm(),
            ridge,
        );
    }
    let standard = Conditioning::standard_for(x, t, ridge);
    let bound = largest_eigenvalue(penalized_gram(standard.features(x).view(), standard.penalties(ridge).view()));
    standard.divided_by(bound)
}

pub(super) fn check_width(columns: usize) -> Result<()> {
    if columns <= 1 + MOST_FEATURES {
        return Ok(());
    }
    Err(Error::usage(format!("`doubling` takes up to {MOST_FEATURES} features, not {}", columns - 1))
        .with_help("use `--optimizer nag`, or `--clear --optimizer exact`"))
}
