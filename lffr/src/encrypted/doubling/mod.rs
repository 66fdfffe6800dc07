//! `doubling` under encryption: one pass over the rows for the Gram matrix, then one matrix product a round.
//! See `docs/method.md`.
//!
//! The *system* is [A | b] transposed: the 1 + d rows of A, and under them one row of b for each target.

mod design;
mod evidence;
mod gram;
mod levels;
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

use ckks::{Params, Simulator};
use levels::Levels;
use ndarray::{Array2, ArrayView2};
use system::{DIAGONALS_GAIN, System, TUNED_GAIN, UNTUNED_GAIN};

use super::{
    Contents, Decrypt, Design, Erased, Extra, Layout, Session, Snapshot, Task, Trained, Value, Verdict,
    design::misfit,
    flooding::Amplification,
    trainer::{Needs, Packer, Trainer},
};
use crate::Result;

/// The circuit of `doubling`.
#[derive(Debug, Clone)]
pub(crate) struct Doubling {
    task: Task,
    params: Params,
    layout: Layout,
    system: System,
    evidence: bool,
    levels: Levels,
    rates: Vec<f64>,
}

impl Trainer for Doubling {
    fn needs(task: &Task) -> Result<Needs> {
        // A Gram matrix takes one level or two.
        let depths = [1, 2].map(|depth| Levels::unrefreshed(task, depth, task.training.iterations)).to_vec();
        Ok(Needs { depths, precision: Self::precision_wanted(task), room: Self::room_wanted(task), refresh: None })
    }

    fn fastest(task: &Task, params: &Params) -> Result<Design> {
        design::fastest(task, params)
    }

    fn new(task: &Task, params: &Params, design: Design) -> Result<Self> {
        let system = design.system.ok_or_else(misfit)?;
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

    fn rehearse(&self, simulator: &Simulator, blocks: usize) -> Result<f64> {
        self.run_on_zeros(simulator, blocks).map(|()| 1.0)
    }

    fn block_rows(&self) -> usize {
        self.system.block_rows()
    }

    fn pieces(&self, rows: usize) -> usize {
        self.blocks(rows)
    }

    fn least_ciphertexts(&self) -> usize {
        self.tiles()
    }

    fn bytes_worth_keeping(&self) -> u64 {
        0
    }

    fn refreshes(&self) -> usize {
        self.levels.refreshes() * self.tiles()
    }

    fn refresh_slots(&self) -> usize {
        self.system.tile_slots()
    }

    fn amplification(task: &Task) -> Amplification {
        precision::amplification(task)
    }

    fn item_count(&self, contents: Contents) -> usize {
        self.items(contents).squares().end
    }

    fn packer<'a>(
        &'a self,
        x: ArrayView2<'a, f64>,
        t: ArrayView2<'a, f64>,
        contents: Contents,
        extra: Option<Extra<'a>>,
    ) -> Packer<'a> {
        Box::new(self.pack(x, t, contents, extra.and_then(Extra::penalties)))
    }

    fn train(&self, session: &Session<Erased>, resume: Option<Snapshot<Value>>) -> Result<Trained<Value>> {
        self.run(session, resume)
    }

    fn layout(&self) -> Layout {
        self.layout
    }

    /// The health check, and then as evidence u for each group, and the residuals of each.
    fn check_count(&self) -> usize {
        1 + if self.evidence { 2 * self.layout.groups() } else { 0 }
    }

    fn planned_noise(&self) -> f64 {
        (-Self::accuracy_wanted(&self.task)).exp2()
    }

    fn read_weights<V>(&self, weights: &[V], decrypt: Decrypt<V>) -> Result<Array2<f64>> {
        if self.task.pooled { self.layout.read_weights(weights, decrypt) } else { self.read_system(weights, decrypt) }
    }

    fn judge<V>(&self, checks: &[V], weights: ArrayView2<f64>, decrypt: Decrypt<V>) -> Result<Verdict> {
        self.verdict(checks, weights, decrypt)
    }
}

impl Doubling {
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
