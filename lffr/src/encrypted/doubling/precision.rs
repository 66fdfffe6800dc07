//! Whether a parameter set is precise enough for the rounds.
//!
//! A round at rate r multiplies a small eigenvalue of A by 2r. Collinear columns give A an eigenvalue of zero, which
//! noise may make negative. Once the rounds have raised that to about −1, each further one squares it.

use ckks::Params;

use super::Doubling;
use crate::{
    Error, Result,
    encrypted::{Task, noise},
};

/// The bits by which the noise of one rescale, times all the growth after it, stays under 1. The gains on the factors
/// add several more.
const MARGIN_BITS: f64 = -1.0;
/// The same for a refresh, whose error is in proportion to the values and so gains nothing from their size.
const REFRESH_MARGIN_BITS: f64 = 4.0;
/// The largest value that is ever encoded or decrypted.
pub(crate) const LARGEST_VALUE: f64 = 4096.0;

impl Doubling {
    /// −log₂ of the most noise that a rescale may leave in a slot.
    pub fn precision_needed(task: &Task) -> f64 {
        growth_bits(task, &task.training.doubling_rates()) + MARGIN_BITS
    }

    /// An error if the rounds after the first refresh would amplify its error too far.
    pub(super) fn check_refresh(&self, params: &Params) -> Result<()> {
        let Some(round) = self.levels.refreshed_rounds().next() else { return Ok(()) };
        let needed = growth_bits(&self.task, &self.rates[round..]) + REFRESH_MARGIN_BITS;
        let has = params.forecast().bootstrap_precision(self.tiling().slots()).unwrap_or(0.0);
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

/// An error if the scale is too coarse for the rounds, or the base too small for the values.
pub(super) fn check_scale(task: &Task, params: &Params) -> Result<()> {
    let name = params.name();
    if params.max_value() < LARGEST_VALUE {
        let cause = format!(
            "`{name}` holds values up to {:.0}, and `doubling` needs {LARGEST_VALUE} (`base_bits`)",
            params.max_value()
        );
        return Err(Error::usage(cause));
    }
    let (has, needed) = (precision(params), Doubling::precision_needed(task));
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

/// −log₂ of the noise of a rescale at the lowest level, which has the coarsest scale.
fn precision(params: &Params) -> f64 {
    -noise(params).log2()
}

/// log₂ of what `rates` make of an error in each entry of A. An eigenvalue gathers that of a whole row.
fn growth_bits(task: &Task, rates: &[f64]) -> f64 {
    rates.iter().map(|rate| (2.0 * rate).log2()).sum::<f64>() + (task.columns as f64).log2() / 2.0
}
