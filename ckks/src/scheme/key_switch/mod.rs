//! Hybrid key switching (Han and Ki, *Better bootstrapping for approximate homomorphic encryption*, 2020).
//!
//! A product leaves a term c·s², and a rotation a term c·s(Xᵍ). A key switch turns such a c·s′ into two parts under s.
//! A key that simply encrypted s′ would not do: times c, its noise would be as large as Q. So c is cut into *digits*
//! cⱼ = c mod Qⱼ, for runs of primes Qⱼ, and the key works modulo a larger QP. [`switch_key`] has the three steps.
//!
//! | Form | Function | What it saves |
//! |---|---|---|
//! | One key | [`switch_key`] | |
//! | Hoisted: many keys | [`hoisted::each_image`] | All but one ModUp |
//! | Hoisted, and added up | [`hoisted::sum_of_images`] | All but one ModDown too |
//! | Double hoisted, with weights | [`hoisted::weighted_sums_of_images`] | All but one ModDown for each sum |
//! | Double hoisted, in a chain | [`hoisted::add_image`] | The ModDown of c₀ at each link |

mod addend;
mod digits;
mod extended;
pub(crate) mod hoisted;

pub(crate) use addend::Addend;
pub(crate) use digits::Digits;
pub(crate) use extended::{Extended, Pair, Pending};

use super::{Context, SwitchingKey};
use crate::ring::Poly;

/// Two parts under s that decrypt to what `addend` + `c`·s′ does, but for the noise of one rounding.
///
/// The result is at `height`. If that is under the height of `c`, the last step also rescales.
/// A key for a rotation or conjugation applies that as well.
pub(crate) fn switch_key(
    context: &Context,
    c: &Poly,
    key: &SwitchingKey,
    addend: &(impl Addend + ?Sized),
    height: usize,
) -> [Poly; 2] {
    // ModUp. Each digit cⱼ is a small integer, so it can be read modulo every prime of QP.
    let digits = Digits::mod_up(context, c, &key.gadget);

    // The product with the key. Its sample j encrypts P·s′ modulo Qⱼ, and 0 modulo the other primes. So Σ cⱼ·sampleⱼ
    // decrypts to P·c·s′ + Σ cⱼ·eⱼ, where the noise is only as large as a digit.
    let product = digits.times(key, addend);

    // ModDown. P is larger than a digit, so the division by P leaves c·s′, and takes the noise away.
    product.mod_down(context, height)
}
