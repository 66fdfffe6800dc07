//! What a simulated circuit did: its operations by level, and the memory that its values took.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A unit of work on ciphertexts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// An addition, a subtraction or a product with a whole number.
    Add,
    /// The product of two ciphertexts, before relinearization.
    Tensor,
    /// The product of a ciphertext and a number, before the rescale.
    ScalarProduct,
    /// The encoding of a plain vector, and its product or sum with a ciphertext.
    PlainVector,
    /// The key switch that closes a sum of ciphertext products.
    Relinearize,
    /// The division that closes a sum, or that brings a value to the scale of a lower level.
    Rescale,
    /// The first half of a rotation or conjugation, which hoisted rotations share.
    Decompose,
    /// The second half of a rotation or conjugation.
    Rotate,
    /// A bootstrap of this many slots.
    Bootstrap(usize),
    /// The division by P at the end of [`Self::Rotate`]. The rotations of a sum share one.
    ModDown,
}

impl Operation {
    /// A name for programs to read, such as `scalar_product`. All bootstraps have one name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Add => "add",
            Self::Tensor => "tensor",
            Self::ScalarProduct => "scalar_product",
            Self::PlainVector => "plain_vector",
            Self::Relinearize => "relinearize",
            Self::Rescale => "rescale",
            Self::Decompose => "decompose",
            Self::Rotate => "rotate",
            Self::Bootstrap(_) => "bootstrap",
            Self::ModDown => "mod_down",
        }
    }
}

/// How often each [`Operation`] ran, at each level.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally(BTreeMap<(Operation, usize), u64>);

impl Tally {
    /// How often `operation` ran, at any level.
    pub fn count(&self, operation: Operation) -> u64 {
        self.iter().filter(|entry| entry.0 == operation).map(|entry| entry.2).sum()
    }

    /// How many bootstraps ran, of any slot count.
    pub fn bootstraps(&self) -> u64 {
        self.iter().filter(|entry| matches!(entry.0, Operation::Bootstrap(_))).map(|entry| entry.2).sum()
    }

    /// Each operation, the level of its operands, and how often it ran there.
    pub fn iter(&self) -> impl Iterator<Item = (Operation, usize, u64)> {
        self.0.iter().map(|(&(operation, level), &count)| (operation, level, count))
    }

    pub(super) fn record(&mut self, operation: Operation, level: usize) {
        *self.0.entry((operation, level)).or_default() += 1;
    }
}

/// The bytes that the live values would take as ciphertexts.
#[derive(Debug, Default)]
pub(super) struct Memory {
    live: AtomicU64,
    peak: AtomicU64,
}

impl Memory {
    pub fn peak(&self) -> u64 {
        self.peak.load(Relaxed)
    }
}

/// A share of [`Memory`], given back on drop.
#[derive(Debug)]
pub(super) struct Lease {
    memory: Arc<Memory>,
    bytes: u64,
}

impl Lease {
    #[inline(never)]
    pub fn new(memory: &Arc<Memory>, bytes: u64) -> Self {
        memory.peak.fetch_max(memory.live.fetch_add(bytes, Relaxed) + bytes, Relaxed);
        Self { memory: Arc::clone(memory), bytes }
    }
}

impl Clone for Lease {
    fn clone(&self) -> Self {
        Self::new(&self.memory, self.bytes)
    }
}

impl Drop for Lease {
    #[inline(never)]
    fn drop(&mut self) {
        self.memory.live.fetch_sub(self.bytes, Relaxed);
    }
}
