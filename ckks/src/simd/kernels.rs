//! All that can be done to the residues of one prime, with the choice of lanes hidden.

use std::sync::LazyLock;

use bytemuck::{cast_slice, cast_slice_mut};

use super::combine;
use super::dispatch::vectorized;
use super::dot::{self, Dot};
use super::lanes::Lanes;
use super::matrix;
use super::ntt::{self, Butterflies, Twiddles};
use super::{Automorphism, Chunk, Fractions, Line, Matrix, Target, Triple, Weights};

/// The kernels of one prime. Lines hold residues in a form that only these know, a power of two of them.
pub(crate) trait Kernels: Send + Sync {
    /// The residues in a line.
    fn per_line(&self) -> usize;
    /// Stores residues from [0, p).
    fn import(&self, out: &mut [Line], residues: &[u64]);
    /// Stores integers that are smaller than p in size.
    fn import_small(&self, out: &mut [Line], integers: &[i64]);
    /// Reads residues into [0, p).
    fn export(&self, lines: &[Line], residues: &mut [u64]);

    /// The NTT, in place. On fewer than N residues, but at least 128, it is the NTT of that smaller ring.
    fn forward_ntt(&self, data: &mut [Line]);
    /// `factor` times the inverse NTT of `source`, or else of `data`.
    fn inverse_ntt(&self, data: &mut [Line], source: Option<&[Line]>, factor: u64);

    /// `out` = `a` ± `b`, where a missing `a` is `out` itself.
    fn add(&self, out: &mut [Line], a: Option<&[Line]>, b: &[Line], subtract: bool);
    fn add_constant(&self, data: &mut [Line], residue: u64);
    /// Sets `out` to the image of the NTT `source`.
    fn permute(&self, out: &mut [Line], source: &[Line], automorphism: &Automorphism);
    /// See [`dot::dot`].
    fn dot(&self, sum: Dot<'_, 1>);
    /// The same for several sums of two parts each.
    fn dot_pairs(&self, sums: &mut [Dot<'_, 2>]);
    /// Sets `out` to Σ limb·residue over at least one term, or adds that to it.
    fn combine(&self, out: &mut [Line], terms: &[(&[Line], u64)], accumulate: bool);

    /// The kind of its lanes. Primes that agree on this can share a matrix.
    fn target(&self) -> Target;
    /// Prepares sums of numbers of `bits` bits each, modulo `targets`.
    fn matrix(&self, bits: &[u32], targets: &[Weights]) -> Box<dyn Matrix>;
    /// See [`matrix::export`].
    fn export_chunk(&self, lines: &[Line], index: usize, residues: &mut Chunk, fractions: &mut Fractions);
    /// See [`Triple::export`]. This is one of its primes.
    fn export_triple(&self, triple: &Triple, index: usize, halves: &mut [Chunk; 2], fractions: &mut Fractions);
}

type InPlace = dyn Fn(&mut [Line]) + Send + Sync;

struct Plan<L: Lanes> {
    lanes: L,
    /// Only this depends on the kind of butterflies. Behind a pointer, it spares compiling all else for each kind.
    forward: Box<InPlace>,
    inverse: LazyLock<Twiddles<L>, Box<dyn FnOnce() -> Twiddles<L> + Send>>,
}

/// Each table is built when it is first needed. Making keys takes no inverse NTT, and adding up shares no NTT at all.
pub(super) fn plan<L: Lanes>(lanes: L, butterflies: impl Butterflies<L>, log_n: u32, root: u64) -> Box<dyn Kernels> {
    let twiddles = LazyLock::new(move || Twiddles::new(lanes, log_n, root, |residue| butterflies.word(lanes, residue)));
    let forward = Box::new(move |data: &mut [Line]| forward_ntt(lanes, butterflies, &twiddles, data));
    let inverse = move || Twiddles::new(lanes, log_n, lanes.modulus().inverse(root), |w| lanes.twiddle_word(w));
    Box::new(Plan { lanes, forward, inverse: LazyLock::new(Box::new(inverse)) })
}

fn forward_ntt<L: Lanes>(lanes: L, butterflies: impl Butterflies<L>, twiddles: &Twiddles<L>, data: &mut [Line]) {
    vectorized!(lanes, ntt::forward(lanes, butterflies, twiddles, cast_slice_mut(data)));
}

impl<L: Lanes> Kernels for Plan<L> {
    fn per_line(&self) -> usize {
        size_of::<Line>() / size_of::<L::Word>()
    }

    fn import(&self, out: &mut [Line], residues: &[u64]) {
        let lanes = self.lanes;
        vectorized!(
            lanes,
            for (out, &residue) in cast_slice_mut(out).iter_mut().zip(residues) {
                *out = lanes.word(residue);
            }
        );
    }

    fn import_small(&self, out: &mut [Line], integers: &[i64]) {
        let lanes = self.lanes;
        vectorized!(
            lanes,
            for (out, &integer) in cast_slice_mut(out).iter_mut().zip(integers) {
                *out = lanes.word((integer as u64).wrapping_add(lanes.modulus().value() & (integer >> 63) as u64));
            }
        );
    }

    fn export(&self, lines: &[Line], residues: &mut [u64]) {
        let lanes = self.lanes;
        vectorized!(
            lanes,
            for (out, &word) in residues.iter_mut().zip(cast_slice(lines)) {
                *out = lanes.residue(word);
            }
        );
    }

    fn forward_ntt(&self, data: &mut [Line]) {
        (self.forward)(data);
    }

    fn inverse_ntt(&self, data: &mut [Line], source: Option<&[Line]>, factor: u64) {
        // N divides p − 1, so 1/N is −(p − 1)/N.
        let modulus = self.lanes.modulus();
        let factor = modulus.mul(factor, modulus.value() - modulus.value() / (data.len() * self.per_line()) as u64);
        let (data, source) = (cast_slice_mut(data), source.map(cast_slice));
        let (lanes, twiddles) = (self.lanes, &*self.inverse);
        vectorized!(lanes, ntt::inverse(lanes, twiddles, data, source, factor));
    }

    fn add(&self, out: &mut [Line], a: Option<&[Line]>, b: &[Line], subtract: bool) {
        let lanes = self.lanes;
        vectorized!(lanes, combine::add(lanes, out, a, b, subtract));
    }

    fn add_constant(&self, data: &mut [Line], residue: u64) {
        let lanes = self.lanes;
        vectorized!(
            lanes,
            for vector in cast_slice_mut(data) {
                *vector = lanes.add(*vector, lanes.splat(lanes.word(residue)));
            }
        );
    }

    fn permute(&self, out: &mut [Line], source: &[Line], automorphism: &Automorphism) {
        let (lanes, sources) = (self.lanes, &automorphism.sources);
        vectorized!(lanes, dot::permute(lanes, out, source, sources, false));
    }

    fn dot(&self, sum: Dot<'_, 1>) {
        let lanes = self.lanes;
        vectorized!(lanes, dot::dot(lanes, &mut [sum]));
    }

    fn dot_pairs(&self, sums: &mut [Dot<'_, 2>]) {
        let lanes = self.lanes;
        vectorized!(lanes, dot::dot(lanes, sums));
    }

    fn combine(&self, out: &mut [Line], terms: &[(&[Line], u64)], accumulate: bool) {
        let lanes = self.lanes;
        let (rows, scalars): (Vec<_>, Vec<_>) = terms.iter().map(|&(row, residue)| (row, lanes.word(residue))).unzip();
        vectorized!(
            lanes,
            match *terms {
                [(row, residue)] => combine::multiple(lanes, out, row, residue, accumulate),
                _ => combine::combine(lanes, out, 0, &rows, &scalars, accumulate),
            }
        );
    }

    fn target(&self) -> Target {
        L::TARGET
    }

    fn matrix(&self, bits: &[u32], targets: &[Weights]) -> Box<dyn Matrix> {
        self.lanes.matrix(bits, targets)
    }

    fn export_chunk(&self, lines: &[Line], index: usize, residues: &mut Chunk, fractions: &mut Fractions) {
        let lanes = self.lanes;
        vectorized!(lanes, matrix::export(lanes, lines, index, residues, fractions));
    }

    fn export_triple(&self, triple: &Triple, index: usize, halves: &mut [Chunk; 2], fractions: &mut Fractions) {
        let lanes = self.lanes;
        vectorized!(lanes, triple.export(lanes, index, halves, fractions));
    }
}
