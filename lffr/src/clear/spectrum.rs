//! A least-squares problem along its singular directions, where each direction is a problem of its own.

use faer::Mat;
use ndarray::{Array1, Array2, ArrayView2, Axis};

use crate::{Error, Result};

/// A direction this much weaker than the strongest is collinearity seen through rounding, which leaves up to 10⁻¹⁵.
/// NIST's Filip has a real one at 2·10⁻¹¹.
const NEGLIGIBLE: f64 = 1e-13;

/// X = U · s · Vᵀ without its negligible directions, and the targets along those that are left.
pub(super) struct Spectrum {
    /// s, largest first.
    pub singular_values: Array1<f64>,
    /// V, with a column for each direction.
    pub directions: Array2<f64>,
    /// UᵀT, with a row for each direction.
    pub projections: Array2<f64>,
}

impl Spectrum {
    pub fn of(x: ArrayView2<f64>, t: ArrayView2<f64>) -> Result<Self> {
        let (rows, columns) = x.dim();
        let svd = Mat::from_fn(rows, columns, |row, column| x[[row, column]]).thin_svd().map_err(|_| {
            Error::diverged("the singular value decomposition did not converge").with_help("`--drop` some columns")
        })?;
        let s = svd.S().column_vector();
        let singular_values: Array1<f64> = s.iter().copied().take_while(|&value| value > NEGLIGIBLE * s[0]).collect();
        let rank = singular_values.len();
        Ok(Self {
            singular_values,
            directions: Array2::from_shape_fn((columns, rank), |(column, k)| svd.V()[(column, k)]),
            projections: Array2::from_shape_fn((rank, rows), |(k, row)| svd.U()[(row, k)]).dot(&t),
        })
    }

    /// V · filter(s) · UᵀT. Least squares has the filter 1/s.
    pub fn weights(&self, filter: impl Fn(f64) -> f64) -> Array2<f64> {
        self.directions.dot(&(&self.projections * &self.singular_values.mapv(filter).insert_axis(Axis(1))))
    }
}
