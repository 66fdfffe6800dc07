//! A linear transform's diagonals as polynomials modulo QP, and the double-hoisted product with them.

use num_complex::Complex64;
use rayon::prelude::*;

use super::{LinearTransform, Steps};
use crate::ring::{Limb, Poly, Prime, divide};
use crate::scheme::key_switch::{Digits, Pair, split_pairs, transpose};
use crate::scheme::{Shape, SwitchingKey};
use crate::{Backend, Ciphertext, Error, Evaluator, KeyId, Result, SlotArithmetic};

/// Which of a ciphertext's slots a matrix of side n works on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reach {
    /// All, which repeat with period n.
    Repeats,
    /// Of this many slots, it reads the first n and takes the others as zero. The result is spread round them, and is
    /// right once its periods are added up.
    ReadsFirst(usize),
    /// Of this many slots, it writes the first n and leaves the others zero. What it reads round them must repeat.
    WritesFirst(usize),
}

impl Reach {
    /// The slots that it works on, for a matrix of `side`.
    fn slots(self, side: usize) -> usize {
        match self {
            Self::Repeats => side,
            Self::ReadsFirst(slots) | Self::WritesFirst(slots) => slots,
        }
    }

    /// A matrix's `diagonal` at `offset`, over those slots.
    fn spread(self, diagonal: &[Complex64], offset: isize, side: usize) -> Vec<Complex64> {
        let (slots, shift) = match self {
            Self::Repeats => return diagonal.to_vec(),
            Self::ReadsFirst(slots) => (slots, offset),
            Self::WritesFirst(slots) => (slots, 0),
        };
        let is_kept = |slot: usize| slot.wrapping_add_signed(shift) % slots < side;
        (0..slots).map(|slot| if is_kept(slot) { diagonal[slot % diagonal.len()] } else { Complex64::ZERO }).collect()
    }
}

/// A matrix as polynomials, for ciphertexts of one height under one set of keys.
pub(crate) struct HoistedTransform {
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
    pub(crate) fn encode_at(
        &self,
        eval: &Evaluator,
        height: usize,
        factor: f64,
        reach: Reach,
    ) -> Result<HoistedTransform> {
        let (context, params, steps) = (eval.context(), eval.params(), &self.steps);
        let shape = Shape { height, slots: reach.slots(self.slots), is_real: self.is_real(), padding: None };
        let special_primes = special_primes(&find_keys(eval, steps, shape)?);
        let ring = context.extended_ring(height, special_primes);
        let scale = factor * params.product_scale_at(height) / params.scale_at(height);
        let mut diagonals = vec![Vec::new(); steps.giants.len()];
        let encoded = self.diagonals.par_iter().map(|(&offset, diagonal)| {
            let (baby, giant) = steps.split(offset);
            let mut values = reach.spread(diagonal, baby + giant, self.slots);
            let shift = giant.rem_euclid(values.len() as isize) as usize;
            values.rotate_right(shift);
            (baby, giant, context.encode_factor(&ring, &values, values.len(), scale))
        });
        for (baby, giant, poly) in encoded.collect::<Vec<_>>() {
            let place = |list: &[isize], step| list.partition_point(|&other| other < step);
            diagonals[place(&steps.giants, giant)].push((place(&steps.babies, baby), poly));
        }
        Ok(HoistedTransform {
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

impl HoistedTransform {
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
        let shape = Shape { height: height - 1, is_real: x.shape.is_real && self.shape.is_real, ..self.shape };
        Ok(x.sibling(context.divide_pairs(total, shape.height, special), shape))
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
