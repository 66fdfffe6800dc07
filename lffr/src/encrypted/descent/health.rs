//! Telling a run that blew up from a sound one, with no rows to look at.
//!
//! The health check is κ · gᵀB̄⁻¹g / 4n at the last step, averaged over the targets, where κ is the curvature. B̄ bounds
//! the Hessian, so this is at most the mean squared residual. It falls to zero as a run converges. In a run that blows
//! up, the error lies along the steepest direction, where the two are about equal.

use ckks::SlotArithmetic;
use ndarray::ArrayView2;

use super::{Descent, step_sizes::StepSizes};
use crate::{Error, Result, Sigmoid, encrypted::sums::sum_periods, method::Z_LIMIT};

/// The steps for which the two bounds below were measured. Weights grow about as the root of the steps.
const MEASURED_STEPS: f64 = 30.0;
const LINEAR_WEIGHT_BOUND: f64 = 4.0;
const SIGMOID_WEIGHT_BOUND: f64 = 16.0;
/// A run has blown up if its residuals are this many times the largest target.
const WORST_RESIDUAL: f64 = 4.0;

impl Descent {
    /// What a refresh is told that no weight exceeds. Each doubling of it costs the refresh a bit of precision.
    pub(super) fn weight_bound(&self) -> f64 {
        let training = &self.task.training;
        let base = match training.sigmoid {
            None => LINEAR_WEIGHT_BOUND * training.scaling.target_bound().max(1.0),
            Some(_) => SIGMOID_WEIGHT_BOUND,
        };
        let distance = training.iterations as f64 * training.learning_rate() / MEASURED_STEPS;
        (base * distance.max(1.0).sqrt()).min(2.0 * Z_LIMIT) + self.task.warm_start.unwrap_or(0.0)
    }

    /// One group's part of the health check, from its gradient over `rows`, with the columns not yet added up.
    pub(super) fn health_terms<E: SlotArithmetic>(
        &self,
        eval: &E,
        gradient: &E::Value,
        sizes: &StepSizes<E::Value>,
        rows: usize,
    ) -> Result<E::Value> {
        let step = eval.mul(gradient, &self.weighed(eval, sizes, &[1.0], eval.level(gradient))?)?;
        let factor = self.curvature() / (2.0 * self.gain(rows) * rows as f64 * self.task.targets as f64);
        let health = eval.mul(&step, &eval.mul_scalar(gradient, factor)?)?;
        Ok(eval.lower(&health, 0)?)
    }

    /// Adds up all slots, which leaves nothing of the gradient but this one number.
    pub(super) fn health<E: SlotArithmetic>(&self, eval: &E, terms: E::Value) -> Result<E::Value> {
        sum_periods(eval, terms, 1)
    }

    /// The key holder's verdict on decrypted weights and their health check.
    pub fn check(&self, health: f64, weights: ArrayView2<f64>) -> Result<()> {
        let training = &self.task.training;
        let refreshed = self.refreshes() > 0;
        let bound = if refreshed { self.weight_bound() } else { self.weight_bound().max(2.0 * Z_LIMIT) };
        let worst = match training.sigmoid {
            None => WORST_RESIDUAL * training.scaling.target_bound(),
            Some(_) => 1.0,
        };
        let cause = if health.is_nan() || health.abs() > worst * worst {
            format!("the health check is {health:.3e}, and a sound run stays under {:.0}", worst * worst)
        } else if let Some(weight) = weights.iter().find(|weight| weight.is_nan() || weight.abs() > bound) {
            let whose = if refreshed { "the refresh's bound" } else { "the bound" };
            format!("a weight is {weight:.3e}, past {whose} of {bound:.0}")
        } else {
            return Ok(());
        };
        Err(Error::diverged(cause).with_help(self.remedy()))
    }

    /// The likely cure for a run that blew up.
    pub fn remedy(&self) -> &'static str {
        let training = &self.task.training;
        match training.sigmoid {
            Some(Sigmoid::Cubic) => "use `--sigmoid wide`: the cubic holds only for |z| up to 5",
            _ if training.learning_rate() > 1.0 => "lower `--learning-rate` to 1",
            _ => "add `--ridge`, or use fewer `--iterations` or a larger `--batch-size`",
        }
    }
}
