//! Uniting several owners' schemas, and hiding the real values at the ends of their ranges.

use std::collections::BTreeMap;

use super::{Feature, FeatureKind, Schema};
use crate::{Error, Result, method::Extent};

fn only_in_one(role: &str, name: &str) -> Error {
    Error::input(format!("`{name}` is a {role} in one plan and not in another"))
        .with_help("plan every table with the same `--targets`, and `--drop` the columns that not all owners have")
}

impl Schema {
    /// The schema of both tables together, with the columns in this one's order.
    pub fn merge(&self, other: &Self) -> Result<Self> {
        let mut merged = self.clone();
        for target in &mut merged.targets {
            let theirs = other.targets.iter().find(|theirs| theirs.name == target.name);
            target.extent = target.extent.union(theirs.ok_or_else(|| only_in_one("target", &target.name))?.extent);
        }
        if let Some(extra) = other.target_names().into_iter().find(|name| !self.target_names().contains(name)) {
            return Err(only_in_one("target", extra));
        }
        for feature in &mut merged.features {
            match other.feature(&feature.name) {
                Some(theirs) => *feature = feature.merge(theirs)?,
                None if other.empty.contains(&feature.name) => {}
                None => return Err(only_in_one("feature", &feature.name)),
            }
        }
        for theirs in other.features.iter().filter(|theirs| self.feature(&theirs.name).is_none()) {
            if !self.empty.contains(&theirs.name) {
                return Err(only_in_one("feature", &theirs.name));
            }
            merged.empty.retain(|name| *name != theirs.name);
            merged.features.push(theirs.clone());
        }
        Ok(merged)
    }

    /// Widens every range to round numbers, and rounds the values for missing cells.
    pub fn round_ranges(&mut self) {
        for feature in &mut self.features {
            if let FeatureKind::Number { extent, fill } = &mut feature.kind {
                let exponent = extent.rounding_exponent();
                *extent = extent.rounded();
                *fill =
                    decimal((*fill / decimal(1.0, exponent - 2)).round(), exponent - 2).clamp(extent.min, extent.max);
            }
        }
        for target in &mut self.targets {
            target.extent = target.extent.rounded();
        }
    }

    fn feature(&self, name: &str) -> Option<&Feature> {
        self.features.iter().find(|feature| feature.name == name)
    }
}

impl Feature {
    fn merge(&self, other: &Self) -> Result<Self> {
        let count = self.count.saturating_add(other.count);
        let weight = self.count as f64 / count as f64;
        let kind = match (&self.kind, &other.kind) {
            (FeatureKind::Number { extent, fill }, FeatureKind::Number { extent: their_extent, fill: their_fill }) => {
                let extent = extent.union(*their_extent);
                let fill = (weight * fill + (1.0 - weight) * their_fill).clamp(extent.min, extent.max);
                FeatureKind::Number { extent, fill }
            }
            (FeatureKind::Category { categories, shares }, FeatureKind::Category { categories: c, shares: s }) => {
                let mut pooled = BTreeMap::<String, f64>::new();
                for (categories, shares, weight) in [(categories, shares, weight), (c, s, 1.0 - weight)] {
                    for (category, share) in categories.iter().zip(shares) {
                        *pooled.entry(category.clone()).or_default() += weight * share;
                    }
                }
                let (categories, shares) = pooled.into_iter().map(|(name, share)| (name, share.min(1.0))).unzip();
                FeatureKind::Category { categories, shares }
            }
            _ => {
                return Err(Error::input(format!("`{}` holds numbers in one plan and text in another", self.name))
                    .with_help("plan both tables with `--categorical` or `--drop` for that column"));
            }
        };
        Ok(Self { name: self.name.clone(), kind, count })
    }
}

/// The double nearest to `digits` · 10^`exponent`, which a product of doubles can miss.
fn decimal(digits: f64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse::<f64>().unwrap_or(digits) + 0.0
}

impl Extent {
    /// The exponent of a power of ten that goes into the span 3 to 30 times.
    fn rounding_exponent(self) -> i32 {
        let size = if self.is_constant() { self.max.abs() } else { self.span() };
        if size == 0.0 { 0 } else { (size / 3.0).log10().floor().max(-300.0) as i32 }
    }

    fn rounded(self) -> Self {
        let exponent = self.rounding_exponent();
        let step = decimal(1.0, exponent);
        let (min, max) = (decimal((self.min / step).floor(), exponent), decimal((self.max / step).ceil(), exponent));
        self.union(Self { min, max })
    }
}
