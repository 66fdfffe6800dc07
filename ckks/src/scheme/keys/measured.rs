//! Decryption that also says how far it can be trusted.
//!
//! Noise has no preferred direction in the complex plane. So when the values are real, the imaginary parts that they
//! decrypt to are a sample of pure error, of the same size as the error in the real parts.

use super::SecretKey;
use crate::Result;
use crate::scheme::embedding::wipe;
use crate::scheme::{Ciphertext, Shape, mean_of_repeats};

/// With few values, their own imaginary parts may all be small by chance. So the error is at least this many standard
/// deviations of the noise in all N/2 slots.
const LEAST_DEVIATIONS: f64 = 2.0;

/// Decrypted real values, with a measure of their error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    /// The values. The padding at the end of a short vector is left out.
    pub values: Vec<f64>,
    /// About the largest error among them.
    pub error: f64,
}

impl Measured {
    /// The bits after the binary point that can be trusted in every value: −log₂ of the error, or 0 if the error is 1 or more.
    pub fn precision(&self) -> f64 {
        (-self.error.log2()).max(0.0)
    }
}

impl SecretKey {
    /// Real values, and their error as the ciphertext alone shows it. The warning of [`Self::decrypt`] holds here too.
    ///
    /// ```
    /// use ckks::prelude::*;
    ///
    /// let mut rng = ckks::secure_rng()?;
    /// let secret = SecretKey::generate(&Context::new(Params::preset("n13")?)?, &mut rng);
    /// let measured = secret.decrypt_measured(&secret.public_key(&mut rng).encrypt(&[0.5, 2.0], &mut rng)?)?;
    /// assert!(measured.values.len() == 2 && (13.0..22.0).contains(&measured.precision()));
    /// # Ok::<(), ckks::Error>(())
    /// ```
    ///
    /// # What it cannot see
    /// It reads the imaginary parts, so it misses any error that is real. A [`Simulator`](crate::Simulator) sees all of
    /// these but the first:
    ///
    /// - A polynomial's own distance from the function that it stands for.
    /// - A constant that was rounded at the scale, times a large value, as in 10¹⁰ · 10⁻¹⁰.
    /// - One coefficient that wrapped round the modulus, as the mean of nearly equal values does.
    /// - Noise from before a step that drops imaginary parts: a bootstrap of real values, or a sum or product with the
    ///   conjugate. And a bootstrap's input beyond its bound.
    ///
    /// Where only a few slots have the largest error, their imaginary parts are only a few samples of it. The measure
    /// is then off by over two bits about once in three times for one slot, and once in twenty for three. Values that
    /// are meant to be complex count as error.
    ///
    /// # Errors
    /// Those of [`Self::decrypt`].
    pub fn decrypt_measured(&self, ciphertext: &Ciphertext) -> Result<Measured> {
        let shape = ciphertext.shape;
        let unfolded = Shape { slots: self.context.params().slots(), padding: None, ..shape };
        let all = self.decrypt_complex(&Ciphertext { shape: unfolded, ..ciphertext.clone() })?;
        let means = mean_of_repeats(&all, shape.slots);
        let count = shape.padding.map_or(shape.slots, |padding| padding.end().min(shape.slots));

        // The mean of R repeats has 1/R of the variance of each.
        let repeats = (all.len() / shape.slots) as f64;
        let variance = all.iter().map(|slot| slot.im * slot.im).sum::<f64>() / all.len() as f64 / repeats;
        let largest_imaginary = means[..count].iter().fold(0.0, |largest, mean| mean.im.abs().max(largest));
        // The decoder works in doubles, whose rounding is in proportion to the largest slot.
        let of_doubles = f64::EPSILON * means.iter().fold(0.0, |largest, mean| mean.re.abs().max(largest));
        // Even a ciphertext with no noise, such as x − x plus plain values, has the rounding of their encoding.
        let of_encoding = self.context.params().forecast().encoding_noise(ciphertext.level(), shape.slots);
        let error = largest_imaginary.max(LEAST_DEVIATIONS * variance.sqrt().max(of_encoding)).max(of_doubles);

        let values = means[..count].iter().map(|mean| mean.re).collect();
        [all, means].into_iter().for_each(wipe);
        Ok(Measured { values, error })
    }

    /// Real values without their noisy bits, for passing on. No unrounded copy is left in memory.
    ///
    /// Each is a multiple of a power of two that is 4 to 8 times the error of [`Self::decrypt_measured`], and that
    /// power is the result's `error`. This hides most of the noise, from which the key would follow. It is a mitigation
    /// and no proof: a value near the middle of two multiples still goes where its noise sends it.
    ///
    /// # Errors
    /// Those of [`Self::decrypt`].
    pub fn decrypt_rounded(&self, ciphertext: &Ciphertext) -> Result<Measured> {
        let mut measured = self.decrypt_measured(ciphertext)?;
        let step = (4.0 * measured.error).max(f64::MIN_POSITIVE).log2().ceil().exp2();
        // Adding zero turns −0 into 0, whose sign would be a bit of the noise.
        measured.values.iter_mut().for_each(|value| *value = (*value / step).round() * step + 0.0);
        measured.error = step;
        Ok(measured)
    }
}
