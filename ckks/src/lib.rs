//! RNS-CKKS homomorphic encryption.

mod bootstrap;
pub mod circuits;
mod error;
pub mod file;
pub mod ring;
mod scheme;
mod simd;
mod simulator;

pub use bootstrap::Bootstrap;
pub use simd::Backend;
pub use error::{Error, Result};
pub use num_complex::Complex64;
pub use scheme::{
    BootstrapSpec, Forecast, KeyId, KeyPlan, Params, ParamsSpec, PrimesSpec, Requirements, Security, SlotArithmetic,
    Term,
};
pub use simulator::{Operation, Simulated, SimulatedSum, Simulator, Tally};
