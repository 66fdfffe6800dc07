//! The CKKS scheme: parameters, encoding, keys, encryption and the evaluator.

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
mod params;
mod plaintext;
mod random;

pub use arithmetic::{SlotArithmetic, Term};
pub use ciphertext::Ciphertext;
pub use context::Context;
pub(crate) use embedding::powers_of_five;
pub use evaluator::{Evaluator, ProductSum};
pub use key_id::KeyId;
pub use key_plan::KeyPlan;
pub use keys::{EvaluationKeys, PublicKey, SecretKey};
pub(crate) use keys::{KeySample, KeySpec, Purpose, SwitchingKey};
pub use params::{BootstrapSpec, Forecast, Params, ParamsSpec, PrimesSpec, Security};
pub(crate) use params::{Gadget, Noise, log2_product, precision};
pub use plaintext::{Encoding, Plaintext};
pub(crate) use plaintext::{Shape, check_sizes, check_values, to_complex};
pub use random::{SecureRng, secure_rng};
