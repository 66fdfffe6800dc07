//! What each position in the chain has: its primes, its scale and the shape of its keys.

use super::gadget::MARGIN_BITS;
use super::{Gadget, Params, log2_product};

impl Params {
    /// The height of level 0.
    pub(crate) fn floor(&self) -> usize {
        self.0.spec.bootstrap.as_ref().map_or(0, |bootstrap| bootstrap.slots_to_coefficients.len())
    }

    /// The height of a fresh ciphertext.
    pub(crate) fn top(&self) -> usize {
        self.0.prime_counts.len() - 1
    }

    /// The height of `level`, or the top.
    pub(crate) fn height_of(&self, level: usize) -> usize {
        self.floor() + level.min(self.levels())
    }

    pub(crate) fn level_of(&self, height: usize) -> usize {
        height.saturating_sub(self.floor())
    }

    pub(crate) fn scale_at(&self, height: usize) -> f64 {
        self.0.scales[height]
    }

    /// The scale of a sum of products at `height`: what a rescale turns into the scale of the height below.
    pub(crate) fn product_scale_at(&self, height: usize) -> f64 {
        self.primes_spent_at(height).iter().fold(self.scale_at(height - 1), |scale, &prime| scale * prime as f64)
    }

    /// q₀: the modulus that is never spent.
    pub(crate) fn base_modulus(&self) -> f64 {
        self.primes_at(0).iter().map(|&prime| prime as f64).product()
    }

    /// The least scale at which a plain factor is rounded finely enough.
    pub(crate) fn least_factor_scale(&self) -> f64 {
        self.scale(0) / 4.0
    }

    /// What values are multiplied by when the primes between two heights are dropped, unless that is far from 1.
    pub(crate) fn factor_of_dropping(&self, from: usize, to: usize) -> Option<f64> {
        Some(self.scale_at(from) / self.scale_at(to)).filter(|factor| (0.5..=2.0).contains(factor))
    }

    /// The primes of a ciphertext at `height`.
    pub(crate) fn primes_at(&self, height: usize) -> &[u64] {
        &self.0.q[..self.0.prime_counts[height]]
    }

    pub(super) fn primes_spent_at(&self, height: usize) -> &[u64] {
        &self.primes_at(height)[height.checked_sub(1).map_or(0, |below| self.0.prime_counts[below])..]
    }

    /// The fewest primes of P that exceed the base modulus as they would a digit, or else all of them.
    pub(crate) fn base_special_primes(&self) -> usize {
        let (p, needed) = (&self.0.p, log2_product(self.primes_at(0)) + MARGIN_BITS);
        (1..p.len()).find(|&count| log2_product(&p[..count]) >= needed).unwrap_or(p.len())
    }

    /// The cheapest shape for a key that serves up to `height`. A low key does better with only a part of P.
    pub(crate) fn gadget(&self, height: usize) -> Gadget {
        let (q, p) = (self.primes_at(height), &self.0.p);
        let whole = Gadget::new(q, self.0.digit_bits, p.len());
        let parts = (1..p.len()).filter(|_| height < self.top()).filter_map(|count| {
            let bits = log2_product(&p[..count]) - MARGIN_BITS;
            q.iter().all(|&prime| log2_product(&[prime]) <= bits).then(|| Gadget::new(q, bits, count))
        });
        parts.fold(whole, |best, next| if next.cost(q, p) < best.cost(q, p) { next } else { best })
    }
}
