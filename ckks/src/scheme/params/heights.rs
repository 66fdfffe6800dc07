//! What each position in the chain has: its primes, its scale and the shape of its keys.

use num_bigint::BigUint;

use super::gadget::limit_under;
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

    /// The scale at which a plain factor makes a value at `from` a term of a sum at `to`. That scale absorbs the
    /// difference between the heights for free. `None` if it would be too coarse, so that the value must be lowered.
    pub(crate) fn factor_scale(&self, from: usize, to: usize) -> Option<f64> {
        let scale = self.product_scale_at(to) / self.scale_at(from);
        (from == to || scale >= self.least_factor_scale()).then_some(scale)
    }

    /// How a value gets from one height to a lower one: the height to drop its primes to, and what to multiply it by,
    /// once rounded, before the division by the primes that are left over.
    pub(crate) fn lowering(&self, from: usize, to: usize) -> (usize, f64) {
        let factor_from = |above: usize| {
            let divisors = &self.primes_at(above)[self.primes_at(to).len()..];
            divisors.iter().fold(self.scale_at(to) / self.scale_at(from), |factor, &prime| factor * prime as f64)
        };
        // One level is enough, unless the factor would be too small to round.
        let above = (to + 1..from).find(|&above| factor_from(above) >= self.least_factor_scale()).unwrap_or(from);
        (above, factor_from(above))
    }

    /// The lowest primes at `height`, which decryption reads: enough for any value that was allowed in, and its square.
    pub(crate) fn decoded_primes(&self, height: usize) -> &[u64] {
        let needed = 2.0 * self.max_value().log2() + self.scale_at(height).log2() + 32.0;
        let primes = self.primes_at(height);
        &primes[..(1..primes.len()).find(|&count| log2_product(&primes[..count]) >= needed).unwrap_or(primes.len())]
    }

    /// The size from which values at `height` no longer decrypt: half of the decoded modulus, over the scale.
    pub(crate) fn room_at(&self, height: usize) -> f64 {
        self.decoded_primes(height).iter().fold(0.5 / self.scale_at(height), |room, &prime| room * prime as f64)
    }

    /// The least scale at which a plain factor is rounded finely enough.
    fn least_factor_scale(&self) -> f64 {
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
        let (p, base) = (&self.0.p, self.primes_at(0).iter().product::<BigUint>());
        (1..p.len()).find(|&count| limit_under(&p[..count]) >= base).unwrap_or(p.len())
    }

    /// The cheapest shape for a key that serves up to `height`. A low key does better with only a part of P.
    pub(crate) fn gadget(&self, height: usize) -> Gadget {
        self.0.gadgets[height].get_or_init(|| self.cheapest_gadget(height)).clone()
    }

    fn cheapest_gadget(&self, height: usize) -> Gadget {
        let (q, p) = (self.primes_at(height), &self.0.p);
        let whole = self.0.gadget.truncated(q.len());
        let parts = (1..p.len()).filter(|_| height < self.top()).filter_map(|count| {
            let limit = limit_under(&p[..count]);
            (BigUint::from(*q.iter().max()?) <= limit).then(|| Gadget::new(q, &limit, count))
        });
        parts.fold(whole, |best, next| if next.cost(q, p) < best.cost(q, p) { next } else { best })
    }
}
