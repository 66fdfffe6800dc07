//! A model as a JSON file that a person can read.

use std::path::Path;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::Model;
use crate::{
    Algorithm, Error, Range, Result,
    method::Scaling,
    output::OutputFile,
    schema::Schema,
    table::{Reading, read_text},
    vocabulary::SAVE_MODEL,
};

const FORMAT: &str = "lffr-model";
/// Version 1 has no need of `reading`. A model is written so wherever it can be, and then opens in version 0.1 too.
const VERSION: u32 = 2;

/// The part that every version will have.
#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct StoredModel {
    format: String,
    version: u32,
    algorithm: Algorithm,
    columns: Schema,
    #[serde(default, skip_serializing_if = "Reading::is_empty")]
    reading: Box<Reading>,
    scaling: StoredScaling,
    /// What each weight multiplies. Like `coefficients`, it is written for the reader and not read back.
    #[serde(skip_deserializing)]
    terms: Vec<String>,
    weights: Vec<Vec<f64>>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    coefficients: Option<Vec<Vec<f64>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredScaling {
    feature_range: Range,
    #[serde(skip_serializing_if = "Option::is_none")]
    target_range: Option<Range>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gamma: Option<f64>,
}

fn by_target(weights: Array2<f64>) -> Vec<Vec<f64>> {
    weights.columns().into_iter().map(|column| column.to_vec()).collect()
}

fn not_a_model(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this is not a usable model: {cause}"))
        .with_help(format!("give a file written by {SAVE_MODEL}, or a decrypted model"))
}

impl Model {
    /// Reads a model file.
    ///
    /// # Errors
    /// The file cannot be read, or those of [`Self::from_json`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_json(&read_text(path)?).map_err(|error| error.within(path.display()))
    }

    /// Writes a model file, whole or not at all.
    ///
    /// # Errors
    /// The file cannot be written, or is a secret key.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        OutputFile::create(path.as_ref())?.finish_with(self.to_json().as_bytes())
    }

    /// The text of a model file.
    pub fn to_json(&self) -> String {
        let Scaling { algorithm, gamma, feature_range, target_range } = self.scaling;
        let stored = StoredModel {
            format: FORMAT.into(),
            version: if self.schema.reading.is_essential() { VERSION } else { 1 },
            algorithm,
            columns: self.schema.clone(),
            reading: self.schema.reading.clone(),
            scaling: StoredScaling {
                feature_range,
                target_range: (algorithm == Algorithm::Normalized).then_some(target_range),
                gamma: (algorithm == Algorithm::Improved).then_some(gamma),
            },
            terms: std::iter::once("(intercept)".into()).chain(self.features()).collect(),
            weights: by_target(self.weights()),
            coefficients: self.coefficients().map(by_target),
        };
        serde_json::to_string_pretty(&stored).expect("a model has only string keys") + "\n"
    }

    /// The model in the text of a model file.
    ///
    /// # Errors
    /// It is not a model, or has a newer format.
    pub fn from_json(text: &str) -> Result<Self> {
        // All JSON is read from bytes, since a reader of text would be compiled besides.
        let Heading { format, version } = serde_json::from_slice(text.as_bytes()).map_err(not_a_model)?;
        if format != FORMAT {
            return Err(not_a_model(format!("its format is `{format}`")));
        }
        if !(1..=VERSION).contains(&version) {
            return Err(Error::input(format!(
                "this model has format version {version}, and this lffr reads up to {VERSION}"
            ))
            .with_help("install a newer lffr"));
        }
        let StoredModel { algorithm, mut columns, reading, scaling, weights, .. } =
            serde_json::from_slice(text.as_bytes()).map_err(not_a_model)?;
        columns.reading = reading;
        let scaling = Scaling::new(algorithm, scaling.gamma, Some(scaling.feature_range), scaling.target_range)
            .map_err(|error| not_a_model(error.message()))?;
        let (terms, targets) = (1 + columns.feature_count(), columns.targets.len());
        if weights.len() != targets || weights.iter().any(|list| list.len() != terms) {
            return Err(not_a_model(format!("its columns need {targets} list(s) of {terms} weights")));
        }
        let trained = Array2::from_shape_fn((terms, targets), |(term, target)| {
            weights[target][term] / scaling.weight_unit(columns.targets[target].extent)
        });
        Self::new(columns, scaling, trained)
    }
}
