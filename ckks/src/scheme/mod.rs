//! The CKKS scheme: parameters, encoding, keys, encryption and the evaluator.

mod any_arithmetic;
mod arithmetic;
mod cache;
mod ciphertext;
mod context;
mod embedding;
mod evaluator;
mod key_id;
mod key_plan;
pub(crate) mod key_switch;
mod keys;
pub(crate) mod linear_transform;
mod params;
mod plaintext;
mod random;
mod shape;

pub use arithmetic::{SlotArithmetic, Term};
pub(crate) use cache::Cache;
pub use ciphertext::Ciphertext;
pub use context::Context;
pub(crate) use embedding::{Embedding, mean_of_repeats, powers_of_five};
pub use evaluator::{Evaluator, ProductSum};
pub use key_id::KeyId;
pub use key_plan::KeyPlan;
pub use keys::{EvaluationKeys, Measured, PublicKey, SecretKey};
pub(crate) use keys::{KeySample, KeySpec, Purpose, SwitchingKey};
pub use params::{BootstrapSpec, Forecast, Params, ParamsSpec, PrimesSpec, Security};
pub(crate) use params::{Gadget, MARGIN_BITS, Noise, log2_product, precision};
pub use plaintext::{Encoding, Plaintext};
pub(crate) use plaintext::{check_sizes, check_values, shortest_period, to_complex};
pub use random::{SecureRng, secure_rng};
pub(crate) use shape::{Padding, Shape};
