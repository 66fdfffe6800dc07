//! A run from the uploads to the weights, which can stop after any step and go on later.

use ckks::Bootstrap;

use super::{Communicator, Task, Upload};
use crate::{Error, Progress, Result};

/// How far a run has come, and all that it needs to go on.
#[derive(Debug, Clone)]
pub(crate) struct Snapshot<V> {
    /// For `doubling`: the blocks of rows that are in the Gram matrix so far.
    pub blocks: usize,
    /// For `fh`: the rounds that have gone into the inverse of the Hessian so far.
    pub rounds: usize,
    /// The iterations so far.
    pub steps: usize,
    pub values: Vec<V>,
    /// What the steps use and do not change.
    pub constants: Vec<V>,
}

impl<V> Snapshot<V> {
    /// A run that has done nothing, and starts from `values`.
    pub fn start(values: Vec<V>) -> Self {
        Self { blocks: 0, rounds: 0, steps: 0, values, constants: Vec::new() }
    }

    /// The same, with its values and its constants converted.
    pub fn map<W>(self, convert: impl Fn(Vec<V>) -> Vec<W>) -> Snapshot<W> {
        let Self { blocks, rounds, steps, values, constants } = self;
        Snapshot { blocks, rounds, steps, values: convert(values), constants: convert(constants) }
    }
}

/// Everything that a run works with.
pub(crate) struct Session<'a, E: Bootstrap> {
    pub task: &'a Task,
    pub eval: &'a E,
    /// At least one.
    pub uploads: &'a [&'a dyn Upload<E::Value>],
    pub ranks: &'a dyn Communicator<E::Value>,
    pub progress: &'a dyn Progress,
    /// Is shown every snapshot.
    pub save: Option<Save<'a, E::Value>>,
}

type Save<'a, V> = &'a dyn Fn(&Snapshot<V>) -> Result<()>;

impl<E: Bootstrap> Session<'_, E> {
    pub(super) fn begin_steps(&self, snapshot: Option<&Snapshot<E::Value>>) {
        self.progress.phase("train", self.task.training.iterations - snapshot.map_or(0, |snapshot| snapshot.steps));
    }

    /// Saves the `snapshot` after a round or a step, and tells whoever waits.
    pub(super) fn record(&self, snapshot: &Snapshot<E::Value>) -> Result<()> {
        self.save.map_or(Ok(()), |save| save(snapshot))?;
        self.progress.advance()
    }

    pub(super) fn iterate(
        &self,
        mut snapshot: Snapshot<E::Value>,
        step: impl Fn(Vec<E::Value>, usize) -> Result<Vec<E::Value>>,
    ) -> Result<Vec<E::Value>> {
        while snapshot.steps < self.task.training.iterations {
            snapshot.values = step(snapshot.values, snapshot.steps)?;
            snapshot.steps += 1;
            self.record(&snapshot)?;
        }
        Ok(snapshot.values)
    }
}

/// The error for a snapshot that no run of this job could have left.
pub(super) fn foreign_snapshot() -> Error {
    Error::input("the checkpoint does not fit this job").with_help("delete it, and train again")
}
