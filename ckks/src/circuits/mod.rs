//! Circuits: computations written once against [`SlotArithmetic`](crate::SlotArithmetic).
//!
//! Each is planned first, from plain numbers. The plan tells its `depth` and its `keys`, and can `evaluate` on
//! ciphertexts or in a [`Simulator`](crate::Simulator).

mod chebyshev;
mod inverse;
mod matrix;
mod slot_sum;

pub use chebyshev::Chebyshev;
pub use inverse::Inverse;
pub use matrix::{MatrixProduct, Tiling};
pub use slot_sum::SlotSum;
