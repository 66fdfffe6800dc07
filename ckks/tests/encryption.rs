//! Encoding, keys and encryption.

mod common;

use std::f64::consts::PI;

use ckks::prelude::*;
use ckks::{Backend, Complex64, Error, ParamsSpec};
use common::Fixture;

#[test]
fn slots_are_the_polynomials_values_at_the_powers_of_five() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty());
    for slots in [1, 2, 16, 1024] {
        let values = f.complex_values(slots);
        let plaintext = Plaintext::encode_complex(&f.context, &values, Encoding::new().slots(slots)).unwrap();
        let coefficients = plaintext.poly().clone().into_coefficients().to_floats();
        let mut power = 1;
        for slot in 0..1024 {
            let term = |(k, c): (usize, &f64)| c * Complex64::cis(PI * (k * power % 4096) as f64 / 2048.0);
            let value: Complex64 = coefficients.iter().enumerate().map(term).sum();
            assert!((value / plaintext.scale() - values[slot % slots]).norm() < 1e-11, "slot {slot} of {slots}");
            power = power * 5 % 4096;
        }
    }
}

#[test]
fn both_keys_encrypt_every_slot_count() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty());
    for slots in (0..=10).map(|bits| 1 << bits) {
        let values = f.complex_values(slots);
        let plaintext = Plaintext::encode_complex(&f.context, &values, Encoding::new().slots(slots).level(2)).unwrap();
        let by_secret = f.secret.encrypt_plaintext(&plaintext, &mut f.rng).unwrap();
        f.assert_near(&by_secret, values.clone(), 30.0);
        let by_public = f.public.encrypt_plaintext(&plaintext, &mut f.rng).unwrap();
        f.assert_near(&by_public, values, 27.0);
    }
}

#[test]
fn values_at_the_edge_of_a_ciphertext_are_kept_and_padding_is_zero() {
    let mut f = Fixture::new("n13", &KeyPlan::empty());
    for count in [0, 4095, 4096, 4097, 3 * 4096 + 7] {
        let mut values = f.values(count);
        let ciphertexts = f.public.encrypt_all(&values, &mut f.rng).unwrap();
        assert_eq!(ciphertexts.len(), count.div_ceil(4096));
        let in_one = f.public.encrypt(&values, &mut f.rng);
        assert_eq!(matches!(in_one, Err(Error::TooManyValues { .. })), count > 4096);
        values.resize(count.next_multiple_of(4096), 0.0);
        ciphertexts.iter().zip(values.chunks(4096)).for_each(|(x, values)| f.assert_near(x, values.to_vec(), 15.0));
    }
}

#[test]
fn values_that_do_not_fit_are_refused_and_the_largest_that_does_survives() {
    for preset in ["n13", "insecure-toy"] {
        let mut f = Fixture::new(preset, &KeyPlan::empty());
        let (limit, slots) = (f.context.params().max_value(), f.context.params().slots());
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1.01 * limit] {
            let values = [vec![0.0; slots + 1], vec![bad]].concat();
            let error = f.public.encrypt_all(&values, &mut f.rng).unwrap_err();
            assert!(matches!(error, Error::ValueOutOfRange { index, .. } if index == slots + 1), "{error}");
        }
        let signs: Vec<f64> = f.values(slots).iter().map(|value| value.signum() * limit).collect();
        for values in [vec![limit; slots], signs] {
            let x = f.encrypt(&values, 0);
            f.assert_near(&x, values, 25.0 - limit.log2());
        }
    }
}

#[test]
fn values_that_outgrow_the_modulus_are_an_error() {
    let mut f = Fixture::new("n13", &KeyPlan::new());
    let values: Vec<f64> = f.values(4096).iter().map(|value| value * 8000.0).collect();
    let x = f.encrypt(&values, 1);
    assert!(matches!(f.secret.decrypt(&f.eval.mul(&x, &x).unwrap()), Err(Error::Overflow)));
}

#[test]
fn another_key_or_other_parameters_are_refused() {
    let mut f = Fixture::new("n13", &KeyPlan::new());
    let mut stranger = Fixture::in_context(f.context.clone(), &KeyPlan::empty(), 2);
    let (own, foreign) = (f.encrypt(&[1.0], 1), stranger.encrypt(&[1.0], 1));
    assert!(matches!(f.secret.decrypt(&foreign), Err(Error::KeyMismatch { .. })));
    assert!(matches!(f.eval.add(&own, &foreign), Err(Error::KeyMismatch { .. })));
    assert!(matches!(f.eval.mul(&foreign, &own), Err(Error::KeyMismatch { .. })));
    let other = Fixture::new("insecure-toy", &KeyPlan::empty()).encrypt(&[1.0], 1);
    assert!(matches!(f.eval.rotate(&other, 0), Err(Error::ParamsMismatch)));
}

#[test]
fn no_two_encryptions_share_randomness_and_secrets_do_not_print() {
    let f = Fixture::new("n13", &KeyPlan::empty());
    let mut rng = ckks::secure_rng().unwrap();
    let mut masks = std::collections::HashSet::new();
    for _ in 0..3 {
        for x in [f.public.encrypt(&[1.0], &mut rng), f.secret.encrypt(&[1.0], &mut rng)] {
            assert!(x.unwrap().parts()[1].residues().into_iter().all(|limb| masks.insert(limb)));
        }
    }
    assert_eq!(format!("{:?}", f.secret), format!("SecretKey {{ key_id: {}, .. }}", f.secret.key_id()));
    assert_eq!(format!("{rng:?}"), "SecureRng { .. }");
}

#[test]
fn one_seed_gives_the_same_residues_on_any_threads_and_back_end() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Context, SecretKey, PublicKey, Evaluator, Ciphertext, Plaintext)>();

    let run = |backend, threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let context = Context::with_backend(Params::preset("n14").unwrap(), backend).unwrap();
            let mut f = Fixture::in_context(context, &KeyPlan::new().rotations([3]), 1);
            let values = f.values(256);
            let x = f.encrypt(&values, 5);
            let y = f.eval.rotate(&f.eval.mul(&x, &f.eval.mul_vector(&x, &values).unwrap()).unwrap(), 3).unwrap();
            y.parts().each_ref().map(ckks::ring::Poly::residues)
        })
    };
    let expected = run(Backend::Portable, 1);
    for (backend, threads) in Backend::available().into_iter().zip([3, 1, 4, 2]) {
        assert!(run(backend, threads) == expected, "{backend} on {threads} threads");
    }
}

#[test]
fn presets_are_secure_unless_their_name_says_otherwise() {
    for name in ParamsSpec::preset_names() {
        let params = Params::preset(name).unwrap();
        assert_eq!(params.security().bits().is_none(), name.contains("insecure"), "{name}");
        assert!(params.log2_bootstrap_failure(params.slots()).is_none_or(|failure| failure < -128.0), "{name}");
        assert!(!name.starts_with("paper") || (params.log_q() - 1200.0).abs() <= 10.0 && params.log_qp() <= 1747.0);
    }
    assert!(matches!(Params::new(ParamsSpec::preset("insecure-toy").unwrap()), Err(Error::Insecure(_))));
}

#[test]
fn primes_that_would_make_the_scale_drift_are_refused() {
    let prime = |bits: u32| ckks::ring::ntt_primes_below(1 << bits, 13).next().unwrap();
    let text = |level_bits| {
        let (base, level, special) = (prime(60), prime(level_bits), prime(61));
        format!(
            "log_n = 13\nscale_bits = 40\nbase_bits = 60\nlevels = 1\n[primes]\nq = [[{base}], [{level}]]\np = [{special}]"
        )
    };
    let error = Params::new(ParamsSpec::from_toml(&text(45)).unwrap()).unwrap_err();
    assert!(error.to_string().contains("drift"), "{error}");

    let context = Context::new(Params::new(ParamsSpec::from_toml(&text(40)).unwrap()).unwrap()).unwrap();
    let mut f = Fixture::in_context(context, &KeyPlan::new(), 1);
    let x = f.encrypt(&[0.5, -3.0], 1);
    f.assert_near(&f.eval.mul(&x, &x).unwrap(), [0.25, 9.0], 25.0);
}

#[test]
fn the_same_primes_in_other_digits_are_other_parameters() {
    let mut spec = ParamsSpec::preset("insecure-toy").unwrap();
    let chosen = Params::new_insecure(spec.clone()).unwrap();
    let mut primes = ckks::PrimesSpec::default();
    (primes.q, primes.p) = (chosen.chain().map(<[u64]>::to_vec).collect(), chosen.special_primes().to_vec());
    spec.primes = Some(primes);
    assert_eq!(Params::new_insecure(spec.clone()).unwrap(), chosen);
    spec.digits = Some(6);
    assert_ne!(Params::new_insecure(spec).unwrap(), chosen);
}
