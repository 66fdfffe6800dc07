//! `doubling` under encryption: one pass over the rows for the Gram matrix, then one matrix product a round.
//! See `docs/doubling.md`.
//!
//! The *system* is [A | b] transposed: the 1 + d rows of A, and under them one row of b for each target.

mod gram;
mod levels;
mod precision;
mod rehearsal;
mod rounds;
mod run;
#[cfg(test)]
mod tests;
mod upload;
mod weights;

use ckks::{
    Params, SlotArithmetic,
    circuits::{MatrixProduct, Tiling},
};
use gram::Gram;
use levels::Levels;
pub(super) use precision::LARGEST_VALUE;

use super::{Layout, Task};
use crate::{Result, settings::Settings};

/// The two factors of a round are carried this much larger than they are, which makes their noise that much smaller.
/// The masks take the excess away again, and any more would cost them the precision that it gains. The system's own
/// noise counts for more, since the other factor multiplies it by up to 3.8.
const LEFT_GAIN: f64 = 128.0;
const RIGHT_GAIN: f64 = 16.0;
/// So the system, which is their product, is carried this much larger.
const SYSTEM_GAIN: f64 = LEFT_GAIN * RIGHT_GAIN;

/// The circuit of `doubling`, which every party works out alike from the task and the parameters.
#[derive(Debug, Clone)]
pub(crate) struct Doubling {
    task: Task,
    layout: Layout,
    product: MatrixProduct,
    gram: Gram,
    levels: Levels,
    rates: Vec<f64>,
}

impl Doubling {
    /// An error if the parameters cannot carry the task.
    pub fn new(task: &Task, params: &Params) -> Result<Self> {
        Self::checked(task, params).map_err(|error| {
            let other = match most_rounds(task, |fewer| Self::checked(fewer, params).is_ok()) {
                Some(rounds) => format!("--iterations {rounds}"),
                None => "--optimizer nag".to_owned(),
            };
            error.with_help(format!("leave out `--params`, so that they are chosen for the job, or use `{other}`"))
        })
    }

    fn checked(task: &Task, params: &Params) -> Result<Self> {
        precision::check_scale(task, params)?;
        let layout = Layout::new(task, params)?;
        let product = MatrixProduct::new(task.columns + task.targets, task.columns, task.columns, params)?;
        let gram = Gram::cheapest(product.output(), task.max_rows, params.slots());
        let levels = Levels::new(task, gram.depth(), params)?;
        let doubling =
            Self { task: task.clone(), layout, product, gram, levels, rates: task.training.doubling_rates() };
        doubling.check_refresh(params)?;
        Ok(doubling)
    }

    /// The levels with which the task needs no refresh: one number for each way to the Gram matrix.
    pub fn levels_needed(task: &Task) -> Vec<usize> {
        Gram::DEPTHS.map(|depth| Levels::unrefreshed(task, depth, task.training.iterations)).to_vec()
    }

    /// The bootstraps of the whole run.
    pub fn refreshes(&self) -> usize {
        self.levels.refreshes() * self.tiling().tiles()
    }

    /// How the system is cut into ciphertexts.
    pub fn tiling(&self) -> Tiling {
        self.product.output()
    }

    /// The tiles that hold a part of A's diagonal.
    fn diagonal_tiles(&self) -> Vec<usize> {
        let mut tiles: Vec<usize> = (0..self.task.columns).map(|k| self.tiling().locate(k, k).0).collect();
        tiles.dedup();
        tiles
    }
}

/// The most rounds, under those of `task`, with which it `is_carried`.
pub(super) fn most_rounds(task: &Task, is_carried: impl Fn(&Task) -> bool) -> Option<usize> {
    (1..task.training.iterations).rev().find(|&rounds| {
        let training = Settings { iterations: Some(rounds), ..task.training.clone().into() }.check();
        training.is_ok_and(|training| is_carried(&Task { training, ..task.clone() }))
    })
}

/// Rotates with the keys for powers of two, which the products need anyway.
fn rotate_by_bits<E: SlotArithmetic>(eval: &E, x: E::Value, step: usize) -> ckks::Result<E::Value> {
    (0..usize::BITS).filter(|bit| step >> bit & 1 == 1).try_fold(x, |x, bit| eval.rotate(&x, 1 << bit))
}
