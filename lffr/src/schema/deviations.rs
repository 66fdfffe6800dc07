//! How widely each numeric feature varies, so that all owners of a job standardize their columns alike.

use std::collections::BTreeMap;

use ndarray::ArrayView2;
use serde::{Deserialize, Serialize};

use super::{Feature, FeatureKind, Schema, merge::Respelling};
use crate::{
    Error, Result,
    method::{Conditioning, Extent, LEAST_DEVIATION, Moments, Scaling},
};

/// The standard deviation of each numeric feature, by name and in its own units.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Deviations(BTreeMap<String, f64>);

impl Deviations {
    /// Those of the rows `x`, which `schema` has encoded.
    pub fn of(schema: &Schema, scaling: Scaling, x: ArrayView2<f64>) -> Self {
        let (mut deviations, mut column) = (BTreeMap::new(), 1);
        let moments = Moments::of_columns(x);
        for Feature { name, kind, .. } in &schema.features {
            match kind {
                FeatureKind::Number { extent, .. } => {
                    let share = moments[column].variance.sqrt() / width(scaling);
                    deviations.insert(name.clone(), share * extent.span());
                    column += 1;
                }
                FeatureKind::Category { categories, .. } => column += categories.len() - 1,
            }
        }
        Self(deviations)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn check(&self) -> Result<()> {
        match self.0.iter().find(|(_, deviation)| !(deviation.is_finite() && **deviation >= 0.0)) {
            Some((name, deviation)) => Err(Error::input(format!("column `{name}` has a deviation of {deviation}"))
                .with_help("give it a number from 0 up under `[deviations]`, or delete its line")),
            None => Ok(()),
        }
    }

    /// Those of several tables together, whose schemas have been `merged`. A variance is the mean of each table's own
    /// variance and of the square of its mean's distance from the common one.
    pub fn merge(merged: &Schema, tables: [(&Schema, &Self); 2]) -> Self {
        let deviation = |feature: &Feature| {
            let FeatureKind::Number { extent, fill: mean } = feature.kind else { return None };
            let of_table = |(schema, deviations): (&Schema, &Self)| {
                let own = schema.features.iter().find(|own| own.name == feature.name)?;
                let FeatureKind::Number { extent: own_extent, fill } = own.kind else { return None };
                let distance = deviations.of_feature(&own.name, own_extent).hypot(fill - mean) / extent.span();
                Some(own.count as f64 / feature.count as f64 * distance * distance)
            };
            Some((feature.name.clone(), tables.into_iter().filter_map(of_table).sum::<f64>().sqrt() * extent.span()))
        };
        Self(merged.features.iter().filter_map(deviation).collect())
    }

    /// The same, for columns that have new `names`.
    pub fn renamed(&self, names: &Respelling) -> Self {
        Self(self.0.iter().map(|(name, &deviation)| (names.of(name), deviation)).collect())
    }

    /// Keeps two digits of each, which is all that standardizing needs.
    pub fn round(&mut self) {
        self.0.values_mut().for_each(|deviation| *deviation = format!("{deviation:.1e}").parse().unwrap_or(*deviation));
    }

    /// How every owner of a job with this `schema` shifts and scales their columns.
    pub fn conditioning(&self, schema: &Schema, scaling: Scaling, ridge: f64) -> Conditioning {
        let moments = |extent: Extent, mean: f64, deviation: f64| {
            let share =
                if extent.is_constant() { 0.0 } else { (deviation / extent.span()).clamp(LEAST_DEVIATION, 0.5) };
            Moments { mean: scaling.feature(extent, mean), variance: (share * width(scaling)).powi(2) }
        };
        let of_feature = |feature: &Feature| match &feature.kind {
            FeatureKind::Number { extent, fill } => {
                vec![moments(*extent, *fill, self.of_feature(&feature.name, *extent))]
            }
            FeatureKind::Category { shares, .. } => {
                shares[1..].iter().map(|&share| moments(Extent::UNIT, share, (share * (1.0 - share)).sqrt())).collect()
            }
        };
        let scaled = |Extent { min, max }| Extent {
            min: scaling.target(Extent { min, max }, min),
            max: scaling.target(Extent { min, max }, max),
        };
        let targets: Vec<Extent> = schema.targets.iter().map(|target| scaled(target.extent)).collect();
        let rows = schema.features.iter().map(|feature| feature.count).max().unwrap_or(1);
        Conditioning::standard(schema.features.iter().flat_map(of_feature), &targets, ridge / rows as f64)
    }

    /// A feature that has none counts as spread evenly over its range.
    fn of_feature(&self, name: &str, extent: Extent) -> f64 {
        self.0.get(name).copied().unwrap_or((extent.max - extent.min) / 12.0_f64.sqrt())
    }
}

/// The width of the interval that features are scaled to.
fn width(scaling: Scaling) -> f64 {
    scaling.feature(Extent::UNIT, 1.0) - scaling.feature(Extent::UNIT, 0.0)
}
