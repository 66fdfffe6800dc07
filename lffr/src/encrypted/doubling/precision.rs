//! Whether a parameter set is precise enough for the rounds.
//!
//! A round at rate r multiplies a small eigenvalue of A by 2r. Collinear columns give A an eigenvalue of zero, which
//! noise may make negative. Once the rounds have raised that to about −1, each further one squares it.

use ckks::Params;

use super::{Doubling, system::TUNED_GAIN};
use crate::{
    Error, Result,
    encrypted::{LARGEST_VALUE, Task, flooding::Amplification, noise},
    method::growth,
};

/// The bits by which the noise of one rescale, times all the growth after it, stays under 1. The gains on the factors
/// add several more.
const MARGIN_BITS: f64 = -1.0;
/// The same for a refresh, whose error is in proportion to the values and so gains nothing from their size.
const REFRESH_MARGIN_BITS: f64 = 4.0;
/// What rounds that no rehearsal has seen are given at least, so that they agree with their clear twin to several digits.
const UNTUNED_PRECISION: f64 = 20.0;
/// The server's factor on pooled rows is about 2/cells. This many bits under log₂ of the cells keep it above 4/Δ
/// from logN 14 up.
const POOLING_MARGIN_BITS: f64 = 10.0;

/// The error in an entry of the first system that would explain all noise of the rounds, in units of a rescale's. It
/// is about twice what collinear tables of up to this many columns show. In wider ones it grows as the columns.
const SYSTEM_NOISE: f64 = 0.125;
const NARROW_COLUMNS: f64 = 16.0;
/// The noise of a pooled weight after the last round, in the same units.
const CLOSING_NOISE: f64 = 64.0;
/// Under a refresh, weights are carried this much smaller than they are.
const REFRESHED_WEIGHTS: f64 = 32.0;
/// The ‖(w, 1)‖ that is assumed where no rehearsal has seen the weights.
const UNTUNED_WEIGHT_LENGTH: f64 = 8.0;

impl Doubling {
    /// −log₂ of the noise of a rescale that the planner aims for.
    pub fn precision_wanted(task: &Task) -> f64 {
        precision_needed(task).max(Self::accuracy_wanted(task))
    }

    /// The part of that which the accuracy of the weights asks for. A run that is safe from blowing up may need more.
    pub fn accuracy_wanted(task: &Task) -> f64 {
        task.training.tuning.map_or(UNTUNED_PRECISION, |tuning| tuning.precision_bits.into())
    }

    /// What no entry of the last system exceeds.
    pub(super) fn weight_bound(task: &Task) -> f64 {
        let bits = task.training.tuning.and_then(|tuning| tuning.weight_bits);
        bits.map_or(LARGEST_VALUE, |bits| f64::from(bits).exp2())
    }

    /// The largest value that the planner leaves room for. Weights with a bound of their own keep their gain to the end.
    pub fn room_wanted(task: &Task) -> f64 {
        let is_bounded = task.training.tuning.is_some_and(|tuning| tuning.weight_bits.is_some());
        // The bound has a factor of two to spare, and so has the planner's base.
        if is_bounded { Self::weight_bound(task) / 2.0 * TUNED_GAIN } else { LARGEST_VALUE }
    }

    /// An error if the rounds after the first refresh would amplify its error too far.
    pub(super) fn check_refresh(&self) -> Result<()> {
        let params = &self.params;
        let Some(round) = self.levels.refreshed_rounds().next() else { return Ok(()) };
        let needed = growth_bits(&self.task, &self.rates[round..]) + REFRESH_MARGIN_BITS;
        let has = params.forecast().bootstrap_precision(self.system.tile_slots()).unwrap_or(0.0);
        if has >= needed {
            return Ok(());
        }
        let (name, rounds) = (params.name(), self.rates.len());
        let cause = format!(
            "`{name}` is too coarse for {rounds} rounds: its refresh keeps {has:.0} bits, and they need {needed:.0}"
        );
        Err(Error::usage(cause))
    }
}

/// An error E in the first system moves the weights by φ(A)·E·(w, 1), where φ(λ) is about the lesser of 1/λ and G.
///
/// Rows vary along that direction by √((1 + d)λ). So with each of the 1 + d directions at its worst, λ = 1/G, a score
/// has (1 + d)/√G times the error of a weight.
pub(super) fn amplification(task: &Task) -> Amplification {
    let weights = task.training.tuning.and_then(|tuning| tuning.weights);
    let weight_length = weights.map_or(UNTUNED_WEIGHT_LENGTH, |weights| weights.length_bits.exp2());
    let growth = growth(&task.training.doubling_rates());
    let columns = task.columns as f64;
    let of_rounds = SYSTEM_NOISE * (columns / NARROW_COLUMNS).max(1.0) * growth * weight_length;
    let of_rescale = of_rounds.hypot(CLOSING_NOISE);
    let in_scores = (of_rounds * columns / growth.sqrt()).hypot(CLOSING_NOISE * columns.sqrt()) / of_rescale;
    Amplification { of_rescale, of_refresh: growth * weight_length.hypot(REFRESHED_WEIGHTS), in_scores, weight_length }
}

/// An error if the scale is too coarse for the rounds, or the base too small for the values.
pub(super) fn check_scale(task: &Task, params: &Params) -> Result<()> {
    let name = params.name();
    let room = Doubling::room_wanted(task).min(LARGEST_VALUE).max(Doubling::weight_bound(task));
    if params.max_value() < room {
        let cause =
            format!("`{name}` holds values up to {:.0}, and `doubling` needs {room} (`base_bits`)", params.max_value());
        return Err(Error::usage(cause));
    }
    let (has, needed) = (precision(params), precision_needed(task));
    if has >= needed {
        return Ok(());
    }
    let cause = format!(
        "`{name}` is too coarse for {} rounds of `doubling`: a product keeps {has:.0} bits, and they need {:.0}",
        task.training.iterations,
        needed.ceil()
    );
    Err(Error::usage(cause))
}

/// −log₂ of the most noise that a rescale may leave in a slot, or the run may blow up.
fn precision_needed(task: &Task) -> f64 {
    let for_any_table = growth_bits(task, &task.training.doubling_rates()) + MARGIN_BITS;
    match task.training.tuning {
        None => for_any_table,
        Some(_) if task.pooled => {
            for_any_table.max((task.max_rows as f64 * task.columns as f64).log2() - POOLING_MARGIN_BITS)
        }
        // A lone owner's rehearsal has seen whether there is an eigenvalue near zero.
        Some(tuning) => for_any_table.min(tuning.precision_bits.into()),
    }
}

/// −log₂ of the noise of a rescale at the lowest level.
fn precision(params: &Params) -> f64 {
    -noise(params).log2()
}

/// log₂ of what `rates` make of an error in each entry of A. An eigenvalue gathers that of a whole row.
fn growth_bits(task: &Task, rates: &[f64]) -> f64 {
    growth(rates).log2() + (task.columns as f64).log2() / 2.0
}
