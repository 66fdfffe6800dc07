//! Where a bootstrap loses precision, as a variance for each cause.

use std::f64::consts::TAU;

use super::modular_reduction::{input_scale, message_ratio};
use crate::scheme::{Noise, log2_product, precision};
use crate::{Forecast, Params};

/// The root mean square slope of the reduction's polynomial, over its steepest.
const MEAN_SLOPE: f64 = 0.43;

/// The variances of the error in a slot's real part, for a bound of 1.
pub(crate) struct BootstrapNoise {
    /// The [`message_ratio`] that they hold for.
    pub ratio: f64,
    /// What each repeat of the slots has of its own. Decryption averages that.
    own: f64,
    /// What all repeats share.
    pub shared: f64,
    /// What comes of the sine's bend, on values that are uniform in [-1, 1].
    bend: f64,
}

impl Forecast<'_> {
    /// The precision of `slots` fresh slots after one bootstrap with a bound of 1, if this set can do that.
    pub fn bootstrap_precision(&self, slots: usize) -> Option<f64> {
        self.bootstrap_noise(slots).map(|noise| precision(noise.powi(2)))
    }

    /// The same as a standard deviation, like the rest of the noise model. It is that of the decrypted slots, and in
    /// proportion to the bound.
    pub fn bootstrap_noise(&self, slots: usize) -> Option<f64> {
        let BootstrapNoise { own, shared, bend, .. } = BootstrapNoise::of(self.params, slots)?;
        // The input's own noise, and the last rescale's.
        let ends = 2.0 * self.rescale_noise(0).powi(2);
        Some(((ends + own) * slots as f64 / self.params.slots() as f64 + shared + bend).sqrt())
    }
}

impl BootstrapNoise {
    /// What each repeat has of its own, in the slots where that is most.
    pub fn own_where_steepest(&self) -> f64 {
        self.own / MEAN_SLOPE.powi(2)
    }

    /// `None` unless `params` can bootstrap `slots` slots.
    pub fn of(params: &Params, slots: usize) -> Option<Self> {
        params.check_slots(slots).ok()?;
        let (spec, ratio, n) = (params.bootstrap().ok()?, message_ratio(params, slots).ok()?, slots as f64);
        let rounding = |scale| Noise { log_n: params.log_n(), slots: params.slots(), scale }.division();
        let shortest = |levels: &[u32]| levels.iter().map(|&bits| f64::from(bits).exp2()).fold(f64::INFINITY, f64::min);

        // Encoding rounds the entries of a matrix. The smaller a transform's gain makes them, the more that counts.
        let gain = (params.base_modulus() / (ratio * params.scale(0))).min(1.0);
        let entry = gain.powf(1.0 / spec.slots_to_coefficients.len() as f64) * shortest(&spec.slots_to_coefficients);
        let to_coefficients = n / 36.0 / entry.powi(2);
        // The key back from the sparse secret has all of q₀ as one digit, which a small P does not divide away.
        let special = log2_product(&params.special_primes()[..params.base_special_primes()]).exp2();
        let raise = Noise { log_n: params.log_n(), slots: 1, scale: special }.key(ratio.powi(2));
        // In the second transform, that error multiplies the multiples of q₀, which are far larger than the values.
        let top_scale = params.scale_at(params.top());
        let gain = input_scale(spec) * top_scale / (params.base_modulus() * params.degree() as f64);
        let entry = gain.powf(1.0 / spec.coefficients_to_slots.len() as f64) * top_scale;
        let to_slots = n / 6.0 / entry.powi(2) * (spec.sparse_weight + 1) as f64 / 12.0 * ratio.powi(2);
        // Where no multiple of q₀ was added, a quarter of the time, the polynomial is steep: its slope is about K².
        let slope = MEAN_SLOPE * f64::from(spec.range).powi(2);
        let reduction = (ratio * slope).powi(2) * rounding(f64::from(spec.reduction_bits).exp2());
        let approximation = (ratio / TAU).powi(2) * spec.cosine_variance();
        // The sine bends z by (2π/ratio)²·z³/6, and z⁶ has the mean 1/7.
        let bend = ((TAU / ratio).powi(2) / 6.0).powi(2) / 7.0;
        Some(Self { ratio, own: reduction, shared: to_coefficients + raise + to_slots + approximation, bend })
    }
}
