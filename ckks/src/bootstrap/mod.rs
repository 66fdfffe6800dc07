//! Bootstrapping: giving a spent ciphertext its levels back. [`BootstrapStages`] tells how.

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
pub(crate) use cost::ChainCost;
pub(crate) use forecast::{BootstrapNoise, Moduli};
pub(crate) use iterated::{OnePass, iterate, iterate_one};
pub use stages::BootstrapStages;
pub(crate) use stages::{MOST_BOUND, headroom, key_specs, result_shape};

use crate::scheme::Shape;
use crate::{Ciphertext, Error, Evaluator, Result, SlotArithmetic};

/// Slot arithmetic whose values can get their levels back.
///
/// ```
/// use ckks::prelude::*;
///
/// let mut rng = ckks::secure_rng()?;
/// let context = Context::new(Params::preset("insecure-toy")?)?; // `paper` and `precise` are the secure ones
/// let secret = SecretKey::generate(&context, &mut rng);
/// let eval = Evaluator::new(&secret.evaluation_keys(&KeyPlan::new().bootstrap(2), &mut rng)?);
/// let spent = Plaintext::encode(&context, &[3.0, -8.0], Encoding::new().slots(2).level(0))?;
///
/// let fresh = eval.bootstrap(&secret.encrypt_plaintext(&spent, &mut rng)?, 10.0)?;
/// assert!((secret.decrypt(&eval.mul(&fresh, &fresh)?)?[1] - 64.0).abs() < 1e-3);
/// # Ok::<(), ckks::Error>(())
/// ```
pub trait Bootstrap: SlotArithmetic {
    /// The same values at [`levels_after_bootstrap`](crate::Params::levels_after_bootstrap), from any level.
    ///
    /// No real or imaginary part may exceed `bound` in size. The error is in proportion to `bound`, so keep it tight.
    /// It takes as many passes as the parameters' [`iterations`](crate::BootstrapSpec::iterations).
    ///
    /// The keys are those of [`KeyPlan::bootstrap`](crate::KeyPlan::bootstrap) for the slots of `x`. Without them, a
    /// short vector takes the keys for any count that holds its values, which are far smaller and faster. It comes
    /// back as it went in, with its padding. A dry run asks for the keys of all slots, since real inputs may be longer.
    ///
    /// # Errors
    /// [`Error::NotBootstrappable`]; [`Error::InvalidArgument`] for a bound that the parameters cannot hold; and
    /// [`Error::MissingKey`]. A value beyond the bound is an error in a dry run only: on ciphertexts nobody can see it.
    fn bootstrap(&self, x: &Self::Value, bound: f64) -> Result<Self::Value>;

    /// The same in this many `iterations`, whatever the parameters say (META-BTS: Bae and others, 2022).
    ///
    /// Each pass after the first bootstraps the error that is left, and takes it away. That adds about five bits fewer
    /// than one pass keeps, until the noise of a rescale is all that is left. It takes no more levels and no more keys.
    ///
    /// The later passes are those of complex values. Under the keys for fewer slots, a short vector's padding keeps the
    /// error of the first pass.
    ///
    /// # Errors
    /// Those of [`Self::bootstrap`], and [`Error::InvalidArgument`] for a count that is not from 1 to 8, or for
    /// fewer than all slots under parameters with no `double_angles`. The default body always fails.
    #[doc(alias = "META-BTS")]
    fn bootstrap_iterated(&self, _x: &Self::Value, _bound: f64, _iterations: usize) -> Result<Self::Value> {
        Err(Error::InvalidArgument(
            "this arithmetic has no `bootstrap_iterated`; implement that method for it".to_owned(),
        ))
    }

    /// [`Self::bootstrap`] of each of `values`, for the price of fewer. The results are in the same order.
    ///
    /// - Two real values of one slot count go as one complex value, with the keys and the precision of either alone.
    /// - k values of n slots go as one of k·n slots, given the keys of
    ///   [`KeyPlan::bootstrap_batch`](crate::KeyPlan::bootstrap_batch). That one is up to √2·k times as large, which
    ///   can cost as many times the error of the reduction. The noise of the rescales at both ends stays as it is.
    ///   With k in the hundreds, the first transform loses bits too. A dry run shows both.
    ///
    /// Any others go one by one, as do all under parameters with no `double_angles`. Where the parameters ask for
    /// several passes, two real values share only the first.
    ///
    /// ```
    /// use ckks::prelude::*;
    ///
    /// let mut rng = ckks::secure_rng()?;
    /// let context = Context::new(Params::preset("insecure-toy")?)?;
    /// let secret = SecretKey::generate(&context, &mut rng);
    /// let eval = Evaluator::new(&secret.evaluation_keys(&KeyPlan::new().bootstrap_batch(2, 4), &mut rng)?);
    /// let mut spent = Vec::new();
    /// for value in [1.0, 2.0, 3.0, 4.0, 5.0] {
    ///     let plaintext = Plaintext::encode(&context, &[value, -value], Encoding::new().slots(2).level(0))?;
    ///     spent.push(secret.encrypt_plaintext(&plaintext, &mut rng)?);
    /// }
    ///
    /// let fresh = eval.bootstrap_batch(&spent, 5.0)?;
    /// assert!((secret.decrypt(&fresh[2])?[1] + 3.0).abs() < 1e-4 && fresh[2].level() == 15);
    /// # Ok::<(), ckks::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Self::bootstrap`].
    fn bootstrap_batch(&self, values: &[Self::Value], bound: f64) -> Result<Vec<Self::Value>> {
        values.iter().map(|x| self.bootstrap(x, bound)).collect()
    }
}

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
        iterate(self, values, bound, self.params().bootstrap()?.iterations, |slots, merged| {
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
