//! Training on plain numbers: the twin of the encrypted run, and the yardstick for it.

mod descent;
mod doubling;
mod exact;
mod spectrum;
mod tuning;
mod verdict;

pub(crate) use doubling::lone_conditioning;
use ndarray::{Array2, ArrayView2};
pub(crate) use tuning::{Rows, tune};
pub(crate) use verdict::shortfalls;

use crate::{Optimizer, Progress, Result, settings::Training};

/// Is shown the weights after each iteration.
type Watch<'a> = &'a mut dyn FnMut(ArrayView2<f64>);

/// The weights, (1 + d) × c, that `training` fits to X and T, from zero or from `start`.
pub(crate) fn train(
    training: &Training,
    x: ArrayView2<f64>,
    t: ArrayView2<f64>,
    start: Option<ArrayView2<f64>>,
    progress: &dyn Progress,
) -> Result<Array2<f64>> {
    progress.phase("train", training.iterations);
    train_watched(training, x, t, start, progress, &mut |_| progress.step())
}

/// As [`train`], but it is `watch` that hears of each iteration.
pub(crate) fn train_watched(
    training: &Training,
    x: ArrayView2<f64>,
    t: ArrayView2<f64>,
    start: Option<ArrayView2<f64>>,
    progress: &dyn Progress,
    watch: Watch,
) -> Result<Array2<f64>> {
    match training.optimizer {
        Optimizer::Sfh | Optimizer::Nag => descent::descend(training, x, t, start, progress, watch),
        Optimizer::Doubling => doubling::double(training, x, t, watch),
        Optimizer::Exact => exact::solve(x, t, training.ridge),
    }
}
