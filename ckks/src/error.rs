//! What can go wrong, with the numbers and the remedy.

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each message names the cause and, after a semicolon, what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum Error {
    #[error("there is no preset `{name}`; the presets are {known}")]
    UnknownPreset { name: String, known: String },

    #[error("invalid parameters: {0}")]
    InvalidParams(String),

    #[error("these parameters are {0}; use a larger log_n, fewer levels or more digits, or ask for insecure ones")]
    Insecure(crate::Security),

    #[error("no secure parameters meet all of these demands; {remedy}")]
    Unattainable { remedy: String },

    #[error(transparent)]
    File(#[from] crate::file::FileError),

    #[error("{0}")]
    InvalidArgument(String),

    #[error("CKKS_BACKEND is `{asked}`, but this CPU and build offer {offered}; use one of those, or unset it")]
    Backend { asked: String, offered: String },

    #[error("the operating system gave no randomness: {0}")]
    Randomness(String),

    #[error("this needs {needed} level(s), with {left} left; bootstrap first, or use parameters with more levels")]
    OutOfLevels { needed: usize, left: usize },

    #[error("{values} values do not fit in {slots} slots; use more slots, or split them among ciphertexts")]
    TooManyValues { values: usize, slots: usize },

    #[error("{slots} is not a slot count; use a power of two from 1 to {max}")]
    InvalidSlots { slots: usize, max: usize },

    #[error("value {index} is {value:e}; these parameters hold finite values up to {limit:e}, so scale the data down")]
    ValueOutOfRange { index: usize, value: f64, limit: f64 },

    #[error("the values have outgrown the modulus and are lost; scale the data down, or use more base_bits")]
    Overflow,

    #[error("there is no key for {operation} at level {level}; add it to the KeyPlan")]
    MissingKey { operation: String, level: usize },

    #[error("these were made with different parameters; use one set for keys and data alike")]
    ParamsMismatch,

    #[error("this belongs to key {found}, not to key {expected}; use the keys that it was encrypted with")]
    KeyMismatch { expected: crate::KeyId, found: crate::KeyId },

    #[error("`{params}` has no bootstrapping; use a set that has, such as `paper` or `precise`")]
    NotBootstrappable { params: String },
}
