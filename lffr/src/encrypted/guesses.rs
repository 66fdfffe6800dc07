//! Guesses at what operations cost, from which each circuit picks its design.
//!
//! Every file records the design, so all of this is free to change. Costs are in key switches at the top level. They
//! only rank the designs of one parameter set; a rehearsal then gives the winner's real work.

use ckks::{KeyPlan, Params};

use super::Task;
use crate::Result;

/// A product of ciphertexts in an open sum; a mask with a short period, and one with a long; a rescale.
pub(super) const TENSOR: f64 = 0.07;
pub(super) const SHORT_MASK: f64 = 0.06;
pub(super) const LONG_MASK: f64 = 0.2;
pub(super) const RESCALE: f64 = 0.2;
/// Each further rotation of the same value: in a sum, and on its own.
pub(super) const SUMMED_ROTATION: f64 = 0.22;
pub(super) const HOISTED_ROTATION: f64 = 0.55;
/// Making one key, and encrypting one ciphertext.
const KEY: f64 = 3.0;
const ENCRYPTION: f64 = 0.7;
/// Hoisting takes one and a half times the keys. If a stored key is larger than this, their memory is the greater cost.
const LARGEST_SPARE_KEY: u64 = 32 << 20;
/// A job leaves room for a hundred times the rows of its plan. It gets those, or the rows of a few more owners too.
const USUAL_ROOM: usize = 30;

/// How many times the making of a key or a ciphertext counts. Separate parties also store, send and read each.
pub(super) fn handling(task: &Task) -> f64 {
    if task.pooled { 3.0 } else { 1.0 }
}

/// The rows that a choice should suit.
pub(super) fn usual_rows(task: &Task) -> usize {
    if task.pooled { task.max_rows.div_ceil(USUAL_ROOM) } else { task.max_rows }
}

/// Making one key for `task`. Each holder of a joint key makes all of it.
pub(super) fn key(task: &Task) -> f64 {
    KEY * handling(task) * task.holders() as f64
}

/// Encrypting one item of an upload.
pub(super) fn encryption(task: &Task) -> f64 {
    ENCRYPTION * handling(task)
}

/// Not to hoist, and to hoist if the keys of `params` are small enough.
pub(super) fn hoistings(params: &Params) -> Result<&'static [bool]> {
    let has_small_keys = params.forecast().evaluation_key_bytes(&KeyPlan::new())? <= LARGEST_SPARE_KEY;
    Ok(if has_small_keys { &[false, true] } else { &[false] })
}

/// A sum of `count` slots, a power of two.
pub(super) fn sum(count: usize, hoisted: bool) -> f64 {
    let bits = count.ilog2();
    if hoisted { f64::from(bits / 2) * (1.0 + 2.0 * SUMMED_ROTATION) + f64::from(bits % 2) } else { bits.into() }
}

/// The keys of that sum.
pub(super) fn keys(count: usize, hoisted: bool) -> f64 {
    f64::from(count.ilog2() + if hoisted { count.ilog2() / 2 } else { 0 })
}

/// The powers of two under `limit` that are best left without a key, as their sum, and what that saves in all.
///
/// `saving(step, pieces)` is for one step that goes as so many of the nearest shorter one with a key. It is −∞ if
/// the step may not.
pub(super) fn keyless_steps(limit: usize, saving: impl Fn(usize, usize) -> f64) -> (f64, usize) {
    // Entry k is the best for the steps beyond 2ᵏ, if that one has a key. It tries each choice of the next with a key.
    let (count, mut best) = (limit.ilog2() as usize, [(0.0, 0); usize::BITS as usize]);
    for keyed in (0..count).rev() {
        best[keyed] = best[keyed + 1];
        let (mut saved, mut steps) = (0.0, 0);
        for last in keyed + 1..count {
            (saved, steps) = (saved + saving(1 << last, 1 << (last - keyed)), steps + (1 << last));
            if saved == f64::NEG_INFINITY {
                break;
            }
            let (saved_beyond, steps_beyond) = best[last + 1];
            if saved + saved_beyond > best[keyed].0 {
                best[keyed] = (saved + saved_beyond, steps + steps_beyond);
            }
        }
    }
    best[0]
}

pub(super) fn powers_of_two(most: usize) -> impl Iterator<Item = usize> {
    (0..usize::BITS).map(|bits| 1 << bits).take_while(move |&power| power <= most)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn no_other_keyless_steps_save_more() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for bits in (0..8).cycle().take(200) {
            let uses: [u32; 8] = std::array::from_fn(|_| rng.random_range(0..12));
            let saving =
                |step: usize, pieces: usize| 9.0 - f64::from(uses[step.ilog2() as usize]) * (pieces - 1) as f64;
            let total = |steps: usize| {
                let keyed = |step: usize| powers_of_two(step).filter(|other| steps & other == 0).last().unwrap();
                powers_of_two(steps).filter(|step| steps & step != 0).map(|step| saving(step, step / keyed(step))).sum()
            };
            let (saved, steps) = keyless_steps(1 << bits, saving);
            assert_eq!((saved, saved), (total(steps), (0..1 << bits).step_by(2).map(total).fold(0.0, f64::max)));
        }
    }
}
