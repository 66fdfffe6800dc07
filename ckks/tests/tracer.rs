//! The tracer against decryptions and plain arithmetic done here.

mod common;

use ckks::circuits::Chebyshev;
use ckks::prelude::*;
use ckks::{Complex64, Error, Fault, Term, Traced, Tracer};
use common::{Fixture, rotated};

fn squarings(tracer: &Tracer, x: Traced, count: usize) -> Traced {
    (0..count).fold(x, |x, _| tracer.mul(&x, &x).unwrap())
}

fn first_fault(tracer: &Tracer) -> Option<(usize, Fault)> {
    tracer.trace().first_fault().map(|step| (step.index, step.fault.unwrap()))
}

fn every_operation<A: Bootstrap>(eval: &A, x: &A::Value) -> ckks::Result<A::Value> {
    let y = eval.sum_of_products(&[Term::Product(x, x), Term::Scaled(x, 0.5), Term::Weighted(x, &[2.0])])?;
    let y = eval.sub(&eval.add_scalar(&eval.rotate(&y, 1)?, 1.0)?, &eval.conjugate(x)?)?;
    let y = eval.add(&eval.mul_integer(&eval.add_vector(&y, &[0.0, 3.0])?, 2)?, &eval.sum_of_rotations(x, &[0, 1])?)?;
    eval.with_slots(&eval.bootstrap(&eval.lower(&y, 0)?, 20.0)?, 8)
}

#[test]
fn every_operation_gives_the_evaluators_ciphertext_and_its_true_error() {
    let mut fixture = Fixture::new("insecure-toy", &KeyPlan::new().rotations([1]).conjugation().bootstrap(4));
    let values = fixture.values(4);
    let x = fixture.encrypt(&values, 3);
    let tracer = Tracer::new(&fixture.eval, &fixture.secret).unwrap();
    let y = every_operation(&tracer, &tracer.track(&x, &values).unwrap()).unwrap();
    let decrypted = fixture.secret.decrypt(y.ciphertext()).unwrap();
    assert_eq!(decrypted, fixture.secret.decrypt(&every_operation(&fixture.eval, &x).unwrap()).unwrap());

    let next = rotated(&values, 1);
    let product = |i: usize| next[i] * next[i] + 0.5 * next[i] + if i == 3 { 2.0 * next[i] } else { 0.0 };
    let slot = |i: usize| 2.0 * (product(i) + 1.0 - values[i] + if i == 1 { 3.0 } else { 0.0 }) + values[i] + next[i];
    let errors: Vec<f64> = (0..8).map(|i| (decrypted[i] - slot(i % 4)).abs()).collect();
    let (step, worst) = (y.step(), errors.iter().copied().fold(0.0, f64::max));
    assert!((step.error - worst).abs() < 1e-13 && (step.mean_error - errors.iter().sum::<f64>() / 8.0).abs() < 1e-13);
    assert!((step.magnitude - (0..4).map(|i| slot(i).abs()).fold(0.0, f64::max)).abs() < 1e-13);
    assert!(step.correct_bits().unwrap() > 12.0);
    assert_eq!((step.level, step.slots, step.log_scale), (15, 8, y.ciphertext().scale().log2()));
    assert_eq!((tracer.trace().steps().len(), first_fault(&tracer)), (13, None));
    assert_eq!(tracer.trace().steps()[1].operands, [0; 4]);
}

#[test]
fn an_overflow_is_named_where_it_happens_even_if_decryption_cannot_tell() {
    let mut fixture = Fixture::new("n13", &KeyPlan::new());
    // Level 0 holds 2¹³. One slot is one coefficient, which wraps round to a number that looks like any other.
    for (values, decrypts) in [(vec![10.0], true), (fixture.values(4096).iter().map(|x| x * 100.0).collect(), false)] {
        let x = fixture.encrypt(&values, 2);
        let tracer = Tracer::new(&fixture.eval, &fixture.secret).unwrap();
        let y = squarings(&tracer, tracer.track(&x, &values).unwrap(), 2);
        assert_eq!(fixture.secret.decrypt(y.ciphertext()).is_ok(), decrypts);
        assert_eq!((first_fault(&tracer), y.step().correct_bits()), (Some((2, Fault::Overflow)), Some(0.0)));
    }
}

#[test]
fn small_values_lose_their_signal_but_zeros_have_none_to_lose() {
    let mut fixture = Fixture::new("n13", &KeyPlan::new());
    let values = [Complex64::new(0.0, 0.01); 4096];
    let x = fixture.encrypt_complex(&values, 4);
    let tracer = Tracer::new(&fixture.eval, &fixture.secret).unwrap();
    let x = tracer.track(&x, &values).unwrap();
    assert_eq!(tracer.sub(&x, &x).unwrap().step().correct_bits(), None);
    tracer.label(&squarings(&tracer, x, 2), "x⁴\u{1b}");
    assert_eq!(first_fault(&tracer), Some((3, Fault::SignalLost)));
    let table = tracer.trace().to_string();
    assert!(table.contains("mul (#0, #0)") && table.contains("First fault at #3, x⁴ : the noise"), "{table}");
}

#[test]
fn a_bootstrap_beyond_its_bound_is_a_fault_and_the_run_goes_on() {
    let mut fixture = Fixture::new("insecure-toy", &KeyPlan::new().bootstrap(1));
    let x = fixture.encrypt(&[3.0], 0);
    let tracer = Tracer::new(&fixture.eval, &fixture.secret).unwrap();
    let x = tracer.track(&x, &[3.0]).unwrap();
    tracer.bootstrap(&x, 3.0).unwrap();
    let y = Chebyshev::new([0.0, 0.0, 1.0], -1.0..=1.0).unwrap().evaluate(&tracer, &tracer.bootstrap(&x, 1.0).unwrap());
    assert_eq!((first_fault(&tracer), y.unwrap().expected()[0].re), (Some((2, Fault::BeyondBound)), 17.0));
}

#[test]
fn errors_pass_through_and_leave_the_trace() {
    let (mut fixture, other) = (Fixture::new("n13", &KeyPlan::new()), Fixture::new("n14", &KeyPlan::empty()));
    assert!(matches!(Tracer::new(&fixture.eval, &other.secret), Err(Error::ParamsMismatch)));
    let stranger = SecretKey::generate(&fixture.context, &mut fixture.rng);
    assert!(matches!(Tracer::new(&fixture.eval, &stranger), Err(Error::KeyMismatch { .. })));
    let tracer = Tracer::new(&fixture.eval, &fixture.secret).unwrap();
    let x = squarings(&tracer, tracer.encrypt(&[1.0], &mut fixture.rng).unwrap(), 4);
    assert!(matches!(tracer.mul(&x, &x), Err(Error::OutOfLevels { needed: 1, left: 0 })));
    assert_eq!(tracer.trace().steps().iter().map(|step| step.level).collect::<Vec<_>>(), [4, 3, 2, 1, 0]);
}
