//! Circuits: computations written once against [`SlotArithmetic`](crate::SlotArithmetic).
//!
//! Each is planned first, from plain numbers. The plan tells its `depth` and its `keys`, and can `evaluate` on
//! ciphertexts or in a [`Simulator`](crate::Simulator).

mod chebyshev;
mod inverse;
mod linear_transform;
mod matrix;
mod slot_sum;

pub use chebyshev::Chebyshev;
pub use inverse::Inverse;
pub(crate) use linear_transform::Steps;
pub use linear_transform::{EncodedTransform, LinearTransform};
pub use matrix::{MatrixProduct, Tiling};
pub use slot_sum::SlotSum;
