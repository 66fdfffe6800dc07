//! Σ number·weight modulo many primes at once, shared among threads by runs of coefficients.
//!
//! It goes a chunk of coefficients at a time, so the numbers stay in the L1 cache while every target takes its sum.

use super::{Limb, Modulus, Prime};
use crate::simd::{Chunk, Line, Matrix, Weights};
use crate::threads;

/// The coefficients that one thread takes at a time.
const TASK: usize = 4096;

/// For each target, the limb of `len` sums constant + Σⱼ numberⱼ·weightⱼ. Number j has at most `bits[j]` bits.
///
/// They are not fully reduced, which the forward NTT does not need. For any other use, see [`Poly::normalized`](super::Poly::normalized).
///
/// `fill` gets the index of a chunk, and writes that chunk of each number.
pub(super) fn weighted_sums(
    targets: &[Prime],
    len: usize,
    bits: &[u32],
    weights: &dyn Fn(Modulus) -> Weights,
    fill: &(dyn Fn(usize, &mut [Chunk]) + Sync),
) -> Vec<Limb> {
    let mut limbs: Vec<Limb> = targets.iter().map(|prime| Limb::unset(prime, len)).collect();
    // Targets with the same kind of lanes share their rows, and one matrix.
    let mut by_lanes: Vec<&mut Limb> = limbs.iter_mut().collect();
    by_lanes.sort_by_cached_key(|limb| limb.prime.kernels.target() as usize);
    let matrix_of = |limbs: &[&mut Limb]| {
        let targets: Vec<Weights> = limbs.iter().map(|limb| weights(*limb.prime)).collect();
        (targets.len(), limbs[0].prime.kernels.matrix(bits, &targets))
    };
    let kinds = by_lanes.chunk_by(|a, b| a.prime.kernels.target() == b.prime.kernels.target());
    let matrices: Vec<(usize, Box<dyn Matrix>)> = kinds.map(matrix_of).collect();

    let task = TASK.min(len);
    let mut tasks: Vec<Vec<&mut [Line]>> = (0..len / task).map(|_| Vec::new()).collect();
    for Limb { prime, lines } in by_lanes {
        let shares = lines.chunks_mut(task / prime.kernels.per_line());
        tasks.iter_mut().zip(shares).for_each(|(outputs, share)| outputs.push(share));
    }
    threads::for_each(tasks.into_iter().enumerate(), |(index, mut outputs)| {
        let (mut numbers, mut scratch) = (vec![Chunk([0; Chunk::LEN]); bits.len()], Vec::new());
        for chunk in 0..task / Chunk::LEN {
            fill(index * task / Chunk::LEN + chunk, &mut numbers);
            let mut first = 0;
            for (count, matrix) in &matrices {
                matrix.multiply(&numbers, &mut outputs[first..][..*count], chunk, &mut scratch);
                first += count;
            }
        }
    });
    limbs
}
