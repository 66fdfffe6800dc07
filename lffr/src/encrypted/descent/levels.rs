//! At which level each step runs, and so where the weights are refreshed.
//!
//! Every operation costs in proportion to its level. So the steps are laid out backwards from the end, and each
//! starts with exactly the levels that will be spent before the next refresh.

use ckks::Params;

use super::{
    gradient::{DEPTH_FROM_ZERO, Link},
    preconditioner::Bound,
};
use crate::{
    Error, Result,
    encrypted::{Task, scoring},
    text::counted,
    vocabulary::{ITERATIONS, PARAMS},
};

/// The multiplication by B̄⁻¹ or H⁻¹, which carries the update of the weights with it.
const UPDATE_DEPTH: usize = 1;
/// The health check ends one level under the last step.
const HEALTH_DEPTH: usize = 1;

/// The levels that the parts of a run take.
#[derive(Debug, Clone, Copy)]
pub(super) struct Depths {
    step: usize,
    first_step: usize,
    /// From the bound as the owners send it to the weights that a step makes with it.
    bound: usize,
    /// Whether the weights to start from come out of the inversion, and so with as few levels as the inverse.
    starts_low: bool,
    /// What the last weights need: to be averaged, and to score.
    closing: usize,
}

impl Depths {
    pub fn new(task: &Task, link: &Link, bound: &Bound) -> Self {
        // One level goes to the step's rate and momentum. They are put on B̄⁻¹, or for H⁻¹ on the gradient.
        let (on_bound, on_gradient) = match bound {
            Bound::Given => (1, 0),
            // Weighting each owner by their rows takes a level before the inverse.
            Bound::Pooled(inverse) => (1 + inverse.depth() + 1, 0),
            Bound::Whole { depth } => (*depth, 1),
        };
        let step = link.gradient_depth() + on_gradient + UPDATE_DEPTH;
        let starts_low = on_gradient > 0;
        let first_step = if task.warm_start.is_some() || starts_low { step } else { DEPTH_FROM_ZERO + UPDATE_DEPTH };
        let closing = if task.scoring { 1 + scoring::DEPTH } else { 0 };
        Self { step, first_step, bound: on_bound + UPDATE_DEPTH, starts_low, closing }
    }

    /// The levels of `steps` steps with no refresh.
    pub fn unrefreshed(&self, steps: usize) -> usize {
        self.first_step.max(self.bound) + self.step * (steps - 1) + self.closing.max(HEALTH_DEPTH)
    }

    /// With a refresh before every step: the levels of the bound, and those that a refresh must leave.
    pub fn refreshed(&self) -> (usize, usize) {
        (self.bound + HEALTH_DEPTH, self.step + HEALTH_DEPTH)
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
        if !depths.starts_low && depths.unrefreshed(steps) <= params.levels() {
            return Ok(Self { depths, steps, last, tail: steps, stretch: steps });
        }
        // No step can leave more than a refresh gives it, or than the inverse of the bound has.
        let highest = params.levels_after_bootstrap().and_then(|refreshed| {
            let of_bound = params.levels().checked_sub(depths.bound)?;
            Some(refreshed.checked_sub(depths.step)?.min(of_bound)).filter(|&highest| highest >= HEALTH_DEPTH)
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
        self.distinct_steps().map(|step| self.before(step)).max().unwrap_or(0)
    }

    /// The level at which owners encrypt H, B̄ or its inverse.
    pub fn of_bound(&self) -> usize {
        self.highest_result() + self.depths.bound
    }

    /// The level of the rows of H⁻¹, and of the start that comes with them.
    pub fn of_whole_inverse(&self) -> usize {
        self.highest_result() + UPDATE_DEPTH
    }

    fn highest_result(&self) -> usize {
        self.distinct_steps().map(|step| self.after(step)).max().unwrap_or(0)
    }

    pub fn refreshes(&self) -> usize {
        let of_start = usize::from(self.depths.starts_low && self.of_whole_inverse() < self.before(0));
        of_start + self.steps.saturating_sub(self.tail).div_ceil(self.stretch) + usize::from(self.last < self.closing())
    }

    /// The first steps and the last. Those between only repeat their levels.
    pub fn distinct_steps(&self) -> impl Iterator<Item = usize> + use<> {
        let opening = self.steps.min(2 * self.stretch + 2);
        (0..opening).chain(self.steps.saturating_sub(self.tail + 1).max(opening)..self.steps)
    }
}

fn too_few_levels(depths: Depths, steps: usize, params: &Params) -> Error {
    let name = params.name();
    if depths.starts_low {
        let ((fresh, after), has) = (depths.refreshed(), params.levels_after_bootstrap());
        let has = has.map_or("no refresh".to_owned(), |after| format!("{after} after a refresh"));
        return Error::usage(format!(
            "`{name}` has {} levels and {has}, and this job needs {fresh}, and {after} after a refresh",
            params.levels()
        ));
    }
    let fitting = params.levels().checked_sub(depths.unrefreshed(1)).map_or(0, |spare| spare / depths.step + 1);
    let mut cause = format!("`{name}` has levels for {} of this job, not {steps}", counted(fitting, "step"));
    if let Some(refreshed) = params.levels_after_bootstrap() {
        cause += &format!(": a refresh leaves {refreshed} levels, and a step takes {}", depths.step);
    }
    let fewer = if fitting > 0 { format!(", or {}", ITERATIONS.set(fitting)) } else { String::new() };
    Error::usage(cause)
        .with_help(format!("use a set that refreshes the weights, such as {}{fewer}", PARAMS.set("paper")))
}
