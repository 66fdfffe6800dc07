//! The maps X → Xᵍ for odd g, which rotate and conjugate slots.

/// One such map, as it moves the values of an NTT.
pub(crate) struct Automorphism {
    sources: Vec<u32>,
}

impl Automorphism {
    /// Value i belongs to the root ψᵉ with e = 2·rev(i) + 1, and a(Xᵍ) has there the value that a has at ψᵍᵉ.
    ///
    /// The low bits of ge depend only on those of e, so an aligned run of values comes from one aligned run.
    pub fn new(log_n: u32, galois: usize) -> Self {
        let reverse = |index: u32| index.reverse_bits() >> (u32::BITS - log_n);
        let source = |index| reverse((2 * reverse(index) + 1).wrapping_mul(galois as u32) % (2 << log_n) / 2);
        Self { sources: (0..1 << log_n).map(source).collect() }
    }

    pub(super) fn sources(&self) -> &[u32] {
        &self.sources
    }
}
