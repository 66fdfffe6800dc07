//! Finding primes that have a negacyclic NTT.

use crate::simd::Modulus;

/// Whether `n` is a prime that [`Modulus`] can hold. These twelve Miller–Rabin bases decide every 64-bit number.
pub fn is_prime(n: u64) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    let Some(modulus) = Modulus::new(n) else { return false };
    if let Some(&factor) = BASES.iter().find(|&&base| n.is_multiple_of(base)) {
        return n == factor;
    }
    let twos = (n - 1).trailing_zeros();
    BASES.iter().all(|&base| {
        let start = modulus.pow(base, (n - 1) >> twos);
        let squares = std::iter::successors(Some(start), |&x| Some(modulus.mul(x, x)));
        start == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// The primes under `limit` that are 1 modulo 2N, largest first. Those have the 2N-th roots of unity that the NTT needs.
pub fn ntt_primes_below(limit: u64, log_n: u32) -> impl Iterator<Item = u64> {
    let order = 2 << log_n.min(61);
    (1..=limit.min(1 << Modulus::MAX_BITS).saturating_sub(2) / order)
        .rev()
        .map(move |k| k * order + 1)
        .filter(|&candidate| is_prime(candidate))
}

/// The primitive 2N-th root of unity that comes from the smallest non-square. Stored data depends on this choice.
pub(crate) fn primitive_root(modulus: &Modulus, log_n: u32) -> u64 {
    let minus_one = modulus.value() - 1;
    (2..modulus.value())
        .map(|base| modulus.pow(base, minus_one >> (log_n + 1)))
        .find(|&root| modulus.pow(root, 1 << log_n) == minus_one)
        .expect("a prime that is 1 modulo 2N has a root of order 2N")
}
