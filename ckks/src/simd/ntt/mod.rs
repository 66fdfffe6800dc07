//! The negacyclic number-theoretic transform.
//!
//! With ψ a primitive 2N-th root of unity, Xᴺ + 1 splits as a binary tree: node k, a polynomial modulo X²ᵐ − w², has
//! the children 2k and 2k + 1, modulo Xᵐ − w and Xᵐ + w, where w = ψ^rev(k). One *butterfly* per pair of coefficients
//! gives both remainders. Leaf i ends as the value at ψ^(2·rev(i) + 1); rev reverses log N bits.
//!
//! Large nodes go two layers at a time (radix 4) and depth first, so that most of the work happens in the L1 cache.
//! In the last layers a node is smaller than two vectors. There, zipping two vectors brings the next layer's pairs into
//! the same lane.
//!
//! A butterfly is a chain of dependent instructions, about 20 cycles long, and the CPU looks only a few butterflies
//! ahead. So each loop puts four independent ones side by side, and none goes through more than two layers.

mod forward;
mod inverse;
mod twiddles;

pub(super) use forward::{Butterflies, Ordinary, forward};
pub(super) use inverse::inverse;
pub(super) use twiddles::Twiddles;

/// Nodes of up to this size are finished before their neighbours are touched.
const CACHED_BYTES: usize = 16 << 10;
/// The nodes of two vectors that go through a layer side by side.
const SIDE_BY_SIDE: usize = 4;

/// The size, in vectors, of the nodes that take a step of one layer, if the count of layers calls for one.
///
/// Those nodes fit in the cache. A step that reads main memory should have two layers to compute while it waits.
#[inline(always)]
fn radix_2_size(total: usize, cached: usize) -> Option<usize> {
    total.ilog2().is_multiple_of(2).then_some(1 << (cached.ilog2() & !1))
}

/// The sizes, in vectors, of the nodes that take a step, largest first. The last step leaves nodes of two.
#[inline(always)]
fn step_sizes(total: usize, cached: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
    let single = radix_2_size(total, cached).unwrap_or(usize::MAX);
    let sizes = (3..total.ilog2() + 1).rev().map(|bits| 1usize << bits);
    sizes.filter(move |&size| size.ilog2().is_multiple_of(2) == (size >= single))
}

type Halves<'a, V> = (&'a mut [V; 2], &'a mut [V; 2]);

/// Two vectors at a time from each quarter of a node.
#[inline(always)]
fn quarters<V>(node: &mut [V]) -> impl Iterator<Item = (Halves<'_, V>, Halves<'_, V>)> {
    let node = node.as_chunks_mut().0;
    let quarter = node.len() / 4;
    let (low, high) = node.split_at_mut(2 * quarter);
    let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
    a.iter_mut().zip(b).zip(c.iter_mut().zip(d))
}

/// Runs `$body` for each of the layers that a pair of vectors holds, with `$layer` as a constant.
macro_rules! for_layers {
    ($layer:ident in [$($value:literal),+] $body:block) => {$({
        let $layer: u32 = $value;
        if 1 << $layer <= L::WIDTH $body
    })+};
}
use for_layers;
