//! How much noise each step adds. The figures are averages, not bounds.
//!
//! A polynomial whose coefficients have variance v puts a variance of v · slots into the real part of each slot. A
//! product of two polynomials has coefficients of variance N · v₁ · v₂.

/// The variance of the error that encryption samples.
const GAUSSIAN: f64 = 3.2 * 3.2;
/// The variance of a uniform ternary coefficient.
const TERNARY: f64 = 2.0 / 3.0;
/// The variance of rounding to a whole number.
const ROUNDING: f64 = 1.0 / 12.0;
/// The mean size of an error over its standard deviation: between a Gaussian's 0.80 and a product of two's 0.71.
const MEAN_OVER_DEVIATION: f64 = 0.73;

/// The variances of the error in a slot's real part, for one ring, slot count and scale.
#[derive(Clone, Copy)]
pub(crate) struct Noise {
    pub log_n: u32,
    pub slots: usize,
    pub scale: f64,
}

/// −log₂ of the mean size of an error of this variance.
pub(crate) fn precision(variance: f64) -> f64 {
    -(MEAN_OVER_DEVIATION * variance.sqrt()).log2()
}

impl Noise {
    fn in_slots(self, coefficient_variance: f64) -> f64 {
        coefficient_variance * self.slots as f64 / self.scale.powi(2)
    }

    fn degree(self) -> f64 {
        f64::from(self.log_n).exp2()
    }

    /// Encryption under the secret key: one Gaussian error, and the rounding of the encoding.
    pub fn secret_encryption(self) -> f64 {
        self.in_slots(GAUSSIAN + ROUNDING)
    }

    /// Encryption under the public key, whose own noise is divided away.
    pub fn public_encryption(self) -> f64 {
        self.division()
    }

    /// A rescale, or the end of a key switch: both halves are rounded, and the secret multiplies one of them.
    pub fn division(self) -> f64 {
        self.in_slots(ROUNDING * (1.0 + TERNARY * self.degree()))
    }

    /// The errors of a key, times digits whose squared sizes over P² add up to `digits_over_p`.
    pub fn key(self, digits_over_p: f64) -> f64 {
        self.in_slots(GAUSSIAN * self.degree() * ROUNDING * digits_over_p)
    }
}
