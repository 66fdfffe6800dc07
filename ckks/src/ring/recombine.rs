//! The sum of a [basis conversion](super::convert), x = Σ yᵢ·(Q/qᵢ) − v·Q, in as few products as it takes.
//!
//! Each target prime takes a product for each *number* of the sum, and a narrow number costs as much as one of 50 bits.
//! Two rewritings leave fewer numbers:
//!
//! - Three narrow yᵢ, with T the product of their primes, merge into Σ yᵢ·T/qᵢ, whose weight is Q/T. That fits in two
//!   numbers, its *halves*.
//! - v needs no number of its own. For any divisor T of Q, and n the count of primes, −v·Q = (n − v)·T·(Q/T) − n·Q. So
//!   (n − v)·T, which is not negative, joins the *host*: the number whose weight is Q/T. The rest is a constant.

use super::weighted_sum::weighted_sums;
use super::{Limb, Modulus, Prime};
use crate::simd::{Chunk, NARROW_BITS, TWO_TO_52, Triple, Weights};

/// From the yᵢ, `factor` times x modulo each target.
pub(super) fn recombine<'a>(y: &'a [Limb], targets: &[Prime], factor: &dyn Fn(&Modulus) -> u64) -> Vec<Limb> {
    let mut y: Vec<&Limb> = y.iter().collect();
    y.sort_by_cached_key(|limb| limb.prime.bits() as usize);
    let narrow = y.partition_point(|limb| limb.prime.bits() <= NARROW_BITS);
    let count = if merging_pays(targets) { narrow / 3 } else { 0 };
    let (in_triples, singles) = y.split_at(3 * count);
    let triple =
        |limbs: &[&'a Limb; 3]| Triple::new(limbs.map(|limb| &*limb.lines), limbs.map(|limb| limb.prime.value()));
    let triples: Vec<Triple> = in_triples.as_chunks().0.iter().map(triple).collect();

    // The numbers are the two halves of each triple, and then the other yᵢ.
    let mut bits = vec![Triple::HALF_BITS; 2 * count];
    bits.extend(singles.iter().map(|limb| limb.prime.bits()));
    let (n, others) = (y.len() as u64, bits.len());
    let host = host(in_triples, singles);
    // Where no number has room for v, a further one that starts at zero takes it, with T = 1.
    bits.resize(others.max(host[0].0 + 1), 0);
    for &(place, piece) in &host {
        bits[place] = ((1 << bits[place]) - 1 + n * piece).ilog2() + 1;
    }

    let weights = |modulus: Modulus| {
        let product = |limbs: &[&Limb]| modulus.product(limbs.iter().map(|limb| limb.prime.value()));
        let (cofactors, q) =
            cofactors(&Vec::from_iter(in_triples.chunks(3).chain(singles.chunks(1)).map(product)), &modulus);
        let halves =
            cofactors[..count].iter().flat_map(|&weight| [weight, modulus.mul(weight, 1 << Triple::HALF_BITS)]);
        let weights = halves.chain(cofactors[count..].iter().copied()).chain([q]).take(bits.len());
        let factor = factor(&modulus);
        let constant = modulus.sub(0, modulus.product([n, q, factor]));
        Weights { modulus, constant, of_numbers: weights.map(|weight| modulus.mul(weight, factor)).collect() }
    };
    weighted_sums(targets, y[0].len(), &bits, &weights, &|chunk, numbers| {
        let mut fractions = [0.0; Chunk::LEN];
        for (triple, halves) in triples.iter().zip(numbers.as_chunks_mut().0) {
            // Narrow primes all have one kind of lanes.
            in_triples[0].prime.kernels.export_triple(triple, chunk, halves, &mut fractions);
        }
        for (Limb { prime, lines }, residues) in singles.iter().zip(&mut numbers[2 * count..]) {
            prime.kernels.export_chunk(lines, chunk, residues, &mut fractions);
        }
        numbers[others..].fill(Chunk([0; Chunk::LEN]));
        for &(place, piece) in &host {
            for (number, sum) in numbers[place].0.iter_mut().zip(&fractions) {
                // The bits of 2⁵² + x end with those of the whole number nearest to x.
                let v = (sum + TWO_TO_52).to_bits() as u32;
                *number += u64::from(n as u32 - v) * piece;
            }
        }
    })
}

/// The host's numbers, each by its place and with its piece of T. It is the one that has the most bits to spare.
fn host(in_triples: &[&Limb], singles: &[&Limb]) -> Vec<(usize, u64)> {
    let (halves, n) = (in_triples.len() / 3 * 2, (in_triples.len() + singles.len()) as u64);
    match (singles.first().map(|limb| &limb.prime), in_triples.first_chunk::<3>()) {
        (Some(prime), _) if prime.bits() <= NARROW_BITS => vec![(halves, prime.value())],
        (_, Some(triple)) => {
            let t: u128 = triple.iter().map(|limb| u128::from(limb.prime.value())).product();
            vec![(0, (t % (1 << Triple::HALF_BITS)) as u64), (1, (t >> Triple::HALF_BITS) as u64)]
        }
        (Some(prime), None) if (n + 1).checked_mul(1 << prime.bits()).is_some() => vec![(halves, prime.value())],
        _ => vec![(halves + singles.len(), 1)],
    }
}

/// Whether merging triples saves time. It spares most targets one number of three, but gives one in `f64` lanes one
/// more, and the merge itself takes about as long as ten targets take for a number.
fn merging_pays(targets: &[Prime]) -> bool {
    let in_floats = targets.iter().filter(|prime| prime.kernels.target().is_float()).count();
    targets.len() > 2 * in_floats + 10
}

/// For Q the product of `factors`: Q over each of them, and Q itself, modulo `modulus`.
fn cofactors(factors: &[u64], modulus: &Modulus) -> (Vec<u64>, u64) {
    let (mut cofactors, mut before, mut after) = (Vec::new(), 1, 1);
    for &factor in factors {
        cofactors.push(before);
        before = modulus.mul(before, factor);
    }
    for (cofactor, &factor) in cofactors.iter_mut().zip(factors).rev() {
        *cofactor = modulus.mul(*cofactor, after);
        after = modulus.mul(after, factor);
    }
    (cofactors, before)
}
