//! Stage 2, ModRaise. The multiples of q₀ that appear grow with the secret's weight, so the raise happens under a sparse secret
//! (Bossuat, Troncoso-Pastoriza and Hubaux, 2022). Nothing larger than the base is ever encrypted under that one.

use super::BootstrapStages;
use crate::ring::Poly;
use crate::scheme::key_switch::{Digits, hoisted, switch_key};
use crate::scheme::{Purpose, Shape};
use crate::{Ciphertext, Params, Result, SlotArithmetic};

/// The rotations that add up all repeats of `slots` slots.
pub(super) fn subsum_steps(params: &Params, slots: usize) -> impl Iterator<Item = isize> {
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
    #[doc(alias = "ModRaise")]
    pub fn raise_modulus(&self, x: &Ciphertext) -> Result<Ciphertext> {
        self.check_input(x, 0, self.slots, "raise_modulus")?;
        let (eval, context, params) = (self.eval, self.eval.context(), self.eval.params());

        let [c0, c1] = switch_key(context, &x.parts[1], eval.keys.find(Purpose::ToSparse, 0)?, &x.parts[..1], 0);

        // c₁ is no larger than the base, so its raise is also the ModUp of the switch back, with one digit.
        let (key, top) = (eval.keys.find(Purpose::FromSparse, params.top())?, params.top());
        let c0: Poly = c0.convert(&context.ring_at(top))?.into_ntt();
        let parts = Digits::mod_up_whole(context, &c1, &key.gadget, top).times(key, &[c0][..]).mod_down(context, top);
        let shape = Shape { height: top, slots: self.slots, is_real: false, padding: None };
        let raised = x.sibling(parts, shape);

        // SubSum: x + rot(x, n), and so on with twice the step. The sum stays modulo QP until the end.
        let steps: Vec<isize> = subsum_steps(params, self.slots).collect();
        let keys = eval.keys.find_rotations(&steps, params.slots(), top)?;
        let Some((first, others)) = keys.split_first() else { return Ok(raised) };
        let sum = hoisted::sum_of_images(&raised, &[first], 1).into_extended();
        let sum = others.iter().fold(sum, |sum, key| hoisted::add_image(context, sum.clone(), sum, key));
        Ok(x.sibling(sum.mod_down(context, top), shape))
    }
}
