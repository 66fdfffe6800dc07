//! A short run on stand-in rows, from which a simulator learns the keys and the cost of the real one.

use ckks::Simulator;
use ndarray::Array2;

use super::{Descent, Run};
use crate::{
    Result,
    encrypted::{Alone, Contents, OnDemand, Slots},
};

impl Descent {
    /// Runs every kind of step on at most one block of zeros. Returns how many times longer `max_rows` would take.
    pub fn rehearse(&self, simulator: &Simulator) -> Result<f64> {
        let (task, layout) = (&self.task, &self.layout);
        let batch_rows = task.largest_batch();
        let rows = layout.rows_of_block(0, batch_rows).len();
        // So few rows could not carry the real penalty, and any penalty takes the same operations.
        let mut descent = self.clone();
        descent.task.training.ridge = task.training.ridge.min(f64::EPSILON);

        let contents = Contents { rows, summary: false, warm_start: task.warm_start.is_some() };
        let zeros = |rows, columns| Array2::zeros((rows, columns));
        let (x, t, start) = (zeros(rows, task.columns), zeros(rows, task.targets), zeros(task.columns, task.targets));
        let packer = descent.packer(x.view(), t.view(), contents, Some(start.view()));
        let upload = OnDemand(contents, |index| {
            let Slots { values, level } = packer(index);
            Ok(simulator.zeros(values.len(), level)?)
        });

        let run = Run::new(&descent, simulator, &[&upload], &Alone)?;
        run.finish(self.levels.telling_steps().try_fold(run.start()?, |progress, step| run.step(&progress, step))?)?;
        let steps = task.training.iterations as f64 / self.levels.telling_steps().count() as f64;
        Ok(steps * layout.tiles(batch_rows) as f64 / layout.tiles(rows) as f64)
    }
}
