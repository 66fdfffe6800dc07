//! Why a file cannot be read or written.

use std::io;

/// Why a file cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// It does not start as a container does.
    #[error("this is not a file of keys or encrypted data; check its name")]
    NotAContainer,

    /// A later release wrote it.
    #[error("the file has format version {found}, and this release reads up to {supported}; update the program")]
    NewerFormat {
        /// The version of the file.
        found: u16,
        /// The newest that this release reads.
        supported: u16,
    },

    /// It ends before its end mark.
    #[error("the file is truncated; copy it or make it again")]
    Truncated,

    /// A checksum is wrong.
    #[error("the file has been altered or damaged, as its checksum shows; copy it or make it again")]
    Altered,

    /// The checksums hold, and the content makes no sense in the way that the text says.
    #[error("the file is malformed: {0}; make it again")]
    Malformed(String),

    /// Its header names another kind of file.
    #[error("this is the wrong kind of file: it holds `{found}`, not `{expected}`; check its name")]
    WrongKind {
        /// The kind that was asked for.
        expected: String,
        /// The kind that it is.
        found: String,
    },

    /// The disk or the quota has no room.
    #[error("the disk is full; free some space, or write elsewhere")]
    DiskFull,

    /// A secret key was to be saved over another file.
    #[error("the file exists, and a secret key never replaces one; move it away, or choose another name")]
    Exists,

    /// Any other failure of the operating system. Where a path was given, the message has it.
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
