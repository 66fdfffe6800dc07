//! Each circuit against plain arithmetic.

use std::ops::RangeInclusive;

use ckks::circuits::{Chebyshev, Inverse, MatrixProduct, SlotSum, Tiling};
use ckks::{Error, Operation, Params, Result, Simulated, Simulator, SlotArithmetic};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn toy() -> Params {
    Params::preset("insecure-toy").unwrap()
}

fn uniform(count: usize, range: RangeInclusive<f64>, seed: u64) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..count).map(|_| rng.random_range(range.clone())).collect()
}

/// 64 values in `range`, with both of its ends.
fn points(range: RangeInclusive<f64>) -> Vec<f64> {
    [vec![*range.start(), *range.end()], uniform(62, range, 0)].concat()
}

#[track_caller]
fn assert_close(found: &[f64], expected: impl IntoIterator<Item = f64>, tolerance: f64) {
    for (slot, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "slot {slot} is {found}, not {expected}");
    }
}

/// Σ cₖ cos(k · arccos y).
fn by_definition(coefficients: &[f64], interval: &RangeInclusive<f64>, x: f64) -> f64 {
    let angle = (2.0 * (x - interval.start()) / (interval.end() - interval.start()) - 1.0).acos();
    coefficients.iter().enumerate().map(|(k, c)| c * (k as f64 * angle).cos()).sum()
}

#[test]
fn slot_sums_of_any_count_and_stride_use_just_the_listed_keys() -> Result<()> {
    let values = points(-1.0..=1.0);
    for (count, stride) in (1..=20).chain([64, 100]).flat_map(|count| [1, 3, -1, -8].map(|stride| (count, stride))) {
        let (simulator, sum) = (Simulator::new(toy()), SlotSum::new(count, stride));
        let found = sum.evaluate(&simulator, &simulator.input(&values, 64, 0)?)?;
        let term = |slot: isize, index: usize| values[(slot + index as isize * stride).rem_euclid(64) as usize];
        let expected = (0..64).map(|slot| (0..count).map(|index| term(slot, index)).sum());
        assert_close(&simulator.decrypt(&found)?, expected, 1e-12);
        assert!(simulator.key_plan().rotation_steps().eq(sum.keys().rotation_steps().filter(|step| step % 64 != 0)));
    }
    Ok(())
}

#[test]
fn polynomials_of_every_degree_are_right_at_the_least_depth() -> Result<()> {
    let simulator = Simulator::new(toy());
    for degree in (0..=64usize).chain([127]) {
        for (interval, for_the_map) in [(-1.0..=1.0, 0), (0.0..=1.0, 0), (2.0..=10.0, 1), (-0.3..=0.4, 1)] {
            // Dense, of one parity, with gaps, and with one term.
            for spacing in [1, 2, 5, 1000] {
                let mut coefficients = uniform(degree + 1, -1.0..=1.0, degree as u64);
                (0..degree).filter(|k| (degree - k) % spacing != 0).for_each(|k| coefficients[k] = 0.0);
                let polynomial = Chebyshev::new(coefficients.clone(), interval.clone())?;
                let depth = (degree as f64 + 1.0).log2().ceil() as usize + if degree > 1 { for_the_map } else { 0 };
                assert_eq!(polynomial.depth(), depth);

                let xs = points(interval.clone());
                let y = polynomial.evaluate(&simulator, &simulator.input(&xs, 64, depth + 1)?)?;
                assert_eq!(simulator.level(&y), 1);
                let expected: Vec<f64> = xs.iter().map(|&x| by_definition(&coefficients, &interval, x)).collect();
                assert_close(&simulator.decrypt(&y)?, expected.iter().copied(), 1e-9);
                assert_close(&expected, xs.iter().map(|&x| polynomial.at(x)), 1e-9);
            }
        }
    }
    Ok(())
}

#[test]
fn polynomials_take_few_relinearizations() -> Result<()> {
    let count = |polynomial: Chebyshev| {
        let simulator = Simulator::shapes_only(toy());
        polynomial.evaluate(&simulator, &simulator.zeros(1, 8)?)?;
        Ok(simulator.tally().count(Operation::Relinearize))
    };
    for (degree, most) in [(1, 0), (2, 1), (3, 2), (7, 4), (15, 7), (27, 9), (31, 11), (63, 15), (127, 22)] {
        let found: Result<u64> = count(Chebyshev::new(vec![1.0; degree + 1], -1.0..=1.0)?);
        assert!(*found.as_ref().unwrap() <= most, "degree {degree} takes {found:?}");
    }
    assert!(count(Chebyshev::interpolate(f64::tanh, -32.0..=32.0, 127)?)? <= 19);
    Ok(())
}

#[test]
fn interpolation_follows_the_function_and_keeps_its_symmetry() -> Result<()> {
    let sine = Chebyshev::interpolate(f64::sin, -8.0..=8.0, 25)?;
    assert!(sine.coefficients().iter().step_by(2).all(|&even| even == 0.0));
    let xs = points(-8.0..=8.0);
    assert_close(&xs.iter().map(|&x| sine.at(x)).collect::<Vec<_>>(), xs.iter().map(|x| x.sin()), 1e-10);
    assert_eq!(Chebyshev::interpolate(|x| x * x, 2.0..=10.0, 9)?.degree(), 2);
    Ok(())
}

#[test]
fn inverses_meet_their_error_at_their_depth() -> Result<()> {
    let simulator = Simulator::new(toy());
    for range in [0.5..=1.0, 3.0..=3.0, 1e-4..=1.0, 2.0..=300.0, -5.0..=-0.1] {
        for tolerance in [0.5, 1e-2, 1e-7] {
            let (inverse, xs) = (Inverse::new(range.clone(), tolerance)?, points(range.clone()));
            assert!(inverse.relative_error() <= tolerance);
            let y = inverse.evaluate(&simulator, &simulator.input(&xs, 64, inverse.depth())?)?;
            assert_eq!(simulator.level(&y), 0);
            let ones: Vec<f64> = simulator.decrypt(&y)?.iter().zip(&xs).map(|(y, x)| y * x).collect();
            assert_close(&ones, [1.0; 64], inverse.relative_error() + 1e-10);
        }
    }
    Ok(())
}

#[test]
fn circuits_refuse_what_they_cannot_do() -> Result<()> {
    for range in [-1.0..=1.0, 0.0..=1.0, 2.0..=1.0, 1.0..=f64::INFINITY, f64::NAN..=1.0] {
        assert!(Inverse::new(range, 0.1).is_err());
    }
    assert!(Inverse::new(1.0..=2.0, 0.0).is_err());
    assert!(Chebyshev::new([1.0], 1.0..=1.0).is_err());
    assert!(Chebyshev::new([f64::NAN], 0.0..=1.0).is_err());
    assert!(Chebyshev::interpolate(f64::ln, -1.0..=1.0, 7).is_err());
    assert!(Chebyshev::interpolate(f64::exp, -1.0..=1.0, usize::MAX).is_err());

    let simulator = Simulator::new(toy());
    let x = simulator.zeros(1, 2)?;
    assert!(SlotSum::new(0, 1).evaluate(&simulator, &x).is_err());
    let too_deep = Chebyshev::new([1.0; 8], -1.0..=1.0)?.evaluate(&simulator, &x);
    assert!(matches!(too_deep, Err(Error::OutOfLevels { needed: 3, left: 2 })));
    Ok(())
}

/// The tiles of a matrix given row after row, with junk in the padding.
fn tiles(simulator: &Simulator, tiling: Tiling, entries: &[f64]) -> Result<Vec<Simulated>> {
    let tile = |tile| {
        let slots = tiling.pack(tile, |row, column| entries[row * tiling.shape().1 + column]);
        let slots: Vec<f64> = slots.into_iter().map(|slot| if slot == 0.0 { 9.0 } else { slot }).collect();
        simulator.input(&slots, tiling.slots(), 2)
    };
    (0..tiling.tiles()).map(tile).collect()
}

#[test]
fn matrix_products_of_any_shape_equal_the_schoolbook_product() -> Result<()> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let random = (0..60).map(|_| [(); 3].map(|()| rng.random_range(1..=40)));
    let edges = [[1, 1, 1], [1, 70, 1], [70, 1, 70], [2, 2, 2], [8, 8, 8], [16, 16, 16], [65, 65, 65], [1, 3, 1100]];
    for [rows, inner, columns] in random.chain(edges) {
        let (a, b) = (uniform(rows * inner, -1.0..=1.0, 2), uniform(inner * columns, -1.0..=1.0, 3));
        let product =
            MatrixProduct::new(rows, inner, columns, &toy())?.scale_left(0.5).scale_and_shift_right(-2.0, 3.0);
        let simulator = Simulator::new(toy());
        let (left, right) = (tiles(&simulator, product.left(), &a)?, tiles(&simulator, product.right(), &b)?);

        let term = |i, k, j| 0.5 * a[i * inner + k] * (-2.0 * b[k * columns + j] + if k == j { 3.0 } else { 0.0 });
        let found = product.evaluate(&simulator, &left, &right)?;
        assert_eq!(found.len(), product.output().tiles());
        for (tile, found) in found.iter().enumerate() {
            let expected = product.output().pack(tile, |i, j| (0..inner).map(|k| term(i, k, j)).sum());
            assert_eq!((simulator.slots(found), simulator.level(found)), (expected.len(), 0));
            assert_close(&simulator.decrypt(found)?, expected, 1e-12);
        }
        assert!(simulator.key_plan().rotation_steps().eq(product.keys().rotation_steps()));
    }
    Ok(())
}

#[test]
fn a_matrix_product_on_tiles_of_ones_own_choice_equals_the_schoolbook_product() -> Result<()> {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for round in 0..60 {
        let [rows, inner, columns] = [(); 3].map(|()| rng.random_range(1..=24));
        let [height, stride, lanes] = [4, 5, 4].map(|bits| 1 << rng.random_range(0..bits));
        let tile = (height, rng.random_range(1..=stride), stride);
        let product = MatrixProduct::with_tiles((rows, inner, columns), tile, lanes, &toy())?;
        let product = product.hoisted(round % 2 == 0);
        let (a, b) = (uniform(rows * inner, -1.0..=1.0, 2), uniform(inner * columns, -1.0..=1.0, 3));
        let simulator = Simulator::new(toy());
        let (left, right) = (tiles(&simulator, product.left(), &a)?, tiles(&simulator, product.right(), &b)?);
        for (tile, found) in product.evaluate(&simulator, &left, &right)?.iter().enumerate() {
            let entry = |i, j| (0..inner).map(|k| a[i * inner + k] * b[k * columns + j]).sum();
            assert_close(&simulator.decrypt(found)?, product.output().pack(tile, entry), 1e-12);
        }
        assert!(simulator.key_plan().rotation_steps().eq(product.keys().rotation_steps()));
        assert_eq!(simulator.tally().count(Operation::Tensor), (product.passes() * product.output().tiles()) as u64);
    }
    for (tile, lanes) in [((3, 4, 4), 1), ((4, 5, 4), 1), ((4, 0, 4), 1), ((4, 4, 4), 0), ((32, 32, 32), 2)] {
        assert!(MatrixProduct::with_tiles((8, 8, 8), tile, lanes, &toy()).is_err(), "{tile:?} in {lanes} lanes");
    }
    Ok(())
}

#[test]
fn a_small_matrix_product_takes_few_rotations() -> Result<()> {
    let params = Params::preset("paper-leveled")?;
    for (side, most) in [(4, 8), (8, 11), (15, 13), (30, 26)] {
        let (product, simulator) =
            (MatrixProduct::new(side, side, side, &params)?, Simulator::shapes_only(params.clone()));
        let a = [simulator.zeros(product.left().slots(), 2)?];
        product.evaluate(&simulator, &a, &a)?;
        assert!(simulator.tally().count(Operation::Rotate) <= most, "{side}: {:?}", simulator.tally());
        assert!(product.evaluate(&simulator, &a, &[]).is_err());
    }
    assert!(MatrixProduct::new(3, 0, 3, &params).is_err());
    Ok(())
}

#[test]
fn a_large_matrix_product_gives_a_little_time_for_fewer_tiles() -> Result<()> {
    // The very fastest shape has 140 tiles: a quarter more memory, for 1% of the time.
    assert_eq!(MatrixProduct::new(418, 412, 412, &Params::preset("paper")?)?.output().tiles(), 112);
    Ok(())
}
