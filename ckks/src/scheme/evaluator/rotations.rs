//! Rotations and conjugation: a key switch, and then an automorphism.

use super::Evaluator;
use crate::Result;
use crate::ring::Poly;
use crate::scheme::key_switch::{Digits, Move, transpose};
use crate::scheme::{Ciphertext, Shape, SlotArithmetic, SwitchingKey};

impl Evaluator {
    /// A key for each step that moves `x`, all of one gadget.
    pub(super) fn rotation_keys(&self, x: &Ciphertext, steps: &[isize]) -> Result<Vec<&SwitchingKey>> {
        self.check(x)?;
        steps.iter().try_for_each(|&step| x.shape.rotated(step).map(drop))?;
        let moving: Vec<isize> = steps.iter().copied().filter(|&step| x.shape.is_moved_by(step)).collect();
        self.keys.find_rotations(&moving, x.shape.slots, x.shape.height)
    }

    /// Each rotation or conjugation key with its automorphism.
    pub(crate) fn moves<'a>(&self, keys: &[&'a SwitchingKey]) -> Vec<Move<'a>> {
        let map = |key: &SwitchingKey| self.context().automorphism(key.spec.purpose.galois(self.params()).unwrap_or(1));
        keys.iter().map(|key| Move { key, map: map(key) }).collect()
    }

    /// The image of `x` under each key's automorphism, from one decomposition.
    pub(super) fn apply_each(&self, x: &Ciphertext, keys: &[&SwitchingKey]) -> Vec<[Poly; 2]> {
        let Some(SwitchingKey { gadget, .. }) = keys.first() else { return Vec::new() };
        let (context, height, moves) = (self.context(), x.shape.height, self.moves(keys));
        let digits = Digits::new(context, &x.parts[1], height, gadget);
        let images =
            transpose(digits.map(x.parts[0].limbs.iter().collect(), |column, c0| column.each_moved(&moves, c0)));
        images.into_iter().map(|pairs| context.divide_pairs(pairs, height, gadget.special_primes)).collect()
    }

    /// The sum of those images and of `copies` times `x`, which has `shape`. It takes one decomposition and one division.
    pub(super) fn apply_and_sum(
        &self,
        x: &Ciphertext,
        keys: &[&SwitchingKey],
        copies: usize,
        shape: Shape,
    ) -> Result<Ciphertext> {
        let Some(SwitchingKey { gadget, .. }) = keys.first() else { return self.mul_integer(x, copies as i64) };
        let (context, height, moves) = (self.context(), x.shape.height, self.moves(keys));
        let digits = Digits::new(context, &x.parts[1], height, gadget);
        let sums = digits.map(x.parts[0].limbs.iter().zip(&x.parts[1].limbs).collect(), |column, own| {
            let count = column.prime.reduce(copies as u128);
            let start = own.filter(|_| copies > 0).map(|(c0, c1)| [c0.times(count), c1.times(count)]);
            let add = |sum, each| Some(column.moved(each, own.map(|(c0, _)| c0.clone()), sum));
            moves.iter().fold(start, add).expect("there is a key")
        });
        Ok(x.sibling(context.divide_pairs(sums, height, gadget.special_primes), shape))
    }
}
