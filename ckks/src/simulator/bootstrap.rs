//! A bootstrap on plain slots: its limits, its noise, and the bend of its sine.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::runs::{Errors, MIRRORS, Run, seed};
use super::{Mode, Operation, Simulated, Simulator};
use crate::bootstrap::{BootstrapNoise, headroom, result_shape};
use crate::{Bootstrap, Error, Result, SlotArithmetic};

/// Noise may carry a value this far past a bootstrap's bound, and no harm comes of it.
pub(crate) const BOUND_TOLERANCE: f64 = 1.01;

impl Bootstrap for Simulator {
    /// A value beyond `bound` is an error here. On ciphertexts nobody can see it, and the result is wrong.
    fn bootstrap(&self, x: &Simulated, bound: f64) -> Result<Simulated> {
        let shape = result_shape(&self.params, x.shape);
        let headroom = headroom(&self.params, shape.slots, bound)?;
        let (failure, x) = (x.failure, self.padded_with(x, Complex64::ZERO)?);
        let decoded: Vec<_> = self.mode.runs().filter(|_| x.length() > 0).map(|run| x.decoded(run)).collect();
        if let Some(exact) = decoded.first().filter(|_| self.mode != Mode::Bare) {
            check_bound(exact, bound * BOUND_TOLERANCE)?;
        }
        self.count(Operation::Bootstrap(shape.slots), self.level(&x));
        self.need(|keys| keys.bootstrap(shape.slots));

        // The raise averages the repeats. What is left of their own noise, they all share from here on.
        let repeats = (self.params.slots() / x.length().max(1)) as f64;
        let sine = |part: f64| headroom / TAU * (TAU * part / headroom).sin();
        let bent = |z: Complex64| Complex64::new(sine(z.re), if shape.is_real { 0.0 } else { sine(z.im) });
        let slot = |run: Run, slot: usize| {
            let at = |run: Run| decoded[run.index()][slot];
            match run {
                Run::Exact | Run::Own(_) | Run::Mirror(_) => at(Run::Exact),
                Run::Shared(trial) => {
                    let even =
                        (at(Run::Own(trial % MIRRORS)) + at(Run::Mirror(trial % MIRRORS))) / 2.0 - at(Run::Exact);
                    bent(at(run) + even + (at(Run::Own(trial)) - at(Run::Exact)) / repeats.sqrt())
                }
                Run::Noisy => bent(at(run)),
                Run::Constants => at(run),
            }
        };
        let slots = |run| (0..shape.slots.min(x.length())).map(|index| slot(run, index)).collect();
        let mut fresh = self.value(shape.map(|_| Complex64::ZERO), seed((x.seed, "bootstrap")), slots);
        if let Some(noise) = (fresh.runs.len() > 1).then(|| BootstrapNoise::of(&self.params, shape.slots)).flatten() {
            // There is a rescale at each end.
            let (bound, rescale) = (headroom / noise.ratio, self.params.forecast().rescale_noise(0));
            let shared = (bound * noise.shared.sqrt()).hypot(rescale / repeats.sqrt());
            let own = (bound * noise.own_where_steepest().sqrt()).hypot(rescale);
            let shown = bound * self.params.forecast().bootstrap_noise(shape.slots).unwrap_or(own);
            fresh = self.perturbed(fresh, Errors { shared, own, shown });
        }
        let padding = shape.padding.map_or(Complex64::ZERO, |padding| padding.value);
        Ok(self.step("bootstrap", &[failure], self.padded_with(&fresh, padding)?))
    }
}

/// An error for the first real or imaginary part that is not within ±`limit`.
fn check_bound(values: &[Complex64], limit: f64) -> Result<()> {
    let mut parts = values.iter().flat_map(|value| [value.re, value.im]).enumerate();
    match parts.find(|(_, part)| part.is_nan() || part.abs() > limit) {
        Some((index, value)) => Err(Error::ValueOutOfRange { index: index / 2, value, limit }),
        None => Ok(()),
    }
}
