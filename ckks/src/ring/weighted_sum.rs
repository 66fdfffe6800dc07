//! Σ number·weight modulo many primes at once: the small matrix product at the heart of basis conversion.
//!
//! It goes a tile of coefficients at a time. A tile's numbers are cut into rows that suit the targets' lanes, and
//! those rows stay in the L1 cache while every target takes its sum.

use rayon::prelude::*;

use super::{Limb, Modulus, Prime};
use crate::simd::{Buffer, Line, Scalar};

/// The coefficients in a tile.
const TILE: usize = 256;
/// The coefficients that one thread takes at a time.
const TASK: usize = 4096;

/// How the numbers are cut for all the targets that have one kind of lanes.
struct Rows<'a> {
    like: &'a Prime,
    /// For each row, the number that it is a part of and the bit that it starts at.
    parts: Vec<(usize, u32)>,
    /// Each target's place, and its weight for each row.
    targets: Vec<(usize, Vec<Scalar>)>,
}

impl<'a> Rows<'a> {
    fn for_targets(targets: &'a [Prime], bits: &[u32], weights: impl Fn(&Modulus) -> Vec<u64>) -> Vec<Self> {
        let mut kinds: Vec<Self> = Vec::new();
        for (place, prime) in targets.iter().enumerate() {
            let row_bits = prime.kernels.row_bits();
            let known = kinds.iter().position(|kind| kind.like.kernels.row_bits() == row_bits);
            let index = known.unwrap_or_else(|| {
                let shifts = |(number, &bits)| (0..bits).step_by(row_bits as usize).map(move |shift| (number, shift));
                let parts = bits.iter().enumerate().flat_map(shifts).collect();
                kinds.push(Self { like: prime, parts, targets: Vec::new() });
                kinds.len() - 1
            });
            let weights = weights(prime);
            let scalar = |&(number, shift): &(usize, u32)| prime.kernels.scalar(prime.mul(weights[number], 1 << shift));
            let scalars = kinds[index].parts.iter().map(scalar).collect();
            kinds[index].targets.push((place, scalars));
        }
        kinds
    }
}

/// For each target, the limb of `len` sums Σⱼ numberⱼ·weightⱼ, where number j has at most `bits[j]` bits.
///
/// `fill` gets a tile's first coefficient, and writes that tile of each number.
pub(super) fn weighted_sums(
    targets: &[Prime],
    len: usize,
    bits: &[u32],
    weights: impl Fn(&Modulus) -> Vec<u64>,
    fill: impl Fn(usize, &mut [Vec<u64>]) + Sync,
) -> Vec<Limb> {
    let (tile, task) = (TILE.min(len), TASK.min(len));
    let kinds = Rows::for_targets(targets, bits, weights);
    let mut limbs: Vec<Limb> = targets.iter().map(|prime| Limb::unset(prime, len)).collect();
    let mut tasks: Vec<Vec<&mut [Line]>> = (0..len / task).map(|_| Vec::new()).collect();
    for limb in &mut limbs {
        let lines = task / limb.prime.kernels.per_line();
        tasks.iter_mut().zip(limb.lines.chunks_mut(lines)).for_each(|(task, part)| task.push(part));
    }
    let most_lines = kinds.iter().map(|kind| kind.parts.len() * tile / kind.like.kernels.per_line()).max();
    let scratch = || (vec![vec![0; tile]; bits.len()], Buffer::new(most_lines.unwrap_or(1).next_power_of_two()));
    tasks.into_par_iter().with_max_len(1).enumerate().for_each_init(
        scratch,
        |(numbers, buffer), (index, mut outputs)| {
            for offset in (0..task).step_by(tile) {
                fill(index * task + offset, numbers);
                for kind in &kinds {
                    let per_line = kind.like.kernels.per_line();
                    for (row, &(number, shift)) in buffer.chunks_mut(tile / per_line).zip(&kind.parts) {
                        kind.like.kernels.split(row, &numbers[number], shift);
                    }
                    let rows: Vec<&[Line]> = buffer.chunks(tile / per_line).take(kind.parts.len()).collect();
                    for (place, scalars) in &kind.targets {
                        let out = &mut outputs[*place][offset / per_line..][..tile / per_line];
                        targets[*place].kernels.combine(out, &rows, scalars, false);
                    }
                }
            }
        },
    );
    limbs
}
