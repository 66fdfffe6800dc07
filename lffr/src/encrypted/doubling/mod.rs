//! `doubling` under encryption: one pass over the rows for the Gram matrix, then one matrix product a round.
//! See `docs/doubling.md`.
//!
//! The *system* is [A | b] transposed: the 1 + d rows of A, and under them one row of b for each target.

mod evidence;
mod gram;
mod levels;
pub(super) mod pairs;
mod pooling;
mod precision;
mod rehearsal;
mod run;
mod system;
#[cfg(test)]
mod tests;
mod upload;
mod weights;
mod wide;

use ckks::Params;
use levels::Levels;
pub(super) use precision::LARGEST_VALUE;
use system::{DIAGONALS_GAIN, System, TUNED_GAIN, UNTUNED_GAIN};

use super::{
    Design, Layout, Task,
    design::{SystemDesign, misfit},
};
use crate::Result;

/// The circuit of `doubling`, which every party works out alike from the task, the parameters and the design.
#[derive(Debug, Clone)]
pub(crate) struct Doubling {
    task: Task,
    params: Params,
    pub(super) layout: Layout,
    system: System,
    evidence: bool,
    levels: Levels,
    rates: Vec<f64>,
}

impl Doubling {
    /// An error if the parameters cannot carry the task.
    pub fn new(task: &Task, params: &Params, design: Design, system: SystemDesign) -> Result<Self> {
        precision::check_scale(task, params)?;
        let (layout, system) = (Layout::new(task, params, design)?, System::new(task, params, system)?);
        if layout.diagonals.is_some() || design.evidence && !(task.pooled && task.scoring) {
            return Err(misfit());
        }
        let doubling = Self {
            task: task.clone(),
            params: params.clone(),
            layout,
            levels: Levels::new(task, system.gram_depth(), params)?,
            system,
            evidence: design.evidence,
            rates: task.training.doubling_rates(),
        };
        doubling.check_refresh()?;
        Ok(doubling)
    }

    /// The levels with which the task needs no refresh, for a Gram matrix of one level and of two.
    pub fn levels_needed(task: &Task) -> Vec<usize> {
        [1, 2].map(|depth| Levels::unrefreshed(task, depth, task.training.iterations)).to_vec()
    }

    /// The bootstraps of the whole run.
    pub fn refreshes(&self) -> usize {
        self.levels.refreshes() * self.tiles()
    }

    /// The ciphertexts of the system.
    pub fn tiles(&self) -> usize {
        self.system.tiles()
    }

    /// How much larger than it is the system is carried between rounds.
    fn gain(&self) -> f64 {
        match self.system {
            // An entry of the penalty, times the gain, must still be a value that can be encoded.
            System::Diagonals(_) => DIAGONALS_GAIN.min(0.99 * self.params.max_value()),
            System::Tiles { .. } if self.task.training.tuning.is_some() => TUNED_GAIN,
            System::Tiles { .. } => UNTUNED_GAIN,
        }
    }

    /// The tiles that hold a part of A's diagonal.
    fn diagonal_tiles(&self) -> Vec<usize> {
        let mut tiles: Vec<usize> = (0..self.task.columns).map(|k| self.system.locate(k, k).0).collect();
        tiles.dedup();
        tiles
    }
}
