//! At which level each step runs, and so where the weights are refreshed.
//!
//! Every operation costs in proportion to its level. So the steps are laid out backwards from the end, and each
//! starts with exactly the levels that will be spent before the next refresh.

use ckks::Params;

use super::gradient::{DEPTH_FROM_ZERO, Link};
use crate::{
    Error, Result,
    encrypted::{Task, scoring},
    text::counted,
};

/// The multiplication by B̄⁻¹, which carries the update of the weights with it.
const UPDATE_DEPTH: usize = 1;
/// The health check ends one level under the last step.
const HEALTH_DEPTH: usize = 1;
/// Each step weighs B̄⁻¹ by its rate and momentum, one level above the update.
const STEP_SIZES_ABOVE: usize = UPDATE_DEPTH + 1;

/// The levels that the parts of a run take.
#[derive(Debug, Clone, Copy)]
pub(super) struct Depths {
    step: usize,
    first_step: usize,
    /// Pooling the owners' B̄ and inverting it.
    pooling: usize,
    /// What the last weights need: to be averaged, and to score.
    closing: usize,
}

impl Depths {
    pub fn new(task: &Task, link: &Link, pooling: usize) -> Self {
        let step = link.gradient_depth() + UPDATE_DEPTH;
        let first_step = if task.warm_start.is_some() { step } else { DEPTH_FROM_ZERO + UPDATE_DEPTH };
        Self { step, first_step, pooling, closing: if task.scoring { 1 + scoring::DEPTH } else { 0 } }
    }

    /// The levels of `steps` steps with no refresh.
    pub fn unrefreshed(&self, steps: usize) -> usize {
        let lead_in = self.first_step.max(STEP_SIZES_ABOVE + self.pooling);
        lead_in + self.step * (steps - 1) + self.closing.max(HEALTH_DEPTH)
    }
}

/// The level of every step of a run.
#[derive(Debug, Clone, Copy)]
pub(super) struct Levels {
    depths: Depths,
    steps: usize,
    /// The level that the last step leaves.
    last: usize,
    /// The steps after the last refresh.
    tail: usize,
    /// The steps between two refreshes.
    stretch: usize,
}

impl Levels {
    pub fn new(depths: Depths, steps: usize, params: &Params) -> Result<Self> {
        let last = depths.closing.max(HEALTH_DEPTH);
        if depths.unrefreshed(steps) <= params.levels() {
            return Ok(Self { depths, steps, last, tail: steps, stretch: steps });
        }
        // No step can leave more than a refresh gives it, or than B̄⁻¹ has.
        let highest = params.levels_after_bootstrap().and_then(|refreshed| {
            let of_step_sizes = params.levels().checked_sub(STEP_SIZES_ABOVE + depths.pooling)?;
            Some(refreshed.checked_sub(depths.step)?.min(of_step_sizes)).filter(|&highest| highest >= HEALTH_DEPTH)
        });
        let Some(highest) = highest else { return Err(too_few_levels(depths, steps, params)) };
        let last = if last <= highest { last } else { HEALTH_DEPTH };
        Ok(Self { depths, steps, last, tail: (highest - last) / depths.step + 1, stretch: highest / depths.step + 1 })
    }

    /// The level of the weights after `step`, which counts from 0.
    pub fn after(&self, step: usize) -> usize {
        let to_come = self.steps - 1 - step;
        match to_come.checked_sub(self.tail) {
            None => self.last + self.depths.step * to_come,
            Some(before_tail) => self.depths.step * (before_tail % self.stretch),
        }
    }

    /// The level at which `step` takes its weights and rows.
    pub fn before(&self, step: usize) -> usize {
        self.after(step) + if step == 0 { self.depths.first_step } else { self.depths.step }
    }

    /// The level that the last weights need.
    pub fn closing(&self) -> usize {
        self.depths.closing
    }

    /// The level at which owners encrypt their rows.
    pub fn of_rows(&self) -> usize {
        self.telling_steps().map(|step| self.before(step)).max().unwrap_or(0)
    }

    /// The level at which owners encrypt B̄ or its inverse.
    pub fn of_bound(&self) -> usize {
        let highest = self.telling_steps().map(|step| self.after(step)).max().unwrap_or(0);
        highest + STEP_SIZES_ABOVE + self.depths.pooling
    }

    pub fn refreshes(&self) -> usize {
        self.steps.saturating_sub(self.tail).div_ceil(self.stretch) + usize::from(self.last < self.closing())
    }

    /// The first steps and the last. Those between only repeat their levels.
    pub fn telling_steps(&self) -> impl Iterator<Item = usize> + use<> {
        let opening = self.steps.min(2 * self.stretch + 2);
        (0..opening).chain(self.steps.saturating_sub(self.tail + 1).max(opening)..self.steps)
    }
}

fn too_few_levels(depths: Depths, steps: usize, params: &Params) -> Error {
    let name = params.name();
    let fitting = params.levels().checked_sub(depths.unrefreshed(1)).map_or(0, |spare| spare / depths.step + 1);
    let mut cause = format!("`{name}` has levels for {} of this job, not {steps}", counted(fitting, "step"));
    if let Some(refreshed) = params.levels_after_bootstrap() {
        cause += &format!(": a refresh leaves {refreshed} levels, and a step takes {}", depths.step);
    }
    let fewer = if fitting > 0 { format!(", or `--iterations {fitting}`") } else { String::new() };
    Error::usage(cause).with_help(format!("use `--params paper`, which refreshes the weights{fewer}"))
}
