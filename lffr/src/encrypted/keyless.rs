//! Rotations that have no key of their own.
//!
//! To make, send and read a key takes as long as several rotations, and every holder of a joint key makes each one. So
//! a step that is seldom taken is cheaper as two of its half: rotate(x, 2s) = rotate(rotate(x, s), s).

use ckks::{Result, SlotArithmetic};

use super::{forward::forward_all_but_rotations, guesses::powers_of_two};

/// The most rotations that a keyless `step` may take, for tiles of `tile_slots`.
///
/// A step within a tile spreads a factor of a round, whose noise counts most. In two pieces it adds under a tenth to
/// that. For any other step the limit only bounds the time.
pub(super) fn most_pieces(step: usize, tile_slots: usize) -> usize {
    if step < tile_slots { 2 } else { 64 }
}

/// Whether each of the keyless `steps` is under `slots`, and within [`most_pieces`] of a shorter one with a key.
pub(super) fn are_allowed(steps: usize, tile_slots: usize, slots: usize) -> bool {
    let mut keyed = 0;
    steps < slots
        && powers_of_two(steps).all(|step| {
            keyed = if steps & step == 0 { step } else { keyed };
            step <= keyed.saturating_mul(most_pieces(step, tile_slots))
        })
}

/// The same arithmetic as `E`, but for the steps that it takes in halves.
pub(super) struct Keyless<'a, E> {
    inner: &'a E,
    steps: usize,
}

impl<'a, E: SlotArithmetic> Keyless<'a, E> {
    /// `steps` is the sum of the keyless steps. Each is a power of two from 2 up, and its half may be keyless too.
    pub fn new(inner: &'a E, steps: usize) -> Self {
        Self { inner, steps }
    }

    /// A whole period or more moves nothing, and so takes no key anyway.
    fn is_keyless(&self, x: &E::Value, step: isize) -> bool {
        usize::try_from(step).is_ok_and(|step| step.is_power_of_two() && self.steps & step != 0 && step < self.slots(x))
    }
}

impl<E: SlotArithmetic> SlotArithmetic for Keyless<'_, E> {
    type Value = E::Value;
    type Sum = E::Sum;

    forward_all_but_rotations!();

    fn rotations(&self, x: &E::Value, steps: &[isize]) -> Result<Vec<E::Value>> {
        let mut known = Vec::from_iter(steps.iter().copied().filter(|&step| !self.is_keyless(x, step)));
        let mut rotated = self.inner.rotations(x, &known)?;
        if known == steps {
            return Ok(rotated);
        }
        let place = |known: &[isize], step: isize| known.iter().position(|&other| other == step);
        for &step in steps.iter().filter(|&&step| self.is_keyless(x, step)) {
            let half = step / 2;
            // If the half is asked for too, the first of the two rotations is done already.
            let halfway = place(&known, half).map_or_else(|| self.rotate(x, half), |at| Ok(rotated[at].clone()))?;
            rotated.push(self.rotate(&halfway, half)?);
            known.push(step);
        }
        Ok(steps.iter().filter_map(|&step| place(&known, step)).map(|at| rotated[at].clone()).collect())
    }

    fn sum_of_rotations(&self, x: &E::Value, steps: &[isize]) -> Result<E::Value> {
        let (keyless, keyed): (Vec<isize>, Vec<isize>) = steps.iter().partition(|&&step| self.is_keyless(x, step));
        let sum = self.inner.sum_of_rotations(x, &keyed)?;
        keyless.into_iter().try_fold(sum, |sum, step| self.add(&sum, &self.rotate(x, step)?))
    }
}

#[cfg(test)]
mod tests {
    use ckks::{Operation, Params, Simulator};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn any_steps_move_the_slots_as_far_and_take_no_spared_key() -> Result<()> {
        let (mut rng, values) = (ChaCha8Rng::seed_from_u64(1), Vec::from_iter((0..32).map(f64::from)));
        for _ in 0..200 {
            let simulator = Simulator::new(Params::preset("insecure-toy")?);
            let (x, spared) = (simulator.input(&values, 32, 1)?, 2 * rng.random_range(0..64));
            let count = rng.random_range(0..5);
            let steps = Vec::from_iter((0..count).map(|_| [0, 1, 2, 3, 4, 8, 16, 32, -2, -4][rng.random_range(0..10)]));
            let slot = |index: isize, step: &isize| values[(index + step).rem_euclid(32) as usize];

            let eval = Keyless::new(&simulator, spared);
            let rotations = eval.rotations(&x, &steps)?;
            assert_eq!(rotations.len(), count);
            for (rotated, step) in rotations.iter().zip(&steps) {
                assert_eq!(simulator.decrypt(rotated)?, Vec::from_iter((0..32).map(|index| slot(index, step))));
            }
            let sums = (0..32).map(|index| steps.iter().map(|step| slot(index, step)).sum::<f64>());
            assert_eq!(simulator.decrypt(&eval.sum_of_rotations(&x, &steps)?)?, Vec::from_iter(sums));
            let is_spared = |step: isize| [2, 4, 8, 16].contains(&step) && spared & step as usize != 0;
            assert!(!simulator.key_plan().rotation_steps().any(is_spared), "{steps:?} without {spared:b}");
        }
        Ok(())
    }

    #[test]
    fn a_layout_may_spare_no_two_neighbours_within_a_tile_and_no_seven_beyond() {
        let allowed = |steps: usize| are_allowed(steps, 512, 1 << 16);
        assert!([0, 2 + 8 + 64 + 256, 256 + 512, 0b11_1111 << 9].into_iter().all(allowed));
        assert!(![1, 2 + 4, 128 + 256, 0b111_1111 << 9, 1 << 16, usize::MAX].into_iter().any(allowed));
    }

    #[test]
    fn a_half_that_is_asked_for_too_is_taken_once() -> Result<()> {
        let simulator = Simulator::shapes_only(Params::preset("insecure-toy")?);
        Keyless::new(&simulator, 2).rotations(&simulator.zeros(8, 1)?, &[1, 2])?;
        assert_eq!(simulator.tally().count(Operation::Rotate), 2);
        Ok(())
    }
}
