//! Rotations and conjugation: a key switch, and then an automorphism.

use super::Evaluator;
use crate::Result;
use crate::ring::Automorphism;
use crate::scheme::key_switch::{Digits, Pair};
use crate::scheme::{Ciphertext, SlotArithmetic, SwitchingKey};
use std::sync::Arc;

impl Evaluator {
    /// A key for each step that moves `x`, all of one gadget.
    pub(super) fn rotation_keys(&self, x: &Ciphertext, steps: &[isize]) -> Result<Vec<&SwitchingKey>> {
        self.check(x)?;
        let moving: Vec<isize> =
            steps.iter().copied().filter(|step| step.rem_euclid(x.slots() as isize) != 0).collect();
        self.keys.find_rotations(&moving, x.slots(), x.shape.height)
    }

    /// The automorphism that follows a switch with a rotation or conjugation key.
    pub(crate) fn automorphism(&self, key: &SwitchingKey) -> Arc<Automorphism> {
        self.context().automorphism(key.spec.purpose.galois(self.params()).unwrap_or(1))
    }

    /// The image of `x` under each key's automorphism, from one decomposition.
    pub(super) fn apply_each(&self, x: &Ciphertext, keys: &[&SwitchingKey]) -> Vec<Ciphertext> {
        let Some(first) = keys.first() else { return Vec::new() };
        let (height, maps): (usize, Vec<_>) = (x.shape.height, keys.iter().map(|key| self.automorphism(key)).collect());
        let digits = Digits::new(self.context(), &x.parts[1], height, &first.gadget);
        let columns = digits.map(x.parts[0].limbs.iter().collect(), |column, c0| {
            let images = keys.iter().zip(&maps).map(|(key, map)| column.moved((key, map), c0.cloned(), None));
            images.collect::<Vec<Pair>>()
        });
        let mut columns: Vec<_> = columns.into_iter().map(Vec::into_iter).collect();
        let divide = |_| {
            let pairs = columns.iter_mut().filter_map(Iterator::next).collect();
            x.sibling(self.context().divide_pairs(pairs, height, first.gadget.special_primes), x.shape)
        };
        keys.iter().map(divide).collect()
    }

    /// The sum of those images and of `copies` times `x`, from one decomposition and one division.
    pub(crate) fn apply_and_sum(&self, x: &Ciphertext, keys: &[&SwitchingKey], copies: usize) -> Result<Ciphertext> {
        let Some(first) = keys.first() else { return self.mul_integer(x, copies as i64) };
        let (height, maps): (usize, Vec<_>) = (x.shape.height, keys.iter().map(|key| self.automorphism(key)).collect());
        let digits = Digits::new(self.context(), &x.parts[1], height, &first.gadget);
        let sums = digits.map(x.parts[0].limbs.iter().zip(&x.parts[1].limbs).collect(), |column, own| {
            let count = column.prime.reduce(copies as u128);
            let mut sum = own.filter(|_| copies > 0).map(|(c0, c1)| [c0.times(count), c1.times(count)]);
            for (key, map) in keys.iter().zip(&maps) {
                sum = Some(column.moved((key, map), own.map(|(c0, _)| c0.clone()), sum));
            }
            sum.expect("there is a key")
        });
        Ok(x.sibling(self.context().divide_pairs(sums, height, first.gadget.special_primes), x.shape))
    }
}
