//! All that can be done to the residues of one prime, with the choice of lanes hidden.

use bytemuck::{cast_slice, cast_slice_mut};

use super::lanes::Lanes;
use super::ntt::{self, Twiddles};
use super::products::{self, Dot, Scalar};
use super::{FLOAT_BITS, Line};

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
    fn forward(&self, data: &mut [Line]);
    /// `factor` times the inverse NTT of `source`, or else of `data`.
    fn inverse(&self, data: &mut [Line], source: Option<&[Line]>, factor: u64);

    /// `out` = `a` ± `b`, where a missing `a` is `out` itself.
    fn add(&self, out: &mut [Line], a: Option<&[Line]>, b: &[Line], subtract: bool);
    fn add_constant(&self, data: &mut [Line], residue: u64);
    /// Sets residue i of `out` to residue `indices[i]` of `source`, or adds that. Aligned runs must stay together.
    fn permute(&self, out: &mut [Line], source: &[Line], indices: &[u32], accumulate: bool);
    /// See [`products::dot`].
    fn dot(&self, sums: &mut [Dot<'_>]);
    fn scalar(&self, residue: u64) -> Scalar;
    /// See [`products::combine`]. A row holds residues, or what [`Self::split`] wrote.
    fn combine(&self, out: &mut [Line], rows: &[&[Line]], scalars: &[Scalar], accumulate: bool);

    /// The most bits of a number in a row. Primes that agree on this can share rows.
    fn row_bits(&self) -> u32;
    /// Writes [`Self::row_bits`] bits of each number, from bit `shift` up, as a row.
    fn split(&self, row: &mut [Line], numbers: &[u64], shift: u32);
    /// Adds residue/p to each of `sums`, with the same rounding on every back end.
    fn add_fractions(&self, sums: &mut [f64], residues: &[u64]);
}

struct Plan<L: Lanes> {
    lanes: L,
    forward: Twiddles<L>,
    inverse: Twiddles<L>,
}

pub(super) fn plan<L: Lanes>(lanes: L, log_n: u32, root: u64) -> Box<dyn Kernels> {
    let inverse = Twiddles::new(lanes, log_n, lanes.modulus().inverse(root));
    Box::new(Plan { lanes, forward: Twiddles::new(lanes, log_n, root), inverse })
}

/// Runs `$body` on the instructions of the plan's lanes, with `$lanes` as a local copy that can live in registers.
macro_rules! vectorized {
    ($plan:ident, |$lanes:ident| $body:expr) => {
        $plan.lanes.vectorize(
            #[inline(always)]
            move || {
                let $lanes = $plan.lanes;
                $body
            },
        )
    };
}

impl<L: Lanes> Kernels for Plan<L> {
    fn per_line(&self) -> usize {
        size_of::<Line>() / size_of::<L::Word>()
    }

    fn import(&self, out: &mut [Line], residues: &[u64]) {
        vectorized!(self, |lanes| for (out, &residue) in cast_slice_mut(out).iter_mut().zip(residues) {
            *out = lanes.word(residue);
        });
    }

    fn import_small(&self, out: &mut [Line], integers: &[i64]) {
        vectorized!(self, |lanes| for (out, &integer) in cast_slice_mut(out).iter_mut().zip(integers) {
            *out = lanes.word((integer as u64).wrapping_add(lanes.modulus().value() & (integer >> 63) as u64));
        });
    }

    fn export(&self, lines: &[Line], residues: &mut [u64]) {
        vectorized!(self, |lanes| {
            // A conversion reads a tile of many limbs in turn, and comes back for the next.
            let tile = &lines[..residues.len() / self.per_line()];
            lanes.prefetch_ahead(tile, size_of_val(tile));
            for (out, &word) in residues.iter_mut().zip(cast_slice(lines)) {
                *out = lanes.residue(word);
            }
        });
    }

    fn forward(&self, data: &mut [Line]) {
        vectorized!(self, |lanes| ntt::forward(lanes, &self.forward, cast_slice_mut(data)));
    }

    fn inverse(&self, data: &mut [Line], source: Option<&[Line]>, factor: u64) {
        // N divides p − 1, so 1/N is −(p − 1)/N.
        let modulus = self.lanes.modulus();
        let factor = modulus.mul(factor, modulus.value() - modulus.value() / (data.len() * self.per_line()) as u64);
        let (data, source) = (cast_slice_mut(data), source.map(cast_slice));
        vectorized!(self, |lanes| ntt::inverse(lanes, &self.inverse, data, source, factor));
    }

    fn add(&self, out: &mut [Line], a: Option<&[Line]>, b: &[Line], subtract: bool) {
        let a: Option<&[L::Vector]> = a.map(cast_slice);
        vectorized!(self, |lanes| for (index, (out, &b)) in
            cast_slice_mut(out).iter_mut().zip(cast_slice(b)).enumerate()
        {
            let a = if let Some(a) = a { a[index] } else { *out };
            *out = if subtract { lanes.sub(a, b) } else { lanes.add(a, b) };
        });
    }

    fn add_constant(&self, data: &mut [Line], residue: u64) {
        vectorized!(self, |lanes| for vector in cast_slice_mut(data) {
            *vector = lanes.add(*vector, lanes.splat(lanes.word(residue)));
        });
    }

    fn permute(&self, out: &mut [Line], source: &[Line], indices: &[u32], accumulate: bool) {
        let (out, source): (&mut [L::Vector], &[L::Vector]) = (cast_slice_mut(out), cast_slice(source));
        vectorized!(self, |lanes| for (out, indices) in out.iter_mut().zip(indices.chunks_exact(L::WIDTH)) {
            let moved = lanes.permute(source[indices[0] as usize / L::WIDTH], indices);
            *out = if accumulate { lanes.add(*out, moved) } else { moved };
        });
    }

    fn dot(&self, sums: &mut [Dot<'_>]) {
        vectorized!(self, |lanes| products::dot(lanes, sums));
    }

    fn scalar(&self, residue: u64) -> Scalar {
        Scalar::new(self.lanes, residue)
    }

    fn combine(&self, out: &mut [Line], rows: &[&[Line]], scalars: &[Scalar], accumulate: bool) {
        vectorized!(self, |lanes| products::combine(lanes, out, rows, scalars, accumulate));
    }

    fn row_bits(&self) -> u32 {
        L::FACTOR_BITS
    }

    fn split(&self, row: &mut [Line], numbers: &[u64], shift: u32) {
        vectorized!(self, |_lanes| for (out, &number) in cast_slice_mut(row).iter_mut().zip(numbers) {
            *out = L::raw_word(number >> shift & ((1 << L::FACTOR_BITS) - 1));
        });
    }

    fn add_fractions(&self, sums: &mut [f64], residues: &[u64]) {
        let modulus = self.lanes.modulus();
        let shift = modulus.bits().saturating_sub(FLOAT_BITS);
        let unit = f64::from(1 << shift) / modulus.value() as f64;
        vectorized!(self, |_lanes| for (sum, &residue) in sums.iter_mut().zip(residues) {
            *sum += super::lanes::to_float(residue >> shift) * unit;
        });
    }
}
