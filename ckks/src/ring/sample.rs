//! Random polynomials. The secret ones take a fixed time, index by nothing random, and are wiped when dropped.

use std::convert::Infallible;
use std::hint::select_unpredictable;
use std::sync::LazyLock;

use num_bigint::BigUint;
use num_traits::FromPrimitive;
use rand::{CryptoRng, Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroizing;

use super::{Limb, Prime, RUN};

/// The standard deviation of the noise, as the security tables assume it.
pub(crate) const SIGMA: f64 = 3.2;

/// What a public, uniform polynomial is expanded from.
pub(crate) type Seed = [u8; 32];
/// Secret coefficients.
pub(crate) type Small = Zeroizing<Vec<i64>>;

pub(crate) fn seed(rng: &mut (impl CryptoRng + ?Sized)) -> Seed {
    let mut seed = Seed::default();
    rng.fill_bytes(&mut seed);
    seed
}

/// A uniform limb. Stored keys depend on every detail here: ChaCha20, with the prime as its stream, gives 32-bit
/// words (64-bit ones for a prime of more bits); each is cut to the prime's bits, and kept if it is below the prime.
pub(crate) fn uniform(seed: &Seed, prime: &Prime) -> Limb {
    let mut rng = ChaCha20Rng::from_seed(*seed);
    rng.set_stream(prime.value());
    if prime.bits() > u32::BITS {
        first_below(prime, &mut rng, u64::from_le_bytes)
    } else {
        first_below(prime, &mut rng, |word| u32::from_le_bytes(word).into())
    }
}

/// The first N words of `rng` that are below `prime` once they are cut to its bits. `read` gives a word's number.
fn first_below<const BYTES: usize>(prime: &Prime, rng: &mut ChaCha20Rng, read: impl Fn([u8; BYTES]) -> u64) -> Limb {
    let (p, mask, mut words) = (prime.value(), (1 << prime.bits()) - 1, [[0; BYTES]; RUN]);
    let Ok(limb) = Limb::from_runs::<Infallible>(prime, |run| {
        let mut filled = 0;
        while filled < RUN {
            // No more words are drawn than are missing, so none is ever left over.
            let words = &mut words[filled..];
            rng.fill_bytes(words.as_flattened_mut());
            for &word in &*words {
                let number = read(word) & mask;
                run[filled % RUN] = number;
                filled += usize::from(number < p);
            }
        }
        Ok(())
    });
    limb
}

/// A number below `bound`, from the top of a product. Its bias is under `bound`/2⁶⁴.
fn below(bound: usize, rng: &mut (impl CryptoRng + ?Sized)) -> i64 {
    ((u128::from(rng.next_u64()) * bound as u128) >> 64) as i64
}

/// Coefficients that are −1, 0 or 1, each as likely.
pub(crate) fn ternary(degree: usize, rng: &mut (impl CryptoRng + ?Sized)) -> Small {
    Zeroizing::new((0..degree).map(|_| below(3, rng) - 1).collect())
}

/// Exactly `weight` coefficients that are ±1, at uniform places.
pub(crate) fn sparse(degree: usize, weight: usize, rng: &mut (impl CryptoRng + ?Sized)) -> Small {
    let mut missing = weight as i64;
    let coefficient = |places_left| {
        let is_taken = select_unpredictable(below(places_left, rng) < missing, 1, 0);
        missing -= is_taken;
        is_taken * (2 * below(2, rng) - 1)
    };
    Zeroizing::new((1..=degree).rev().map(coefficient).collect())
}

/// 2⁶³ times the chance that the noise is larger than 0, 1, 2, … in size, as long as that is not zero.
static TAILS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let density = |x: i32| (-f64::from(x * x) / (2.0 * SIGMA * SIGMA)).exp();
    let beyond = |size: i32| 2.0 * (size + 1..64).rev().map(density).sum::<f64>();
    let tails = (0..).map(|size| (beyond(size) / (1.0 + beyond(0)) * 63f64.exp2()) as u64);
    tails.take_while(|&tail| tail > 0).collect()
});

/// Discrete Gaussian noise. Each draw is compared with the whole table of tails.
pub(crate) fn gaussian(degree: usize, rng: &mut (impl CryptoRng + ?Sized)) -> Small {
    let tails = &TAILS[..];
    let draw = |_| {
        let word = rng.next_u64();
        let size: u64 = tails.iter().map(|&tail| (word >> 1).wrapping_sub(tail) >> 63).sum();
        size as i64 * (1 - 2 * (word & 1) as i64)
    };
    Zeroizing::new((0..degree).map(draw).collect())
}

/// A discrete Gaussian of any width, for flooding.
///
/// A rounded float would not do: its low bits follow a pattern, and they are what has to hide the error. So this is
/// Σ 2ⁱ·xᵢ, where xᵢ is the sum of dᵢ draws of [`gaussian`]. Doubling leaves gaps of 2, which the next draw smooths over
/// to within a factor of about 1 ± 2⁻⁵⁷ (Micciancio and Walter, *Gaussian sampling over the integers*, 2017).
/// The variance is σ²·Σ dᵢ·4ⁱ, and with each dᵢ from 1 to 4 that sum can be any whole number.
pub(crate) struct WideGaussian {
    /// The dᵢ, lowest first.
    draws: Vec<u8>,
}

impl WideGaussian {
    /// With at least this finite `deviation`, and at least σ. A wide one has under 0.4% more.
    pub fn new(deviation: f64) -> Self {
        // Eight bits are kept, so that platforms which round the last bit otherwise still draw the same.
        const DROPPED: u64 = (1 << (f64::MANTISSA_DIGITS - 8)) - 1;
        let variance = f64::from_bits(((deviation / SIGMA).powi(2).max(1.0).to_bits() + DROPPED) & !DROPPED);
        let mut rest = BigUint::from_f64(variance.ceil()).expect("the deviation is finite");
        let mut draws = Vec::new();
        while rest != BigUint::ZERO {
            rest -= 1u8;
            draws.push(1 + u8::from(rest.bit(0)) + 2 * u8::from(rest.bit(1)));
            rest >>= 2;
        }
        Self { draws }
    }

    pub fn draws(&self) -> &[u8] {
        &self.draws
    }

    /// For each of `primes`, the residues of the same `count` samples.
    pub fn residues(
        &self,
        primes: &[Prime],
        count: usize,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Zeroizing<Vec<Vec<u64>>> {
        let mut sums = Zeroizing::new(vec![vec![0; count]; primes.len()]);
        for &draws in self.draws.iter().rev() {
            let noise = gaussian(count * usize::from(draws), rng);
            for (prime, sums) in primes.iter().zip(sums.iter_mut()) {
                for (sum, noise) in sums.iter_mut().zip(noise.chunks(draws.into())) {
                    *sum = prime.add(prime.add(*sum, *sum), prime.reduce_signed(noise.iter().sum()));
                }
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ring::{Ring, ntt_primes_below};

    const DRAWS: usize = 1 << 20;

    fn rng() -> ChaCha20Rng {
        ChaCha20Rng::seed_from_u64(1)
    }

    /// Pearson's test, at about five standard deviations.
    fn assert_distributed(bins: impl Iterator<Item = usize>, chances: &[f64]) {
        let mut counts = vec![0.0; chances.len()];
        bins.for_each(|bin| counts[bin] += 1.0);
        let per_chance = counts.iter().sum::<f64>() / chances.iter().sum::<f64>();
        let expected = chances.iter().map(|chance| chance * per_chance);
        let statistic: f64 = counts.iter().zip(expected).map(|(count, mean)| (count - mean).powi(2) / mean).sum();
        let freedom = chances.len() as f64 - 1.0;
        assert!(statistic < freedom + 5.0 * (2.0 * freedom).sqrt() + 5.0, "χ² = {statistic} for {counts:?}");
    }

    #[test]
    fn noise_is_a_discrete_gaussian() {
        let mut chances = [0.0; 27];
        for x in -60i32..=60 {
            chances[(x.clamp(-13, 13) + 13) as usize] += (-f64::from(x * x) / 20.48).exp();
        }
        assert_distributed(gaussian(DRAWS, &mut rng()).iter().map(|x| (x.clamp(&-13, &13) + 13) as usize), &chances);
        assert!(TAILS.len() as f64 > 8.5 * SIGMA);
    }

    #[test]
    fn wide_noise_is_a_discrete_gaussian_down_to_its_lowest_bits() {
        let ring = Ring::new(10, &[ntt_primes_below(1 << 61, 10).next().unwrap()], crate::Backend::Portable).unwrap();
        let samples = |deviation: f64, count| {
            let residues = WideGaussian::new(deviation).residues(&ring.primes, count, &mut rng());
            Vec::from_iter(residues[0].iter().map(|&residue| ring.primes[0].center(residue)))
        };
        // A narrow one has every whole number at its own chance.
        let mut chances = [0.0; 121];
        (-400i32..=400).for_each(|x| chances[(x.clamp(-60, 60) + 60) as usize] += (-f64::from(x * x) / 819.2).exp());
        let narrow = samples(SIGMA * 39.9f64.sqrt(), DRAWS / 4);
        assert_distributed(narrow.iter().map(|x| (x.clamp(&-60, &60) + 60) as usize), &chances);
        for deviation in [1e5, 7e11, 3e16] {
            let wide = samples(deviation, DRAWS / 16);
            let moment =
                |power| wide.iter().map(|&x| (x as f64 / deviation).powi(power)).sum::<f64>() / wide.len() as f64;
            assert!((moment(2) - 1.0).abs() < 0.03 && (moment(4) - 3.0).abs() < 0.2, "{deviation}");
            assert_distributed(wide.iter().map(|x| (x & 255) as usize), &[1.0; 256]);
        }
    }

    #[test]
    fn wide_noise_is_never_narrower_than_asked() {
        for deviation in (0..400).map(|step| 1.37f64.powi(step) / 10.0) {
            let draws = WideGaussian::new(deviation).draws;
            let real = SIGMA * draws.iter().rev().fold(0.0, |sum, &draws| 4.0 * sum + f64::from(draws)).sqrt();
            assert!(real >= deviation * (1.0 - 1e-12) && real <= 1.004 * deviation + SIGMA, "{deviation}: {real}");
        }
    }

    #[test]
    fn neighbouring_ternary_coefficients_are_uniform_and_independent() {
        assert_distributed(ternary(DRAWS, &mut rng()).chunks(2).map(|x| (3 * x[0] + x[1] + 4) as usize), &[1.0; 9]);
    }

    #[test]
    fn sparse_secrets_have_their_weight_at_uniform_places_with_uniform_signs() {
        let (mut rng, mut bins) = (rng(), Vec::new());
        for _ in 0..4000 {
            let secret = sparse(64, 5, &mut rng);
            assert_eq!(secret.iter().map(|x| x * x).sum::<i64>(), 5);
            bins.extend((0..64).filter(|&i| secret[i] != 0).map(|i| 2 * i + usize::from(secret[i] > 0)));
        }
        assert_distributed(bins.into_iter(), &[1.0; 128]);
    }

    #[test]
    fn limbs_of_one_seed_are_uniform_and_independent() {
        for limit in [3 << 28, 3 << 48] {
            let primes: Vec<u64> = ntt_primes_below(limit, 16).take(2).collect();
            let ring = Ring::new(16, &primes, crate::Backend::Portable).unwrap();
            let [a, b] = [0, 1].map(|index| uniform(&[7; 32], &ring.primes[index]).residues());
            let bins = a.iter().zip(&b).map(|(a, b)| (a * 8 / primes[0] * 8 + b * 8 / primes[1]) as usize);
            assert_distributed(bins, &[1.0; 64]);
        }
    }
}
