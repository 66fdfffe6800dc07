//! Key switches of one ciphertext that share steps.
//!
//! The *image* of a ciphertext under a key is its rotation by that key's step, or its conjugate. Each image takes a
//! ModUp, a key product and a ModDown, and the key product is the cheapest of the three, since it has no NTT.
//!
//! - **Hoisting.** The automorphism [comes after the switch](super#rotations-switch-first), so the digits of c₁ serve
//!   every key, and one ModUp is enough. The keys must cut Q into the same digits: they have one gadget.
//! - **Double hoisting.** ModDown is linear but for its rounding. So images can be added up, and multiplied by plain
//!   weights, modulo QP, and one ModDown at the end is enough.
//!
//! | Function | For k keys, it gives | ModUps | ModDowns |
//! |---|---|---|---|
//! | [`switch_key`](super::switch_key), k times | k images | k | k |
//! | [`each_image`] | k images | 1 | k |
//! | [`sum_of_images`] | Their sum | 1 | 1 |
//! | [`weighted_sums_of_images`] | m weighted sums: the baby steps of a linear transform | 1 | m |
//! | [`add_image`] | One image of such a sum: a giant step | 1 | One, of the second part only |
//!
//! Hoisting is from Halevi and Shoup, *Faster homomorphic linear transformations in HElib* (2018). Double hoisting is
//! from Bossuat, Mouchet, Troncoso-Pastoriza and Hubaux, *Efficient bootstrapping for approximate homomorphic
//! encryption with non-sparse keys* (2021).

use super::{Addend, Digits, Extended, Pending};
use crate::ring::{Limb, Operand, Pair, Poly, Prime, SumOfProducts, divide};
use crate::scheme::{Ciphertext, Context, SwitchingKey};
use crate::threads;

/// The image of `x` under each of `keys`, of which there is at least one.
pub(crate) fn each_image(x: &Ciphertext, keys: &[&SwitchingKey]) -> Vec<[Poly; 2]> {
    let (c0, c1) = (&x.parts[..1], &x.parts[1]);
    let gadget = &keys[0].gadget;
    let by_prime = Digits::mod_up(&x.context, c1, gadget).map_by_prime(|digits| {
        let image = |key: &&SwitchingKey| digits.key_product(key, c0.terms(digits.index), None);
        keys.iter().map(image).collect()
    });
    let images = Extended::several(by_prime, gadget.special_primes);
    images.into_iter().map(|image| image.mod_down(&x.context, x.shape.chain_index)).collect()
}

/// The sum of those images and of `copies` times `x` itself, before its one ModDown.
pub(crate) fn sum_of_images<'a>(x: &'a Ciphertext, keys: &'a [&SwitchingKey], copies: usize) -> Pending<'a> {
    let (c0, c1) = (&x.parts[..1], &x.parts[1]);
    Digits::mod_up(&x.context, c1, &keys[0].gadget).defer(move |digits, mut sum| {
        // x needs no key. Like any addend, it joins the limbs of Q alone.
        let is_prime_of_q = digits.index < c1.limbs.len();
        if copies > 0 && is_prime_of_q {
            let count = digits.prime.reduce(copies as u128);
            let mut onto = sum.into_iter().flatten();
            let plus_copies = |part: &Poly| Limb::linear_sum(onto.next(), &[(&part.limbs[digits.index], count)]);
            sum = Some(x.parts.each_ref().map(plus_copies));
        }
        for key in keys {
            sum = Some(digits.key_product(key, c0.terms(digits.index), sum));
        }
        sum.expect("there is a key")
    })
}

/// The terms of a sum Σ image·weight: each image's number, and its weight as a plain polynomial modulo QP.
///
/// Image 0 is the ciphertext itself, and image k + 1 is that under key k.
pub(crate) type Weights = Vec<(usize, Poly)>;

/// Several weighted `sums` of `x` and of its images under `keys`, each before its ModDown.
///
/// The images are never stored. [`SumOfProducts::nested`] computes a short stretch of each, and uses it in all sums.
pub(crate) fn weighted_sums_of_images(
    x: &Ciphertext,
    keys: &[&SwitchingKey],
    sums: &[Weights],
    special_primes: usize,
) -> Vec<Extended> {
    // The pair of each sum, modulo prime number `index`. `images` has the terms for each key.
    let sums_modulo = |index: usize, prime: &Prime, images: &[SumOfProducts]| -> Vec<Pair> {
        let operand = |image: usize| match image.checked_sub(1) {
            Some(key) => Some(Operand::Inner(key)),
            // Like any addend, x itself is zero modulo a prime of P.
            None => Some(Operand::Pair([x.parts[0].limbs.get(index)?, x.parts[1].limbs.get(index)?])),
        };
        let mut outer = Vec::new();
        for weights in sums {
            let products = weights.iter().map(|(image, weight)| Some((operand(*image)?, weight.limb(prime))));
            outer.push(products.flatten().collect());
        }
        SumOfProducts::nested(prime, images, &outer)
    };
    let Some(first) = keys.first() else {
        // The sums are of x alone, and need no ModUp.
        let primes = x.context.extended_ring(x.shape.chain_index, special_primes).primes;
        let by_prime = threads::map(primes.iter().enumerate(), |(index, prime)| sums_modulo(index, prime, &[]));
        return Extended::several(by_prime, special_primes);
    };
    let (c0, c1) = (&x.parts[..1], &x.parts[1]);
    let by_prime = Digits::mod_up(&x.context, c1, &first.gadget).map_by_prime(|digits| {
        let automorphisms = Vec::from_iter(keys.iter().map(|key| digits.automorphism(key)));
        let mut images = Vec::new();
        for (key, automorphism) in keys.iter().zip(&automorphisms) {
            images.push(digits.key_product_terms(key, c0.terms(digits.index), automorphism.as_deref()));
        }
        sums_modulo(digits.index, &digits.prime, &images)
    });
    Extended::several(by_prime, special_primes)
}

/// `onto` plus the image of `x` under `key`, where all three are before their ModDown.
///
/// Digits are cut from a polynomial modulo Q, so the second part of `x` needs its ModDown now. The first part is only
/// added, so it needs none. It still has the factor P, and so, unlike other addends, limbs for the primes of P.
pub(crate) fn add_image(context: &Context, onto: Extended, x: Extended, key: &SwitchingKey) -> Extended {
    let special_primes = x.special_primes;
    let primes_of_q = x.pairs.len() - special_primes;
    let [x0, x1] = x.into_parts();
    let c1 = Poly::new(divide(x1.limbs, primes_of_q, special_primes));
    Digits::mod_up(context, &c1, &key.gadget).key_product(key, std::slice::from_ref(&x0)).add_onto(onto)
}
