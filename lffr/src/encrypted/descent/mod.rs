//! `sfh` and `nag` under encryption: the paper's pipeline. See `docs/training.md`.

mod gradient;
mod health;
mod levels;
mod parts;
mod rehearsal;
mod run;
mod step_sizes;
mod summary;
#[cfg(test)]
mod tests;
mod update;

use ckks::{Params, circuits::Inverse};
use gradient::Link;
use levels::{Depths, Levels};
pub(crate) use run::Run;
use step_sizes::pooled_inverse;

use super::{Design, Layout, Task};
use crate::Result;

/// A descent's circuit, which every party works out alike from the task, the parameters and the design.
#[derive(Debug, Clone)]
pub(crate) struct Descent {
    task: Task,
    params: Params,
    pub(super) layout: Layout,
    /// Whether the last step also gives the evidence of convergence.
    evidence: bool,
    link: Link,
    /// Inverts the pooled B̄, if the owners cannot.
    inverse: Option<Inverse>,
    levels: Levels,
}

impl Descent {
    /// An error if the parameters cannot carry the task.
    pub fn new(task: &Task, params: &Params, design: Design) -> Result<Self> {
        let training = &task.training;
        let batch_rows = task.largest_batch();
        let layout = Layout::new(task, params, design)?;
        let evidence = design.evidence;
        let (link, inverse) = (Link::new(training.sigmoid)?, pooled_inverse(task, Some(params))?);
        let levels = Levels::new(depths(task, &link, inverse.as_ref()), training.iterations, params)?;
        let descent = Self { task: task.clone(), params: params.clone(), layout, evidence, link, inverse, levels };
        descent.check_ridge(batch_rows, batch_rows as f64 / task.max_rows as f64)?;
        Ok(descent)
    }

    /// The levels with which the task needs no refresh.
    pub fn levels_needed(task: &Task) -> Result<usize> {
        let depths = depths(task, &Link::new(task.training.sigmoid)?, pooled_inverse(task, None)?.as_ref());
        Ok(depths.unrefreshed(task.training.iterations))
    }

    /// The step that starts with the most levels, and so takes the longest.
    pub fn highest_step(&self) -> usize {
        self.levels.telling_steps().min_by_key(|&step| std::cmp::Reverse(self.levels.before(step))).unwrap_or(0)
    }

    /// The bootstraps of the whole run.
    pub fn refreshes(&self) -> usize {
        self.levels.refreshes() * self.layout.groups()
    }
}

fn depths(task: &Task, link: &Link, inverse: Option<&Inverse>) -> Depths {
    // Weighing each owner by their rows takes a level before the inverse.
    Depths::new(task, link, inverse.map_or(0, |inverse| 1 + inverse.depth()))
}
