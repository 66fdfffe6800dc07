//! What a key switch adds to its result: the parts that are under s already.
//!
//! Those are the c₀ of a rotation, and the d₀ and d₁ of a product. To add them afterwards would read and write every
//! limb once more. So they are handed over as terms, which the key product adds to its own sums.

use crate::ring::{Poly, SumOfProducts};

/// Two parts modulo Q, as terms that have not been added up yet.
pub(crate) trait Addend: Sync {
    /// Their terms, modulo prime number `index` of QP.
    ///
    /// ModDown will divide by P, so what must be added is P times the part. Modulo a prime of P that is zero: no terms.
    /// Modulo a prime of Q, where an [`Extended`](super::Extended) is held divided by P, it is the part's own limb.
    fn terms(&self, index: usize) -> SumOfProducts<'_>;
}

/// c₀ alone, or c₀ and c₁.
impl Addend for [Poly] {
    fn terms(&self, index: usize) -> SumOfProducts<'_> {
        let limb = |part: usize| self.get(part)?.limbs.get(index);
        SumOfProducts { addend: [0, 1].map(limb), ..SumOfProducts::default() }
    }
}
