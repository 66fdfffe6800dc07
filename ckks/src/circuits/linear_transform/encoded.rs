//! A linear transform's diagonals as polynomials modulo QP, and the double-hoisted product with them.

use std::fmt;

use rayon::prelude::*;

use super::{LinearTransform, Steps};
use crate::ring::{Limb, Poly, Prime, divide};
use crate::scheme::key_switch::{Digits, Pair, split_pairs, transpose};
use crate::scheme::{Shape, SwitchingKey};
use crate::{Backend, Ciphertext, Error, Evaluator, KeyId, Result, SlotArithmetic};

/// A [`LinearTransform`] that is ready for ciphertexts of one level under one set of keys.
pub struct EncodedTransform {
    key_id: KeyId,
    backend: Backend,
    shape: Shape,
    steps: Steps,
    special_primes: usize,
    /// For each giant step, its diagonals, each with the place of its baby step.
    diagonals: Vec<Vec<(usize, Poly)>>,
}

impl LinearTransform {
    /// Encodes `factor` times the matrix.
    pub(crate) fn encode_at(&self, eval: &Evaluator, height: usize, factor: f64) -> Result<EncodedTransform> {
        let (context, params, steps) = (eval.context(), eval.params(), &self.steps);
        let is_real = self.diagonals.values().flatten().all(|entry| entry.im == 0.0);
        let shape = Shape { height, slots: self.slots, is_real };
        let special_primes = special_primes(&find_keys(eval, steps, shape)?);
        let ring = context.extended_ring(height, special_primes);
        let scale = factor * params.product_scale_at(height) / params.scale_at(height);
        let mut diagonals = vec![Vec::new(); steps.giants.len()];
        let encoded = self.diagonals.par_iter().map(|(&offset, diagonal)| {
            let ((baby, giant), mut values) = (steps.split(offset), diagonal.clone());
            values.rotate_right(giant.rem_euclid(diagonal.len() as isize) as usize);
            (baby, giant, context.encode_factor(&ring, &values, values.len(), scale))
        });
        for (baby, giant, poly) in encoded.collect::<Vec<_>>() {
            let place = |list: &[isize], step| list.partition_point(|&other| other < step);
            diagonals[place(&steps.giants, giant)].push((place(&steps.babies, baby), poly));
        }
        Ok(EncodedTransform {
            key_id: eval.keys.key_id,
            backend: context.backend(),
            shape,
            steps: steps.clone(),
            special_primes,
            diagonals,
        })
    }
}

fn find_keys<'a>(eval: &'a Evaluator, steps: &Steps, shape: Shape) -> Result<Vec<&'a SwitchingKey>> {
    eval.keys.find_rotations(&steps.rotations().collect::<Vec<_>>(), shape.slots, shape.height)
}

fn special_primes(keys: &[&SwitchingKey]) -> usize {
    keys.first().map_or(0, |key| key.gadget.special_primes)
}

impl EncodedTransform {
    /// The matrix times `x`, one level under the one that it was encoded for.
    pub fn evaluate(&self, eval: &Evaluator, x: &Ciphertext) -> Result<Ciphertext> {
        eval.check(x)?;
        let (context, height, special) = (eval.context(), self.shape.height, self.special_primes);
        let keys = find_keys(eval, &self.steps, self.shape)?;
        self.key_id.check(x.key_id)?;
        if special != special_primes(&keys) || self.backend != context.backend() {
            return Err(Error::InvalidArgument(
                "this transform was encoded for other keys; encode it again".to_owned(),
            ));
        }
        if x.slots() > self.shape.slots {
            return Err(Error::TooManyValues { values: x.slots(), slots: self.shape.slots });
        }
        if x.shape.height < height {
            return Err(Error::OutOfLevels { needed: eval.params().level_of(height), left: x.level() });
        }
        let x = eval.lower_to(x, height);
        let (baby_keys, giant_keys) = keys.split_at(self.steps.babies.len() - 1);

        let mut sums = self.inner_sums(eval, &x, baby_keys);
        for ((from, to, _), giant) in self.steps.moves().zip(eval.moves(giant_keys)) {
            // Only the part that is decomposed has to be divided by P.
            let [c0, c1] = split_pairs(std::mem::take(&mut sums[from]));
            let c1 = Poly::new(divide(c1, x.parts[1].limbs.len(), special));
            let starts = c0.into_iter().zip(std::mem::take(&mut sums[to])).collect();
            sums[to] = Digits::new(context, &c1, height, &giant.key.gadget).map(starts, |column, both| {
                let (c0, onto) = both.unzip();
                column.moved(&giant, c0, onto)
            });
        }
        let total = sums.into_iter().flatten().collect();
        Ok(x.sibling(
            context.divide_pairs(total, height - 1, special),
            Shape { height: height - 1, ..x.shape.meet(self.shape) },
        ))
    }

    /// For each giant step, Σ diagonal · rot(x, baby step). It goes prime by prime, so no rotation is ever whole.
    fn inner_sums(&self, eval: &Evaluator, x: &Ciphertext, keys: &[&SwitchingKey]) -> Vec<Vec<Pair>> {
        let own: Vec<[&Limb; 2]> = x.parts[0].limbs.iter().zip(&x.parts[1].limbs).map(Into::into).collect();
        let columns: Vec<Vec<Pair>> = if let Some(first) = keys.first() {
            let moves = eval.moves(keys);
            Digits::new(eval.context(), &x.parts[1], self.shape.height, &first.gadget).map(own, |column, own| {
                self.weigh(column.prime, own, &column.each_moved(&moves, own.map(|[c0, _]| c0)))
            })
        } else {
            let primes = eval.context().extended_ring(self.shape.height, self.special_primes).primes;
            primes
                .par_iter()
                .enumerate()
                .map(|(index, prime)| self.weigh(prime, own.get(index).copied(), &[]))
                .collect()
        };
        transpose(columns)
    }

    /// The inner sums modulo one prime. `x` itself is zero modulo the primes of P, and then missing.
    fn weigh(&self, prime: &Prime, x: Option<[&Limb; 2]>, rotations: &[Pair]) -> Vec<Pair> {
        let babies: Vec<_> = std::iter::once(x).chain(rotations.iter().map(|pair| Some(pair.each_ref()))).collect();
        let sums = Limb::dots(
            prime,
            self.diagonals.iter().flat_map(|diagonals| {
                [0, 1].map(|part| {
                    let terms =
                        diagonals.iter().filter_map(|(baby, poly)| Some((babies[*baby]?[part], poly.limb(prime))));
                    (None, terms.collect())
                })
            }),
        );
        let mut sums = sums.into_iter();
        std::iter::from_fn(|| Some([sums.next()?, sums.next()?])).collect()
    }
}

impl fmt::Debug for EncodedTransform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EncodedTransform").field("slots", &self.shape.slots).finish_non_exhaustive()
    }
}
