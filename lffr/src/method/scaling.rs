//! Between the data's own units and the numbers that training sees.

use serde::{Deserialize, Serialize};

use super::sigmoid;
use crate::{Algorithm, Error, Range, Result, vocabulary::GAMMA};

const DEFAULT_GAMMA: f64 = 0.5;

/// A column's lowest and highest value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    pub min: f64,
    pub max: f64,
}

impl Extent {
    pub const UNIT: Self = Self { min: 0.0, max: 1.0 };

    /// `None` if there are no values.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        values.into_iter().map(|value| Self { min: value, max: value }).reduce(Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn is_constant(self) -> bool {
        self.min == self.max
    }

    /// The width, or 1 for a constant column.
    pub fn span(self) -> f64 {
        if self.is_constant() { 1.0 } else { self.max - self.min }
    }

    /// The least power of two that no value's magnitude exceeds.
    fn power_of_two(self) -> f64 {
        let largest = self.min.abs().max(self.max.abs());
        if largest == 0.0 { 1.0 } else { largest.log2().ceil().exp2() }
    }
}

impl Range {
    fn spread(self, unit: f64) -> f64 {
        match self {
            Self::Unit => unit,
            Self::Signed => 2.0 * unit - 1.0,
        }
    }

    fn gather(self, spread: f64) -> f64 {
        match self {
            Self::Unit => spread,
            Self::Signed => (spread + 1.0) / 2.0,
        }
    }
}

/// The settings that give the weights their meaning. Those that the algorithm does not use hold their defaults.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scaling {
    pub algorithm: Algorithm,
    pub gamma: f64,
    pub feature_range: Range,
    pub target_range: Range,
}

impl Scaling {
    pub fn new(
        algorithm: Algorithm,
        gamma: Option<f64>,
        feature_range: Option<Range>,
        target_range: Option<Range>,
    ) -> Result<Self> {
        if let Some(gamma) = gamma.filter(|gamma| !(1e-6..=1.0 - 1e-6).contains(gamma)) {
            return Err(Error::usage(format!("gamma is {gamma}, and must lie well inside (0, 1)"))
                .with_help(format!("give {GAMMA} a number from 0.000001 to 0.999999, such as 0.5")));
        }
        Ok(Self {
            algorithm,
            gamma: gamma.filter(|_| algorithm == Algorithm::Improved).unwrap_or(DEFAULT_GAMMA),
            feature_range: feature_range.unwrap_or_default(),
            target_range: target_range.filter(|_| algorithm == Algorithm::Normalized).unwrap_or_default(),
        })
    }

    /// A feature as it stands in X. A constant column is all zeros.
    #[inline]
    pub fn feature(self, extent: Extent, value: f64) -> f64 {
        if extent.is_constant() { 0.0 } else { self.feature_range.spread((value - extent.min) / extent.span()) }
    }

    /// A target as it stands in T. `linear` divides by a power of two, which loses nothing and keeps T in [-1, 1].
    pub fn target(self, extent: Extent, value: f64) -> f64 {
        let unit = (value - extent.min) / extent.span();
        match self.algorithm {
            Algorithm::Linear => value / extent.power_of_two(),
            Algorithm::Normalized => self.target_range.spread(unit),
            Algorithm::Improved => 2.0 * (self.gamma * (2.0 * unit - 1.0)).atanh(),
            Algorithm::Lffr => unit,
        }
    }

    /// The largest |T| for values within their extents.
    pub fn target_bound(self) -> f64 {
        self.target(Extent::UNIT, 1.0)
    }

    /// The prediction, in the target's own units, for z = xᵀw with w as trained.
    #[inline]
    pub fn prediction(self, extent: Extent, z: f64) -> f64 {
        let unit = match self.algorithm {
            Algorithm::Linear => return z * extent.power_of_two(),
            Algorithm::Normalized => self.target_range.gather(z),
            Algorithm::Improved => 0.5 + (sigmoid(z) - 0.5) / self.gamma,
            Algorithm::Lffr => sigmoid(z),
        };
        // The span of 1 only keeps the scaling finite: a target that never varied is predicted as it was.
        extent.min + (extent.max - extent.min) * unit
    }

    /// What a model's stored weights are, as a multiple of the trained ones.
    pub fn weight_unit(self, extent: Extent) -> f64 {
        if self.algorithm == Algorithm::Linear { extent.power_of_two() } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn predicting_undoes_the_scaling_of_targets_in_any_units() {
        for algorithm in [Algorithm::Linear, Algorithm::Normalized, Algorithm::Improved] {
            for (range, size) in [(Range::Unit, 1e-12), (Range::Signed, 3e9)] {
                let scaling = Scaling::new(algorithm, Some(0.8), None, Some(range)).unwrap();
                let extent = Extent { min: -size, max: 3.0 * size };
                for value in [-size, 0.7 * size, 3.0 * size] {
                    let fitted = scaling.target(extent, value);
                    assert!(fitted.abs() <= scaling.target_bound() + 1e-12);
                    assert!((scaling.prediction(extent, fitted) / value - 1.0).abs() < 1e-12);
                }
            }
        }
    }
}
