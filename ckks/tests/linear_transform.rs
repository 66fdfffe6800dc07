//! Plain matrices on encrypted slots, against the schoolbook product.

mod common;

use ckks::circuits::LinearTransform;
use ckks::prelude::*;
use ckks::{Complex64, Error};
use common::Fixture;

#[test]
fn dense_matrices_of_any_shape_give_the_schoolbook_product() {
    let mut source = Fixture::new("insecure-toy", &KeyPlan::empty());
    for (rows, columns) in [(1, 1), (2, 2), (3, 7), (16, 5), (64, 64)] {
        let matrix: Vec<Vec<f64>> = (0..rows).map(|_| source.values(columns)).collect();
        let transform = LinearTransform::from_rows(&matrix).unwrap();
        assert!(transform.keys().rotation_steps().count() <= 2 * transform.slots().isqrt() + 2);
        let mut f = Fixture::in_context(source.context.clone(), &transform.keys(), 2);
        let values = f.values(transform.slots());
        let x = f.encrypt(&values, 3);
        let y = transform.evaluate(&f.eval, &x).unwrap();
        let entry = |i| matrix.get(i).map_or(0.0, |row: &Vec<f64>| row.iter().zip(&values).map(|(m, x)| m * x).sum());
        assert_eq!(y.level(), 2);
        f.assert_near(&y, (0..transform.slots()).map(entry), 26.0);
    }
}

#[test]
fn scattered_and_repeating_diagonals_give_the_schoolbook_product() {
    let mut source = Fixture::new("insecure-toy", &KeyPlan::empty());
    let strided: Vec<isize> = (-9..=9).map(|k| 32 * k).collect();
    for offsets in [&[][..], &[0], &[5], &[-1, 0, 1], &[512], &[3, 100, 511, 512, -7], &strided] {
        let lengths = [1, 1024, 32, 256].into_iter().cycle();
        let diagonals: Vec<_> = offsets.iter().zip(lengths).map(|(&k, len)| (k, source.complex_values(len))).collect();
        let transform = LinearTransform::from_diagonals(1024, diagonals.clone()).unwrap();
        let mut f = Fixture::in_context(source.context.clone(), &transform.keys(), 2);
        let values = f.complex_values(1024);
        let (x, encoded) = (f.encrypt_complex(&values, 6), transform.encode(&f.eval, 4).unwrap());
        let term =
            |i: usize, (k, d): &(isize, Vec<Complex64>)| d[i % d.len()] * values[i.wrapping_add_signed(*k) % 1024];
        let expected = (0..1024).map(|i| diagonals.iter().map(|diagonal| term(i, diagonal)).sum::<Complex64>());
        f.assert_near(&encoded.evaluate(&f.eval, &x).unwrap(), expected, 25.0);
    }
}

#[test]
fn wrong_shapes_levels_and_keys_are_errors() {
    let one = || vec![Complex64::ONE];
    assert!(LinearTransform::from_diagonals(12, [(0, one())]).is_err());
    assert!(LinearTransform::from_diagonals(4, [(1, one()), (-3, one())]).is_err());
    assert!(LinearTransform::from_diagonals(4, [(1, vec![Complex64::ONE; 3])]).is_err());

    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty());
    let (x, spent, wide) = (f.encrypt(&[1.0; 2], 1), f.encrypt(&[1.0; 2], 0), f.encrypt(&[1.0; 4], 1));
    let apply = |rows: [[f64; 2]; 2], x| LinearTransform::from_rows(&rows).unwrap().evaluate(&f.eval, x);
    let diagonal = [[1.0, 0.0], [0.0, 2.0]];
    assert!(matches!(apply(diagonal, &spent), Err(Error::OutOfLevels { needed: 1, left: 0 })));
    assert!(matches!(apply(diagonal, &wide), Err(Error::TooManyValues { .. })));
    assert!(matches!(apply([[1.0; 2]; 2], &x), Err(Error::MissingKey { .. })));
    assert!(matches!(apply([[f64::NAN, 0.0], [0.0; 2]], &x), Err(Error::ValueOutOfRange { .. })));
}
