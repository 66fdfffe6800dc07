//! From the flags that several commands share to the library's types.

use std::{path::Path, str::FromStr};

use lffr_flags::{Allowed, ColumnArgs, ParamsArgs, TrainingArgs};

use crate::{
    Algorithm, Decimal, Error, Model, Optimizer, Range, Regression, Result, Sigmoid, params_file, schema::Selection,
    settings::Settings, table::MOST_COLUMNS,
};

/// What the library allows, for help, completions and the check of each flag.
pub(super) fn allowed() -> Allowed {
    fn names<T: Copy + Into<&'static str>>(all: &[T]) -> Vec<&'static str> {
        all.iter().map(|&value| value.into()).collect()
    }
    Allowed {
        algorithms: names(Algorithm::ALL),
        optimizers: names(Optimizer::ALL),
        sigmoids: names(Sigmoid::ALL),
        ranges: names(Range::ALL),
        decimals: names(Decimal::ALL),
        most_columns: MOST_COLUMNS,
    }
}

/// The value of that `name`, if a flag gave one.
pub(super) fn chosen<T: FromStr<Err = Error>>(name: Option<&str>) -> Result<Option<T>> {
    name.map(str::parse).transpose()
}

pub(super) fn selection(args: &ColumnArgs) -> Selection {
    Selection { targets: args.targets.clone(), drop: args.drop.clone(), categorical: args.categorical.clone() }
}

fn settings(args: &TrainingArgs) -> Result<Settings> {
    Ok(Settings {
        tuning: None,
        algorithm: chosen(args.algorithm.as_deref())?,
        optimizer: chosen(args.optimizer.as_deref())?,
        rounds: None,
        iterations: args.iterations,
        learning_rate: args.learning_rate,
        ridge: args.ridge,
        gamma: args.gamma,
        sigmoid: chosen(args.sigmoid.as_deref())?,
        batch_size: args.batch_size,
        feature_range: chosen(args.feature_range.as_deref())?,
        target_range: chosen(args.target_range.as_deref())?,
        seed: args.seed,
    })
}

/// The settings of `training`, on `columns` and under `params`. Without those, the planner chooses.
pub(super) fn regression(training: &TrainingArgs, columns: &ColumnArgs, params: &ParamsArgs) -> Result<Regression> {
    Ok(Regression {
        settings: settings(training)?,
        selection: selection(columns),
        warm_start: training.warm_start.as_ref().map(Model::load).transpose()?,
        params: params.params.as_deref().map(|name| params_file::load(name, params.allow_insecure)).transpose()?,
        ..Regression::default()
    })
}

/// The parameter file, unless a preset is meant.
pub(super) fn file_of(args: &ParamsArgs) -> Option<&Path> {
    params_file::path(args.params.as_deref()?)
}
