//! XᵀX and XᵀT in a form that the gradient circuit takes as it is.
//!
//! A linear gradient depends on the rows only through XᵀX and XᵀT. With the Cholesky factor RᵀR = XᵀX, and S such that
//! RᵀS = XᵀT, the 1 + d rows of R and S have the gradient of the whole table. They are computed from those two products
//! alone, and so tell no more than they do. A further row, with no features, can hold the root of TᵀT − SᵀS for each
//! target, so that the residuals too add up as those of the table.

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};

/// What is left of a column under this share of the largest is rounding error: it depends on the other columns.
const NEGLIGIBLE: f64 = 1e-13;

/// The first `count` of those rows, each spread over `copies` rows, so that the noise of as many repeats of the weights
/// averages out.
pub(super) fn stand_in_rows(
    x: ArrayView2<f64>,
    t: ArrayView2<f64>,
    count: usize,
    copies: usize,
) -> (Array2<f64>, Array2<f64>) {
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
    let unexplained = t.pow2().sum_axis(Axis(0)) - factor.slice(s![.., columns..]).pow2().sum_axis(Axis(0));
    let last = concatenate![Axis(0), Array1::zeros(columns), unexplained.mapv(|square| square.max(0.0).sqrt())];
    factor.push_row(last.view()).expect("it has a cell for each column");
    let order: Vec<usize> = (0..copies * count).map(|row| row % count).collect();
    let rows = factor.select(Axis(0), &order) / (copies as f64).sqrt();
    (rows.slice(s![.., ..columns]).to_owned(), rows.slice(s![.., columns..]).to_owned())
}
