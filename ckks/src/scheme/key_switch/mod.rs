//! Hybrid key switching: from a term c·s′ under another secret to two parts under s.
//!
//! # The problem
//!
//! A ciphertext (c₀, c₁) decrypts as c₀ + c₁·s modulo Q. Two operations leave that form:
//!
//! - A product decrypts as d₀ + d₁·s + d₂·s². *Relinearization* switches its last term: c = d₂ and s′ = s².
//! - A rotation applies an automorphism σ: X → Xᵍ to both parts, and they then decrypt under σ(s), not s.
//!
//! The server needs two polynomials (r₀, r₁) with r₀ + r₁·s ≈ c·s′, and knows neither secret. The first idea is to
//! publish an encryption of s′, (b, a) with b + a·s = s′ + e, and to take (c·b, c·a). That decrypts to c·s′ + c·e. But
//! the coefficients of c are as large as Q, so c·e drowns everything. The *hybrid* method has two remedies: it cuts c
//! into smaller digits, and it divides the noise by an extra modulus P.
//!
//! # The digits and the key
//!
//! The primes of Q are cut into consecutive runs with the products Q₀, Q₁, … . Papers call their count *dnum*, and
//! a [`Gadget`](super::Gadget) records the cut. *Digit* j is Dⱼ = c mod Qⱼ, with coefficients of at most Qⱼ/2 in size.
//! Let gⱼ be the number that is 1 modulo Qⱼ and 0 modulo the other runs. By the Chinese remainder theorem,
//!
//! ```text
//! c = Σ Dⱼ·gⱼ                           modulo Q.
//! ```
//!
//! P is a product of further *special primes*, chosen to be larger than any Qⱼ. A [`SwitchingKey`] has one RLWE sample
//! for each digit, with a small noise eⱼ:
//!
//! ```text
//! bⱼ + aⱼ·s = P·gⱼ·s′ + eⱼ              modulo QP.
//! ```
//!
//! # The three steps
//!
//! | Step | Computes | Which decrypts to | In |
//! |---|---|---|---|
//! | ModUp | Each Dⱼ modulo all primes of QP | | [`digits`] |
//! | Key product | (x₀, x₁) = Σ Dⱼ·(bⱼ, aⱼ) | P·c·s′ + Σ Dⱼ·eⱼ, modulo QP | [`digits`] |
//! | ModDown | (r₀, r₁) = (x₀, x₁)/P, rounded | c·s′ + Σ Dⱼ·eⱼ/P + rounding, modulo Q | [`extended`] |
//!
//! The key product holds modulo QP, though Σ Dⱼ·gⱼ is c only modulo Q. The two differ by a multiple of Q, which the
//! factor P makes a multiple of QP.
//!
//! Since P is larger than a digit, little is left of the key's noise, and the rounding adds as much as a rescale does.
//! Fewer digits make smaller keys and fewer NTTs in ModUp, but need a larger P. Security limits the size of QP, so
//! that P takes its bits from the levels. One digit would need a P as large as Q.
//!
//! **Read `plain.rs` first.** It has these steps on whole polynomials, and a test that [`switch_key`] gives the very
//! same residues. The other files differ from it only for speed, in three ways:
//!
//! 1. They work one prime at a time, and put off each prime's work until ModDown needs it: see [`Pending`].
//! 2. They hold the limbs of Q divided by P: see [`Extended`].
//! 3. They add the parts that were under s already (an [`Addend`]) within the key product, and let ModDown also
//!    rescale.
//!
//! # Rotations switch first
//!
//! The textbook applies σ, and then switches from σ(s) to s. Here the order is the other way round. The key switches
//! c₁ from s to σ⁻¹(s), c₀ is added, and σ of both parts then decrypts under σ(σ⁻¹(s)) = s. In the NTT form, σ only
//! permutes each limb, so the key product applies it as it writes its result. The gain is that ModUp sees the same c₁
//! for every rotation, so that many rotations can share it: see [`hoisted`].
//!
//! So for a rotation, the formulas above have s in place of s′, and σ⁻¹(s) in place of s. Its key is
//!
//! ```text
//! bⱼ + aⱼ·σ⁻¹(s) = P·gⱼ·s + eⱼ          modulo QP.
//! ```
//!
//! # Source
//!
//! Han and Ki, *Better bootstrapping for approximate homomorphic encryption* (2020),
//! <https://eprint.iacr.org/2019/688>.

mod addend;
mod digits;
mod extended;
pub(crate) mod hoisted;
#[cfg(test)]
mod plain;

pub(crate) use addend::Addend;
pub(crate) use digits::Digits;
pub(crate) use extended::{Extended, Pending};

use super::{ChainIndex, Context, SwitchingKey};
use crate::ring::Poly;

/// Switches `c` by `key`, and adds `addend`. The result has two parts under s, at the chain index `to`.
///
/// | For | `c` | `addend` | `to` | The result decrypts to about |
/// |---|---|---|---|---|
/// | A product (d₀, d₁, d₂) | d₂ | d₀ and d₁ | One under that of `c` | d₀ + d₁·s + d₂·s², rescaled |
/// | A rotation or conjugation of (c₀, c₁) | c₁ | c₀ | That of `c` | σ(c₀ + c₁·s) |
pub(crate) fn switch_key(
    context: &Context,
    c: &Poly,
    key: &SwitchingKey,
    addend: &(impl Addend + ?Sized),
    to: ChainIndex,
) -> [Poly; 2] {
    // A digit is a polynomial with small whole coefficients, so it has residues modulo every prime of QP.
    let digits = Digits::mod_up(context, c, &key.gadget);

    // P·addend + Σ Dⱼ·(bⱼ, aⱼ) decrypts to P·(addend + c·s′) + Σ Dⱼ·eⱼ.
    let product = digits.key_product(key, addend);

    // The division by P leaves addend + c·s′, and shrinks the noise by P.
    product.mod_down(context, to)
}
