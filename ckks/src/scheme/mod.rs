//! The CKKS scheme: parameters, encoding, keys, encryption and the evaluator.

mod arithmetic;
mod key_id;
mod key_plan;
mod params;

pub use arithmetic::{SlotArithmetic, Term};
pub use key_id::KeyId;
pub use key_plan::KeyPlan;
pub use params::{BootstrapSpec, Forecast, Params, ParamsSpec, PrimesSpec, Requirements, Security};
