//! Bootstrapping: giving a spent ciphertext its levels back.
//!
//! Start with [`BootstrapStages`], which has the idea, and then read the stages in their order.
//!
//! | File | Has |
//! |---|---|
//! | [`slots_to_coefficients`] | Stage 1, SlotsToCoeffs |
//! | [`modulus_raise`] | Stage 2, ModRaise and SubSum |
//! | [`coefficients_to_slots`] | Stage 3, CoeffsToSlots |
//! | [`modular_reduction`] | Stage 4, EvalMod |
//! | [`fourier`] | The matrices of stages 1 and 3 |
//! | [`iterated`] | Several passes, for more precision |
//! | [`batch`], [`merge`] | One pass for several ciphertexts |
//! | [`forecast`], [`cost`] | The error and the time, for choosing parameters |
//!
//! The method is from Cheon, Han, Kim, Kim and Song, *Bootstrapping for approximate homomorphic encryption* (2018).
//! There SlotsToCoeffs comes last. To take it first is the *slim* order of Chen and Han, *Homomorphic lower digits
//! removal and improved FHE bootstrapping* (2018).

mod batch;
mod coefficients_to_slots;
mod cost;
mod forecast;
mod fourier;
mod iterated;
mod merge;
mod modular_reduction;
mod modulus_raise;
mod slots_to_coefficients;
mod stages;

pub(crate) use batch::{Batch, batch_key_specs};
pub(crate) use coefficients_to_slots::matrix_bytes;
pub(crate) use cost::ChainCost;
pub use forecast::BootstrapCause;
pub(crate) use forecast::{BootstrapNoise, Moduli};
pub(crate) use iterated::{OnePass, iterate, iterate_one};
pub use stages::BootstrapStages;
pub(crate) use stages::{MOST_BOUND, headroom, key_specs, result_shape};

use crate::scheme::Shape;
use crate::{Bootstrap, Ciphertext, Evaluator, Result, SlotArithmetic};

impl Bootstrap for Evaluator {
    fn bootstrap(&self, x: &Ciphertext, bound: f64) -> Result<Ciphertext> {
        self.check(x)?;
        self.bootstrap_iterated(x, bound, self.params().bootstrap()?.iterations)
    }

    fn bootstrap_iterated(&self, x: &Ciphertext, bound: f64, iterations: usize) -> Result<Ciphertext> {
        iterate_one(self, x, bound, iterations)
    }

    fn bootstrap_batch(&self, values: &[Ciphertext], bound: f64) -> Result<Vec<Ciphertext>> {
        values.iter().try_for_each(|x| self.check(x))?;
        iterate(self, values, bound, self.params().bootstrap()?.iterations, &|slots, merged| {
            batch::has_keys(self, slots, merged)
        })
    }
}

impl OnePass for Evaluator {
    fn shape(x: &Ciphertext) -> Shape {
        x.shape
    }

    fn reshaped(x: Ciphertext, shape: Shape) -> Ciphertext {
        Ciphertext { shape, ..x }
    }

    fn one_pass(&self, batch: &Batch, members: &[Ciphertext], bound: f64) -> Result<Vec<Ciphertext>> {
        if batch.is_merged() {
            return merge::bootstrap_merged(self, batch, members, bound);
        }
        let stages = BootstrapStages::new(self, &members[0], bound)?;
        Ok(vec![stages.reduce_modulo(&stages.up_to_reduction(&members[0])?)?])
    }

    fn error_of(&self, fresh: &Ciphertext, x: &Ciphertext, shape: Shape) -> Result<Ciphertext> {
        // What this leaves in the hidden slots of a cropped `x`, the next pass masks.
        let whole = |x: &Ciphertext| Ciphertext { shape: Shape { padding: None, ..x.shape }, ..x.clone() };
        Ok(Ciphertext { shape, ..self.sub(&whole(fresh), &whole(x))? })
    }

    fn corrected(&self, fresh: &Ciphertext, _: &Ciphertext, error: &Ciphertext) -> Result<Ciphertext> {
        self.sub(fresh, error)
    }
}
