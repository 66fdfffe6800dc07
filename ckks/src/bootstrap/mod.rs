//! Bootstrapping: giving a spent ciphertext its levels back.

use crate::{Result, SlotArithmetic};

/// Slot arithmetic whose values can get their levels back.
pub trait Bootstrap: SlotArithmetic {
    /// The same values at [`levels_after_bootstrap`](crate::Params::levels_after_bootstrap), from any level.
    ///
    /// No real or imaginary part may exceed `bound` in size. The error is in proportion to `bound`, so keep it tight.
    fn bootstrap(&self, x: &Self::Value, bound: f64) -> Result<Self::Value>;
}
