//! XᵀX and XᵀT in a form that the gradient circuit takes as it is.
//!
//! A linear gradient depends on the rows only through XᵀX and XᵀT. With the Cholesky factor RᵀR = XᵀX, and S such that
//! RᵀS = XᵀT, the 1 + d rows of R and S have the gradient of the whole table. They are computed from those two products
//! alone, and so tell no more than they do.

use ndarray::{Array2, ArrayView2, Axis, concatenate, s};

/// What is left of a column under this share of the largest is rounding error: it depends on the other columns.
const NEGLIGIBLE: f64 = 1e-13;

/// R and S, with each row spread over `copies` rows, so that the noise of as many repeats of the weights averages out.
pub(super) fn stand_in_rows(x: ArrayView2<f64>, t: ArrayView2<f64>, copies: usize) -> (Array2<f64>, Array2<f64>) {
    let columns = x.ncols();
    let mut rest = concatenate![Axis(1), x.t().dot(&x), x.t().dot(&t)];
    let mut factor = Array2::zeros(rest.dim());
    let largest = rest.diag().fold(0.0, |largest: f64, &value| largest.max(value));
    for mut row in factor.rows_mut() {
        let pivot = (0..columns).max_by(|&a, &b| rest[[a, a]].total_cmp(&rest[[b, b]])).unwrap_or(0);
        if rest[[pivot, pivot]] <= NEGLIGIBLE * largest {
            break;
        }
        row.assign(&(&rest.row(pivot) / rest[[pivot, pivot]].sqrt()));
        for (mut remainder, &weight) in rest.rows_mut().into_iter().zip(&row) {
            remainder.scaled_add(-weight, &row);
        }
    }
    let order: Vec<usize> = (0..copies * columns).map(|row| row % columns).collect();
    let rows = factor.select(Axis(0), &order) / (copies as f64).sqrt();
    (rows.slice(s![.., ..columns]).to_owned(), rows.slice(s![.., columns..]).to_owned())
}
