//! What a file says of itself.

use super::FileError;
use super::error::malformed;
use super::stream::{Sink, Source};
use crate::{Error, KeyId, Params, ParamsSpec, Result};

const KIND_BYTES: usize = 64;
const PARAMS_BYTES: usize = 1 << 16;

/// What a file holds, and under which parameters and key.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    kind: String,
    params: Params,
    key_id: Option<KeyId>,
}

impl Header {
    /// A header for a kind of file that the caller names, such as `myapp/rows`, in up to 64 visible ASCII characters.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] for any other `kind`.
    pub fn new(kind: &str, params: &Params, key_id: Option<KeyId>) -> Result<Self> {
        if !(1..=KIND_BYTES).contains(&kind.len()) || !kind.bytes().all(|byte| byte.is_ascii_graphic()) {
            let fault = format!("{kind:?} cannot name a kind of file; use 1 to {KIND_BYTES} visible ASCII characters");
            return Err(Error::InvalidArgument(fault));
        }
        Ok(Self { kind: kind.to_owned(), params: params.clone(), key_id })
    }

    /// The kind of file. Those that start with `ckks/` hold one item of this crate.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The parameters. They are whatever the file's writer chose, so see [`Params::security`] before you encrypt.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// The secret key that the content belongs to, if any.
    pub fn key_id(&self) -> Option<KeyId> {
        self.key_id
    }

    /// An error unless the file is of this kind.
    ///
    /// # Errors
    /// [`FileError::WrongKind`].
    pub fn expect_kind(&self, kind: &str) -> Result<()> {
        if self.kind != kind {
            return Err(FileError::WrongKind { expected: kind.to_owned(), found: self.kind.clone() }.into());
        }
        Ok(())
    }

    pub(super) fn expect_params(&self, params: &Params) -> Result<()> {
        if self.params == *params { Ok(()) } else { Err(Error::ParamsMismatch) }
    }

    pub(super) fn expect_key(&self, key_id: KeyId) -> Result<()> {
        let fault =
            || Error::InvalidArgument("this item has a key and the header has none; give it that key id".into());
        self.key_id.ok_or_else(fault)?.check(key_id)
    }

    pub(super) fn required_key_id(&self) -> Result<KeyId> {
        self.key_id.ok_or_else(|| malformed("its header names no key"))
    }

    pub(super) fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        sink.text(&self.kind)?;
        sink.bytes(&self.params.hash())?;
        sink.bytes(&self.key_id.map_or([0; 16], KeyId::to_bytes))?;
        sink.text(&self.params.spec_with_primes().to_toml()?)
    }

    pub(super) fn decode(source: &mut Source<'_>) -> Result<Self> {
        let kind = source.text("the kind", KIND_BYTES)?;
        let hash: [u8; 32] = source.array()?;
        let key_id = Some(KeyId(source.array()?)).filter(|id| id.0 != [0; 16]);
        let spec = ParamsSpec::from_toml(&source.text("the parameters", PARAMS_BYTES)?);
        let as_written = |params: Params| if params.hash() == hash { params } else { params.with_format1_digits() };
        match spec.and_then(Params::new_insecure).map(as_written) {
            Ok(params) if params.hash() == hash => {
                Self::new(&kind, &params, key_id).map_err(|_| malformed("its kind is not a name"))
            }
            Ok(_) => Err(malformed("its parameters do not have their stated hash")),
            Err(error) => Err(malformed(error.to_string().escape_debug().to_string())),
        }
    }
}
