//! The lowest layer of a file: a preamble, then blocks whose checksums form one chain.

use std::io::{Read, Seek, Write};

use zeroize::{Zeroize, Zeroizing};

use super::FileError;

/// As in PNG, the odd bytes show when a transfer has treated the file as text.
const MAGIC: [u8; 8] = *b"\x89CKKS\r\n\x1a";
/// The newest format, and the one that is written. Version 2 added the padding of short vectors, and matrices.
const VERSION: u16 = 2;
/// The most data in a block. A reader allocates no more than this on a file's word.
pub(super) const BLOCK_BYTES: usize = 1 << 20;

type Checksum = [u8; 32];
type Result<T> = std::result::Result<T, FileError>;

/// A block's data. It may be a secret key, so it is wiped on drop: by words, since most blocks are large and public.
#[derive(Default)]
pub(super) struct Data(pub Vec<u8>);

impl Drop for Data {
    fn drop(&mut self) {
        let (head, words, tail) = bytemuck::pod_align_to_mut::<u8, u64>(&mut self.0);
        words.zeroize();
        [head, tail].into_iter().for_each(Zeroize::zeroize);
    }
}

/// What precedes a block's data.
#[derive(Clone, Copy)]
pub(super) struct Head {
    /// The type of the item that the block is part of.
    pub tag: u8,
    /// Whether the item ends with this block.
    pub last: bool,
    length: u64,
}

impl Head {
    /// The head has a check of its own, so that an altered length is not mistaken for a truncated file.
    fn to_bytes(self) -> [u8; 16] {
        let mut bytes = [0; 16];
        bytes[..2].copy_from_slice(&[self.tag, self.last.into()]);
        bytes[2..10].copy_from_slice(&self.length.to_le_bytes());
        let check = blake3::hash(&bytes[..10]);
        bytes[10..].copy_from_slice(&check.as_bytes()[..6]);
        bytes
    }

    fn checksum(self, previous: &Checksum, data: &[u8]) -> Checksum {
        Zeroizing::new(blake3::Hasher::new_keyed(previous)).update(&self.to_bytes()).update(data).finalize().into()
    }
}

fn preamble(version: u16) -> Vec<u8> {
    [&MAGIC[..], &version.to_le_bytes(), &(!version).to_le_bytes()].concat()
}

/// Writes blocks.
pub(super) struct BlockWriter<W> {
    pub output: W,
    checksum: Checksum,
}

impl<W: Write> BlockWriter<W> {
    pub fn new(mut output: W) -> Result<Self> {
        output.write_all(&preamble(VERSION))?;
        Ok(Self { output, checksum: blake3::hash(&preamble(VERSION)).into() })
    }

    pub fn write(&mut self, tag: u8, last: bool, data: &[u8]) -> Result<()> {
        let head = Head { tag, last, length: data.len() as u64 };
        self.checksum = head.checksum(&self.checksum, data);
        Ok([&head.to_bytes(), data, &self.checksum].iter().try_for_each(|part| self.output.write_all(part))?)
    }
}

/// Reads blocks, and hands out only data that has passed its checksum.
pub(super) struct BlockReader<R> {
    input: R,
    pub version: u16,
    /// That of the last block, which stands for all of the file so far.
    pub checksum: Checksum,
    /// The next head, if it has been looked at.
    peeked: Option<Head>,
}

impl<R: Read> BlockReader<R> {
    pub fn new(mut input: R) -> Result<Self> {
        let mut start = Vec::new();
        input.by_ref().take(preamble(VERSION).len() as u64).read_to_end(&mut start)?;
        if !start.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic) {
            return Err(FileError::NotAContainer);
        }
        let Some(&[low, high, _, _]) = start.get(MAGIC.len()..) else { return Err(FileError::Truncated) };
        match u16::from_le_bytes([low, high]) {
            version if version == 0 || start != preamble(version) => Err(FileError::Altered),
            found if found > VERSION => Err(FileError::NewerFormat { found, supported: VERSION }),
            version => Ok(Self { input, version, checksum: blake3::hash(&start).into(), peeked: None }),
        }
    }

    /// The head of the next block, which stays the next.
    pub fn peek(&mut self) -> Result<Head> {
        if let Some(head) = self.peeked {
            return Ok(head);
        }
        let bytes: [u8; 16] = self.array()?;
        let length = u64::from_le_bytes(std::array::from_fn(|index| bytes[2 + index]));
        let head = Head { tag: bytes[0], last: bytes[1] == 1, length };
        if head.to_bytes() != bytes {
            return Err(FileError::Altered);
        }
        if length > BLOCK_BYTES as u64 {
            return Err(FileError::Malformed(format!("a block claims {length} bytes, and may have {BLOCK_BYTES}")));
        }
        Ok(*self.peeked.insert(head))
    }

    /// The next block. It takes the place of the `spent` one if that is as long, which saves clearing memory twice.
    pub fn read(&mut self, spent: Data) -> Result<(Head, Data)> {
        let head = self.peek()?;
        self.peeked = None;
        let length = head.length as usize;
        let mut data = if spent.0.len() == length { spent } else { Data(vec![0; length]) };
        self.input.read_exact(&mut data.0)?;
        self.checksum = head.checksum(&self.checksum, &data.0);
        if self.array()? != self.checksum {
            return Err(FileError::Altered);
        }
        Ok((head, data))
    }

    /// An error if anything follows.
    pub fn expect_nothing(&mut self) -> Result<()> {
        match self.array::<1>() {
            Err(FileError::Truncated) => Ok(()),
            other => other.and(Err(FileError::Malformed("more data follows its end".to_owned()))),
        }
    }

    fn array<const LENGTH: usize>(&mut self) -> Result<[u8; LENGTH]> {
        let mut bytes = [0; LENGTH];
        self.input.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl<R: Read + Seek> BlockReader<R> {
    /// Passes over the next block. Its checksum is taken on trust, and the block after it then vouches for that.
    pub fn skip(&mut self) -> Result<Head> {
        let head = self.peek()?;
        self.peeked = None;
        self.input.seek_relative(head.length as i64)?;
        self.checksum = self.array()?;
        Ok(head)
    }
}
