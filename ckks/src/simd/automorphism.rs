//! The maps X → Xᵍ for odd g, which rotate and conjugate slots.

use super::SHORTEST_NTT;

/// One such map, as it moves the values of an NTT.
pub(crate) struct Automorphism {
    /// For each value of the image, where it comes from.
    pub(super) sources: Vec<u32>,
    /// For each run of [`SHORTEST_NTT`] values, a place that one of them goes to.
    destinations: Vec<usize>,
}

impl Automorphism {
    /// Value i belongs to the root ψᵉ with e = 2·rev(i) + 1, and a(Xᵍ) has there the value that a has at ψᵍᵉ.
    ///
    /// The low bits of ge depend only on those of e, so an aligned run of values comes from one aligned run.
    pub fn new(log_n: u32, galois: usize) -> Self {
        let reverse = |index: u32| index.reverse_bits() >> (u32::BITS - log_n);
        let source = |index| reverse((2 * reverse(index) + 1).wrapping_mul(galois as u32) % (2 << log_n) / 2);
        let sources: Vec<u32> = (0..1 << log_n).map(source).collect();
        let mut destinations = vec![0; sources.len() / SHORTEST_NTT];
        for place in (0..sources.len()).step_by(SHORTEST_NTT) {
            destinations[sources[place] as usize / SHORTEST_NTT] = place;
        }
        Self { sources, destinations }
    }

    /// The run that run `index` of the image comes from, among runs of `len` values.
    pub fn source(&self, index: usize, len: usize) -> usize {
        self.sources[index * len] as usize / len
    }

    /// Where run `index` goes, among runs of `len` values. That is a power of two, from [`SHORTEST_NTT`] up.
    #[inline(always)]
    pub(super) fn destination(&self, index: usize, len: usize) -> usize {
        self.destinations[index * len / SHORTEST_NTT] / len
    }
}
