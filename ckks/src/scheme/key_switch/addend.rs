//! What a key switch adds to its result: the parts that are under s already.

use crate::ring::{Poly, SumOfProducts};

/// Two parts modulo Q, in a form that can join the sums of the product with the key. They then cost no pass of their own.
pub(crate) trait Addend: Sync {
    /// Both parts modulo the prime at `index` of QP. Times P, as an [`Extended`](super::Extended) holds them, they are
    /// zero modulo the primes of P.
    fn sums(&self, index: usize) -> [SumOfProducts<'_>; 2];
}

/// c₀ alone, or c₀ and c₁.
impl Addend for [Poly] {
    fn sums(&self, index: usize) -> [SumOfProducts<'_>; 2] {
        let limb = |part: usize| self.get(part)?.limbs.get(index);
        [0, 1].map(|part| SumOfProducts { addend: limb(part), ..SumOfProducts::default() })
    }
}
