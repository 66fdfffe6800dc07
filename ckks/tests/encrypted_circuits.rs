//! Each circuit on ciphertexts, with only the keys that it lists; and the simulator against them.

mod common;

use ckks::circuits::{Chebyshev, Inverse, MatrixProduct, SlotSum, Tiling};
use ckks::prelude::*;
use ckks::{Result, Simulator};
use common::Fixture;

const TOY: &str = "insecure-toy";

#[test]
fn slot_sums() -> Result<()> {
    for (count, stride) in [(64, 1), (7, 3), (12, -2), (1, 5)] {
        let sum = SlotSum::new(count, stride);
        let mut fixture = Fixture::new(TOY, &sum.keys());
        let values = fixture.values(64);
        let x = fixture.encrypt(&values, 0);
        let term = |slot: isize, index: usize| values[(slot + index as isize * stride).rem_euclid(64) as usize];
        let expected = (0..64).map(|slot| (0..count).map(|index| term(slot, index)).sum::<f64>());
        fixture.assert_near(&sum.evaluate(&fixture.eval, &x)?, expected, 25.0);
    }
    Ok(())
}

#[test]
fn polynomials_of_every_degree_off_centre() -> Result<()> {
    let mut fixture = Fixture::new(TOY, &KeyPlan::new());
    for degree in (0..=64).chain([127]) {
        let mut coefficients = fixture.values(degree + 1);
        coefficients.iter_mut().rev().skip(1).step_by(3).for_each(|coefficient| *coefficient = 0.0);
        let polynomial = Chebyshev::new(coefficients.clone(), 2.0..=10.0)?;
        let ys = fixture.values(32);
        let x = fixture.encrypt(&ys.iter().map(|y| 6.0 + 4.0 * y).collect::<Vec<_>>(), polynomial.depth());
        let at = |y: &f64| coefficients.iter().enumerate().map(|(k, c)| c * (k as f64 * y.acos()).cos()).sum::<f64>();
        fixture.assert_near(&polynomial.evaluate(&fixture.eval, &x)?, ys.iter().map(at), 16.0);
    }
    Ok(())
}

#[test]
fn inverses() -> Result<()> {
    for (low, high) in [(0.01, 1.0), (-40.0, -2.0)] {
        let inverse = Inverse::new(low..=high, 1e-8)?;
        let mut fixture = Fixture::new(TOY, &inverse.keys());
        let xs: Vec<f64> = (0..64).map(|index| low + (high - low) * f64::from(index) / 63.0).collect();
        let x = fixture.encrypt(&xs, inverse.depth());
        fixture.assert_near(&inverse.evaluate(&fixture.eval, &x)?, xs.iter().map(|x| 1.0 / x), 16.0);
    }
    Ok(())
}

#[test]
fn chained_matrix_products_in_one_ciphertext_and_in_many() -> Result<()> {
    for side in [1, 5, 35] {
        let product = MatrixProduct::new(side, side, side, &Params::preset(TOY)?)?;
        let (tiling, mut fixture): (Tiling, _) = (product.output(), Fixture::new(TOY, &product.keys()));
        let a = fixture.values(side * side);
        let times_a = |b: &[f64]| -> Vec<f64> {
            (0..side * side)
                .map(|at| (0..side).map(|k| b[at / side * side + k] * a[k * side + at % side]).sum())
                .collect()
        };
        let pack = |matrix: &[f64], tile| tiling.pack(tile, |row, column| matrix[row * side + column]);
        let tiles: Vec<_> = (0..tiling.tiles()).map(|tile| fixture.encrypt(&pack(&a, tile), 4)).collect();

        let square = product.evaluate(&fixture.eval, &tiles, &tiles)?;
        let (cube, expected) = (product.evaluate(&fixture.eval, &square, &tiles)?, times_a(&times_a(&a)));
        cube.iter().enumerate().for_each(|(tile, found)| fixture.assert_near(found, pack(&expected, tile), 20.0));
    }
    Ok(())
}

#[test]
fn the_simulator_foresees_the_keys_the_levels_and_the_noise() -> Result<()> {
    fn circuit<A: SlotArithmetic>(eval: &A, x: &A::Value) -> Result<A::Value> {
        let y = Chebyshev::interpolate(f64::sin, -1.0..=1.0, 7)?.evaluate(eval, x)?;
        eval.mul(&SlotSum::new(6, -1).evaluate(eval, &y)?, &eval.sum_of_rotations(x, &[0, 2, 5])?)
    }
    let values = Fixture::new(TOY, &KeyPlan::empty()).values(1024);
    let (exact, noisy) = (Simulator::new(Params::preset(TOY)?), Simulator::noisy(Params::preset(TOY)?, 1));
    let simulate = |simulator: &Simulator| circuit(simulator, &simulator.input(&values, 1024, 6)?);
    let (truth, simulated) = (exact.decrypt(&simulate(&exact)?)?, simulate(&noisy)?);
    let errors = noisy.decrypt(&simulated)?.into_iter().zip(&truth).map(|(a, b)| (a - b).abs());
    let foreseen = -(errors.sum::<f64>() / 1024.0).log2();

    let mut fixture = Fixture::new(TOY, &exact.key_plan());
    let x = fixture.encrypt(&values, 6);
    let found = circuit(&fixture.eval, &x)?;
    assert_eq!(found.level(), noisy.level(&simulated));
    let precision = fixture.precision(&found, &truth);
    assert!((precision - foreseen).abs() < 0.5, "{precision:.1} bits, and {foreseen:.1} in the simulator");
    Ok(())
}
