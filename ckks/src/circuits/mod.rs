//! Circuits: computations written once against [`SlotArithmetic`](crate::SlotArithmetic).
//!
//! Each is planned first, from plain numbers. The plan tells its `depth` and its `keys`, and can `evaluate` on
//! ciphertexts or in a [`Simulator`](crate::Simulator).

mod chebyshev;
mod interval;
mod inverse;
mod matrix;
mod matrix_product;
mod slot_sum;

pub use chebyshev::Chebyshev;
pub use inverse::Inverse;
pub use matrix::Matrix;
pub use matrix_product::{MatrixProduct, Tiling};
pub use slot_sum::SlotSum;

pub use crate::scheme::linear_transform::{EncodedTransform, LinearTransform};
