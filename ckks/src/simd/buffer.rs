//! Memory for limbs: aligned for vectors, on huge pages where the system has them, and reused.
//!
//! One product allocates hundreds of limbs. The system allocator would hand each back to the kernel, and touching
//! fresh pages costs more than the arithmetic on them.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};

use super::mapping::{HUGE_PAGE, Mapping, map};

/// The gap between pieces. Without it, the same place in every limb would compete for the same sets of the caches.
const STAGGER: usize = 5 * size_of::<Line>();
/// Idle memory goes back to the system each time it has grown by this much.
const IDLE_BYTES: usize = 1 << 30;

/// A cache line of residues, in the form that their prime's kernels use.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Line([u64; 8]);

// SAFETY: a line is 64 bytes of integers with no padding, so any bits are one, and zeros too.
unsafe impl Zeroable for Line {}
// SAFETY: as above.
unsafe impl Pod for Line {}

/// A part of a mapping. Only [`Pool::grow`] makes them, and no two overlap.
struct Piece {
    mapping: Arc<Mapping>,
    offset: usize,
    bytes: usize,
}

/// Lines that go back to the pool when dropped.
pub(crate) struct Buffer(Option<Piece>);

struct Pool {
    idle: BTreeMap<usize, Vec<Piece>>,
    idle_bytes: usize,
    /// The least that `idle_bytes` has been since the last release.
    low_water: usize,
}

static POOL: Mutex<Pool> = Mutex::new(Pool { idle: BTreeMap::new(), idle_bytes: 0, low_water: 0 });

impl Pool {
    fn take(&mut self, bytes: usize) -> Piece {
        loop {
            if let Some(piece) = self.idle.get_mut(&bytes).and_then(Vec::pop) {
                self.idle_bytes -= bytes;
                self.low_water = self.low_water.min(self.idle_bytes);
                return piece;
            }
            self.grow(bytes);
        }
    }

    fn grow(&mut self, bytes: usize) {
        let stride = bytes + STAGGER;
        let usable = stride.max(8 * HUGE_PAGE);
        let (mapping, start) = map(usable);
        let mapping = Arc::new(mapping);
        let offsets = (0..usable / stride).rev().map(|index| start + index * stride);
        let pieces = offsets.map(|offset| Piece { mapping: mapping.clone(), offset, bytes });
        self.idle.entry(bytes).or_default().extend(pieces);
        self.idle_bytes += usable / stride * bytes;
    }

    fn give(&mut self, piece: Piece) {
        self.idle_bytes += piece.bytes;
        self.idle.entry(piece.bytes).or_default().push(piece);
        if self.idle_bytes > self.low_water + IDLE_BYTES {
            self.release();
        }
    }

    /// Unmaps each mapping whose pieces are all idle.
    fn release(&mut self) {
        for pieces in self.idle.values_mut() {
            let mut in_use = BTreeMap::new();
            for Piece { mapping, .. } in pieces.iter() {
                *in_use.entry(Arc::as_ptr(mapping)).or_insert(Arc::strong_count(mapping)) -= 1;
            }
            pieces.retain(|piece| in_use[&Arc::as_ptr(&piece.mapping)] > 0);
        }
        self.idle_bytes = self.idle.iter().map(|(bytes, pieces)| bytes * pieces.len()).sum();
        self.low_water = self.idle_bytes;
    }
}

impl Buffer {
    /// A buffer of `lines` lines, at least one, that hold whatever its last user left there.
    #[inline(never)]
    pub fn new(lines: usize) -> Self {
        Self(Some(POOL.lock().unwrap_or_else(PoisonError::into_inner).take(lines.max(1) * size_of::<Line>())))
    }

    fn lines(&self) -> *mut [Line] {
        let piece = self.0.as_ref().expect("only drop takes the piece");
        let start = piece.mapping.as_mut_ptr().wrapping_add(piece.offset);
        std::ptr::slice_from_raw_parts_mut(start.cast(), piece.bytes / size_of::<Line>())
    }
}

impl Deref for Buffer {
    type Target = [Line];

    fn deref(&self) -> &[Line] {
        // SAFETY: the piece is aligned and lies inside a mapping that it keeps alive. The system zeroed the mapping,
        // and any bits are a valid line.
        unsafe { &*self.lines() }
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [Line] {
        // SAFETY: as for `deref`; and no other piece overlaps this one, so `&mut self` makes the access exclusive.
        unsafe { &mut *self.lines() }
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl Drop for Buffer {
    #[inline(never)]
    fn drop(&mut self) {
        if let Some(piece) = self.0.take() {
            POOL.lock().unwrap_or_else(PoisonError::into_inner).give(piece);
        }
    }
}
