//! A header and any sequence of items, written and read one at a time.

use std::io::{Read, Seek, Write};

use super::block::{BlockReader, BlockWriter, Data};
use super::error::malformed;
use super::stream::{Sink, Source};
use super::{FileError, Header, Stored};
use crate::{Context, KeyId, Result};

/// The type of an item, as its blocks state it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tag {
    End = 0,
    Header = 1,
    Bytes = 2,
    Plaintext = 3,
    Ciphertext = 4,
    SecretKey = 5,
    PublicKey = 6,
    EvaluationKeys = 7,
    Matrix = 8,
    Holder = 9,
    Offer = 10,
    EvaluationShare = 11,
    Membership = 12,
    DecryptionShare = 13,
}

/// Writes a file, item by item. It is whole only after [`finish`](Self::finish).
pub struct Writer<W> {
    blocks: BlockWriter<W>,
    header: Header,
}

impl<W: Write> Writer<W> {
    /// Starts a file. It writes in large pieces, so `output` needs no buffer.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) if the output fails.
    pub fn new(output: W, header: &Header) -> Result<Self> {
        let mut writer = Self { blocks: BlockWriter::new(output)?, header: header.clone() };
        writer.item(Tag::Header, |sink| header.encode(sink))??;
        Ok(writer)
    }

    /// Adds a key, plaintext or ciphertext, which must belong to the header's parameters and key.
    ///
    /// # Errors
    /// [`Error::ParamsMismatch`](crate::Error::ParamsMismatch) or [`Error::KeyMismatch`](crate::Error::KeyMismatch) for
    /// an item that does not, [`Error::InvalidArgument`](crate::Error::InvalidArgument) for one from the middle of a
    /// bootstrap, and [`Error::File`](crate::Error::File) if the output fails.
    pub fn write<T: Stored>(&mut self, item: &T) -> Result<()> {
        let (context, key_id) = item.owner();
        self.expect_owner(context, key_id)?;
        self.item(T::TAG, |sink| item.encode(sink))?
    }

    /// Adds bytes of the caller's own, such as a description of the items that follow.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) if the output fails.
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.item(Tag::Bytes, |sink| sink.bytes(bytes))?
    }

    /// Ends the file, and gives the output back.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) if the output fails.
    pub fn finish(mut self) -> Result<W> {
        self.blocks.write(Tag::End as u8, true, &[])?;
        self.blocks.output.flush().map_err(FileError::from)?;
        Ok(self.blocks.output)
    }

    pub(super) fn expect_owner(&self, context: &Context, key_id: Option<KeyId>) -> Result<()> {
        self.header.expect_params(context.params())?;
        key_id.map_or(Ok(()), |key_id| self.header.expect_key(key_id))
    }

    /// The inner error is that of `encode`, and the outer one that of the item's last block.
    pub(super) fn item<E>(
        &mut self,
        tag: Tag,
        encode: impl FnOnce(&mut Sink<'_>) -> Result<(), E>,
    ) -> Result<Result<(), E>> {
        let mut write_block = |data: &[u8], last| Ok(self.blocks.write(tag as u8, last, data)?);
        let mut sink = Sink::new(&mut write_block);
        match encode(&mut sink) {
            Ok(()) => sink.finish().map(Ok),
            Err(error) => Ok(Err(error)),
        }
    }
}

/// Reads a file, item by item. An item has passed its checksum and all range checks by the time it is returned.
pub struct Reader<R> {
    blocks: BlockReader<R>,
    header: Header,
}

impl<R: Read> Reader<R> {
    /// Reads the header. It reads in large pieces, so `input` needs no buffer.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) if the input fails, is damaged, is no container, or has a newer format.
    pub fn new(input: R) -> Result<Self> {
        let mut blocks = BlockReader::new(input)?;
        let header = read_item(&mut blocks, Tag::Header, Header::decode)?;
        Ok(Self { blocks, header })
    }

    /// What the file says of itself.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The version of the file's format.
    pub fn version(&self) -> u16 {
        self.blocks.version
    }

    /// Whether all items have been read.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) if the input fails, or is damaged or cut short.
    pub fn at_end(&mut self) -> Result<bool> {
        Ok(self.blocks.peek()?.tag == Tag::End as u8)
    }

    /// The next item, which [`Writer::write`] wrote under the parameters of `context`.
    ///
    /// # Errors
    /// [`Error::ParamsMismatch`](crate::Error::ParamsMismatch) if the file has other parameters, and
    /// [`Error::File`](crate::Error::File) if it is damaged or has another type of item next.
    pub fn read<T: Stored>(&mut self, context: &Context) -> Result<T> {
        self.header.expect_params(context.params())?;
        read_item(&mut self.blocks, T::TAG, |source| T::decode(source, context, &self.header))
    }

    /// The next item, which [`Writer::write_bytes`] wrote.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) if the file is damaged, or has another type of item next.
    pub fn read_bytes(&mut self) -> Result<Vec<u8>> {
        read_item(&mut self.blocks, Tag::Bytes, |source| source.rest())
    }

    /// Checks the checksums of all items that are left, and that the file then ends. Gives a hash of the whole file.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) if the file is damaged, cut short, or followed by more.
    pub fn finish(mut self) -> Result<[u8; 32]> {
        let mut data = Data::default();
        while !self.at_end()? {
            (_, data) = self.blocks.read(data)?;
        }
        read_item(&mut self.blocks, Tag::End, |_| Ok(()))?;
        self.blocks.expect_nothing()?;
        Ok(self.blocks.checksum)
    }

    /// What a [`Source`] for the next item is made of, for a caller that reads several files side by side.
    pub(super) fn blocks_of(&mut self, tag: Tag) -> (impl FnMut(Data) -> Result<(Data, bool)>, u16) {
        let version = self.blocks.version;
        (move |spent| next_block(&mut self.blocks, tag, spent), version)
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Passes over the next item without reading its data.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File) if the file is damaged, or has no more items.
    pub fn skip(&mut self) -> Result<()> {
        if self.at_end()? {
            return Err(malformed("it has too few items"));
        }
        while !self.blocks.skip()?.last {}
        Ok(())
    }
}

fn read_item<T>(
    blocks: &mut BlockReader<impl Read>,
    tag: Tag,
    decode: impl FnOnce(&mut Source<'_>) -> Result<T>,
) -> Result<T> {
    let version = blocks.version;
    let mut read_block = |spent| next_block(blocks, tag, spent);
    let mut source = Source::new(&mut read_block, version);
    let item = decode(&mut source)?;
    source.finish()?;
    Ok(item)
}

/// The data of the next block, which must have `tag`, and whether it is its item's last.
fn next_block(blocks: &mut BlockReader<impl Read>, tag: Tag, spent: Data) -> Result<(Data, bool)> {
    match blocks.read(spent)? {
        (head, data) if head.tag == tag as u8 => Ok((data, head.last)),
        (head, _) if head.tag == Tag::End as u8 => Err(malformed("it has too few items")),
        _ => Err(malformed(format!("another item stands where one of type {tag:?} should"))),
    }
}
