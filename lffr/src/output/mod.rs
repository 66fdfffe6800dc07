//! Files that appear whole or not at all.

mod draft;

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use ckks::file::Header;
use draft::Draft;

use crate::{Error, Result};

/// A file being written beside its destination. Dropped before [`OutputFile::finish`], it leaves nothing behind.
pub(crate) struct OutputFile {
    writer: BufWriter<File>,
    /// `None` for a device or a pipe, which is written in place.
    draft: Option<Draft>,
    path: PathBuf,
    secret: bool,
}

impl OutputFile {
    /// A file that replaces whatever is at `path`, unless that is a secret key or the ledger of one.
    pub fn create(path: &Path) -> Result<Self> {
        if path.is_file() && Header::load(path).is_ok_and(|header| header.kind().ends_with("/ledger")) {
            let error = io::Error::new(io::ErrorKind::AlreadyExists, "it is a holder's ledger, which must be kept");
            return Err(Error::io("write", path, &error));
        }
        Self::create_ledger(path)
    }

    /// The same, which may replace a ledger.
    pub fn create_ledger(path: &Path) -> Result<Self> {
        Self::open(path, false).map_err(|error| Error::io("write", path, &error))
    }

    /// A file that only its owner can read, and that never replaces another.
    pub fn create_secret(path: &Path) -> Result<Self> {
        Self::open(path, true).map_err(|error| Error::io("write", path, &error))
    }

    fn open(path: &Path, secret: bool) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        let holds_secret = || Header::load(path).is_ok_and(|header| header.kind().ends_with("/secret-key"));
        if existing.as_ref().is_some_and(|metadata| secret || metadata.is_file() && holds_secret()) {
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, "it exists, and a secret is never overwritten"));
        }
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let writer = BufWriter::new(File::options().write(true).open(path)?);
            return Ok(Self { writer, draft: None, path: path.into(), secret });
        }
        // Through a link, it is the file linked to that is replaced.
        let path = if path.is_symlink() { fs::canonicalize(path)? } else { path.into() };
        let (file, draft) = Draft::beside(&path, secret)?;
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        // A secret is not buffered, since the buffer would not be wiped.
        let writer = BufWriter::with_capacity(if secret { 0 } else { 1 << 16 }, file);
        Ok(Self { writer, draft: Some(draft), path, secret })
    }

    /// Writes `bytes` as the whole file.
    pub fn finish_with(mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|error| Error::io("write", &self.path, &error))?;
        self.finish()
    }

    /// Flushes the file to disk and gives it its name.
    pub fn finish(self) -> Result<()> {
        let Self { writer, draft, path, secret } = self;
        let commit = || -> io::Result<()> {
            let file = writer.into_inner()?;
            draft.map_or(Ok(()), |draft| draft.publish(&file, &path, !secret))
        };
        commit().map_err(|error| Error::io("write", &path, &error))
    }
}

/// Refuses, before any work is done, outputs that cannot be written or that would replace an input or each other.
pub(crate) fn check_outputs(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let (mut written, mut read) = (Vec::new(), Vec::new());
    outputs.into_iter().for_each(|path| written.push(path.as_ref().to_owned()));
    inputs.into_iter().for_each(|path| read.push(path.as_ref().to_owned()));
    check_paths(&written, &read)
}

fn check_paths(outputs: &[PathBuf], inputs: &[PathBuf]) -> Result<()> {
    let resolved = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    let mut taken: Vec<_> = inputs.iter().map(|path| resolved(path)).collect();
    for path in outputs {
        if path.exists() && !path.is_file() && !path.is_dir() {
            continue;
        }
        OutputFile::create(path)?;
        if taken.contains(&resolved(path)) {
            return Err(Error::usage(format!("writing {} would replace another file of this command", path.display()))
                .with_help("give the output a name of its own"));
        }
        taken.push(resolved(path));
    }
    Ok(())
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.json");
        OutputFile::create(&path).unwrap().finish_with(b"old").unwrap();
        OutputFile::create(&path).unwrap().write_all(&[0; 100_000]).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_finished_file_replaces_the_old_one_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.json");
        [b"old", b"new"].iter().for_each(|bytes| OutputFile::create(&path).unwrap().finish_with(*bytes).unwrap());
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"new".to_vec(), 1));
    }

    #[test]
    fn a_secret_is_private_and_never_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("secret.key");
        let (first, second) = (OutputFile::create_secret(&path).unwrap(), OutputFile::create_secret(&path).unwrap());
        first.finish_with(b"first").unwrap();
        assert!(second.finish_with(b"second").is_err());
        assert!(OutputFile::create_secret(&path).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"first");
        #[cfg(unix)]
        assert_eq!(std::os::unix::fs::PermissionsExt::mode(&fs::metadata(&path).unwrap().permissions()) & 0o777, 0o600);
    }
}
