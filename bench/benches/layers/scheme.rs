//! Encoding, keys, encryption and the evaluator, across rings and levels.

use std::cell::LazyCell;
use std::hint::black_box;

use ckks::Backend;
use ckks::prelude::*;
use ckks::ring::Poly;
use criterion::{BatchSize, Bencher, Criterion};
use rand::RngExt;

use crate::{group, ring, rng};

const HOISTED: [isize; 4] = [1, 2, 3, 4];

/// Keys for one level, and two ciphertexts at it.
pub struct Fixture {
    secret: SecretKey,
    pub eval: Evaluator,
    pub x: Ciphertext,
    y: Ciphertext,
    public: PublicKey,
    values: Vec<f64>,
    encoding: Encoding,
    plaintext: Plaintext,
}

impl Fixture {
    pub fn new(params: &Params, plan: &KeyPlan, slots: usize, level: usize) -> Self {
        let (context, mut rng) = (Context::new(params.clone()).unwrap(), rng());
        let secret = SecretKey::generate(&context, &mut rng);
        let (public, keys) = (secret.public_key(&mut rng), secret.evaluation_keys(plan, &mut rng).unwrap());
        let values = Vec::from_iter((0..slots).map(|_| rng.random_range(-1.0..1.0)));
        let encoding = Encoding::new().slots(slots).level(level);
        let plaintext = Plaintext::encode(&context, &values, encoding).unwrap();
        let [x, y] = [(); 2].map(|()| public.encrypt_plaintext(&plaintext, &mut rng).unwrap());
        Self { secret, eval: Evaluator::new(&keys), x, y, public, values, encoding, plaintext }
    }

    fn tensor(&self) -> ckks::ProductSum {
        self.eval.tensor(&self.x, &self.y).unwrap()
    }
}

type Bench = (&'static str, fn(&mut Bencher<'_>, &Fixture));

const AT_THE_TOP: [Bench; 6] = [
    ("encode", |b, f| b.iter(|| Plaintext::encode(f.secret.context(), &f.values, f.encoding).unwrap())),
    ("encrypt", |b, f| b.iter(|| f.public.encrypt_plaintext(&f.plaintext, &mut rng()).unwrap())),
    ("decrypt", |b, f| b.iter(|| f.secret.decrypt(&f.x).unwrap())),
    ("secret-key", |b, f| b.iter(|| SecretKey::generate(f.secret.context(), &mut rng()))),
    ("public-key", |b, f| b.iter(|| f.secret.public_key(&mut rng()))),
    ("switching-key", |b, f| b.iter(|| f.secret.evaluation_keys(&KeyPlan::new(), &mut rng()).unwrap())),
];

const AT_EACH_LEVEL: [Bench; 8] = [
    ("add", |b, f| b.iter(|| f.eval.add(&f.x, &f.y).unwrap())),
    ("mul", |b, f| b.iter(|| f.eval.mul(&f.x, &f.y).unwrap())),
    ("mul-plaintext", |b, f| b.iter(|| f.eval.mul_plaintext(&f.x, &f.plaintext).unwrap())),
    ("tensor", |b, f| b.iter(|| f.tensor())),
    ("key-switch", |b, f| b.iter_batched(|| f.tensor(), |x| f.eval.relinearize(x).unwrap(), BatchSize::PerIteration)),
    ("rescale", |b, f| {
        let product = || f.eval.relinearize(f.tensor()).unwrap();
        b.iter_batched(product, |x| f.eval.rescale(x).unwrap(), BatchSize::PerIteration);
    }),
    ("rotate", |b, f| b.iter(|| f.eval.rotate(&f.x, 1).unwrap())),
    ("rotate-4-hoisted", |b, f| b.iter(|| f.eval.rotations(&f.x, &HOISTED).unwrap())),
];

/// What a key switch cannot do without: its transforms, each hot in cache, and one pass over its key.
fn key_switch_floor(criterion: &mut Criterion) {
    let mut group = group(criterion, "scheme/key-switch-floor");
    let params = Params::preset("paper-leveled").unwrap();
    group.bench_function("ntts/paper-leveled", |bencher| {
        let primes = params.chain().flatten().chain(params.special_primes());
        let limbs =
            Vec::from_iter(primes.map(|&prime| ring::random(&[prime], params.log_n(), Backend::detect().unwrap())));
        // For each prime of QP, one transform for each digit and one for each half of the result.
        let transforms = params.digits() as u64 + 2;
        let hot = |limb: &Poly<_>| ring::round_trips(limb.clone(), transforms)[0];
        bencher.iter_custom(|runs| (0..runs).flat_map(|_| &limbs).map(hot).sum());
    });
    group.bench_function("key-read/paper-leveled", |bencher| {
        let secret = SecretKey::generate(&Context::new(params.clone()).unwrap(), &mut rng());
        let words = secret.evaluation_keys(&KeyPlan::new(), &mut rng()).unwrap().memory_bytes() / size_of::<u64>();
        let key = Vec::from_iter(0..words as u64);
        bencher.iter(|| black_box(&key).iter().fold(0, |folded, word| folded ^ word));
    });
}

pub fn benches(criterion: &mut Criterion) {
    key_switch_floor(criterion);
    let mut group = group(criterion, "scheme");
    for (preset, lower_levels) in [("n13", &[][..]), ("n14", &[]), ("n15", &[7]), ("paper-leveled", &[19, 4])] {
        let params = Params::preset(preset).unwrap();
        for &level in [params.levels()].iter().chain(lower_levels) {
            let plan = KeyPlan::empty().relinearization_at(level).rotations_at(level, HOISTED);
            let fixture = LazyCell::new(|| Fixture::new(&params, &plan, params.slots(), level));
            for (name, bench) in AT_THE_TOP.iter().filter(|_| level == params.levels()).chain(&AT_EACH_LEVEL) {
                let id = format!("{name}/{preset}/logN={}/level={level}", params.log_n());
                group.bench_function(id, |bencher| bench(bencher, &fixture));
            }
        }
    }
}
