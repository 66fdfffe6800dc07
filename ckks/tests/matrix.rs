//! Matrices against the schoolbook formulas.

mod common;

use ckks::circuits::{Matrix, MatrixProduct};
use ckks::file::Stored;
use ckks::prelude::*;
use ckks::{Error, Result, Simulator, Tracer};
use common::Fixture;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

type Rows = Vec<Vec<f64>>;

fn random(rng: &mut impl RngExt, rows: usize, columns: usize) -> Rows {
    (0..rows).map(|_| (0..columns).map(|_| rng.random_range(-1.0..1.0)).collect()).collect()
}

fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Rows {
    (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
}

fn product(a: &Rows, b: &Rows) -> Rows {
    from_fn(a.len(), b[0].len(), |i, j| (0..b.len()).map(|k| a[i][k] * b[k][j]).sum())
}

#[track_caller]
fn assert_close(found: &Rows, expected: &Rows, tolerance: f64) {
    assert_eq!((found.len(), found[0].len()), (expected.len(), expected[0].len()));
    let worst = found.concat().iter().zip(expected.concat()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(worst <= tolerance, "off by {worst} in {} × {}", found.len(), found[0].len());
}

/// (AB)C and A(BC), for every choice of the four sides from `sides`.
fn check_chains(preset: &str, sides: &[usize]) {
    let params = Params::preset(preset).unwrap();
    (0..sides.len().pow(4)).into_par_iter().for_each(|index| {
        let [m, k, l, n] = [0, 1, 2, 3].map(|digit| sides[index / sides.len().pow(digit) % sides.len()]);
        let (simulator, mut rng) = (Simulator::new(params.clone()), ChaCha8Rng::seed_from_u64(index as u64));
        let plain = [(m, k), (k, l), (l, n)].map(|(rows, columns)| random(&mut rng, rows, columns));
        let [a, b, c] = plain.each_ref().map(|rows| simulator.encrypt_matrix(rows).unwrap());
        let chain = match index % 2 {
            0 => a.mul(&simulator, &b).unwrap().mul(&simulator, &c),
            _ => a.mul(&simulator, &b.mul(&simulator, &c).unwrap()),
        };
        let expected = product(&product(&plain[0], &plain[1]), &plain[2]);
        assert_close(&simulator.decrypt_matrix(&chain.unwrap()).unwrap(), &expected, 1e-10);
    });
}

#[test]
fn chains_of_two_products_are_right_on_the_simulator() {
    check_chains("insecure-toy", &[1, 2, 7, 8, 17]);
}

#[test]
#[ignore = "takes a minute"]
fn chains_of_two_products_with_sides_up_to_64_are_right_on_the_simulator() {
    check_chains("insecure-toy", &[1, 3, 8, 16, 33, 64]);
    check_chains("n14", &[1, 16, 50]);
}

/// (P·(Aᵀ·B)·Q)/2 − C + C + C, which has every operation.
fn every_operation<A: SlotArithmetic>(
    eval: &A,
    [a, b, c]: &[Matrix<A::Value>; 3],
    p: &Rows,
    q: &Rows,
) -> Result<Matrix<A::Value>> {
    let middle = a.transpose(eval)?.mul(eval, b)?;
    middle.premul_plain(eval, p)?.mul_plain(eval, q)?.scale(eval, 0.5)?.sub(eval, c)?.add(eval, c)?.add(eval, c)
}

fn operands(rng: &mut impl RngExt, most: usize) -> ([Rows; 3], Rows, Rows, Rows) {
    let [inner, m, n, rows, columns] = [(); 5].map(|()| rng.random_range(1..=most));
    let [a, b, c, p, q] =
        [(inner, m), (inner, n), (rows, columns), (rows, m), (n, columns)].map(|(i, j)| random(rng, i, j));
    let outer = product(&product(&p, &product(&from_fn(m, inner, |i, j| a[j][i]), &b)), &q);
    let expected = from_fn(rows, columns, |i, j| outer[i][j] / 2.0 + c[i][j]);
    ([a, b, c], p, q, expected)
}

#[test]
fn every_operation_is_right_on_the_simulator_with_the_listed_keys() -> Result<()> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (preset, most, rounds) in [("insecure-toy", 4, 20), ("insecure-toy", 20, 30), ("n14", 35, 3), ("paper", 35, 1)]
    {
        let params = Params::preset(preset)?;
        let (simulator, listed) = (Simulator::new(params.clone()), Matrix::keys(&params));
        for _ in 0..rounds {
            let (plain, p, q, expected) = operands(&mut rng, most);
            let matrices = plain.each_ref().map(|rows| simulator.encrypt_matrix(rows).unwrap());
            assert_close(
                &simulator.decrypt_matrix(&every_operation(&simulator, &matrices, &p, &q)?)?,
                &expected,
                1e-10,
            );
        }
        assert_eq!(listed.clone().merge(&simulator.key_plan()), listed);
    }
    Ok(())
}

#[test]
fn a_seeded_sample_is_right_on_ciphertexts() -> Result<()> {
    let mut f = Fixture::new("insecure-toy", &Matrix::keys(&Params::preset("insecure-toy")?));
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut encrypt =
        |rows: &Rows, level| f.public.encrypt_matrix(rows, &mut f.rng)?.map(|tile| f.eval.lower(tile, level));
    for most in [3, 10, 10, 20, 20, 64] {
        let [m, k, l, n] = [(); 4].map(|()| rng.random_range(1..=most));
        let [a, b, c] = [(m, k), (k, l), (l, n)].map(|(rows, columns)| random(&mut rng, rows, columns));
        let chain = encrypt(&a, 4)?.mul(&f.eval, &encrypt(&b, 4)?)?.mul(&f.eval, &encrypt(&c, 2)?)?;
        assert_close(&f.secret.decrypt_matrix(&chain)?, &product(&product(&a, &b), &c), 1e-5);
    }
    for most in [2, 9, 18] {
        let (plain, p, q, expected) = operands(&mut rng, most);
        let result = every_operation(&f.eval, &plain.each_ref().map(|rows| encrypt(rows, 6).unwrap()), &p, &q)?;
        let mut file = Vec::new();
        result.write_to(&mut file)?;
        assert_close(&f.secret.decrypt_matrix(&Matrix::read_from(&file[..], &f.context)?)?, &expected, 1e-5);
    }
    Ok(())
}

#[test]
fn a_matrix_is_traced_and_bootstrapped() -> Result<()> {
    let mut f = Fixture::new("insecure-toy", &Matrix::keys(&Params::preset("insecure-toy")?).bootstrap(128));
    let tracer = Tracer::new(&f.eval, &f.secret)?;
    let a = tracer.encrypt_matrix(&[[1.0, 2.0], [3.0, 4.0]], &mut f.rng)?.map(|tile| tracer.lower(tile, 0))?;
    let a = a.map(|tile| tracer.bootstrap(tile, 4.0))?;
    let square = a.mul(&tracer, &a.transpose(&tracer)?)?.map(|tile| Ok(tile.ciphertext().clone()))?;
    assert_close(&f.secret.decrypt_matrix(&square)?, &vec![vec![5.0, 11.0], vec![11.0, 25.0]], 1e-3);
    assert!(tracer.trace().first_fault().is_none());
    Ok(())
}

#[test]
fn shapes_that_are_wrong_on_paper_are_errors() -> Result<()> {
    let simulator = Simulator::new(Params::preset("insecure-toy")?);
    let wide = simulator.encrypt_matrix(&[[1.0; 3]; 2])?;
    let message = |result: Result<Matrix<_>>| result.unwrap_err().to_string();
    assert!(message(wide.mul(&simulator, &wide)).contains("2 × 3 and 2 × 3"));
    assert!(message(wide.add(&simulator, &wide.transpose(&simulator)?)).contains("2 × 3 and 3 × 2"));
    assert!(message(wide.mul_plain(&simulator, &[[1.0]; 2])).contains("2 × 3 and 2 × 1"));
    assert!(message(wide.premul_plain(&simulator, &[[1.0; 3]])).contains("1 × 3 and 2 × 3"));
    assert!(message(simulator.encrypt_matrix(&[vec![1.0], vec![]])).contains("row 1 has 0 entries"));
    assert!(message(simulator.encrypt_matrix(&[[]; 0])).contains("empty"));
    assert!(matches!(simulator.encrypt_matrix(&[[0.0], [f64::NAN]]), Err(Error::ValueOutOfRange { index: 1, .. })));
    assert!(message(wide.map(|tile| simulator.with_slots(tile, 4))?.transpose(&simulator)).contains("4 slots"));
    Ok(())
}

#[test]
fn a_planned_product_refuses_a_tile_that_does_not_repeat() -> Result<()> {
    let params = Params::preset("insecure-toy")?;
    let (product, simulator) = (MatrixProduct::with_tiles((2, 2, 2), (2, 2, 4), 128, &params)?, Simulator::new(params));
    let tile = [simulator.with_slots(&simulator.encrypt(&product.left().pack(0, |_, _| 1.0))?, 8)?];
    assert!(product.evaluate(&simulator, &tile, &tile).unwrap_err().to_string().contains("encode each tile"));
    Ok(())
}

#[test]
fn a_function_of_each_entry_needs_its_padding_in_the_interval() -> Result<()> {
    let simulator = Simulator::new(Params::preset("n14")?);
    let a = simulator.encrypt_matrix(&[[49.0, 56.25]])?;
    let root = ckks::circuits::Chebyshev::interpolate(f64::sqrt, 40.0..=60.0, 31)?;
    let ramp = ckks::circuits::Chebyshev::interpolate(|x| (x - 50.0).max(0.0), 40.0..=60.0, 23)?;
    assert!(simulator.decrypt_matrix(&a.map(|tile| ramp.evaluate(&simulator, tile))?).is_err());
    let roots = a.fill_padding(&simulator, 50.0)?.map(|tile| root.evaluate(&simulator, tile))?;
    assert_close(&simulator.decrypt_matrix(&roots)?, &vec![vec![7.0, 7.5]], 1e-9);
    Ok(())
}
