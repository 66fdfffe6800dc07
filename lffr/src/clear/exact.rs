//! `exact`: least squares by the singular value decomposition.

use faer::Mat;
use ndarray::{Array2, ArrayView2};

use crate::{Error, Result};

/// A direction this much weaker than the strongest is collinearity seen through rounding.
const NEGLIGIBLE: f64 = 1e-10;

/// The weights of least norm among those that minimize |XW − T|² + λ|W|², with the intercept left out of the penalty.
pub(super) fn solve(x: ArrayView2<f64>, t: ArrayView2<f64>, ridge: f64) -> Result<Array2<f64>> {
    // The penalty is a row of √λ for each feature, with a target of zero. Each feature is then divided by
    // √(1 + λ), so that a huge penalty does not make the intercept look negligible.
    let (rows, columns) = x.dim();
    let unit = |column: usize| if column == 0 { 1.0 } else { (1.0 + ridge).sqrt().recip() };
    let penalty_rows = if ridge > 0.0 { columns - 1 } else { 0 };
    let stacked = Mat::from_fn(rows + penalty_rows, columns, |row, column| match row.checked_sub(rows) {
        None => x[[row, column]] * unit(column),
        Some(feature) if feature + 1 == column => ridge.sqrt() * unit(column),
        Some(_) => 0.0,
    });
    let svd = stacked.thin_svd().map_err(|_| {
        Error::diverged("the singular value decomposition did not converge").with_help("use `--optimizer doubling`")
    })?;
    let values = svd.S().column_vector();
    let rank = values.iter().take_while(|&&value| value > NEGLIGIBLE * values[0]).count();
    let u_transposed = Array2::from_shape_fn((rank, rows), |(k, row)| svd.U()[(row, k)]);
    let v_over_s =
        Array2::from_shape_fn((columns, rank), |(column, k)| unit(column) * svd.V()[(column, k)] / values[k]);
    Ok(v_over_s.dot(&u_transposed.dot(&t)))
}
