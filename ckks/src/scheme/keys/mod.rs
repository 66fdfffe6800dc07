//! The secret key, and the public keys that are made from it.

mod evaluation;
mod measured;
mod public;
mod sample;
mod secret;
mod spec;

pub use evaluation::EvaluationKeys;
pub(crate) use evaluation::SwitchingKey;
pub use measured::Measured;
pub use public::PublicKey;
pub(crate) use sample::KeySample;
pub use secret::SecretKey;
pub(crate) use spec::{KeySpec, Purpose};
