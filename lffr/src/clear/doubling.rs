//! `doubling`: each round drives A towards I, and with it b towards the least-squares weights.

use ndarray::{Array2, ArrayView2, Axis, s};

use super::Watch;
use crate::{
    Error, Result,
    method::{Z_LIMIT, row_sums, step_sizes},
    settings::Training,
};

/// A round costs the cube of this; here, all of them take minutes.
const MOST_FEATURES: usize = 4096;

pub(super) fn double(training: &Training, x: ArrayView2<f64>, t: ArrayView2<f64>, watch: Watch) -> Result<Array2<f64>> {
    if x.ncols() > 1 + MOST_FEATURES {
        return Err(Error::usage(format!("`doubling` takes up to {MOST_FEATURES} features, not {}", x.ncols() - 1))
            .with_help("use `--optimizer nag`, or `--clear --optimizer exact`"));
    }
    let scale = 2.0 * step_sizes(row_sums(x).view(), training.algorithm(), training.ridge).insert_axis(Axis(1));
    let mut gram = x.t().dot(&x);
    gram.diag_mut().slice_mut(s![1..]).mapv_inplace(|entry| entry + training.ridge);
    let (mut a, mut b) = (gram * &scale, x.t().dot(&t) * &scale);
    for rate in training.doubling_rates() {
        let factor = (Array2::<f64>::eye(a.nrows()) * 2.0 - &a * rate) * rate;
        (a, b) = (factor.dot(&a), factor.dot(&b));
        watch(b.view());
    }
    if !x.dot(&b).iter().all(|z| z.abs() <= Z_LIMIT) {
        return Err(Error::diverged(format!("{} rounds magnified the rounding errors", training.iterations))
            .with_help("use `--iterations 15`, some `--ridge`, or `--clear --optimizer exact`"));
    }
    Ok(b)
}
