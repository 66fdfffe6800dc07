//! Arithmetic on ciphertexts, against the same arithmetic on plain numbers.

mod common;

use ckks::prelude::*;
use ckks::{Complex64, Error, Term};
use common::{Fixture, rotated};
use rand::RngExt;

/// The slope of the error against the value, which a wrong scale would show in.
fn bias(f: &Fixture, x: &Ciphertext, expected: &[f64]) -> f64 {
    let dot: f64 = f.secret.decrypt(x).unwrap().iter().zip(expected).map(|(got, want)| (got - want) * want).sum();
    (dot / expected.iter().map(|value| value * value).sum::<f64>()).abs()
}

#[test]
fn ciphertexts_at_any_two_levels_add_and_multiply_with_no_scale_bias() {
    for (preset, levels, bits) in [("n13", &[0, 1, 2, 3, 4], 14.0), ("insecure-toy", &[0, 1, 15, 17, 26], 25.0)] {
        let mut f = Fixture::new(preset, &KeyPlan::new());
        let (a, b) = (f.values(1024), f.values(1024));
        for (&i, &j) in levels.iter().flat_map(|i| levels.iter().map(move |j| (i, j))) {
            let (x, y) = (f.encrypt(&a, i), f.encrypt(&b, j));
            let check = |result: Ciphertext, level, each: fn(f64, f64) -> f64| {
                let expected: Vec<f64> = a.iter().zip(&b).map(|(&a, &b)| each(a, b)).collect();
                assert_eq!(result.level(), level);
                assert!(bias(&f, &result, &expected) < f64::exp2(-bits - 5.0), "{preset} at {i} and {j}");
                f.assert_near(&result, expected, bits);
            };
            check(f.eval.add(&x, &y).unwrap(), i.min(j), |a, b| a + b);
            check(f.eval.sub(&x, &y).unwrap(), i.min(j), |a, b| a - b);
            if i.min(j) > 0 {
                check(f.eval.mul(&x, &y).unwrap(), i.min(j) - 1, |a, b| a * b);
                let terms = [Term::Scaled(&x, 0.3), Term::Weighted(&y, &a)];
                check(f.eval.sum_of_products(&terms).unwrap(), i.min(j) - 1, |a, b| 0.3 * a + a * b);
            }
        }
    }
}

#[test]
fn a_long_product_is_right_until_it_is_an_error_that_counts_levels() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::new());
    let levels = f.context.params().levels();
    let factor = f.encrypt(&[1.1, -0.9], levels);
    let mut product = factor.clone();
    for power in 2..=levels as i32 + 1 {
        product = f.eval.mul(&product, &factor).unwrap();
        f.assert_near(&product, [1.1f64.powi(power), (-0.9f64).powi(power)], 25.0);
    }
    assert!(matches!(f.eval.mul(&product, &factor), Err(Error::OutOfLevels { needed: 1, left: 0 })));
    assert!(matches!(f.eval.lower(&product, 3), Err(Error::OutOfLevels { needed: 3, left: 0 })));
}

#[test]
fn zeros_and_small_constants_are_ordinary_numbers() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::new());
    let x = f.encrypt(&[2.0, -3.0], 2);
    let eval = &f.eval;
    let zeros = [eval.sub(&x, &x), eval.mul_scalar(&x, 0.0), eval.mul_integer(&x, 0), eval.mul_vector(&x, &[])];
    for zero in zeros.into_iter().chain([eval.sum_of_rotations(&x, &[])]).map(Result::unwrap) {
        f.assert_near(&eval.add_scalar(&eval.mul(&zero, &zero).unwrap(), 1e-7).unwrap(), [1e-7, 1e-7], 30.0);
    }
    f.assert_near(&eval.mul_scalar(&x, 1e-8).unwrap(), [2e-8, -3e-8], 30.0);
    assert!(matches!(eval.mul_scalar(&x, f64::NAN), Err(Error::ValueOutOfRange { .. })));
    assert!(matches!(eval.add_vector(&x, &[1.0; 3]), Err(Error::TooManyValues { values: 3, slots: 2 })));
    assert!(eval.sum_of_products(&[]).is_err());
}

#[test]
fn steps_are_normalized_and_a_missing_key_is_named() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty().rotations([3, -1, 1024]).rotations_at(2, [5]));
    for slots in [8, 1024] {
        let values = f.values(slots as usize);
        let x = f.encrypt(&values, 4);
        let steps = [3, 0, -1, slots, slots - 1, 3 - 5 * slots, isize::MIN];
        for (result, step) in f.eval.rotations(&x, &steps).unwrap().iter().zip(steps) {
            f.assert_near(result, rotated(&values, step), 26.0);
            f.assert_near(&f.eval.rotate(&x, step).unwrap(), rotated(&values, step), 26.0);
        }
        let sum = (0..slots as usize).map(|i| steps.iter().map(|&step| rotated(&values, step)[i]).sum::<f64>());
        f.assert_near(&f.eval.sum_of_rotations(&x, &steps).unwrap(), sum, 25.0);

        let error = f.eval.rotations(&x, &[3, 5]).unwrap_err().to_string();
        assert!(error.contains("rotation by 5 at level 4"), "{error}");
        f.assert_near(&f.eval.rotate(&f.eval.lower(&x, 2).unwrap(), 5).unwrap(), rotated(&values, 5), 26.0);
        assert!(f.eval.mul(&x, &x).unwrap_err().to_string().contains("relinearization"));
    }
}

#[test]
fn complex_values_conjugate_and_meet_plaintexts_of_any_level() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty().conjugation());
    let (a, b) = (f.complex_values(64), f.complex_values(64));
    let x = f.encrypt_complex(&a, 3);
    f.assert_near(&f.eval.conjugate(&x).unwrap(), a.iter().map(Complex64::conj), 27.0);
    f.assert_near(&f.eval.mul_i(&x).unwrap(), a.iter().map(|a| a * Complex64::I), 27.0);
    for level in [1, 3, 26] {
        let plaintext = Plaintext::encode_complex(&f.context, &b, Encoding::new().slots(64).level(level)).unwrap();
        f.assert_near(&f.eval.mul_plaintext(&x, &plaintext).unwrap(), a.iter().zip(&b).map(|(a, b)| a * b), 27.0);
        f.assert_near(&f.eval.add_plaintext(&x, &plaintext).unwrap(), a.iter().zip(&b).map(|(a, b)| a + b), 27.0);
    }
}

#[test]
fn the_single_steps_of_a_product_equal_the_fused_one() {
    let mut f = Fixture::new("n13", &KeyPlan::new());
    let x = f.encrypt(&[0.5, -2.0], 3);
    let tensor = f.eval.tensor(&x, &x).unwrap();
    assert_eq!(tensor.parts().len(), 3);
    assert!(f.eval.rescale(tensor.clone()).is_err());
    let linear = f.eval.relinearize(tensor).unwrap();
    assert_eq!(linear.parts().len(), 2);
    f.assert_near(&f.eval.rescale(linear).unwrap(), [0.25, 4.0], 18.0);
}

#[test]
fn a_long_sum_takes_terms_at_falling_levels() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::new());
    let (mut sum, mut expected) = (None, [0.0; 4]);
    for level in [5, 5, 7, 4, 2, 2] {
        let values = f.values(4);
        let x = f.encrypt(&values, level);
        sum = Some(f.eval.accumulate(sum, &[Term::Product(&x, &x); 40]).unwrap());
        expected.iter_mut().zip(values).for_each(|(total, value)| *total += 40.0 * value * value);
    }
    let total = f.eval.finish(sum.unwrap()).unwrap();
    assert_eq!(total.level(), 1);
    f.assert_near(&total, expected, 24.0);
}

#[test]
fn random_programs_follow_their_plain_twins() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::new().rotations([1]));
    let mut pool = Vec::new();
    for (slots, level) in [(1, 26), (4, 20), (32, 26), (1024, 18)] {
        let values = f.values(slots);
        pool.push((f.encrypt(&values, level), values));
    }
    for _ in 0..150 {
        let [(x, a), (y, b)] = [(); 2].map(|()| pool[f.rng.random_range(0..pool.len())].clone());
        let both = |each: fn(f64, f64) -> f64| {
            (0..a.len().max(b.len())).map(|i| each(a[i % a.len()], b[i % b.len()])).collect()
        };
        let vector = f.values(a.len());
        let (result, expected): (_, Vec<f64>) = match f.rng.random_range(0..7) {
            0 => (f.eval.add(&x, &y), both(|a, b| a + b)),
            1 => (f.eval.sub(&x, &y), both(|a, b| a - b)),
            2 => (f.eval.mul(&x, &y), both(|a, b| a * b)),
            3 => (f.eval.rotate(&x, 1), rotated(&a, 1)),
            4 => (f.eval.mul_vector(&x, &vector), a.iter().zip(&vector).map(|(a, v)| a * v).collect()),
            5 => (f.eval.add_vector(&x, &vector), a.iter().zip(&vector).map(|(a, v)| a + v).collect()),
            _ => (f.eval.neg(&x), a.iter().map(|a| -a).collect()),
        };
        let result = result.unwrap();
        f.assert_near(&result, expected.clone(), 22.0);
        if result.level() > 0 && expected.iter().all(|value| value.abs() < 3.0) {
            pool.push((result, expected));
        }
    }
}

#[test]
fn adding_the_conjugate_leaves_twice_the_real_part_and_after_a_product_with_i_the_imaginary() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::new().conjugation());
    let values = f.complex_values(16);
    let x = f.encrypt_complex(&values, 3);
    f.assert_near(&f.eval.add_conjugate(&x).unwrap(), values.iter().map(|value| 2.0 * value.re), 25.0);
    let turned = SlotArithmetic::mul_i(&f.eval, &x).unwrap();
    f.assert_near(&f.eval.add_conjugate(&turned).unwrap(), values.iter().map(|value| -2.0 * value.im), 25.0);
}

#[test]
fn dropping_levels_multiplies_by_the_factor_that_it_reports() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::new());
    let values = f.values(8);
    // The levels above 15 have a far larger scale, so from there it has to rescale.
    for (from, to) in [(15, 15), (15, 14), (12, 0), (26, 3)] {
        let x = f.encrypt(&values, from);
        let (dropped, factor) = f.eval.drop_levels(&x, to).unwrap();
        assert_eq!(dropped.level(), to);
        f.assert_near(&dropped, values.iter().map(|value| value * factor), 27.0);
        assert!(f.eval.drop_levels(&dropped, to + 1).is_err());
    }
}

#[test]
fn a_plain_vector_that_repeats_multiplies_as_any_other() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::new());
    let values = f.values(1024);
    let x = f.encrypt(&values, 2);
    // The last is padded with zeros, and so does not repeat.
    for (period, repeats) in [(1, 1024), (2, 512), (64, 16), (512, 2), (4, 2)] {
        let vector = f.values(period).repeat(repeats);
        let expected = values.iter().enumerate().map(|(slot, value)| value * vector.get(slot).unwrap_or(&0.0));
        f.assert_near(&f.eval.mul_vector(&x, &vector).unwrap(), expected, 25.0);
    }
}
