//! Telling one secret key from another.

use std::fmt;

use crate::{Error, Result};

/// A random name for a secret key, carried by all that is made from it. It reveals nothing about the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KeyId(pub(crate) [u8; 16]);

impl KeyId {
    /// The name's bytes.
    pub fn to_bytes(self) -> [u8; 16] {
        self.0
    }

    /// An error unless `found` is this key.
    pub(crate) fn check(self, found: Self) -> Result<()> {
        if found == self { Ok(()) } else { Err(Error::KeyMismatch { expected: self, found }) }
    }
}

impl fmt::Display for KeyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0[..8].iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}
