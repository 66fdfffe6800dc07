//! A program written against version 0.1 of `ckks`. Every later release must run it as it stands: add here; never change.
//!
//! It needs no other crate but `tempfile`, so `.ci/package` also builds it outside the workspace.

use ckks::circuits::{Chebyshev, Inverse, LinearTransform, MatrixProduct, SlotSum};
use ckks::file::{FileError, Header, Reader, Stored, Writer};
use ckks::prelude::*;
use ckks::ring::{Modulus, Ring, is_prime, ntt_primes_below};
use ckks::{Backend, BootstrapSpec, BootstrapStages, Complex64, Error, Operation, ParamsSpec, Requirements, Result};
use ckks::{Security, Simulator, Term, Tracer};

const VALUES: [f64; 4] = [0.5, 0.25, 1.0, 0.75];

/// A parameter file with every key.
const PARAMETER_FILE: &str = "
name = 'mine'
log_n = 13
scale_bits = 40
base_bits = 60
levels = 2
digits = 3
security_bits = 128

[primes]
q = [[1152921504606830593], [1099511480321], [1099510890497]]
p = [1152921504606748673]";

const BOOTSTRAP_TABLE: &str = "
log_n = 16
scale_bits = 30
base_bits = 50
levels = 5

[bootstrap]
slots_to_coefficients = [30, 30, 30]
reduction_bits = 50
coefficients_to_slots = [50, 50, 50]
sparse_weight = 32
range = 16
degree = 54
double_angles = 2";

#[track_caller]
fn assert_near(found: &[f64], expected: [f64; 4]) {
    assert!(found.len() >= 4 && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 2e-3), "{:?}", &found[..4]);
}

/// The secret key, an evaluator, and `VALUES` at `level`.
fn start(plan: &KeyPlan, level: usize) -> Result<(SecretKey, Evaluator, Ciphertext)> {
    let (context, mut rng) = (Context::new(Params::preset("insecure-toy")?)?, ckks::secure_rng()?);
    let secret = SecretKey::generate(&context, &mut rng);
    let eval = Evaluator::new(&secret.evaluation_keys(plan, &mut rng)?);
    let plaintext = Plaintext::encode(&context, &VALUES, Encoding::new().slots(4).level(level))?;
    let x = secret.public_key(&mut rng).encrypt_plaintext(&plaintext, &mut rng)?;
    Ok((secret, eval, x))
}

/// e to the power of each value, over the sum of all four powers.
fn softmax<A: Bootstrap>(eval: &A, x: &A::Value) -> Result<A::Value> {
    let powers = Chebyshev::interpolate(f64::exp, 0.0..=1.0, 7)?.evaluate(eval, &eval.bootstrap(x, 1.0)?)?;
    let total = SlotSum::new(4, 1).evaluate(eval, &powers)?;
    eval.mul(&powers, &Inverse::new(4.0..=11.0, 1e-5)?.evaluate(eval, &total)?)
}

#[test]
fn a_circuit_is_planned_run_and_traced() -> Result<()> {
    let dry = Simulator::shapes_only(Params::preset("insecure-toy")?);
    softmax(&dry, &dry.zeros(4, 0)?)?;
    assert_eq!((dry.tally().bootstraps(), dry.tally().count(Operation::Rotate)), (1, 2));

    let (secret, eval, x) = start(&dry.key_plan(), 0)?;
    let expected = VALUES.map(|value| value.exp() / VALUES.map(f64::exp).iter().sum::<f64>());
    assert_near(&secret.decrypt(&softmax(&eval, &x)?)?, expected);
    for plain in [Simulator::new(eval.params().clone()), Simulator::noisy(eval.params().clone(), 1)] {
        assert_near(&plain.decrypt(&softmax(&plain, &plain.input(&VALUES, 4, 0)?)?)?, expected);
    }
    let tracer = Tracer::new(&eval, &secret)?;
    let traced = softmax(&tracer, &tracer.track(&x, &VALUES)?)?;
    tracer.label(&traced, "softmax");
    assert!(traced.step().correct_bits() > Some(10.0) && tracer.trace().first_fault().is_none());

    let stages = BootstrapStages::new(&eval, &x, 1.0)?;
    let raised = stages.raise_modulus(&stages.slots_to_coefficients(&x)?)?;
    assert_near(&secret.decrypt(&stages.reduce_modulo(&stages.coefficients_to_slots(&raised)?)?)?, VALUES);
    Ok(())
}

#[test]
fn every_operation_gives_its_values() -> Result<()> {
    let (secret, eval, x) = start(&KeyPlan::new().rotations([1]).rotations_at(3, [2]).conjugation(), 3)?;
    let i = Plaintext::encode_complex(eval.context(), &[Complex64::I], Encoding::new().slots(1))?;
    let terms = [Term::Product(&x, &x), Term::Scaled(&x, 0.5), Term::Weighted(&x, &[1.0])];
    for (result, expected) in [
        (eval.sub(&eval.add(&x, &x)?, &eval.neg(&x)?)?, VALUES.map(|value| 3.0 * value)),
        (eval.add_scalar(&eval.mul_integer(&x, 4)?, 1.0)?, [3.0, 2.0, 5.0, 4.0]),
        (eval.add_vector(&eval.mul_scalar(&x, 0.4)?, &[1.0])?, [1.2, 0.1, 0.4, 0.3]),
        (eval.mul_vector(&eval.lower(&x, 1)?, &[2.0, 4.0])?, [1.0, 1.0, 0.0, 0.0]),
        (eval.sum_of_products(&terms)?, [1.0, 0.1875, 1.5, 0.9375]),
        (eval.finish(eval.accumulate(None, &terms[1..2])?)?, VALUES.map(|value| value / 2.0)),
        (eval.rescale(eval.relinearize(eval.tensor(&x, &x)?)?)?, VALUES.map(|value| value * value)),
        (eval.rotate(&x, 1)?, [0.25, 1.0, 0.75, 0.5]),
        (eval.rotations(&x, &[1, 2])?.remove(1), [1.0, 0.75, 0.5, 0.25]),
        (eval.with_slots(&eval.sum_of_rotations(&x, &[0, 2])?, 8)?, [1.5, 1.0, 1.5, 1.0]),
        (eval.mul_i(&eval.conjugate(&eval.mul_plaintext(&x, &i)?)?)?, VALUES),
        (eval.mul_i(&eval.add_plaintext(&x, &i)?)?, [-1.0; 4]),
    ] {
        assert_near(&secret.decrypt(&result)?, expected);
    }
    assert_eq!((x.level(), x.slots(), x.key_id()), (3, 4, secret.key_id()));
    assert!(matches!(eval.rotate(&x, 3), Err(Error::MissingKey { .. })));
    assert!(matches!(eval.require_levels(&x, 4), Err(Error::OutOfLevels { needed: 4, left: 3 })));
    Ok(())
}

#[test]
fn matrices_multiply() -> Result<()> {
    let transform = LinearTransform::from_rows(&[[0.0, 0.0, 0.0, 4.0], [2.0, 0.0, 1.0, 0.0]])?;
    let product = MatrixProduct::new(2, 2, 2, &Params::preset("insecure-toy")?)?;
    let (secret, eval, x) = start(&transform.keys().merge(&product.keys()), 2)?;
    assert_near(&secret.decrypt(&transform.encode(&eval, 2)?.evaluate(&eval, &x)?)?, [3.0, 2.0, 0.0, 0.0]);

    let slots = product.left().pack(0, |row, column| VALUES[2 * row + column]);
    let plaintext = Plaintext::encode(eval.context(), &slots, Encoding::new().slots(slots.len()))?;
    let a = [secret.encrypt_plaintext(&plaintext, &mut ckks::secure_rng()?)?];
    let square = secret.decrypt(&product.evaluate(&eval, &a, &a)?[0])?;
    let entries = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(row, column)| square[product.output().locate(row, column).1]);
    assert_near(&entries, [0.5, 0.3125, 1.25, 0.8125]);
    Ok(())
}

#[test]
fn parameter_files_open_and_sets_are_generated() -> Result<()> {
    let params = Params::new(ParamsSpec::from_toml(PARAMETER_FILE)?)?;
    assert_eq!((params.name(), params.log_n(), params.levels(), params.digits()), ("mine", 13, 2, 3));
    assert_eq!(
        (params.chain().nth(1), params.special_primes()),
        (Some(&[1099511480321][..]), &[1152921504606748673][..])
    );
    assert!(matches!(params.security(), Security::Secure { bits: 128, .. }));
    assert_eq!(Params::new(ParamsSpec::from_toml(&params.spec_with_primes().to_toml()?)?)?, params);

    let mut spec = ParamsSpec::new(16, 30, 5);
    spec.bootstrap = Some(BootstrapSpec::default());
    assert_eq!(ParamsSpec::from_toml(BOOTSTRAP_TABLE)?, spec);
    assert_eq!(Params::new(spec)?.levels_after_bootstrap(), Some(5));
    assert!(matches!(Params::new(ParamsSpec::new(13, 40, 9)), Err(Error::Insecure(_))));

    let generated = Requirements::new(3, 20.0).magnitude(10.0).security_bits(192).min_slots(4096).generate()?;
    assert!(generated.forecast().precision_at_depth(3) >= 20.0 && generated.security().bits() >= Some(192));
    for name in ["paper", "paper-leveled", "precise", "n13", "n14", "n15"] {
        assert_eq!(Params::preset(name)?.security().bits(), Some(128));
    }
    Ok(())
}

#[test]
fn items_are_saved_alone_or_together() -> Result<()> {
    let ((secret, eval, x), folder) = (start(&KeyPlan::empty(), 1)?, tempfile::tempdir().unwrap());
    let path = folder.path().join("secret.key");
    secret.save(&path)?;
    let context = Context::with_backend(Header::load(&path)?.params().clone(), Backend::Portable)?;

    let mut writer = Writer::new(Vec::new(), &Header::new("mine/data", eval.params(), Some(x.key_id()))?)?;
    writer.write_bytes(b"four values")?;
    writer.write(&x)?;
    let bytes = writer.finish()?;
    let mut reader = Reader::new(&bytes[..])?;
    assert_eq!(reader.read_bytes()?, b"four values");
    assert_near(&SecretKey::load(&path, &context)?.decrypt(&reader.read(&context)?)?, VALUES);
    reader.finish()?;
    assert!(matches!(Ciphertext::read_from(&bytes[..], &context), Err(Error::File(FileError::WrongKind { .. }))));
    Ok(())
}

#[test]
fn polynomials_multiply_in_a_ring() -> Result<()> {
    let primes: Vec<u64> = ntt_primes_below(1 << 30, 10).take(2).collect();
    let x = Ring::new(10, &primes, Backend::detect()?)?.poly(&[1, -1])?.into_ntt();
    assert_near(&x.mul(&x)?.add(&x)?.into_coefficients().to_floats(), [2.0, -3.0, 1.0, 0.0]);
    assert_near(&x.automorphism(3)?.into_coefficients().to_floats(), [1.0, 0.0, 0.0, -1.0]);
    let modulus = Modulus::new(primes[0]).unwrap();
    assert!(is_prime(modulus.value()) && modulus.mul(modulus.inverse(5), 5) == 1);
    Ok(())
}
