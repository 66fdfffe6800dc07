//! Files that hold one key, plaintext or ciphertext.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use super::container::Tag;
use super::stream::{Sink, Source};
use super::{FileError, Header, Reader, Writer};
use crate::{Context, KeyId, Result};

/// How one type is laid out. No other crate can name this trait, so none can add a type.
pub trait Codec: Sized {
    const TAG: Tag;
    /// The kind of a file that holds just one.
    const KIND: &str;

    /// Its context, and the secret key that it belongs to.
    fn owner(&self) -> (&Context, Option<KeyId>);

    fn encode(&self, sink: &mut Sink<'_>) -> Result<()>;

    fn decode(source: &mut Source<'_>, context: &Context, header: &Header) -> Result<Self>;
}

/// A key, plaintext or ciphertext, which can be a file by itself or an item of a [`Writer`].
pub trait Stored: Codec {
    /// Writes a file that appears whole or not at all. A secret key's is private, and never replaces another file.
    fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, is_secret) = (path.as_ref(), Self::TAG == Tag::SecretKey);
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_secret { 0o600 } else { 0o666 });
        let folder = path.parent().unwrap_or(Path::new(""));
        let draft = tempfile::Builder::new().make_in(folder, |name| options.open(name)).map_err(FileError::from)?;
        self.write_to(draft.as_file())?;
        draft.as_file().sync_all().map_err(FileError::from)?;
        let named = if is_secret { draft.persist_noclobber(path) } else { draft.persist(path) };
        match named.map_err(|failure| failure.error) {
            Ok(_) => Ok(()),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Err(FileError::Exists.into()),
            Err(error) => Err(FileError::from(error).into()),
        }
    }

    /// Reads a file that was saved under the parameters of `context`. [`Header::load`] tells which those are.
    fn load(path: impl AsRef<Path>, context: &Context) -> Result<Self> {
        Self::read_from(File::open(path).map_err(FileError::from)?, context)
    }

    /// Writes the bytes of such a file to a socket, a `Vec<u8>` or anything else.
    fn write_to(&self, output: impl Write) -> Result<()> {
        let (context, key_id) = self.owner();
        let mut writer = Writer::new(output, &Header::new(Self::KIND, context.params(), key_id)?)?;
        writer.write(self)?;
        writer.finish().map(drop)
    }

    /// Reads the bytes of such a file, up to the end of `input`.
    fn read_from(input: impl Read, context: &Context) -> Result<Self> {
        let mut reader = Reader::new(input)?;
        reader.header().expect_kind(Self::KIND)?;
        let item = reader.read(context)?;
        reader.finish().map(|_| item)
    }
}

impl Header {
    /// Reads just the header of a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Reader::new(File::open(path).map_err(FileError::from)?)?.header().clone())
    }
}
