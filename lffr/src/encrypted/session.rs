//! A run from the uploads to the weights, which can stop after any step and go on later.

use ckks::Bootstrap;

use super::{Circuit, Descent, Task, Team, Trained, Upload, descent::Run};
use crate::{Progress, Result};

/// How far a run has come, and all that it needs to go on.
#[derive(Debug, Clone)]
pub(crate) struct Snapshot<V> {
    /// The blocks of rows that are in the Gram matrix so far. A descent has none.
    pub blocks: usize,
    pub steps: usize,
    pub values: Vec<V>,
}

/// Everything that a run works with.
pub(crate) struct Session<'a, E: Bootstrap> {
    pub task: &'a Task,
    pub eval: &'a E,
    /// At least one.
    pub uploads: &'a [&'a dyn Upload<E::Value>],
    pub team: &'a dyn Team<E::Value>,
    pub progress: &'a dyn Progress,
    /// Is shown every snapshot.
    pub save: Option<Save<'a, E::Value>>,
}

type Save<'a, V> = &'a dyn Fn(&Snapshot<V>) -> Result<()>;

impl<E: Bootstrap> Session<'_, E> {
    /// Trains from the beginning, or from a snapshot of a run over the same uploads.
    pub fn train(&self, circuit: &Circuit, resume: Option<Snapshot<E::Value>>) -> Result<Trained<E::Value>> {
        match circuit {
            Circuit::Descent(descent) => self.descend(descent, resume),
            Circuit::Doubling(doubling) => doubling.train(self, resume),
        }
    }

    fn descend(&self, descent: &Descent, resume: Option<Snapshot<E::Value>>) -> Result<Trained<E::Value>> {
        self.begin_steps(resume.as_ref());
        let run = Run::new(descent, self.eval, self.uploads, self.team)?;
        let snapshot = match resume {
            Some(snapshot) => run.check(&snapshot).map(|()| snapshot)?,
            None => Snapshot { blocks: 0, steps: 0, values: run.start()? },
        };
        run.finish(self.iterate(snapshot, |values, step| run.step(&values, step))?)
    }

    pub(super) fn begin_steps(&self, snapshot: Option<&Snapshot<E::Value>>) {
        self.progress.phase("train", self.task.training.iterations - snapshot.map_or(0, |snapshot| snapshot.steps));
    }

    pub(super) fn iterate(
        &self,
        mut snapshot: Snapshot<E::Value>,
        step: impl Fn(Vec<E::Value>, usize) -> Result<Vec<E::Value>>,
    ) -> Result<Vec<E::Value>> {
        while snapshot.steps < self.task.training.iterations {
            snapshot.values = step(snapshot.values, snapshot.steps)?;
            snapshot.steps += 1;
            self.save.map_or(Ok(()), |save| save(&snapshot))?;
            self.progress.step();
        }
        Ok(snapshot.values)
    }
}
