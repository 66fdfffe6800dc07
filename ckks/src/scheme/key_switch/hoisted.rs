//! Key switches that share steps. The keys of one call have one gadget, and each has an automorphism.
//!
//! Here the automorphism comes after the switch, so the digits of c₁ serve every key (hoisting: Halevi and Shoup,
//! 2018). And ModDown is linear but for its rounding, so it can wait for the end of a sum (double hoisting: Bossuat,
//! Mouchet, Troncoso-Pastoriza and Hubaux, 2021).

use rayon::prelude::*;

use super::{Addend, Digits, Extended, Pair, Pending};
use crate::ring::{Limb, Operand, Poly, Prime, SumOfProducts, divide};
use crate::scheme::{Ciphertext, Context, SwitchingKey};

/// The image of `x` under each of `keys`, of which there is at least one. It takes one ModUp.
pub(crate) fn each_image(x: &Ciphertext, keys: &[&SwitchingKey]) -> Vec<[Poly; 2]> {
    let (gadget, c0, c1) = (&keys[0].gadget, &x.parts[..1], &x.parts[1]);
    let columns = Digits::mod_up(&x.context, c1, gadget).columns();
    let pairs = columns.map(|column| keys.iter().map(|key| column.times(key, c0.sums(column.index), None)).collect());
    let images = Extended::from_columns(pairs.collect(), gadget.special_primes);
    images.into_iter().map(|image| image.mod_down(&x.context, x.shape.height)).collect()
}

/// The sum of those images and of `copies` times `x`, before its one ModDown.
pub(crate) fn sum_of_images<'a>(x: &'a Ciphertext, keys: &'a [&SwitchingKey], copies: usize) -> Pending<'a> {
    let [c0, c1] = &*x.parts;
    Digits::mod_up(&x.context, c1, &keys[0].gadget).pending(move |column, mut onto| {
        if let ([Some(c0), Some(c1)], 1..) = ([c0, c1].map(|part| part.limbs.get(column.index)), copies) {
            let (mut starts, count) = (onto.into_iter().flatten(), column.prime.reduce(copies as u128));
            onto = Some([c0, c1].map(|limb| Limb::linear_sum(starts.next(), &[(limb, count)])));
        }
        let add = |sum, key: &&SwitchingKey| Some(column.times(key, x.parts[..1].sums(column.index), sum));
        keys.iter().fold(onto, add).expect("there is a key")
    })
}

/// A sum Σ image·weight. Image 0 is the ciphertext itself, and image k that under the k-th key. Weights are modulo QP.
pub(crate) type Weights = Vec<(usize, Poly)>;

/// Several weighted `sums` of `x` and of its images under `keys`, each before its ModDown. No image is ever whole.
pub(crate) fn weighted_sums_of_images(
    x: &Ciphertext,
    keys: &[&SwitchingKey],
    sums: &[Weights],
    special_primes: usize,
) -> Vec<Extended> {
    let modulo = |index: usize, prime: &Prime, images: &[SumOfProducts]| -> Vec<Pair> {
        let operand = |image: usize, part: usize| match image.checked_sub(1) {
            Some(key) => Some(Operand::Inner(2 * key + part)),
            None => x.parts[part].limbs.get(index).map(Operand::Limb),
        };
        let mut outer = Vec::new();
        for (weights, part) in sums.iter().flat_map(|weights| [(weights, 0), (weights, 1)]) {
            let products = weights.iter().map(|(image, weight)| Some((operand(*image, part)?, weight.limb(prime))));
            outer.push(products.flatten().collect());
        }
        let mut limbs = Limb::dots_of_dots(prime, images, &outer).into_iter();
        std::iter::from_fn(|| Some([limbs.next()?, limbs.next()?])).collect()
    };
    let Some(first) = keys.first() else {
        let primes = x.context.extended_ring(x.shape.height, special_primes).primes;
        let pairs = primes.par_iter().enumerate().map(|(index, prime)| modulo(index, prime, &[]));
        return Extended::from_columns(pairs.collect(), special_primes);
    };
    let pairs = Digits::mod_up(&x.context, &x.parts[1], &first.gadget).columns().map(|column| {
        let automorphisms = Vec::from_iter(keys.iter().map(|key| column.automorphism(key)));
        let c0 = || x.parts[..1].sums(column.index);
        let images = keys.iter().zip(&automorphisms).flat_map(|(key, map)| column.sums(key, c0(), map.as_deref()));
        modulo(column.index, &column.prime, &images.collect::<Vec<_>>())
    });
    Extended::from_columns(pairs.collect(), special_primes)
}

/// `onto` plus the image of `x` under `key`, all still modulo QP. Only c₁ is cut into digits, so c₀ needs no ModDown.
pub(crate) fn add_image(context: &Context, onto: Extended, x: Extended, key: &SwitchingKey) -> Extended {
    let (special_primes, keep) = (x.special_primes, x.pairs.len() - x.special_primes);
    let [c0, c1] = x.into_parts();
    let c1 = Poly::new(divide(c1.limbs, keep, special_primes));
    let columns = Digits::mod_up(context, &c1, &key.gadget).columns().zip(onto.pairs);
    let sums =
        columns.map(|(column, onto)| column.times(key, std::slice::from_ref(&c0).sums(column.index), Some(onto)));
    Extended::new(sums.collect(), special_primes)
}
