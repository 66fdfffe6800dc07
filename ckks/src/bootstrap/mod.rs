//! Bootstrapping: giving a spent ciphertext its levels back. [`BootstrapStages`] tells how.

mod coefficients_to_slots;
mod forecast;
mod fourier;
mod modular_reduction;
mod modulus_raise;
mod slots_to_coefficients;

pub(crate) use forecast::BootstrapNoise;

use crate::scheme::{KeySpec, Padding, Purpose, Shape};
use crate::{BootstrapSpec, Ciphertext, Error, Evaluator, Params, Result, SlotArithmetic};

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
    ///
    /// The keys are those of [`KeyPlan::bootstrap`](crate::KeyPlan::bootstrap) for the slots of `x`. Without them, a
    /// short vector takes the keys for any count that holds its values, which are far smaller and faster. It comes
    /// back as it went in, with its padding. A dry run asks for the keys of all slots, since real inputs may be longer.
    ///
    /// # Errors
    /// [`Error::NotBootstrappable`]; [`Error::InvalidArgument`] for a bound that the parameters cannot hold; and
    /// [`Error::MissingKey`]. A value beyond the bound is an error in a dry run only: on ciphertexts nobody can see it.
    fn bootstrap(&self, x: &Self::Value, bound: f64) -> Result<Self::Value>;
}

impl Bootstrap for Evaluator {
    fn bootstrap(&self, x: &Ciphertext, bound: f64) -> Result<Ciphertext> {
        let stages = BootstrapStages::new(self, x, bound)?;
        let raised = stages.raise_modulus(&stages.slots_to_coefficients(x)?)?;
        stages.reduce_modulo(&stages.coefficients_to_slots(&raised)?)
    }
}

/// The four stages of one bootstrap, to time them or to decrypt in between. Each takes what the one before gave.
///
/// A ciphertext modulo q₀ that is read modulo a larger Q decrypts to m + q₀·I, for a polynomial I with small whole
/// coefficients. A sine removes q₀·I, but polynomials act on slots, not on coefficients. So:
///
/// 1. [`Self::slots_to_coefficients`] makes the values the coefficients of m, a set ratio under q₀.
/// 2. [`Self::raise_modulus`] goes to the top of the chain.
/// 3. [`Self::coefficients_to_slots`] brings m/q₀ + I into the slots.
/// 4. [`Self::reduce_modulo`] takes the sine, which leaves the values.
#[derive(Clone, Copy, Debug)]
pub struct BootstrapStages<'a> {
    eval: &'a Evaluator,
    spec: &'a BootstrapSpec,
    /// The slot count of the two transforms.
    slots: usize,
    /// The shapes of the ciphertext before and after.
    input: Shape,
    result: Shape,
    /// A value z becomes the coefficient z·q₀/`headroom`.
    headroom: f64,
}

impl<'a> BootstrapStages<'a> {
    /// The stages for `x`, whose real and imaginary parts are at most `bound` in size.
    ///
    /// # Errors
    /// Those of [`Bootstrap::bootstrap`].
    pub fn new(eval: &'a Evaluator, x: &Ciphertext, bound: f64) -> Result<Self> {
        eval.check(x)?;
        let params = eval.params();
        let (spec, result) = (params.bootstrap()?, result_shape(params, x.shape));
        let headroom = headroom(params, result.slots, bound)?;
        // A short vector can do with the fewest slots that hold its values, or any count between.
        let fewest = result.padding.map_or(result.slots, Padding::end).next_power_of_two();
        let smaller = (fewest.ilog2()..result.slots.ilog2()).map(|bits| 1 << bits);
        let slots = std::iter::once(result.slots).chain(smaller).find(|&slots| check_keys(eval, slots).is_ok());
        let missing = || Error::MissingKey {
            operation: format!("bootstrapping {} slot(s)", fewest.min(result.slots)),
            level: x.level(),
        };
        Ok(Self { eval, spec, slots: slots.ok_or_else(missing)?, input: x.shape, result, headroom })
    }

    /// Whether a ciphertext of `shape` is laid out as the one that these stages were made for.
    fn fits(&self, shape: Shape) -> bool {
        shape.slots == self.input.slots && shape.padding == self.input.padding
    }

    /// An error unless `x` has the height and the slots with which `stage` starts.
    fn check_input(&self, x: &Ciphertext, height: usize, slots: usize, stage: &str) -> Result<()> {
        self.eval.check(x)?;
        if x.shape.height != height || x.slots() != slots {
            return Err(Error::InvalidArgument(format!("`{stage}` takes the result of the stage before it")));
        }
        Ok(())
    }
}

/// The shape of a value after its bootstrap. A cropped vector then repeats, like any other of its slot count.
pub(crate) fn result_shape(params: &Params, input: Shape) -> Shape {
    let (height, slots) = (params.height_of(params.spec().levels), input.visible_slots());
    let padding = input.padding.filter(|padding| padding.count < slots);
    Shape { height, slots, padding: padding.map(|padding| Padding { cropped: None, ..padding }), ..input }
}

/// The value that becomes the coefficient q₀, for a result of `slots` slots whose parts are at most `bound` in size.
pub(crate) fn headroom(params: &Params, slots: usize, bound: f64) -> Result<f64> {
    /// The noise is part of the values, so no bound counts as less than this many times that of a rescale.
    const LEAST_BOUND: f64 = 96.0;
    let ratio = modular_reduction::message_ratio(params, slots)?;
    // Up to here the first stage's matrices keep their precision, and the last stage's values fit.
    let limit = (params.max_value() / ratio).min(f64::from(1 << 30));
    if !(bound > 0.0 && bound <= limit) {
        return Err(Error::InvalidArgument(format!("the bound is {bound:e}; use one above 0, up to {limit:e}")));
    }
    Ok(ratio * bound.max(LEAST_BOUND * params.forecast().rescale_noise(0)))
}

/// Finds a missing key before any work is done.
fn check_keys(eval: &Evaluator, slots: usize) -> Result<()> {
    key_specs(eval.params(), slots)?
        .into_iter()
        .try_for_each(|spec| eval.keys.find(spec.purpose, spec.height).map(drop))
}

/// The keys for bootstrapping `slots` slots.
pub(crate) fn key_specs(params: &Params, slots: usize) -> Result<Vec<KeySpec>> {
    params.check_slots(slots)?;
    let (spec, top) = (params.bootstrap()?, params.top());
    let reduction = top - spec.coefficients_to_slots.len();
    let subsum = modulus_raise::subsum_steps(params, slots).map(|step| (step, top));
    let mut specs = vec![
        KeySpec::new(Purpose::ToSparse, 0),
        KeySpec::new(Purpose::FromSparse, top),
        KeySpec::new(Purpose::Conjugation, reduction),
        KeySpec::new(Purpose::Relinearization, reduction),
    ];
    specs.extend(KeySpec::rotations(params, fourier::rotations(&slots_to_coefficients::factors(params, slots))));
    let to_slots = fourier::rotations(&coefficients_to_slots::factors(params, spec, slots));
    specs.extend(KeySpec::rotations(params, to_slots.into_iter().chain(subsum)));
    Ok(specs)
}
