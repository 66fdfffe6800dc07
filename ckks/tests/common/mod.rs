//! Keys and values for tests, all from fixed seeds.
#![allow(dead_code, reason = "each test file uses a part")]

pub mod programs;

use ckks::Complex64;
use ckks::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha20Rng;

pub struct Fixture {
    pub context: Context,
    pub secret: SecretKey,
    pub public: PublicKey,
    pub eval: Evaluator,
    pub rng: ChaCha20Rng,
}

impl Fixture {
    pub fn new(preset: &str, plan: &KeyPlan) -> Self {
        Self::in_context(Context::new(Params::preset(preset).unwrap()).unwrap(), plan, 1)
    }

    pub fn in_context(context: Context, plan: &KeyPlan, seed: u64) -> Self {
        let mut rng = ChaCha20Rng::seed_from_u64(seed);
        let secret = SecretKey::generate(&context, &mut rng);
        let eval = Evaluator::new(&secret.evaluation_keys(plan, &mut rng).unwrap());
        Self { public: secret.public_key(&mut rng), context, secret, eval, rng }
    }

    /// Uniform in [-1, 1].
    pub fn values(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.rng.random_range(-1.0..=1.0)).collect()
    }

    pub fn complex_values(&mut self, count: usize) -> Vec<Complex64> {
        self.values(2 * count).chunks(2).map(|pair| Complex64::new(pair[0], pair[1])).collect()
    }

    /// In as many slots as there are values.
    pub fn encrypt(&mut self, values: &[f64], level: usize) -> Ciphertext {
        let plaintext = Plaintext::encode(&self.context, values, Encoding::new().slots(values.len()).level(level));
        self.public.encrypt_plaintext(&plaintext.unwrap(), &mut self.rng).unwrap()
    }

    pub fn encrypt_complex(&mut self, values: &[Complex64], level: usize) -> Ciphertext {
        let encoding = Encoding::new().slots(values.len()).level(level);
        let plaintext = Plaintext::encode_complex(&self.context, values, encoding).unwrap();
        self.public.encrypt_plaintext(&plaintext, &mut self.rng).unwrap()
    }

    /// Each slot's distance from what is expected.
    pub fn errors<T: Into<Complex64>>(&self, x: &Ciphertext, expected: impl IntoIterator<Item = T>) -> Vec<f64> {
        let expected: Vec<Complex64> = expected.into_iter().map(Into::into).collect();
        assert_eq!(expected.len(), x.slots());
        self.secret.decrypt_complex(x).unwrap().iter().zip(expected).map(|(a, b)| (a - b).norm()).collect()
    }

    #[track_caller]
    pub fn assert_near<T: Into<Complex64>>(&self, x: &Ciphertext, expected: impl IntoIterator<Item = T>, bits: f64) {
        let worst = self.errors(x, expected).into_iter().max_by(f64::total_cmp).unwrap();
        assert!(worst < (-bits).exp2(), "{:.1} bits, not {bits}, in {x:?}", -worst.log2());
    }

    /// −log₂ of the mean error of real values.
    pub fn precision(&self, x: &Ciphertext, expected: &[f64]) -> f64 {
        let sum: f64 = self.secret.decrypt(x).unwrap().iter().zip(expected).map(|(a, b)| (a - b).abs()).sum();
        -(sum / expected.len() as f64).log2()
    }
}

pub fn rotated<T: Clone>(values: &[T], step: isize) -> Vec<T> {
    let mut rotated = values.to_vec();
    rotated.rotate_left(step.rem_euclid(values.len() as isize) as usize);
    rotated
}
