//! Lesson 7: running out of levels, and polynomials at the least depth. The chapter is docs/guide/07-levels.md.

mod by_hand;

use by_hand::{distance, lesson_rng};
use ckks::circuits::Chebyshev;
use ckks::prelude::*;
use ckks::{Error, Fault, Operation, Result, Simulator, Tracer};

/// x·x·…·x, one factor at a time.
fn power_in_a_row<A: SlotArithmetic>(eval: &A, x: &A::Value, exponent: u32) -> Result<A::Value> {
    (1..exponent).try_fold(x.clone(), |power, _| eval.mul(&power, x))
}

/// The same for an exponent that is a power of two, as a tree.
fn power_by_squaring<A: SlotArithmetic>(eval: &A, x: &A::Value, exponent: u32) -> Result<A::Value> {
    (0..exponent.ilog2()).try_fold(x.clone(), |power, _| eval.mul(&power, &power))
}

fn main() -> Result<()> {
    let mut rng = lesson_rng();
    let params = Params::preset("n14")?;
    let secret = SecretKey::generate(&Context::new(params.clone())?, &mut rng);
    let eval = Evaluator::new(&secret.evaluation_keys(&KeyPlan::new(), &mut rng)?);
    let values = [-1.0, -0.25, 0.5, 0.9];
    let x = secret.encrypt(&values, &mut rng)?;

    println!("1. A fresh ciphertext has {} levels here. Fifteen products in a row are too many.", x.level());
    let error = power_in_a_row(&eval, &x, 16).expect_err("x^16 in a row takes 15 levels");
    assert!(matches!(error, Error::OutOfLevels { .. }));
    println!("   x^16: {error}");

    println!("\n2. The remedy: what counts is the longest path of products, the depth.");
    let power = power_by_squaring(&eval, &x, 16)?;
    assert_eq!(x.level() - power.level(), 4);
    println!("   x^16 = {:.6?}, at level {}", &secret.decrypt(&power)?[..4], power.level());

    println!("\n3. Any smooth function is near a polynomial. Degree 2^k − 1 takes k levels. Here, 1/(1 + e^(−8x)):");
    println!("   degree  levels  products  largest error");
    let sigmoid = |x: f64| 1.0 / (1.0 + (-8.0 * x).exp());
    for degree in [3, 7, 15, 31, 63] {
        let polynomial = Chebyshev::interpolate(sigmoid, -1.0..=1.0, degree)?;
        let y = polynomial.evaluate(&eval, &x)?;
        let (levels, slots) = (x.level() - y.level(), secret.decrypt(&y)?);
        assert_eq!(1 << levels, degree + 1);
        assert!(distance(&slots, &values.map(|x| polynomial.at(x))) < 1e-6);

        // A simulator runs the same circuit with no key, and counts its work.
        let simulator = Simulator::new(params.clone());
        polynomial.evaluate(&simulator, &simulator.encrypt(&values)?)?;
        let products = simulator.tally().count(Operation::Relinearize);
        println!("   {degree:6}  {levels:6}  {products:8}  {:13.1e}", distance(&slots, &values.map(sigmoid)));
    }

    println!("\n4. Outside its interval the polynomial is nothing like the function, and no error tells you.");
    let polynomial = Chebyshev::interpolate(sigmoid, -1.0..=1.0, 15)?;
    let outside = secret.decrypt(&polynomial.evaluate(&eval, &secret.encrypt(&[1.5], &mut rng)?)?)?[0];
    assert!((outside - sigmoid(1.5)).abs() > 100.0);
    println!("   at 1.5 the function is {:.3}, and degree 15 gives {outside:.3}", sigmoid(1.5));

    println!("\n5. Values can also grow out of the modulus, or sink into the noise. A tracer shows where.");
    for (value, fault) in [(3.0, Fault::Overflow), (0.5, Fault::SignalLost)] {
        let tracer = Tracer::new(&eval, &secret)?;
        power_by_squaring(&tracer, &tracer.encrypt(&[value], &mut rng)?, 128)?;
        let trace = tracer.trace();
        assert_eq!(trace.first_fault().and_then(|step| step.fault), Some(fault));
        println!("\n   {value}^128:\n{trace}");
    }

    println!("\nTry: in part 5, trace 1.0^128. It neither grows nor sinks, so why does each step cost a bit?");
    Ok(())
}
