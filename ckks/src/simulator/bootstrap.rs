//! A bootstrap on plain slots: its limits, its noise, and the bend of its sine.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::runs::{Errors, MIRRORS, Run, seed};
use super::{Mode, Operation, Simulated, Simulator};
use crate::bootstrap::{Batch, OnePass, headroom, iterate, iterate_one, result_shape};
use crate::scheme::Shape;
use crate::{Bootstrap, Error, Result, SlotArithmetic};

/// Noise may carry a value this far past a bootstrap's bound, and no harm comes of it.
pub(crate) const BOUND_TOLERANCE: f64 = 1.01;

impl Bootstrap for Simulator {
    /// A value beyond `bound` is an error here. On ciphertexts nobody can see it, and the result is wrong.
    fn bootstrap(&self, x: &Simulated, bound: f64) -> Result<Simulated> {
        self.bootstrap_iterated(x, bound, self.params.bootstrap()?.iterations)
    }

    fn bootstrap_iterated(&self, x: &Simulated, bound: f64, iterations: usize) -> Result<Simulated> {
        iterate_one(self, x, bound, iterations)
    }

    fn bootstrap_batch(&self, values: &[Simulated], bound: f64) -> Result<Vec<Simulated>> {
        iterate(self, values, bound, self.params.bootstrap()?.iterations, &|_, _| true)
    }
}

impl OnePass for Simulator {
    fn shape(x: &Simulated) -> Shape {
        x.shape
    }

    fn reshaped(x: Simulated, shape: Shape) -> Simulated {
        Simulated { shape, ..x }
    }

    fn one_pass(&self, batch: &Batch, members: &[Simulated], bound: f64) -> Result<Vec<Simulated>> {
        // A cropped vector is alone in its batch, and takes the keys for the slots that it shows.
        let slots = members[0].shape.visible_slots();
        let count = batch.merged_slots / batch.slots;
        let fresh = members.iter().map(|x| self.refreshed(x, bound, batch, slots * count));
        let fresh = fresh.collect::<Result<_>>()?;
        self.count(Operation::Bootstrap(slots * count), self.level(&members[0]));
        self.need(|keys| keys.bootstrap_batch(slots, count));
        Ok(fresh)
    }

    /// The errors of `fresh` will cancel, which runs cannot show. So the next pass gets only the noise of lowering it.
    fn error_of(&self, fresh: &Simulated, x: &Simulated, shape: Shape) -> Result<Simulated> {
        let zeros = self.value(shape, seed((fresh.seed, "error")), &|_| vec![Complex64::ZERO; x.length()]);
        Ok(self.rescaled(zeros))
    }

    fn corrected(&self, fresh: &Simulated, x: &Simulated, error: &Simulated) -> Result<Simulated> {
        let raised = self.raised(&self.padded_with(x, Complex64::ZERO)?, |component| component);
        let padding = fresh.shape.padding.map_or(Complex64::ZERO, |padding| padding.value);
        self.sub(&Simulated { failure: x.failure, ..self.padded_with(&raised, padding)? }, error)
    }
}

impl Simulator {
    /// `x` after its `batch` has had a pass of `merged_slots` slots.
    fn refreshed(&self, x: &Simulated, bound: f64, batch: &Batch, merged_slots: usize) -> Result<Simulated> {
        let shape = result_shape(&self.params, x.shape);
        let headroom = batch.growth() * headroom(&self.params, merged_slots, bound)?;
        let failure = x.failure;
        let x = self.padded_with(x, Complex64::ZERO)?;
        if x.length() > 0 && self.mode != Mode::Bare {
            check_bound(&x.decoded(Run::Exact), bound * BOUND_TOLERANCE)?;
        }
        let mut fresh = self.raised(&x, |component| headroom / TAU * (TAU * component / headroom).sin());
        if let Some(noise) = (fresh.runs.len() > 1).then(|| batch.noise(&self.params, merged_slots, bound)).flatten() {
            // There is a rescale at each end.
            let bound = headroom / noise.ratio;
            let rescale = self.params.forecast().rescale_noise(0);
            let repeats = (self.params.slots() / x.length()) as f64;
            let mut shared = (bound * noise.shared.sqrt()).hypot(rescale / repeats.sqrt());
            let mut own = bound * noise.own_where_steepest().sqrt();
            if batch.averages {
                shared = shared.hypot(own * (merged_slots as f64 / self.params.slots() as f64).sqrt());
                own = 0.0;
            }
            // In a merged value, the other members bend each one's values too.
            if batch.growth() > 1.0 {
                shared = shared.hypot(bound * noise.left_after(1).sqrt());
            }
            let shown = (noise.of_ends(rescale.powi(2), 1) + bound.powi(2) * noise.left_after(1)).sqrt();
            fresh = self.perturbed(fresh, Errors { shared, own: own.hypot(rescale), shown });
        }
        let padding = shape.padding.map_or(Complex64::ZERO, |padding| padding.value);
        Ok(self.step("bootstrap", &[failure], self.padded_with(&fresh, padding)?))
    }

    /// `x`, whose padding is zero, at the level after a bootstrap and with each real and imaginary part put through
    /// `sine`.
    ///
    /// The raise averages the repeats. What is left of their own noise, they all share from here on.
    fn raised(&self, x: &Simulated, sine: impl Fn(f64) -> f64) -> Simulated {
        let shape = result_shape(&self.params, x.shape);
        let repeats = (self.params.slots() / x.length().max(1)) as f64;
        let decoded: Vec<_> = self.mode.runs().filter(|_| x.length() > 0).map(|run| x.decoded(run)).collect();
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
        self.value(shape.map(|_| Complex64::ZERO), seed((x.seed, "bootstrap")), &slots)
    }
}

/// An error for the first real or imaginary part that is not within ±`limit`.
fn check_bound(values: &[Complex64], limit: f64) -> Result<()> {
    let mut components = values.iter().flat_map(|value| [value.re, value.im]).enumerate();
    match components.find(|(_, component)| component.is_nan() || component.abs() > limit) {
        Some((index, value)) => Err(Error::ValueOutOfRange { index: index / 2, value, limit }),
        None => Ok(()),
    }
}
