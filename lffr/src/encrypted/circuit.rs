//! The circuit for a task, whichever its optimizer.

use ckks::Params;
use ndarray::ArrayView2;

use super::{Contents, Descent, Doubling, Slots, Task};
use crate::{Optimizer, Result};

/// What every party works out alike from the task and the parameters.
///
/// A stored upload does not say how it was packed. So the tiles, the levels and the keys that follow from a task are
/// part of the format, and `planner/released.rs` pins them.
pub(crate) enum Circuit {
    Descent(Descent),
    Doubling(Doubling),
}

impl Circuit {
    /// An error if the parameters cannot carry the task.
    pub fn new(task: &Task, params: &Params) -> Result<Self> {
        Ok(match task.training.optimizer {
            Optimizer::Doubling => Self::Doubling(Doubling::new(task, params)?),
            _ => Self::Descent(Descent::new(task, params)?),
        })
    }

    /// The bootstraps of the whole run.
    pub fn refreshes(&self) -> usize {
        match self {
            Self::Descent(descent) => descent.refreshes(),
            Self::Doubling(doubling) => doubling.refreshes(),
        }
    }

    /// The number of ciphertexts in an upload.
    pub fn part_count(&self, contents: Contents) -> usize {
        match self {
            Self::Descent(descent) => descent.part_count(contents),
            Self::Doubling(doubling) => doubling.part_count(contents),
        }
    }

    /// An owner's side: gives the content of any part of their upload.
    pub fn packer<'a>(
        &'a self,
        x: ArrayView2<'a, f64>,
        t: ArrayView2<'a, f64>,
        contents: Contents,
        start: Option<ArrayView2<'a, f64>>,
    ) -> Box<dyn Fn(usize) -> Slots + 'a> {
        match self {
            Self::Descent(descent) => Box::new(descent.packer(x, t, contents, start)),
            Self::Doubling(doubling) => Box::new(doubling.packer(x, t, contents)),
        }
    }

    /// How much of the uploads is worth keeping in memory. A descent reads them again in every step.
    pub fn bytes_worth_keeping(&self) -> u64 {
        match self {
            Self::Descent(_) => 2 << 30,
            Self::Doubling(_) => 0,
        }
    }

    /// The key holder's verdict on decrypted weights and their health check.
    pub fn check(&self, health: f64, weights: ArrayView2<f64>) -> Result<()> {
        match self {
            Self::Descent(descent) => descent.check(health, weights),
            Self::Doubling(doubling) => doubling.check(health, weights),
        }
    }
}
