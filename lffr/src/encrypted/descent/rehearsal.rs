//! A short run on stand-in rows, from which a simulator learns the keys and the cost of the real one.

use std::cmp::Ordering;

use ckks::Simulator;

use super::{Descent, Stepper, preconditioner::Bound};
use crate::{
    Result,
    encrypted::{Alone, Contents, Erased, OnDemand, Trainer, Value},
};

impl Descent {
    /// Runs every kind of step on at most `blocks` blocks of zeros. Returns how many times as many steps the task has.
    pub(super) fn run_on_zeros(&self, simulator: &Simulator, blocks: usize) -> Result<f64> {
        let (task, layout) = (&self.task, &self.layout);
        // So few rows could not carry the real penalty, and any penalty takes the same operations.
        let mut descent = self.clone();
        descent.task.training.ridge = task.training.ridge.min(f64::EPSILON);

        let eval = Erased::new(simulator);
        let zeros = |slots, level| simulator.zeros(slots, level).map(Value::new);
        let rows = task.largest_batch().min(blocks * self.block_rows());
        let contents = Contents { rows, summary: false, warm_start: task.warm_start.is_some() };
        let bound = self.items(contents).bound(0);
        let is_whole = matches!(self.bound, Bound::Whole { .. });
        let columns = self.for_each_column(|_| 0.0).len();
        let of_rows = self.levels.of_rows();
        let upload = OnDemand(contents, |index: usize| {
            let (slots, level) = match index.cmp(&bound) {
                Ordering::Less => (layout.period(), of_rows),
                Ordering::Equal => (columns, if is_whole { of_rows } else { self.levels.of_bound() }),
                Ordering::Greater => (layout.pack_slots(), of_rows),
            };
            Ok(zeros(slots, level)?)
        });

        let inverted = |slots, count| -> ckks::Result<Vec<_>> {
            (0..count).filter(|_| is_whole).map(|_| zeros(slots, self.levels.of_whole_inverse())).collect()
        };
        let inverse = inverted(columns, task.columns)?;
        let start = inverted(layout.period(), layout.groups())?;
        let run = match is_whole {
            true => descent.run_with_inverse(&eval, &[&upload], &Alone, (&inverse, 0.0))?,
            false => Stepper::new(&descent, &eval, &[&upload], &Alone)?,
        };
        let start = if is_whole { start } else { run.start()? };
        run.finish(self.levels.distinct_steps().try_fold(start, |progress, step| run.step(&progress, step))?)?;
        Ok(task.training.iterations as f64 / self.levels.distinct_steps().count() as f64)
    }
}
