//! What went wrong, and what to do about it.

use std::{fmt, io, path::Path};

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed: a cause with its numbers and, where there is one, the remedy.
#[derive(Clone)]
pub struct Error(Box<Failure>);

/// It lies behind a pointer, so that a `Result` is small and every `?` takes little code.
#[derive(Clone)]
struct Failure {
    kind: ErrorKind,
    cause: String,
    help: Option<String>,
}

/// The broad class of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call itself is wrong: a setting is out of range, or two do not go together.
    Usage,
    /// A table, model, job, key or ciphertext cannot be used as it is.
    Input,
    /// The operating system could not read or write something.
    Io,
    /// Training blew up.
    Diverged,
    /// The encryption layer refused.
    Encryption,
    /// [`Progress::is_cancelled`](crate::Progress::is_cancelled) stopped the run.
    Cancelled,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Failure { kind, cause: cause.into(), help: None }))
    }

    #[cold]
    pub(crate) fn usage(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    #[cold]
    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn diverged(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Diverged, format!("training diverged: {cause}"))
    }

    /// A failure to `action` ("read" or "write") the file at `path`.
    pub(crate) fn io(action: &str, path: &Path, source: &io::Error) -> Self {
        let help = match source.kind() {
            io::ErrorKind::NotFound => Some("check the path, and that its folder exists"),
            io::ErrorKind::PermissionDenied => Some("check the permissions of the file and its folder"),
            io::ErrorKind::IsADirectory => Some("name a file, not a folder"),
            io::ErrorKind::AlreadyExists => Some("choose another name, or move the file away"),
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Some("free some space, or use another disk"),
            _ => None,
        };
        let cause = format!("cannot {action} {}: {source}", path.display());
        Self(Box::new(Failure { kind: ErrorKind::Io, cause, help: help.map(String::from) }))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Says in which file the fault lies.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.cause = format!("{place}: {}", self.0.cause);
        self
    }

    /// The broad class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What happened.
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Failure { kind, cause, help } = &*self.0;
        f.debug_struct("Error").field("kind", kind).field("cause", cause).field("help", help).finish()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.cause)?;
        self.0.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

impl std::error::Error for Error {}

impl From<ckks::Error> for Error {
    fn from(error: ckks::Error) -> Self {
        let kind = match error {
            ckks::Error::UnknownPreset { .. } => ErrorKind::Usage,
            _ => ErrorKind::Encryption,
        };
        let message = error.to_string();
        match message.split_once("; ") {
            Some((cause, help)) => Self::new(kind, cause).with_help(help),
            None => Self::new(kind, message),
        }
    }
}
