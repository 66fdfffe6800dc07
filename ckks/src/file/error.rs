//! Why a file cannot be read or written.

use std::io;

/// Why a file cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and fields")]
pub enum FileError {
    #[error("this is not a file of keys or encrypted data; check its name")]
    NotAContainer,

    #[error("the file has format version {found}, and this release reads up to {supported}; update the program")]
    NewerFormat { found: u16, supported: u16 },

    #[error("the file is truncated; copy it or make it again")]
    Truncated,

    #[error("the file has been altered or damaged, as its checksum shows; copy it or make it again")]
    Altered,

    #[error("the file is malformed: {0}; make it again")]
    Malformed(String),

    #[error("this is the wrong kind of file: it holds `{found}`, not `{expected}`; check its name")]
    WrongKind { expected: String, found: String },

    #[error("the disk is full; free some space, or write elsewhere")]
    DiskFull,

    #[error("the file exists, and a secret key never replaces one; move it away, or choose another name")]
    Exists,

    #[error(transparent)]
    Io(io::Error),
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Truncated,
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::DiskFull,
            _ => Self::Io(error),
        }
    }
}

/// The error for content that passes its checksum and still makes no sense.
pub(super) fn malformed(fault: impl Into<String>) -> crate::Error {
    FileError::Malformed(fault.into()).into()
}
