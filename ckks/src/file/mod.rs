//! Saving and loading keys, plaintexts and ciphertexts. `docs/formats.md` specifies the bytes.

mod block;
mod container;
mod error;
mod header;
mod stream;

pub use container::{Reader, Writer};
pub use error::FileError;
pub use header::Header;
