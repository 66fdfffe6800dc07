//! Programs that other CKKS libraries' users have reported as silently wrong. Each is right here, or says that it is not.

mod common;

use ckks::circuits::{Chebyshev, Inverse, LinearTransform, MatrixProduct, SlotSum};
use ckks::file::{FileError, Stored};
use ckks::prelude::*;
use ckks::{Error, ParamsSpec, Result, Security, Simulator};
use common::Fixture;

#[track_caller]
fn assert_starts_with(found: &[f64], expected: &[f64], tolerance: f64) {
    let found = &found[..expected.len()];
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance), "{found:?} is not {expected:?}");
}

fn simulator(preset: &str) -> Simulator {
    Simulator::new(Params::preset(preset).unwrap())
}

#[test]
fn two_matrix_products_of_different_shapes_in_a_row() -> Result<()> {
    let (dry, ones) =
        (simulator("n14"), [(50, 4), (4, 16), (16, 2)].map(|(rows, columns)| vec![vec![1.0; columns]; rows]));
    let [a, b, c] = ones.each_ref().map(|rows| dry.encrypt_matrix(rows).unwrap());
    a.mul(&dry, &b)?.mul(&dry, &c)?;
    let mut f = Fixture::new("n14", &dry.key_plan());
    let [a, b, c] = ones.each_ref().map(|rows| f.secret.encrypt_matrix(rows, &mut f.rng).unwrap());
    assert_starts_with(&f.secret.decrypt_matrix(&a.mul(&f.eval, &b)?.mul(&f.eval, &c)?)?.concat(), &[64.0; 100], 1e-4);
    // Two plans of these shapes cannot be chained, and the check that their reference gives says so.
    assert_ne!(
        MatrixProduct::new(50, 4, 16, dry.params())?.output(),
        MatrixProduct::new(50, 16, 2, dry.params())?.left()
    );
    Ok(())
}

#[test]
fn an_inverse_far_from_one() -> Result<()> {
    let mut f = Fixture::new("n15", &KeyPlan::new());
    for (low, high) in [(1.0, 1e5), (100.0, 5e5), (-5e5, -100.0), (1e5, 1.001e5), (1e-4, 1e-2)] {
        let x = f.secret.encrypt(&[low, high], &mut f.rng)?;
        let y = f.secret.decrypt(&Inverse::new(low..=high, 1e-4)?.evaluate(&f.eval, &x)?)?;
        assert_starts_with(&[y[0] * low, y[1] * high], &[1.0, 1.0], 0.01);
    }
    Ok(())
}

#[test]
fn a_polynomial_whose_interval_is_far_from_the_padding() -> Result<()> {
    let mut f = Fixture::new("n14", &KeyPlan::new());
    let ramp = Chebyshev::interpolate(|x| (x - 50.0).max(0.0), 40.0..=60.0, 23)?;
    let y = f.secret.decrypt(&ramp.evaluate(&f.eval, &f.secret.encrypt(&[45.0, 55.0, 58.0], &mut f.rng)?)?)?;
    assert_starts_with(&y, &[45.0, 55.0, 58.0].map(|x| ramp.at(x)), 1e-5);
    assert_starts_with(&y, &[0.0, 5.0, 8.0], 0.02);

    let narrow = Chebyshev::interpolate(|x| (x - 300_000.0).powi(3), 300_000.0..=300_001.0, 3)?;
    let y = narrow.evaluate(&f.eval, &f.secret.encrypt(&[300_000.5], &mut f.rng)?)?;
    assert_starts_with(&f.secret.decrypt(&y)?, &[0.125], 1e-5);
    let dry = simulator("n13");
    let message = narrow.evaluate(&dry, &dry.encrypt(&[0.0])?).unwrap_err().to_string();
    assert!(message.contains("[300000, 300001]") && !message.contains("value 0"), "{message}");
    Ok(())
}

#[test]
fn one_value_outside_a_polynomials_interval() -> Result<()> {
    let (mut f, dry) = (Fixture::new("n15", &KeyPlan::new()), simulator("n15"));
    let logistic = Chebyshev::interpolate(|x| 1.0 / (1.0 + (-x).exp()), -8.0..=8.0, 63)?;
    let mut measured =
        |values| f.secret.decrypt_measured(&logistic.evaluate(&f.eval, &f.secret.encrypt(values, &mut f.rng)?)?);
    assert_eq!(measured(&[-2.0, 0.0, 3.0, 14.0])?.precision(), 0.0);
    assert!(dry.decrypt(&logistic.evaluate(&dry, &dry.encrypt(&[-2.0, 0.0, 3.0, 14.0])?)?).is_err());
    let inside = measured(&[-2.0, 0.0, 3.0])?;
    assert!(inside.precision() > 20.0);
    assert_starts_with(&inside.values, &[0.119, 0.5, 0.953], 1e-3);
    Ok(())
}

#[test]
fn a_mean_that_wraps_round() -> Result<()> {
    for dry in [simulator("n13"), Simulator::noisy(Params::preset("n13")?, 1)] {
        let x = dry.lower(&dry.encrypt(&Vec::from_iter((0..4096).map(|i| 90.0 + f64::from(i) / 204.8)))?, 1)?;
        let square = dry.mul(&x, &x)?;
        let found = dry.decrypt(&dry.add_scalar(&square, 1.0)?);
        assert!(matches!(found, Err(Error::StepOverflows { step: 2, operation: "mul", level: 0, .. })), "{found:?}");
        // Arithmetic modulo Q comes back.
        assert_starts_with(&dry.decrypt(&dry.add_scalar(&square, -8000.0)?)?, &[100.0], 0.01);

        let sum = SlotSum::new(4096, 1).evaluate(&dry, &dry.input(&[2.5; 4096], 4096, 0)?)?;
        assert!(matches!(dry.decrypt(&sum), Err(Error::StepOverflows { operation: "add", .. })));
    }
    Ok(())
}

#[test]
fn a_constant_that_is_rounded_at_the_scale() -> Result<()> {
    let dry = simulator("paper");
    let scaled = |values: &[f64], factor| dry.decrypt(&dry.mul_scalar(&dry.input(values, 32_768, 17)?, factor)?);
    for lost in [scaled(&[1e10, 2e10], 1e-10), scaled(&[1e8], 1e-8)] {
        assert!(matches!(lost, Err(Error::StepLosesPrecision { operation: "mul_scalar", slot: 0, .. })), "{lost:?}");
    }
    let noisy = Simulator::noisy(Params::preset("paper")?, 1);
    assert!(noisy.decrypt(&noisy.mul_scalar(&noisy.input(&[1e8], 1, 17)?, 1e-8)?).is_err());
    assert_starts_with(&scaled(&[1e4], 1e-4)?, &[1.0], 1e-12);
    Ok(())
}

#[test]
fn a_small_matrix_times_a_short_vector() -> Result<()> {
    let matrix = LinearTransform::from_rows(&[[1.0, 2.0], [3.0, 4.0]])?;
    let mut f = Fixture::new("n13", &matrix.keys());
    let x = f.secret.encrypt(&[1.0, 1.0], &mut f.rng)?;
    for x in [f.eval.with_slots(&x, 2)?, x] {
        assert_starts_with(&f.secret.decrypt(&matrix.evaluate(&f.eval, &x)?)?, &[3.0, 7.0], 1e-3);
    }
    Ok(())
}

#[test]
fn slots_that_are_said_to_repeat_and_do_not() -> Result<()> {
    fn square<A: SlotArithmetic>(eval: &A, x: &A::Value) -> Result<A::Value> {
        let x = eval.with_slots(x, 2)?;
        eval.mul(&x, &x)
    }
    let (mut f, dry, values) = (Fixture::new("n13", &KeyPlan::new()), simulator("n13"), [1.0, 2.0, 3.0, 4.0]);
    let x = f.encrypt(&values, 4);
    assert_starts_with(&f.secret.decrypt(&square(&f.eval, &x)?)?, &[5.0, 10.0], 1e-3);
    assert_eq!(dry.decrypt(&square(&dry, &dry.input(&values, 4, 4)?)?)?, [5.0, 10.0]);
    Ok(())
}

#[test]
fn one_huge_value_beside_small_ones() -> Result<()> {
    let (mut f, dry) = (Fixture::new("paper", &KeyPlan::empty()), simulator("paper"));
    let x = f.secret.encrypt(&[1e20, 1.0, 2.0], &mut f.rng)?;
    assert_eq!(f.secret.decrypt_measured(&x)?.precision(), 0.0);
    assert_eq!(f.secret.decrypt_rounded(&x)?.values[1..], [0.0, 0.0]);
    assert!(matches!(dry.decrypt(&dry.encrypt(&[1e20, 1.0, 2.0])?), Err(Error::StepLosesPrecision { slot: 1, .. })));
    Ok(())
}

#[test]
fn rounding_leaves_the_values_and_takes_the_noise() -> Result<()> {
    let mut f = Fixture::new("n13", &KeyPlan::new());
    for count in [1, 3, 4096] {
        let values: Vec<f64> = (0..count).map(|index| f64::from(index % 40 - 20) / 4.0).collect();
        let x = f.public.encrypt(&values, &mut f.rng)?;
        let rounded = f.secret.decrypt_rounded(&f.eval.mul(&x, &x)?)?;
        assert_eq!(rounded.values, values.iter().map(|value| value * value).collect::<Vec<_>>());
        assert!(rounded.precision() >= 9.0 && rounded.precision().fract() == 0.0, "{}", rounded.precision());
    }
    Ok(())
}

#[test]
fn messages_name_the_cause() -> Result<()> {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty().bootstrap(1));
    let (x, dry) = (f.encrypt(&[1.0], 3), simulator("insecure-toy"));
    let spent = Plaintext::encode(&f.context, &[2.0], Encoding::new().level(0))?;
    for refused in [f.eval.mul_plaintext(&x, &spent).map(drop), dry.mul_plaintext(&dry.zeros(1, 3)?, &spent).map(drop)]
    {
        assert!(matches!(refused, Err(Error::PlaintextAtLevelZero { level: 3, .. })));
    }
    assert_eq!(f.eval.add_plaintext(&x, &spent)?.level(), 0);

    let message = f.eval.bootstrap(&x, 1e40).unwrap_err().to_string();
    assert_eq!(dry.bootstrap(&dry.zeros(1, 3)?, 1e40).unwrap_err().to_string(), message);

    let Err(Error::File(FileError::Io(error))) = Ciphertext::load("no/such.enc", &f.context) else { panic!() };
    assert!(error.kind() == std::io::ErrorKind::NotFound && error.to_string().contains("no/such.enc"));
    Ok(())
}

#[test]
fn a_set_whose_bootstrap_often_fails_is_not_called_secure() -> Result<()> {
    let mut spec = ParamsSpec::preset("paper")?;
    spec.bootstrap.as_mut().unwrap().range = 8;
    let security = Params::new_insecure(spec.clone())?.security();
    assert!(matches!(security, Security::Unreliable { .. }) && security.bits().is_none());
    assert!(security.to_string().starts_with("INSECURE") && Params::new(spec).is_err());
    Ok(())
}

#[test]
fn noise_times_its_conjugate_does_not_average_out() -> Result<()> {
    fn circuit<A: SlotArithmetic>(eval: &A, x: &A::Value) -> Result<A::Value> {
        let y = eval.mul_integer(x, 10_000_000)?;
        eval.mul(&y, &eval.conjugate(&y)?)
    }
    let (mut f, dry) = (Fixture::new("n15", &KeyPlan::new().conjugation()), simulator("n15"));
    let (x, bits) = (f.encrypt(&[0.0], 1), dry.precision(&circuit(&dry, &dry.input(&[0.0], 1, 1)?)?)?);
    f.assert_near(&circuit(&f.eval, &x)?, [0.0], bits);
    Ok(())
}
