//! Shifting and scaling each column, so that the rounds of `doubling` start closer to their goal.
//!
//! Training sees x′ₖ = (xₖ − μₖ)·sₖ and t′ = (t − ν)·τ. That is the same least-squares problem in other coordinates:
//! wₖ = w′ₖ·sₖ/τ, and the intercept takes up the shifts. No column is mixed with another.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::{Extent, row_sums, step_sizes};
use crate::Algorithm;

/// A job scales no column as if its deviation were under this share of its range, since other rows may vary more.
pub(crate) const LEAST_DEVIATION: f64 = 1.0 / 64.0;

/// The μ, s, ν and τ above. Column 0 of X is the intercept, which is never shifted.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Conditioning {
    shifts: Array1<f64>,
    scales: Array1<f64>,
    target_shifts: Array1<f64>,
    target_scales: Array1<f64>,
}

/// The mean and the variance of a column of X.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moments {
    pub mean: f64,
    pub variance: f64,
}

impl Conditioning {
    /// Leaves every column as it is.
    pub fn none(columns: usize, targets: usize) -> Self {
        Self {
            shifts: Array1::zeros(columns),
            scales: Array1::ones(columns),
            target_shifts: Array1::zeros(targets),
            target_scales: Array1::ones(targets),
        }
    }

    /// The paper's bound: sₖ² = 2/B̄ₖ. The Gram matrix is then similar to 2B̄⁻¹XᵀX, whose eigenvalues are within [0, 1].
    pub fn by_bound(x: ArrayView2<f64>, targets: usize, target_bound: f64, algorithm: Algorithm, ridge: f64) -> Self {
        let scales = step_sizes(row_sums(x).view(), algorithm, ridge).mapv(|step| (2.0 * step).sqrt());
        let target_scales = Array1::from_elem(targets, 1.0 / (target_bound * (x.len() as f64).sqrt()));
        Self { scales, target_scales, ..Self::none(x.ncols(), targets) }
    }

    /// Centres each feature, and gives it a variance of 1, its ridge penalty included. Brings each target into [−1, 1].
    pub fn standard(features: impl Iterator<Item = Moments>, targets: &[Extent], ridge_for_a_row: f64) -> Self {
        let scale = |variance: f64| if variance > 0.0 { (variance + ridge_for_a_row).sqrt().recip() } else { 0.0 };
        let features = features.map(|Moments { mean, variance }| (mean, scale(variance)));
        let (shifts, scales): (Vec<f64>, Vec<f64>) = std::iter::once((0.0, 1.0)).chain(features).unzip();
        Self {
            shifts: shifts.into(),
            scales: scales.into(),
            target_shifts: targets.iter().map(|extent| extent.min.midpoint(extent.max)).collect(),
            target_scales: targets.iter().map(|extent| 2.0 / extent.span()).collect(),
        }
    }

    /// [`Self::standard`], with the moments and extents of these very rows.
    pub fn standard_for(x: ArrayView2<f64>, t: ArrayView2<f64>, ridge: f64) -> Self {
        let extent = |column: ArrayView1<f64>| Extent::of(column.iter().copied()).unwrap_or(Extent::UNIT);
        let targets: Vec<Extent> = t.columns().into_iter().map(extent).collect();
        Self::standard(Moments::of_columns(x).into_iter().skip(1), &targets, ridge / x.nrows() as f64)
    }

    /// The same for the features alone. A sigmoid fixes the scale of the targets that it is fitted to.
    pub fn of_features(self) -> Self {
        Self { shifts: self.shifts, scales: self.scales, ..Self::none(0, self.target_scales.len()) }
    }

    /// The same with every column divided by √`bound`, and so the Gram matrix by `bound`. The weights stay as they are.
    pub fn divided_by(self, bound: f64) -> Self {
        Self { scales: self.scales / bound.sqrt(), target_scales: self.target_scales / bound.sqrt(), ..self }
    }

    /// X′.
    pub fn features(&self, x: ArrayView2<f64>) -> Array2<f64> {
        by_column(x.as_standard_layout().into_owned(), &self.shifts, &self.scales, |x, shift, scale| {
            (x - shift) * scale
        })
    }

    /// T′.
    pub fn targets(&self, t: ArrayView2<f64>) -> Array2<f64> {
        by_column(t.as_standard_layout().into_owned(), &self.target_shifts, &self.target_scales, |t, shift, scale| {
            (t - shift) * scale
        })
    }

    /// What `ridge` adds to the diagonal of X′ᵀX′: λsₖ², and nothing for the intercept.
    pub fn penalties(&self, ridge: f64) -> Array1<f64> {
        let mut penalties = self.scales.pow2() * ridge;
        penalties[0] = 0.0;
        penalties
    }

    /// W, from the W′ that was fitted to X′ and T′.
    pub fn restore_weights(&self, conditioned: ArrayView2<f64>) -> Array2<f64> {
        let mut weights = &conditioned * &self.scales.view().insert_axis(Axis(1)) / &self.target_scales;
        let intercepts = &self.target_shifts - self.shifts.dot(&weights);
        weights.row_mut(0).scaled_add(1.0, &intercepts);
        weights
    }

    /// XW, from X′W′.
    pub fn restore_scores(&self, conditioned: Array2<f64>) -> Array2<f64> {
        by_column(conditioned, &self.target_shifts, &self.target_scales, |z, shift, scale| z / scale + shift)
    }
}

/// `map` of each cell with its column's shift and scale. It takes one pass over cells that lie by rows, where
/// `ndarray` would take two slower ones.
fn by_column(
    cells: Array2<f64>,
    shifts: &Array1<f64>,
    scales: &Array1<f64>,
    map: impl Fn(f64, f64, f64) -> f64,
) -> Array2<f64> {
    let mut cells = if cells.is_standard_layout() { cells } else { cells.as_standard_layout().into_owned() };
    let columns: Vec<(f64, f64)> = (0..cells.ncols()).map(|k| (shifts[k], scales[k])).collect();
    for row in cells.as_slice_mut().expect("its layout is standard").chunks_mut(columns.len().max(1)) {
        (0..row.len()).for_each(|k| row[k] = map(row[k], columns[k].0, columns[k].1));
    }
    cells
}

impl Moments {
    /// Those of each column of `x`, which has a row. It goes along the rows, as they lie in memory.
    pub fn of_columns(x: ArrayView2<f64>) -> Vec<Self> {
        // The mean of x − centre, or of its square, in each column.
        let moments = |centres: &[f64], is_squared: bool| -> Vec<f64> {
            let mut sums = vec![0.0; centres.len()];
            for row in x.rows() {
                for (k, sum) in sums.iter_mut().enumerate() {
                    let distance = row[k] - centres[k];
                    *sum += if is_squared { distance * distance } else { distance };
                }
            }
            sums.iter().map(|sum| sum / x.nrows() as f64).collect()
        };
        // Counted from its first cell, a constant column has that very mean, and so a variance of exactly zero.
        let first = x.row(0).to_vec();
        let means: Vec<f64> = moments(&first, false).iter().zip(&first).map(|(mean, first)| mean + first).collect();
        moments(&means, true).into_iter().zip(means).map(|(variance, mean)| Self { mean, variance }).collect()
    }
}

/// XᵀX, with `penalties` added to its diagonal.
pub(crate) fn penalized_gram(x: ArrayView2<f64>, penalties: ArrayView1<f64>) -> Array2<f64> {
    let mut gram = x.t().dot(&x);
    gram.diag_mut().scaled_add(1.0, &penalties);
    gram
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn restored_weights_predict_what_the_conditioned_ones_do() {
        let (x, t) = (array![[1.0, 0.2, 0.0], [1.0, 0.9, 0.0], [1.0, 0.4, 0.0]], array![[3.0], [-1.0], [0.5]]);
        let (conditioning, weights) =
            (Conditioning::standard_for(x.view(), t.view(), 0.3).divided_by(7.0), array![[0.3], [-2.0], [5.0]]);
        let scores = conditioning.restore_scores(conditioning.features(x.view()).dot(&weights));
        assert!((x.dot(&conditioning.restore_weights(weights.view())) - scores).abs().sum() < 1e-12);
    }

    #[test]
    fn moments_are_those_of_each_column_in_either_layout() {
        let x = array![[0.1, 1.0, 1e9], [0.1, 2.0, 1e9 + 3.0], [0.1, 6.0, 1e9 - 3.0]];
        let by_columns = x.t().as_standard_layout().into_owned().reversed_axes();
        for x in [&x, &by_columns] {
            let found = Vec::from_iter(Moments::of_columns(x.view()).iter().map(|m| (m.mean, m.variance)));
            assert_eq!(found, [(0.1, 0.0), (3.0, 14.0 / 3.0), (1e9, 6.0)]);
            let conditioning = Conditioning::standard_for(x.view(), x.view(), 0.0);
            assert_eq!(conditioning.features(x.view()), (x - &conditioning.shifts) * &conditioning.scales);
        }
    }
}
