//! One item's content as a stream of numbers, cut into blocks.

use zeroize::Zeroizing;

use super::block::{BLOCK_BYTES, Data};
use super::error::malformed;
use crate::Result;

/// Takes a block's data, and whether it is the item's last.
type WriteBlock<'a> = &'a mut dyn FnMut(&[u8], bool) -> Result<()>;
/// Takes back a block's data. Gives that of the next, and whether it is the item's last.
type ReadBlock<'a> = &'a mut dyn FnMut(Data) -> Result<(Data, bool)>;

/// Where an item writes itself.
pub struct Sink<'a> {
    write_block: WriteBlock<'a>,
    /// It never grows, so it leaves no copy of a secret behind.
    pending: Zeroizing<Vec<u8>>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(write_block: WriteBlock<'a>) -> Self {
        Self { write_block, pending: Zeroizing::new(Vec::with_capacity(BLOCK_BYTES)) }
    }

    pub(super) fn bytes(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            if self.pending.len() == BLOCK_BYTES {
                (self.write_block)(&self.pending, false)?;
                self.pending.clear();
            }
            let (now, later) = bytes.split_at(bytes.len().min(BLOCK_BYTES - self.pending.len()));
            self.pending.extend_from_slice(now);
            bytes = later;
        }
        Ok(())
    }

    /// The next `count` bytes, to be written without a copy, if the block has room for them.
    pub(super) fn in_place(&mut self, count: usize) -> Option<&mut [u8]> {
        let start = Some(self.pending.len()).filter(|start| start + count <= BLOCK_BYTES)?;
        self.pending.resize(start + count, 0);
        Some(&mut self.pending[start..])
    }

    pub(super) fn number(&mut self, number: usize) -> Result<()> {
        self.bytes(&(number as u64).to_le_bytes())
    }

    pub(super) fn text(&mut self, text: &str) -> Result<()> {
        self.number(text.len())?;
        self.bytes(text.as_bytes())
    }

    pub(super) fn finish(self) -> Result<()> {
        (self.write_block)(&self.pending, true)
    }
}

/// Where an item reads itself from.
pub struct Source<'a> {
    read_block: ReadBlock<'a>,
    /// That of the file's format.
    pub(super) version: u16,
    block: Data,
    position: usize,
    last: bool,
}

impl<'a> Source<'a> {
    pub(super) fn new(read_block: ReadBlock<'a>, version: u16) -> Self {
        Self { read_block, version, block: Data::default(), position: 0, last: false }
    }

    /// Up to `most` bytes, and none only at the item's end.
    fn next(&mut self, most: usize) -> Result<&[u8]> {
        while self.position == self.block.0.len() && !self.last {
            self.position = 0;
            (self.block, self.last) = (self.read_block)(std::mem::take(&mut self.block))?;
        }
        let start = self.position;
        self.position += most.min(self.block.0.len() - start);
        Ok(&self.block.0[start..self.position])
    }

    /// The next `count` bytes without a copy, if the block has them and `spare` more. Those are shown, and stay next.
    pub(super) fn in_place(&mut self, count: usize, spare: usize) -> Option<&[u8]> {
        let bytes = self.block.0[self.position..].get(..count + spare)?;
        self.position += count;
        Some(bytes)
    }

    pub(super) fn fill(&mut self, mut bytes: &mut [u8]) -> Result<()> {
        while !bytes.is_empty() {
            let next = self.next(bytes.len())?;
            if next.is_empty() {
                return Err(malformed("an item is shorter than its own sizes say"));
            }
            bytes[..next.len()].copy_from_slice(next);
            bytes = &mut bytes[next.len()..];
        }
        Ok(())
    }

    pub(super) fn array<const LENGTH: usize>(&mut self) -> Result<[u8; LENGTH]> {
        let mut bytes = [0; LENGTH];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    /// A number, which must be at most `most`.
    pub(super) fn number(&mut self, name: &str, most: usize) -> Result<usize> {
        match u64::from_le_bytes(self.array()?) {
            number if number <= most as u64 => Ok(number as usize),
            number => Err(malformed(format!("{name} is {number}, and may be at most {most}"))),
        }
    }

    /// Text of at most `most` bytes.
    pub(super) fn text(&mut self, name: &str, most: usize) -> Result<String> {
        let mut bytes = vec![0; self.number(&format!("the length of {name}"), most)?];
        self.fill(&mut bytes)?;
        String::from_utf8(bytes).map_err(|_| malformed(format!("{name} is not UTF-8")))
    }

    /// All that is left of the item.
    pub(super) fn rest(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let next @ [_, ..] = self.next(BLOCK_BYTES)? {
            bytes.extend_from_slice(next);
        }
        Ok(bytes)
    }

    pub(super) fn finish(mut self) -> Result<()> {
        if self.next(1)?.is_empty() { Ok(()) } else { Err(malformed("an item is longer than its own sizes say")) }
    }
}
