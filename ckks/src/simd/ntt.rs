//! The negacyclic number-theoretic transform.
//!
//! With ψ a primitive 2N-th root of unity, Xᴺ + 1 splits as a binary tree: node k, a polynomial modulo X²ᵐ − w², has
//! the children 2k and 2k + 1, modulo Xᵐ − w and Xᵐ + w, where w = ψ^rev(k). One *butterfly* per pair of coefficients
//! gives both remainders. Leaf i ends as the value at ψ^(2·rev(i) + 1); rev reverses log N bits.
//!
//! Large nodes go two layers at a time (radix 4) and depth first, so that most of the work happens in the L1 cache.
//! A node of two vectors is finished in registers: zipping the two brings the next layer's pairs into the same lane.

use super::lanes::{Factor, Lanes};

/// Nodes of up to this size are finished before their neighbours are touched.
const CACHED_BYTES: usize = 8 << 10;
/// The nodes that go through their last layers side by side, to hide the latency of each.
const SIDE_BY_SIDE: usize = 4;

/// The factor w of each node, or its inverse.
pub(super) struct Twiddles<L: Lanes> {
    values: Vec<L::Word>,
    quotients: Vec<L::Word>,
}

impl<L: Lanes> Twiddles<L> {
    pub fn new(lanes: L, log_n: u32, root: u64) -> Self {
        let modulus = lanes.modulus();
        let mut powers = vec![1];
        for bit in (0..log_n).rev() {
            let step = modulus.multiplier(modulus.pow(root, 1 << bit));
            let next: Vec<u64> = powers.iter().map(|&power| modulus.mul_by(power, step)).collect();
            powers.extend(next);
        }
        Self {
            values: powers.iter().map(|&power| lanes.word(power)).collect(),
            quotients: powers.iter().filter(|_| L::USES_QUOTIENTS).map(|&power| lanes.quotient(power)).collect(),
        }
    }

    /// The factors of `count` nodes from `first` on.
    #[inline(always)]
    fn run(&self, first: usize, count: usize) -> Run<'_, L> {
        let values = &self.values[first..][..count];
        Run { values, quotients: if L::USES_QUOTIENTS { &self.quotients[first..][..count] } else { values } }
    }
}

#[derive(Clone, Copy)]
struct Run<'a, L: Lanes> {
    values: &'a [L::Word],
    quotients: &'a [L::Word],
}

impl<L: Lanes> Run<'_, L> {
    /// Asks for the run that is `distance` runs on. In a key switch each prime's table comes from main memory, and
    /// the hardware does not foresee a dozen short streams.
    #[inline(always)]
    fn prefetch(self, lanes: L, distance: usize) {
        lanes.prefetch_ahead(self.values, distance * size_of_val(self.values));
        if L::USES_QUOTIENTS {
            lanes.prefetch_ahead(self.quotients, distance * size_of_val(self.quotients));
        }
    }

    /// The `index`-th group of `count` factors, repeated across a vector.
    #[inline(always)]
    fn group(self, lanes: L, index: usize, count: usize) -> Factor<L::Vector> {
        if count == 1 {
            return Factor { value: lanes.splat(self.values[index]), quotient: lanes.splat(self.quotients[index]) };
        }
        let (values, quotients) = (&self.values[index * count..][..count], &self.quotients[index * count..][..count]);
        Factor { value: lanes.repeat(values), quotient: lanes.repeat(quotients) }
    }
}

/// The sizes, in vectors, of the nodes that take a radix-4 step, largest first. The last one leaves nodes of two.
#[inline(always)]
fn radix_4_sizes(vectors: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
    (1..vectors.ilog2().div_ceil(2)).rev().map(|step| 2 << (2 * step))
}

#[inline(always)]
fn quarters<V>(node: &mut [V]) -> impl Iterator<Item = ((&mut V, &mut V), (&mut V, &mut V))> {
    let quarter = node.len() / 4;
    let (low, high) = node.split_at_mut(2 * quarter);
    let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
    a.iter_mut().zip(b).zip(c.iter_mut().zip(d))
}

/// From coefficients to values, in place.
#[inline(always)]
pub(super) fn forward<L: Lanes>(lanes: L, twiddles: &Twiddles<L>, data: &mut [L::Vector]) {
    let total = data.len();
    let cached = total.min(CACHED_BYTES / size_of::<L::Vector>());
    if total.ilog2().is_multiple_of(2) {
        let w = twiddles.run(1, 1).group(lanes, 0, 1);
        let (low, high) = data.split_at_mut(total / 2);
        for (x, y) in low.iter_mut().zip(high) {
            [*x, *y] = lanes.forward([*x, *y], w, false);
        }
    }
    for start in (0..total).step_by(cached) {
        // A node larger than the cache takes its step when its first part comes up.
        for size in radix_4_sizes(total).filter(|size| start & (size - 1) == 0) {
            let first = (total + start) >> size.ilog2();
            for (node, vectors) in (first..).zip(data[start..][..size.max(cached)].chunks_exact_mut(size)) {
                forward_radix_4(lanes, twiddles, node, vectors);
            }
        }
        let groups = data[start..][..cached].as_chunks_mut().0.as_chunks_mut().0;
        for (index, pairs) in groups.iter_mut().enumerate() {
            forward_in_registers(lanes, twiddles, (total + start) / 2 + index * SIDE_BY_SIDE, pairs);
        }
    }
}

#[inline(always)]
fn forward_radix_4<L: Lanes>(lanes: L, twiddles: &Twiddles<L>, node: usize, vectors: &mut [L::Vector]) {
    let (w, children) = (twiddles.run(node, 1).group(lanes, 0, 1), twiddles.run(2 * node, 2));
    let (left, right) = (children.group(lanes, 0, 1), children.group(lanes, 1, 1));
    for ((a, b), (c, d)) in quarters(vectors) {
        let [x0, x2] = lanes.forward([*a, *c], w, true);
        let [x1, x3] = lanes.forward([*b, *d], w, false);
        [*a, *b] = lanes.forward([x0, x1], left, false);
        [*c, *d] = lanes.forward([x2, x3], right, false);
    }
}

type Pairs<L> = [[<L as Lanes>::Vector; 2]; SIDE_BY_SIDE];

/// Runs `$body` for each of the layers that a pair of vectors holds. A loop would not always be unrolled, and then
/// the vectors would not stay in registers.
macro_rules! for_layers {
    ($layer:ident in [$($value:literal),+] $body:block) => {$({
        let $layer: u32 = $value;
        if 1 << $layer <= L::WIDTH $body
    })+};
}

#[inline(always)]
fn forward_in_registers<L: Lanes>(lanes: L, twiddles: &Twiddles<L>, first: usize, memory: &mut Pairs<L>) {
    let mut pairs = *memory;
    for_layers!(layer in [0, 1, 2, 3, 4] {
        let run = twiddles.run(first << layer, SIDE_BY_SIDE << layer);
        run.prefetch(lanes, CACHED_BYTES / size_of::<Pairs<L>>());
        for (index, pair) in pairs.iter_mut().enumerate() {
            // From 2.2p, the bounds of `f64` lanes are then 2.98p, 1.38p, 2.05p and 2.81p.
            let [x, y] = lanes.forward(*pair, run.group(lanes, index, 1 << layer), layer == 1);
            *pair = lanes.zip(x, y);
        }
    });
    for (out, [x, y]) in memory.iter_mut().zip(&pairs) {
        *out = [lanes.normalize(*x), lanes.normalize(*y)];
    }
}

/// From values to N·`factor` times the coefficients. The values are those of `source`, or else of `data`.
#[inline(always)]
pub(super) fn inverse<L: Lanes>(
    lanes: L,
    twiddles: &Twiddles<L>,
    data: &mut [L::Vector],
    source: Option<&[L::Vector]>,
    factor: u64,
) {
    let (total, factor) = (data.len(), lanes.factor(factor));
    let cached = total.min(CACHED_BYTES / size_of::<L::Vector>());
    for start in (0..total).step_by(cached) {
        let end = start + cached;
        for (index, pairs) in data[start..end].as_chunks_mut().0.as_chunks_mut().0.iter_mut().enumerate() {
            let input = match source {
                Some(source) => &source[start..end].as_chunks().0.as_chunks().0[index],
                None => &*pairs,
            };
            lanes.prefetch_ahead(input, CACHED_BYTES);
            lanes.prefetch_ahead(pairs, CACHED_BYTES);
            *pairs = inverse_in_registers(lanes, twiddles, (total + start) / 2 + index * SIDE_BY_SIDE, *input);
        }
        // A node larger than the cache takes its step when its last part is done.
        for size in radix_4_sizes(total).rev().filter(|size| end & (size - 1) == 0) {
            let start = end - size.max(cached);
            for (node, vectors) in ((total + start) >> size.ilog2()..).zip(data[start..end].chunks_exact_mut(size)) {
                if node == 1 {
                    inverse_radix_4(lanes, twiddles, node, vectors, Some(factor));
                } else {
                    inverse_radix_4(lanes, twiddles, node, vectors, None);
                }
            }
        }
    }
    if total.ilog2().is_multiple_of(2) {
        let w = twiddles.run(1, 1).group(lanes, 0, 1);
        let (low, high) = data.split_at_mut(total / 2);
        for (x, y) in low.iter_mut().zip(high) {
            let [sum, difference] = lanes.inverse([*x, *y], w, false);
            [*x, *y] = [lanes.scale(sum, factor), lanes.scale(difference, factor)];
        }
    }
}

#[inline(always)]
fn inverse_radix_4<L: Lanes>(
    lanes: L,
    twiddles: &Twiddles<L>,
    node: usize,
    vectors: &mut [L::Vector],
    last_factor: Option<Factor<L::Vector>>,
) {
    let (w, children) = (twiddles.run(node, 1).group(lanes, 0, 1), twiddles.run(2 * node, 2));
    let (left, right) = (children.group(lanes, 0, 1), children.group(lanes, 1, 1));
    for ((a, b), (c, d)) in quarters(vectors) {
        let [x0, x1] = lanes.inverse([*a, *b], left, false);
        let [x2, x3] = lanes.inverse([*c, *d], right, false);
        let [y0, y2] = lanes.inverse([x0, x2], w, last_factor.is_none());
        let [y1, y3] = lanes.inverse([x1, x3], w, last_factor.is_none());
        [*a, *b, *c, *d] = match last_factor {
            Some(f) => [lanes.scale(y0, f), lanes.scale(y1, f), lanes.scale(y2, f), lanes.scale(y3, f)],
            None => [y0, y1, y2, y3],
        };
    }
}

#[inline(always)]
fn inverse_in_registers<L: Lanes>(lanes: L, twiddles: &Twiddles<L>, first: usize, mut pairs: Pairs<L>) -> Pairs<L> {
    for_layers!(layer in [4, 3, 2, 1, 0] {
        let run = twiddles.run(first << layer, SIDE_BY_SIDE << layer);
        run.prefetch(lanes, CACHED_BYTES / size_of::<Pairs<L>>());
        for (index, pair) in pairs.iter_mut().enumerate() {
            let w = run.group(lanes, index, 1 << layer);
            *pair = lanes.inverse(lanes.unzip(pair[0], pair[1]), w, layer.is_multiple_of(2));
        }
    });
    pairs
}
