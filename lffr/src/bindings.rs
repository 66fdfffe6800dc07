//! What the Python package needs beyond the public interface. It is no part of the stable interface.

#![allow(clippy::missing_errors_doc, reason = "each function has the errors of the public one that it extends")]

use std::path::Path;

use ckks::Params;

use crate::{
    Model, Progress, Regression, Result, Table, TableReader, encrypted::planner, output, params_file, parties::Job,
};
pub use crate::{regression::Fitted, table::Cells, vocabulary::Caller};

/// A table of named columns, in which `reader` says what marks a missing cell.
pub fn table(reader: &TableReader, columns: Vec<(String, Cells)>) -> Result<Table> {
    reader.gather(columns)
}

/// The reader for a table to train on, which follows the warm start if there is one.
pub fn reader_to_fit(regression: &Regression) -> TableReader {
    regression.reader()
}

/// The reader for an owner's table.
pub fn reader_to_encrypt(job: &Job) -> TableReader {
    job.schema.reader()
}

/// The names of the columns that a job takes features from.
pub fn feature_columns(job: &Job) -> Vec<String> {
    job.schema.features.iter().map(|feature| feature.name.clone()).collect()
}

/// [`Regression::fit_table_clear`] or [`Regression::fit_table_encrypted`], with what the run found out.
pub fn fit(regression: &Regression, table: &Table, encrypted: bool, progress: &dyn Progress) -> Result<Fitted> {
    regression.fit_and_judge(table, encrypted, progress)
}

/// [`Model::predict_table`], and what it has to say of the rows.
pub fn predict(model: &Model, table: &Table, notices: &mut Vec<String>) -> Result<ndarray::Array2<f64>> {
    model.predict_noting(table, notices)
}

/// [`Regression::plan`] with a listener of its own.
pub fn plan(regression: &Regression, table: &Table, progress: &dyn Progress) -> Result<Job> {
    regression.job(table, progress)
}

/// [`Job::merge`], with a notice for each sign that the owners code a column differently.
pub fn merge(ours: &Job, theirs: &Job, notices: &mut Vec<String>) -> Result<Job> {
    ours.merge_noting(theirs, notices)
}

/// What a job will cost, in words. It is an error if no parameters can carry it.
pub fn forecast(job: &Job) -> Result<String> {
    planner::choose(&job.task(), job.params.clone())?.forecast.with_time()
}

/// A preset, or the parameters in a file.
pub fn params(name: &str, allow_insecure: bool) -> Result<Params> {
    params_file::load(name, allow_insecure)
}

/// An error if an output cannot be written, or would replace an input.
pub fn check_outputs(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    output::check_outputs(outputs, inputs)
}
