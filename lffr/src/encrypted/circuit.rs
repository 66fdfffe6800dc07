//! The circuit for a task, whichever its optimizer.

use ckks::Params;
use ndarray::{Array2, ArrayView1, ArrayView2};

use super::{Contents, Descent, Design, Doubling, Layout, Slots, Task, design::misfit};
use crate::{Optimizer, Result};

/// What every party works out alike from the task, the parameters and the design.
pub(crate) enum Circuit {
    Descent(Descent),
    Doubling(Doubling),
}

/// What an owner packs besides their rows.
#[derive(Clone, Copy)]
pub(crate) enum Extra<'a> {
    /// For a descent: the weights to start from.
    Start(ArrayView2<'a, f64>),
    /// For `doubling` on conditioned columns: what the ridge adds to the diagonal of XᵀX.
    Penalties(ArrayView1<'a, f64>),
}

/// What the key's holder can tell of a sound run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Converged,
    /// More iterations would lower the error by more than the tolerance.
    StoppedShort,
    /// Nothing that came with the weights tells.
    Unknown,
}

/// The key holder's way to the first so many slots of a value. The circuits have no key of their own.
pub(crate) type Decrypt<'a, V> = &'a dyn Fn(&V, usize) -> Result<Vec<f64>>;

impl Circuit {
    /// An error if the parameters cannot carry the task.
    pub fn of(task: &Task, params: &Params, design: Design) -> Result<Self> {
        Ok(match (task.training.optimizer, design.system) {
            (Optimizer::Doubling, Some(system)) => Self::Doubling(Doubling::new(task, params, design, system)?),
            (Optimizer::Sfh | Optimizer::Nag, None) => Self::Descent(Descent::new(task, params, design)?),
            _ => return Err(misfit()),
        })
    }

    /// Where the weights lie, and the rows that are scored with them.
    pub fn scoring_layout(&self, params: &Params) -> Layout {
        match self {
            Self::Descent(descent) => descent.layout.filling(params),
            Self::Doubling(doubling) => doubling.layout.filling(params),
        }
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
        extra: Option<Extra<'a>>,
    ) -> Box<dyn Fn(usize) -> Slots + 'a> {
        match (self, extra) {
            (Self::Descent(descent), Some(Extra::Start(start))) => {
                Box::new(descent.packer(x, t, contents, Some(start)))
            }
            (Self::Descent(descent), _) => Box::new(descent.packer(x, t, contents, None)),
            (Self::Doubling(doubling), Some(Extra::Penalties(penalties))) => {
                Box::new(doubling.packer(x, t, contents, Some(penalties)))
            }
            (Self::Doubling(doubling), _) => Box::new(doubling.packer(x, t, contents, None)),
        }
    }

    /// How much of the uploads is worth keeping in memory. A descent reads them again in every step.
    pub fn bytes_worth_keeping(&self) -> u64 {
        match self {
            Self::Descent(_) => 3 << 30,
            Self::Doubling(_) => 0,
        }
    }

    /// The number of [`Trained::checks`](super::Trained::checks) in a job's files.
    pub fn check_count(&self) -> usize {
        match self {
            Self::Descent(descent) => descent.check_count(),
            Self::Doubling(doubling) => doubling.check_count(),
        }
    }

    /// The key holder's side: the (1 + d) × c weights. They are not to be trusted before [`Self::judge`] has seen them.
    pub fn read_weights<V>(&self, weights: &[V], decrypt: Decrypt<V>) -> Result<Array2<f64>> {
        match self {
            Self::Descent(descent) => descent.layout.read_weights(weights, decrypt),
            Self::Doubling(doubling) => doubling.read_weights(weights, decrypt),
        }
    }

    /// The verdict from the `checks`, and from the weights as far as they are known. A run that blew up is an error.
    pub fn judge<V>(&self, checks: &[V], weights: ArrayView2<f64>, decrypt: Decrypt<V>) -> Result<Verdict> {
        match self {
            Self::Descent(descent) => descent.judge(checks, weights, decrypt),
            Self::Doubling(doubling) => doubling.judge(checks, weights, decrypt),
        }
    }
}
