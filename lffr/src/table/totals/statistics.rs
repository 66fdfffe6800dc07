//! The statistics that people put beside their rows.

use std::ops::RangeInclusive;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Statistic {
    Sum,
    Mean,
    SampleDeviation,
    Deviation,
    SampleVariance,
    Variance,
    StandardError,
    /// The sample's deviation as a share of the mean, times this.
    Variation(f64),
    Range,
    Count,
    Min,
    Max,
    Quantile(f64),
}

/// Statistics that go by the same words.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Family {
    Sum,
    Mean,
    Other,
}

impl Statistic {
    pub const ALL: [Self; 16] = [
        Self::Sum,
        Self::Mean,
        Self::SampleDeviation,
        Self::Deviation,
        Self::SampleVariance,
        Self::Variance,
        Self::StandardError,
        Self::Variation(1.0),
        Self::Variation(100.0),
        Self::Range,
        Self::Count,
        Self::Min,
        Self::Max,
        Self::Quantile(0.5),
        Self::Quantile(0.25),
        Self::Quantile(0.75),
    ];

    pub fn family(self) -> Family {
        match self {
            Self::Sum => Family::Sum,
            Self::Mean => Family::Mean,
            _ => Family::Other,
        }
    }

    /// Whether it is a number such as true rows have all the time, so that a match says little.
    pub fn is_commonplace(self) -> bool {
        matches!(self, Self::Min | Self::Max | Self::Quantile(_) | Self::Range | Self::Count)
    }
}

/// What is known of one column of a group of rows, kept up as the group grows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tally {
    pub count: f64,
    pub sum: f64,
    pub min: f64,
    pub max: f64,
    pub last: f64,
    /// Squares are taken of the distance from the first number, so that large and close numbers keep their spread.
    first: f64,
    squares: f64,
}

impl Tally {
    pub const EMPTY: Self =
        Self { count: 0.0, sum: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY, last: 0.0, first: 0.0, squares: 0.0 };

    /// NaN is a missing cell.
    pub fn add(&mut self, value: f64) {
        if value.is_nan() {
            return;
        }
        if self.count == 0.0 {
            self.first = value;
        }
        self.count += 1.0;
        self.sum += value;
        self.squares += (value - self.first).powi(2);
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
        self.last = value;
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count
    }

    pub fn range(&self) -> f64 {
        self.max - self.min
    }

    pub fn largest_size(&self) -> f64 {
        self.min.abs().max(self.max.abs())
    }

    pub fn variance(&self) -> f64 {
        (self.squares / self.count - (self.mean() - self.first).powi(2)).max(0.0)
    }

    /// The value of `statistic`. A quantile needs the numbers themselves, which `values` gives for its share if
    /// that is worthwhile.
    pub fn statistic(&self, statistic: Statistic, values: impl FnOnce(f64) -> Option<Vec<f64>>) -> Option<f64> {
        let sample_variance = || self.variance() * self.count / (self.count - 1.0);
        Some(match statistic {
            Statistic::Sum => self.sum,
            Statistic::Mean => self.mean(),
            Statistic::SampleDeviation => sample_variance().sqrt(),
            Statistic::Deviation => self.variance().sqrt(),
            Statistic::SampleVariance => sample_variance(),
            Statistic::Variance => self.variance(),
            Statistic::StandardError => (sample_variance() / self.count).sqrt(),
            Statistic::Variation(scale) => scale * sample_variance().sqrt() / self.mean(),
            Statistic::Range => self.range(),
            Statistic::Count => self.count,
            Statistic::Min => self.min,
            Statistic::Max => self.max,
            Statistic::Quantile(share) => quantile(values(share)?, share)?,
        })
    }

    /// Whether the quantile at `share` of the `cells` that were added can lie in `range`. To count is much quicker than
    /// to find it.
    pub fn may_have_quantile(&self, share: f64, range: RangeInclusive<f64>, cells: impl Iterator<Item = f64>) -> bool {
        let (mut under, mut over) = (0_usize, 0_usize);
        for cell in cells {
            under += usize::from(cell < *range.start());
            over += usize::from(cell > *range.end());
        }
        // In sorted order, it lies between the numbers at the whole places on either side of this one.
        let place = share * (self.count - 1.0);
        under as f64 <= place.ceil() && place.floor() < self.count - over as f64
    }
}

/// Between the two nearest numbers, as spreadsheets, R and NumPy have it.
fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    let place = share * values.len().checked_sub(1)? as f64;
    let (_, &mut low, higher) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    Some(low + place.fract() * (higher.iter().copied().reduce(f64::min).unwrap_or(low) - low))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn counting_rules_out_no_true_quantile_and_any_that_is_far_off() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for share in [0.25, 0.5, 0.75].repeat(300) {
            let numbers = Vec::from_iter((0..rng.random_range(1..12)).map(|_| f64::from(rng.random_range(0..6))));
            let (cells, mut tally) = (numbers.iter().copied().chain([f64::NAN]), Tally::EMPTY);
            cells.clone().for_each(|cell| tally.add(cell));
            let found = quantile(numbers.clone(), share).unwrap();
            assert!(tally.may_have_quantile(share, found..=found, cells.clone()), "{share} of {numbers:?}");
            assert!(!tally.may_have_quantile(share, 5.5..=9.0, cells.clone()));
            assert!(!tally.may_have_quantile(share, -3.0..=-0.5, cells));
        }
    }
}
