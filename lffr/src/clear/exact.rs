//! `exact`: least squares by the singular value decomposition.

use faer::Mat;
use ndarray::{Array2, ArrayView2, Axis};

use crate::{Error, Result};

/// A direction this much weaker than the strongest is collinearity seen through rounding.
const NEGLIGIBLE: f64 = 1e-10;

/// The weights of least norm among those that minimize |XW − T|² + λ|W|², with the intercept left out of the penalty.
pub(super) fn solve(x: ArrayView2<f64>, t: ArrayView2<f64>, ridge: f64) -> Result<Array2<f64>> {
    if ridge == 0.0 {
        return damped(x, t, 0.0);
    }
    // Centring takes the intercept out of the problem, and with it out of the penalty.
    let mean = |columns: ArrayView2<f64>| columns.sum_axis(Axis(0)) / columns.nrows() as f64;
    let (x_mean, t_mean) = (mean(x), mean(t));
    let mut weights = damped((&x - &x_mean).view(), (&t - &t_mean).view(), ridge)?;
    let intercept = t_mean - x_mean.dot(&weights);
    weights.row_mut(0).scaled_add(1.0, &intercept);
    Ok(weights)
}

/// V · s/(s² + λ) · UᵀT, for X = U · s · Vᵀ.
fn damped(x: ArrayView2<f64>, t: ArrayView2<f64>, ridge: f64) -> Result<Array2<f64>> {
    let (rows, columns) = x.dim();
    let svd = Mat::from_fn(rows, columns, |row, column| x[[row, column]]).thin_svd().map_err(|_| {
        Error::diverged("the singular value decomposition did not converge").with_help("use `--optimizer doubling`")
    })?;
    let s = svd.S().column_vector();
    let rank = s.iter().take_while(|&&value| value > NEGLIGIBLE * s[0]).count();
    let u_transposed = Array2::from_shape_fn((rank, rows), |(k, row)| svd.U()[(row, k)]);
    let v = Array2::from_shape_fn((columns, rank), |(column, k)| svd.V()[(column, k)] * s[k] / (s[k] * s[k] + ridge));
    Ok(v.dot(&u_transposed.dot(&t)))
}
