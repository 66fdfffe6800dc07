//! Stage 2. The multiples of q₀ that appear grow with the secret's weight, so the raise happens under a sparse secret
//! (Bossuat, Troncoso-Pastoriza and Hubaux, 2022). Nothing larger than the base is ever encrypted under that one.

use rayon::prelude::*;

use super::BootstrapStages;
use crate::ring::{Poly, convert_to_coefficients};
use crate::scheme::key_switch::{Column, Digits};
use crate::scheme::{Purpose, Shape};
use crate::{Ciphertext, Params, Result, SlotArithmetic};

/// The rotations that add up all repeats of `slots` slots.
pub(super) fn trace_steps(params: &Params, slots: usize) -> impl Iterator<Item = isize> {
    (slots.ilog2()..params.slots().ilog2()).map(|bits| 1 << bits)
}

impl BootstrapStages<'_> {
    /// The same ciphertext at the top of the chain, where each coefficient has gained a small multiple of q₀.
    ///
    /// With n slots, only every (N/2n)-th coefficient matters. Adding up the repeats of the slots multiplies those by
    /// N/2n, and clears the others.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`](crate::Error::InvalidArgument) unless it is given the result of the stage before.
    pub fn raise_modulus(&self, x: &Ciphertext) -> Result<Ciphertext> {
        self.check_input(x, 0, self.slots, "raise_modulus")?;
        let (eval, context, params) = (self.eval, self.eval.context(), self.eval.params());

        let key = eval.keys.find(Purpose::ToSparse, 0)?;
        let digits = Digits::new(context, &x.parts[1], 0, &key.gadget);
        let switched = digits.map(x.parts[0].limbs.clone(), |column, c0| column.times(key, [c0, None]));
        let [c0, c1] = context.divide_pairs(switched, 0, key.gadget.special_primes);

        let key = eval.keys.find(Purpose::FromSparse, params.top())?;
        let special = key.gadget.special_primes;
        let c0: Poly = c0.convert(&context.ring_at(params.top()))?.into_ntt();
        let c1 = convert_to_coefficients(&c1.limbs, &context.extended_ring(params.top(), special).primes);
        let switched = c1.into_par_iter().enumerate().map(|(index, mut c1)| {
            c1.forward();
            Column { prime: &c1.prime, digits: vec![&c1] }.times(key, [c0.limbs.get(index).cloned(), None])
        });
        let parts = context.divide_pairs(switched.collect(), params.top(), special);

        let raised =
            x.sibling(parts, Shape { height: params.top(), slots: params.slots(), is_real: false, padding: None });
        let traced =
            trace_steps(params, self.slots).try_fold(raised, |x, step| eval.sum_of_rotations(&x, &[0, step]))?;
        eval.with_slots(&traced, self.slots)
    }
}
