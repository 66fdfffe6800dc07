//! Vectors with fewer values than slots, as `encrypt(&[…])` makes them.

mod common;

use std::sync::Arc;

use ckks::circuits::{Chebyshev, Inverse, LinearTransform, SlotSum};
use ckks::file::Stored;
use ckks::prelude::*;
use ckks::{Error, Result, Simulator};
use common::Fixture;

const TOY: &str = "insecure-toy";

/// `values`, and then `padding` in every other slot.
#[track_caller]
fn assert_holds(f: &Fixture, x: &Ciphertext, values: &[f64], padding: f64, bits: f64) {
    f.assert_near(x, (0..x.slots()).map(|slot| values.get(slot).copied().unwrap_or(padding)), bits);
}

fn saved_and_loaded(x: &Ciphertext) -> Ciphertext {
    let mut file = Vec::new();
    x.write_to(&mut file).unwrap();
    Ciphertext::read_from(&file[..], x.context()).unwrap()
}

/// A logarithm, a matrix, a bootstrap and an inverse, with `between` after each.
fn pipeline<A: Bootstrap>(eval: &A, x: &A::Value, between: impl Fn(&A::Value) -> A::Value) -> Result<A::Value> {
    let squares = between(&eval.add_scalar(&eval.mul(x, x)?, -20.0)?);
    let logarithms = between(&Chebyshev::interpolate(f64::ln, 4.0..=40.0, 31)?.evaluate(eval, &squares)?);
    let sums = between(&pair_sums().evaluate(eval, &logarithms)?);
    let fresh = between(&eval.bootstrap(&eval.lower(&sums, 0)?, 8.0)?);
    Inverse::new(4.0..=8.0, 1e-6)?.evaluate(eval, &fresh)
}

fn pair_sums() -> LinearTransform {
    LinearTransform::from_rows(&[[1.0, 1.0, 0.0], [0.0, 1.0, 1.0], [1.0, 0.0, 1.0]]).unwrap()
}

#[test]
fn they_go_through_every_circuit_and_a_sparse_bootstrap_with_saves_between() -> Result<()> {
    let expected = [5.0 * 16.0, 16.0 * 29.0, 5.0 * 29.0].map(|product: f64| 1.0 / product.ln());
    let dry = Simulator::new(Params::preset(TOY)?);
    let simulated = pipeline(&dry, &dry.encrypt(&[5.0, 6.0, 7.0])?, Clone::clone)?;
    assert!(dry.decrypt(&simulated)?.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6));
    let sparse = |slots| KeyPlan::new().merge(&pair_sums().keys()).bootstrap(slots);
    for plan in [dry.key_plan(), sparse(4), sparse(64)] {
        let mut f = Fixture::new(TOY, &plan);
        let x = saved_and_loaded(&f.public.encrypt(&[5.0, 6.0, 7.0], &mut f.rng)?);
        let y = pipeline(&f.eval, &x, saved_and_loaded)?;
        assert_holds(&f, &y, &expected, 0.0, dry.precision(&simulated)?.min(18.0));
        assert_eq!((y.slots(), f.secret.decrypt_measured(&y)?.values.len()), (x.slots(), 3));
    }
    Ok(())
}

#[test]
fn a_sparse_bootstrap_keeps_the_padding_and_the_precision_of_a_full_one() -> Result<()> {
    let full = Params::preset(TOY)?.forecast().bootstrap_precision(1024).unwrap();
    for count in [1, 2, 5, 32, 500] {
        let mut f = Fixture::new(TOY, &KeyPlan::empty().bootstrap(usize::next_power_of_two(count)));
        let values = f.values(count);
        // The padding is far beyond the bound.
        let x = f.public.encrypt(&values.iter().map(|value| value - 100.0).collect::<Vec<_>>(), &mut f.rng)?;
        let x = f.eval.lower(&f.eval.add_scalar(&x, 100.0)?, 0)?;
        assert_holds(&f, &f.eval.bootstrap(&x, 1.0)?, &values, 100.0, full - 5.5);

        let cropped = f.eval.bootstrap(&f.eval.with_slots(&x, count.next_power_of_two())?, 1.0)?;
        assert_eq!(cropped.slots(), count.next_power_of_two());
        assert_holds(&f, &cropped, &values, 100.0, full - 5.5);

        let longer = f.public.encrypt(&vec![0.5; 2 * count + 1], &mut f.rng)?;
        assert!(count == 500 || matches!(f.eval.bootstrap(&longer, 1.0), Err(Error::MissingKey { .. })));
    }
    Ok(())
}

#[test]
fn a_matrix_of_any_shape_takes_them_with_its_own_keys() -> Result<()> {
    let mut source = Fixture::new(TOY, &KeyPlan::empty());
    for (rows, columns) in [(1, 1), (2, 2), (3, 7), (16, 5), (40, 40), (2, 300)] {
        let matrix: Vec<Vec<f64>> = (0..rows).map(|_| source.values(columns)).collect();
        let transform = LinearTransform::from_rows(&matrix)?;
        let mut f = Fixture::in_context(source.context.clone(), &transform.keys(), 2);
        let values = f.values(columns);
        let x = f.eval.add_scalar(&f.eval.lower(&f.public.encrypt(&values, &mut f.rng)?, 2)?, 1.0)?;
        let entry = |row: &Vec<f64>| row.iter().zip(&values).map(|(m, x)| m * (x + 1.0)).sum();
        let (expected, encoded): (Vec<f64>, _) = (matrix.iter().map(entry).collect(), transform.encode(&f.eval, 1)?);
        for x in [f.eval.with_slots(&x, transform.slots())?, x] {
            let y = encoded.evaluate(&f.eval, &x)?;
            assert_eq!(y.slots(), x.slots());
            assert_holds(&f, &y, &expected, 0.0, 22.0);
        }
    }
    Ok(())
}

#[test]
fn the_padding_follows_rotations_and_sums() -> Result<()> {
    let mut f = Fixture::new(TOY, &KeyPlan::new().rotations([-2]).merge(&SlotSum::new(1024, 1).keys()));
    let x = f.public.encrypt(&[45.0, 55.0], &mut f.rng)?;
    let spread = f.eval.add(&x, &f.eval.rotate(&x, -2)?)?;
    let roots = Chebyshev::interpolate(f64::sqrt, 40.0..=60.0, 15)?.evaluate(&f.eval, &f.eval.rotate(&spread, 1)?)?;
    let total = 2.0 * (45f64.sqrt() + 55f64.sqrt());
    assert_holds(&f, &SlotSum::new(1024, 1).evaluate(&f.eval, &roots)?, &[], total, 20.0);
    Ok(())
}

#[test]
fn padding_inside_the_interval_goes_through_the_polynomial() -> Result<()> {
    let mut f = Fixture::new(TOY, &KeyPlan::new());
    let x = f.public.encrypt(&[1.0], &mut f.rng)?;
    let y = Chebyshev::interpolate(f64::exp, 0.0..=1.0, 11)?.evaluate(&f.eval, &x)?;
    assert_holds(&f, &y, &[1f64.exp()], 1.0, 22.0);
    assert_holds(&f, &f.eval.fill_padding(&y, -3.0)?, &[1f64.exp()], -3.0, 22.0);
    Ok(())
}

#[test]
fn a_cropped_vector_is_right_or_refused() -> Result<()> {
    let mut f = Fixture::new(TOY, &KeyPlan::new().rotations([1]));
    let (x, repeating) = (f.public.encrypt(&[1.0, 2.0], &mut f.rng)?, f.encrypt(&[3.0, 4.0], 5));
    let cropped = saved_and_loaded(&f.eval.with_slots(&x, 2)?);
    f.assert_near(&f.eval.add_vector(&f.eval.mul(&cropped, &cropped)?, &[0.5])?, [1.5, 4.0], 22.0);
    f.assert_near(&f.eval.mul(&cropped, &repeating)?, [3.0, 8.0], 22.0);
    assert_holds(&f, &f.eval.with_slots(&cropped, 1024)?, &[1.0, 2.0], 0.0, 22.0);
    for refused in [f.eval.rotate(&cropped, 1), f.eval.add(&cropped, &repeating), f.eval.add(&cropped, &x)] {
        assert!(matches!(refused, Err(Error::DoesNotRepeat { slots: 2, encoded_slots: 1024, .. })));
    }
    Ok(())
}

/// The first release took `&Evaluator`, and so any pointer to one.
#[test]
#[allow(clippy::needless_borrow, clippy::needless_borrows_for_generic_args, reason = "released programs have them")]
fn a_transform_takes_any_pointer_to_an_evaluator() -> Result<()> {
    let mut f = Fixture::new(TOY, &pair_sums().keys());
    let (x, shared) = (f.encrypt(&[1.0, 2.0, 3.0, 0.0], 1), Arc::new(f.eval.clone()));
    let as_function: fn(&LinearTransform, &Evaluator, &Ciphertext) -> Result<Ciphertext> = LinearTransform::evaluate;
    for y in [
        pair_sums().evaluate(&&f.eval, &&x),
        pair_sums().evaluate(&&shared, &x),
        as_function(&pair_sums(), &shared, &x),
    ] {
        f.assert_near(&y?, [3.0, 5.0, 4.0, 0.0], 22.0);
    }
    Ok(())
}

#[test]
fn a_mask_shortens_them_and_an_empty_vector_is_all_padding() -> Result<()> {
    let mut f = Fixture::new(TOY, &KeyPlan::new());
    let (x, zero) = (f.public.encrypt(&[49.0, 55.0], &mut f.rng)?, f.public.encrypt(&[], &mut f.rng)?);
    let first = f.eval.add(&f.eval.with_slots(&zero, 4)?, &f.eval.mul_vector(&f.eval.add(&zero, &x)?, &[1.0])?)?;
    assert_holds(
        &f,
        &Chebyshev::interpolate(f64::sqrt, 40.0..=60.0, 15)?.evaluate(&f.eval, &first)?,
        &[7.0],
        0.0,
        22.0,
    );
    let dry = Simulator::shapes_only(Params::preset(TOY)?);
    assert_eq!(dry.level(&pair_sums().evaluate(&dry, &dry.encrypt(&[])?)?), dry.params().levels() - 1);
    Ok(())
}

#[test]
fn padding_may_be_as_large_as_its_level_holds() -> Result<()> {
    let mut f = Fixture::new("n14", &KeyPlan::new());
    let x = f.eval.mul_integer(&f.secret.encrypt(&[1.5e5], &mut f.rng)?, 10)?;
    assert_holds(&f, &Chebyshev::new([0.0, 0.0, 1.0], 1e6..=3e6)?.evaluate(&f.eval, &x)?, &[-0.5], 0.0, 15.0);
    let x = f.eval.add_scalar(&f.secret.encrypt(&[3001.0], &mut f.rng)?, -3000.0)?;
    assert_holds(&f, &f.eval.fill_padding(&f.eval.mul(&x, &x)?, 0.0)?, &[1.0], 0.0, 15.0);
    Ok(())
}
